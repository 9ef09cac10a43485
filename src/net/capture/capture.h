/* Capture files, through libpcap. Only UDP is of interest. */
#pragma once

#include "base/endpoint.h"
#include "base/error.h"

struct datagram {
    const uint8_t *bytes;
    size_t length;
    endpoint from;
    endpoint to;
    uint64_t at_ns; /* in a file, since 1970 */
};

struct capture_writer {
    struct pcap *pcap;
    struct pcap_dumper *dumper;
};

/* Takes over `stream`, even if it fails. The file is raw IP, with times in nanoseconds. */
bool capture_writer_open(struct capture_writer *writer, FILE *stream);
void capture_write(struct capture_writer *writer, const struct datagram *datagram);

/* False, with errno set, if anything since the last flush was not written. */
bool capture_flush(struct capture_writer *writer);
void capture_writer_close(struct capture_writer *writer);

struct capture_reader {
    struct pcap *pcap; /* one of these two */
    struct pcapng *pcapng;
    uint64_t clipped;    /* UDP packets that were captured only in part, or as fragments */
    struct error damage; /* why it ended early; empty if it did not */
};

/* Reads pcap and pcapng. */
bool capture_reader_open(struct capture_reader *reader, const char *path, struct error *error);

/* False at the end. The bytes are valid until the next call. */
bool capture_read(struct capture_reader *reader, struct datagram *datagram);
void capture_reader_close(struct capture_reader *reader);
