/*
 * Unwraps what a socket or a capture has read into packets. It is the one place that knows the
 * order:
 *
 *   offloaded batch -> relay's trailer -> injected faults -> seal -> bundle -> packet
 *
 * One thread owns a reader. Its owner sets the fields down to `meter`; zero turns each off.
 */
#pragma once

#include "base/packet.h"
#include "net/bundle.h"
#include "net/capture/capture.h"
#include "net/delay_line.h"
#include "net/fault_model.h"
#include "net/relayed_reads.h"
#include "net/seal.h"
#include "net/traffic_meter.h"

enum unwrapped {
    UNWRAPPED_NOTHING, /* is left */
    UNWRAPPED_PACKET,
    UNWRAPPED_UNAUTHENTIC, /* a datagram, without its seal if it had one; `seal` says why */
    UNWRAPPED_RELAY_MESSAGE,
};

struct datagram_reader {
    struct counters *counters; /* never NULL */
    bool hears_relays;         /* it is on a group, or is the member of a relay */
    endpoint relay;            /* of which it is a member; all else is then ignored */
    struct seal_checker *keys;
    size_t key_count;
    bool trusts_seals; /* takes them off unchecked, as a capture's must be */
    void (*on_wire)(void *context, const struct datagram *datagram); /* before faults and seals */
    void *context;
    endpoint address;            /* that datagrams come to, for `on_wire` */
    struct traffic_meter *meter; /* for injected losses */

    struct faults faults; /* may be cleared at any time */
    struct fault_state fault_state;
    struct delay_line delayed;

    /* About the latest packet. */
    uint64_t arrived_ns;
    uint64_t released_ns; /* later than that by any injected delay */
    enum seal_verdict seal;
    bool was_relayed;
    struct packet bundle; /* that it came in, if it did */

    struct receive_buffer rest; /* of the read, after `run` */
    struct receive_buffer run;
    uint32_t run_left; /* datagrams */
    bool is_released;  /* the run is one datagram, which has been through the faults */
    bool is_plain;     /* nothing but a datagram's own marks can hold it up */
    struct bundle_reader bundle_left;
};

/* From now on, datagrams wait in a delay line in `region` until datagram_reader_release. */
void datagram_reader_impair(struct datagram_reader *reader, struct region *region,
                            const struct faults *faults, uint64_t seed, uint32_t capacity);

/* Each of these three gives the reader datagrams. Call datagram_reader_next until none is left. */
void datagram_reader_take(struct datagram_reader *reader, const struct receive_buffer *received);

/* Reads from a socket into RECEIVE_BUFFER_BYTES of `room`. False if nothing waits there. */
bool datagram_reader_receive(struct datagram_reader *reader, int fd, uint8_t *room);

/* False if no delayed datagram is due. */
bool datagram_reader_release(struct datagram_reader *reader, uint64_t now_ns);

/* The slow halves of datagram_reader_next. */
enum unwrapped datagram_reader_open(struct datagram_reader *reader, struct packet *packet);
enum unwrapped datagram_reader_advance(struct datagram_reader *reader, struct packet *packet);

static inline struct packet datagram_reader_cut(struct datagram_reader *reader)
{
    struct receive_buffer *run = &reader->run;
    uint32_t length = MIN(run->datagram_size, run->length);
    struct packet datagram = {run->bytes, length - run->trailer_bytes, run->from};
    run->bytes += length;
    run->length -= length;
    reader->run_left--;
    return datagram;
}

/* The datagram that the latest packet came in, without its seal; NULL unless it came first in it.
 */
static inline const struct packet *datagram_reader_begun(const struct datagram_reader *reader,
                                                         const struct packet *packet)
{
    if (reader->bundle_left.next == NULL) {
        return packet;
    }
    bool is_first =
        packet->bytes == reader->bundle.bytes + BUNDLE_HEADER_BYTES + BUNDLE_PREFIX_BYTES;
    return is_first ? &reader->bundle : NULL;
}

static inline enum unwrapped datagram_reader_next(struct datagram_reader *reader,
                                                  struct packet *packet)
{
    if (bundle_next(&reader->bundle_left, &packet->bytes, &packet->length)) {
        counters_add(reader->counters, COUNT_RECEIVED, 1);
        packet->from = reader->bundle.from;
        return UNWRAPPED_PACKET;
    }
    reader->bundle_left = (struct bundle_reader){0};
    if (reader->run_left == 0 || !reader->is_plain) {
        return datagram_reader_advance(reader, packet);
    }
    *packet = datagram_reader_cut(reader);
    reader->seal = SEAL_ABSENT;
    return seal_is_present(packet->bytes, packet->length) ||
                   bundle_is_present(packet->bytes, packet->length)
               ? datagram_reader_open(reader, packet)
               : UNWRAPPED_PACKET;
}
