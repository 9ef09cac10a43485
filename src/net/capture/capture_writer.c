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
    HEADER_BYTES = IP_BYTES + 8,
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

static uint16_t header_checksum(const uint8_t *header)
{
    uint32_t sum = 0;
    for (int at = 0; at < IP_BYTES; at += 2) {
        sum += load_u16(header + at);
    }
    sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t) ~(sum + (sum >> 16));
}

void capture_write(struct capture_writer *writer, const struct datagram *datagram)
{
    uint8_t packet[PACKET_MAX];
    uint16_t length = (uint16_t)MIN(HEADER_BYTES + datagram->length, PACKET_MAX);
    memcpy(packet, (uint8_t[HEADER_BYTES]){0x45, [8] = 1, [9] = IPPROTO_UDP}, HEADER_BYTES);
    store_u16(packet + 2, length);
    store_u32(packet + 12, endpoint_address(datagram->from));
    store_u32(packet + 16, endpoint_address(datagram->to));
    store_u16(packet + 10, header_checksum(packet));
    store_u16(packet + IP_BYTES, endpoint_port(datagram->from));
    store_u16(packet + IP_BYTES + 2, endpoint_port(datagram->to));
    store_u16(packet + IP_BYTES + 4, length - IP_BYTES);
    memcpy(packet + HEADER_BYTES, datagram->bytes, length - HEADER_BYTES);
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
