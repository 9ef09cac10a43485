/*
 * Writes datagrams to a pcap file. A socket shows no headers, so they are made up from its
 * addresses.
 */
#include "base/big_endian.h"
#include "base/units.h"
#include "net/capture/capture.h"

#include <netinet/in.h>
#include <pcap.h>
#include <string.h>

enum {
    IP_BYTES = 20,
    IPV6_BYTES = 40,
    UDP_BYTES = 8,
    PACKET_MAX = 65535,
};

bool capture_writer_open(struct capture_writer *writer, FILE *stream)
{
    writer->pcap =
        pcap_open_dead_with_tstamp_precision(DLT_RAW, PACKET_MAX, PCAP_TSTAMP_PRECISION_NANO);
    if (writer->pcap == NULL) {
        fclose(stream);
        return false;
    }
    writer->dumper = pcap_dump_fopen(writer->pcap, stream);
    return writer->dumper != NULL;
}

/* The Internet checksum of `bytes`, and of whatever was added up in `sum`. */
static uint16_t checksum(const uint8_t *bytes, size_t length, uint32_t sum)
{
    for (size_t at = 0; at < length; at++) {
        sum += (uint32_t)bytes[at] << (at % 2 == 0 ? 8 : 0);
    }
    sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t) ~(sum + (sum >> 16));
}

static void write_ipv4(uint8_t *packet, uint16_t length, const struct datagram *datagram)
{
    memcpy(packet, (uint8_t[IP_BYTES]){0x45, [8] = 1, [9] = IPPROTO_UDP}, IP_BYTES);
    store_u16(packet + 2, length);
    store_u32(packet + 12, (uint32_t)endpoint_address(datagram->from));
    store_u32(packet + 16, (uint32_t)endpoint_address(datagram->to));
    store_u16(packet + 10, checksum(packet, IP_BYTES, 0));
}

/* Under IPv6, UDP must have a checksum, which covers the addresses too. */
static void write_ipv6(uint8_t *packet, uint16_t length, const struct datagram *datagram)
{
    memcpy(packet, (uint8_t[8]){0x60, [6] = IPPROTO_UDP, [7] = 1}, 8);
    store_u16(packet + 4, length - IPV6_BYTES);
    address_to_bytes(endpoint_address(datagram->from), packet + 8);
    address_to_bytes(endpoint_address(datagram->to), packet + 24);
    uint16_t sum = checksum(packet + 8, length - 8U, IPPROTO_UDP + length - IPV6_BYTES);
    store_u16(packet + IPV6_BYTES + 6, sum != 0 ? sum : UINT16_MAX);
}

void capture_write(struct capture_writer *writer, const struct datagram *datagram)
{
    uint8_t packet[PACKET_MAX];
    bool is_ipv6 = address_is_ipv6(endpoint_address(datagram->from)) ||
                   address_is_ipv6(endpoint_address(datagram->to));
    uint16_t ip_bytes = is_ipv6 ? IPV6_BYTES : IP_BYTES;
    uint16_t length = (uint16_t)MIN(ip_bytes + UDP_BYTES + datagram->length, PACKET_MAX);
    uint8_t *udp = packet + ip_bytes;
    store_u16(udp, endpoint_port(datagram->from));
    store_u16(udp + 2, endpoint_port(datagram->to));
    store_u16(udp + 4, length - ip_bytes);
    store_u16(udp + 6, 0);
    memcpy(udp + UDP_BYTES, datagram->bytes, (size_t)length - ip_bytes - UDP_BYTES);
    (is_ipv6 ? write_ipv6 : write_ipv4)(packet, length, datagram);
    struct pcap_pkthdr header = {
        {(time_t)(datagram->at_ns / NS_PER_S), (long)(datagram->at_ns % NS_PER_S)}, length, length};
    pcap_dump((u_char *)writer->dumper, &header, packet);
}

bool capture_flush(struct capture_writer *writer)
{
    return pcap_dump_flush(writer->dumper) == 0 && !ferror(pcap_dump_file(writer->dumper));
}

void capture_writer_close(struct capture_writer *writer)
{
    if (writer->dumper != NULL) {
        pcap_dump_close(writer->dumper);
    }
    if (writer->pcap != NULL) {
        pcap_close(writer->pcap);
    }
    *writer = (struct capture_writer){0};
}
