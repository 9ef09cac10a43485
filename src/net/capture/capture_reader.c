/* Peeling the link, IP and UDP headers off the frames in a capture. */
#include "base/big_endian.h"
#include "base/units.h"
#include "net/capture/capture.h"
#include "net/capture/pcapng_reader.h"

#include <errno.h>
#include <netinet/in.h>
#include <pcap.h>
#include <string.h>
#include <sys/stat.h>

enum {
    ETHER_IPV4 = 0x0800,
    ETHER_IPV6 = 0x86dd,
    ETHER_VLAN = 0x8100,
    ETHER_OUTER_VLAN = 0x88a8,
    IP_BYTES_MIN = 20,
    IPV6_BYTES = 40,
    UDP_BYTES = 8,
    FRAGMENT_BITS = 0x3fff,
    NO_ETHER_TYPE = -1,
    GZIP_MAGIC = 0x1f8b,
};

static const struct link {
    int type;
    int header_bytes;
    int ether_type_at;
} links[] = {
    {DLT_EN10MB, 14, 12},         {DLT_LINUX_SLL, 16, 14},      {DLT_LINUX_SLL2, 20, 0},
    {DLT_RAW, 0, NO_ETHER_TYPE},  {DLT_IPV4, 0, NO_ETHER_TYPE}, {DLT_NULL, 4, NO_ETHER_TYPE},
    {DLT_LOOP, 4, NO_ETHER_TYPE}, {DLT_IPV6, 0, NO_ETHER_TYPE},
};

static const struct link *find_link(int type)
{
    for (const struct link *link = links; link < links + COUNT_OF(links); link++) {
        if (link->type == type) {
            return link;
        }
    }
    return NULL;
}

/* Why it is no use to ask libpcap, or NULL. */
static const char *objection(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        return NULL;
    }
    if (S_ISDIR(status.st_mode)) {
        return "is a folder; name a capture in it";
    }
    if (!S_ISREG(status.st_mode)) {
        return "is not a file; a replay reads its capture more than once, so save it first";
    }
    return status.st_size == 0 ? "is empty; make a capture with --record or tcpdump -w" : NULL;
}

static uint32_t magic_of(FILE *stream)
{
    uint8_t magic[4];
    bool is_read = fread(magic, sizeof magic, 1, stream) == 1;
    return fseek(stream, 0, SEEK_SET) == 0 && is_read ? load_u32(magic) : 0;
}

static bool refuse_link(const char *path, int type, struct error *error)
{
    return FAIL(error, "%s has the link type %s; capture on Ethernet, on `any`, or as raw IP", path,
                pcap_datalink_val_to_description_or_dlt(type));
}

static bool read_frame(struct capture_reader *reader, struct captured_frame *frame)
{
    if (reader->pcapng != NULL) {
        return pcapng_read(reader->pcapng, frame, &reader->damage);
    }
    struct pcap_pkthdr *header;
    const u_char *bytes;
    int status = pcap_next_ex(reader->pcap, &header, &bytes);
    if (status == 1) {
        *frame = (struct captured_frame){bytes, header->caplen, pcap_datalink(reader->pcap),
                                         (uint32_t)header->ts.tv_sec * NS_PER_S +
                                             (uint64_t)header->ts.tv_usec % NS_PER_S};
    } else if (status == PCAP_ERROR) {
        error_set(&reader->damage, "%s", pcap_geterr(reader->pcap));
    }
    return status == 1;
}

/* It will do if any of its frames can be read, whatever other interfaces it has. */
static bool open_pcapng(struct capture_reader *reader, FILE *stream, const char *path,
                        struct error *error)
{
    reader->pcapng = pcapng_open(stream);
    if (reader->pcapng == NULL) {
        return FAIL(error, "out of memory");
    }
    struct captured_frame frame = {.link_type = DLT_RAW};
    while (pcapng_read(reader->pcapng, &frame, &(struct error){0}) &&
           find_link(frame.link_type) == NULL) {
    }
    rewind(stream);
    if (find_link(frame.link_type) == NULL) {
        capture_reader_close(reader);
        return refuse_link(path, frame.link_type, error);
    }
    return true;
}

bool capture_reader_open(struct capture_reader *reader, const char *path, struct error *error)
{
    char cause[PCAP_ERRBUF_SIZE];
    const char *reason = objection(path);
    *reader = (struct capture_reader){0};
    if (reason != NULL) {
        return FAIL(error, "%s %s", path, reason);
    }
    FILE *stream = fopen(path, "rbe");
    if (stream == NULL) {
        return FAIL(error, "cannot read %s: %s", path, strerror(errno));
    }
    uint32_t magic = magic_of(stream);
    if (magic == PCAPNG_MAGIC) {
        return open_pcapng(reader, stream, path, error);
    }
    reader->pcap =
        pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, cause);
    if (reader->pcap == NULL) {
        error_set(error, "%s is not a pcap or pcapng capture (%s); %s", path, cause,
                  magic >> 16 == GZIP_MAGIC ? "it is compressed, so gunzip it first"
                                            : "make one with --record or tcpdump -w");
        fclose(stream);
        return false;
    }
    if (find_link(pcap_datalink(reader->pcap)) == NULL) {
        refuse_link(path, pcap_datalink(reader->pcap), error);
        capture_reader_close(reader);
    }
    return reader->pcap != NULL;
}

/* Where the IP header starts; at or beyond `length` if there is none. */
static size_t skip_link(const struct link *link, const uint8_t *bytes, size_t length)
{
    size_t start = (size_t)link->header_bytes;
    if (link->ether_type_at == NO_ETHER_TYPE || length < start) {
        return start;
    }
    unsigned type = load_u16(bytes + link->ether_type_at);
    for (; (type == ETHER_VLAN || type == ETHER_OUTER_VLAN) && length >= start + 4; start += 4) {
        type = load_u16(bytes + start + 2);
    }
    return type == ETHER_IPV4 || type == ETHER_IPV6 ? start : length;
}

/* What an IP header says of the UDP datagram after it. */
struct ip_header {
    size_t bytes;
    bool is_fragment;
    ip_address from;
    ip_address to;
};

static bool read_ipv4(const uint8_t *ip, struct ip_header *header)
{
    *header = (struct ip_header){(size_t)(ip[0] & 15) * 4, load_u16(ip + 6) & FRAGMENT_BITS,
                                 load_u32(ip + 12), load_u32(ip + 16)};
    return ip[9] == IPPROTO_UDP && header->bytes >= IP_BYTES_MIN;
}

static bool read_ipv6(const uint8_t *ip, size_t length, struct ip_header *header)
{
    if (length < IPV6_BYTES) {
        return false;
    }
    *header = (struct ip_header){.bytes = IPV6_BYTES};
    unsigned next = ip[6];
    while (header->bytes + 2 <= length && (next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING ||
                                           next == IPPROTO_DSTOPTS || next == IPPROTO_FRAGMENT)) {
        const uint8_t *extension = ip + header->bytes;
        header->is_fragment = header->is_fragment || next == IPPROTO_FRAGMENT;
        header->bytes += (size_t)(extension[1] + 1) * 8;
        next = extension[0];
    }
    header->from = address_from_bytes(ip + 8, 0);
    header->to = address_from_bytes(ip + 24, 0);
    return next == IPPROTO_UDP;
}

static bool unwrap(struct capture_reader *reader, const uint8_t *ip, size_t length,
                   struct datagram *datagram)
{
    struct ip_header header;
    if (ip[0] >> 4 == 4 ? !read_ipv4(ip, &header)
                        : ip[0] >> 4 != 6 || !read_ipv6(ip, length, &header)) {
        return false;
    }
    const uint8_t *udp = ip + MIN(header.bytes, length);
    if (header.is_fragment || length < header.bytes + UDP_BYTES || load_u16(udp + 4) < UDP_BYTES ||
        length < header.bytes + load_u16(udp + 4)) {
        reader->clipped++;
        return false;
    }
    datagram->bytes = udp + UDP_BYTES;
    datagram->length = load_u16(udp + 4) - UDP_BYTES;
    datagram->from = endpoint_of(header.from, load_u16(udp));
    datagram->to = endpoint_of(header.to, load_u16(udp + 2));
    return true;
}

bool capture_read(struct capture_reader *reader, struct datagram *datagram)
{
    for (struct captured_frame frame;
         reader->damage.text[0] == '\0' && read_frame(reader, &frame);) {
        const struct link *link = find_link(frame.link_type);
        size_t start = link != NULL ? skip_link(link, frame.bytes, frame.length) : frame.length;
        if (start + IP_BYTES_MIN <= frame.length &&
            unwrap(reader, frame.bytes + start, frame.length - start, datagram)) {
            datagram->at_ns = frame.at_ns;
            return true;
        }
    }
    return false;
}

void capture_reader_close(struct capture_reader *reader)
{
    if (reader->pcap != NULL) {
        pcap_close(reader->pcap);
        reader->pcap = NULL;
    }
    if (reader->pcapng != NULL) {
        pcapng_close(reader->pcapng);
        reader->pcapng = NULL;
    }
}
