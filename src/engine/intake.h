/*
 * What a datagram or frame passes on its way to the protocol: the injected faults, which stand for
 * the network, and then the seal. It belongs to the simulation thread.
 */
#pragma once

#include "engine/node_config.h"
#include "engine/stopwatch.h"
#include "net/delay_line.h"
#include "net/parcel.h"
#include "net/stream_writer.h"

struct intake {
    const struct protocol *protocol;
    void (*prefetch)(const void *session, const uint8_t *bytes, size_t length);
    void *session;
    struct host host;
    struct tap tap;
    struct traffic_meter *meter; /* NULL unless its arrivals are metered */
    endpoint address;            /* that datagrams come to */
    const _Atomic uint32_t *own_address;
    struct counters *counters;
    struct stopwatch *stopwatch;

    struct faults faults;
    struct fault_state fault_state;
    struct delay_line delayed;

    struct stream_writer *streams;       /* NULL with datagrams */
    uint64_t stream_due_ns[STREAMS_MAX]; /* of each one's last delayed frame, which none may pass */

    bool has_key;
    struct seal_checker seals;
    uint32_t rejections[SEAL_REPLAYED + 1];
};

/* The caller sets `session`, `address`, and `streams` if there are any, before the first parcel. */
void intake_init(struct intake *intake, struct region *region, const struct node_config *config,
                 const struct host *host, struct counters *counters, struct stopwatch *stopwatch);

/*
 * Each returns how many packets it dealt with. `upcoming` is the buffer of the next parcel, which
 * is fetched meanwhile: another core has just written it, so each of its lines would be a miss.
 */
uint32_t intake_take_parcel(struct intake *intake, const struct parcel *parcel,
                            const uint8_t *upcoming, uint64_t now_ns);
uint32_t intake_release_delayed(struct intake *intake, uint32_t limit, uint64_t now_ns);

/* One of the node's own datagrams, in place of the copy that its socket has filtered out. */
void intake_take_own(struct intake *intake, const uint8_t *bytes, size_t length, uint64_t now_ns);

/* Between intake.c and stream_intake.c. */
enum verdict intake_apply(struct intake *intake, const struct packet *packet, uint64_t now_ns);
uint32_t intake_take_frames(struct intake *intake, const struct parcel *parcel, uint64_t now_ns);
void intake_deliver_frame(struct intake *intake, const struct held *frame, uint64_t now_ns);
