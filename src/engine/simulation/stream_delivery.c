/*
 * Takes TCP frames through the faults to the protocol. Frames may be delayed, but never lost or
 * reordered. A closure travels as an empty frame.
 */
#include "engine/simulation/stream_delivery.h"

#include "base/big_endian.h"

static void deliver_frame(struct delivery *delivery, const struct held *frame, uint64_t now_ns)
{
    enum closure closure = (enum closure)frame->label;
    if (frame->length == 0) {
        if (stream_writer_finish(delivery->streams, frame->from, &closure)) {
            delivery->protocol->on_closed(delivery->session, frame->from, closure, now_ns);
        }
        return;
    }
    struct packet packet = {frame->bytes, frame->length, frame->from};
    if (!stream_writer_is_open(delivery->streams, frame->from)) {
        counters_add(delivery->counters, COUNT_IGNORED, 1);
    } else if (delivery_apply(delivery, &packet, now_ns) == VERDICT_MALFORMED) {
        stream_writer_cut(delivery->streams, frame->from);
    }
    latency_meter_start(delivery->latency_meter, frame->since_ns, frame->due_ns, 1);
}

static void take_frame(struct delivery *delivery, struct held frame, uint64_t now_ns)
{
    if (!faults_any(&delivery->reader.faults) && delivery->reader.delayed.count == 0) {
        deliver_frame(delivery, &frame, now_ns);
        return;
    }
    unsigned stalls;
    uint64_t *due_ns = &delivery->stream_due_ns[stream_slot_of(frame.from)];
    frame.due_ns = frame.since_ns +
                   faults_stall(&delivery->reader.faults, &delivery->reader.fault_state, &stalls);
    frame.due_ns = *due_ns = MAX(*due_ns, frame.due_ns);
    counters_add(delivery->counters, COUNT_STALLS, stalls > 0);
    if (delay_line_push(&delivery->reader.delayed, frame)) {
        return;
    }
    if (frame.length == 0) {
        deliver_frame(delivery, &frame, now_ns);
    } else { /* a stream with a hole in it is no stream */
        counters_add(delivery->counters, COUNT_DROPPED_RING, 1);
        stream_writer_cut(delivery->streams, frame.from);
    }
}

uint32_t stream_delivery_take(struct delivery *delivery, const struct receive_buffer *received,
                              uint64_t now_ns)
{
    struct held frame = {.since_ns = received->arrived_ns,
                         .from = received->from,
                         .label = received->closure,
                         .bytes = received->bytes};
    if (received->length == 0) {
        take_frame(delivery, frame, now_ns);
        return 1;
    }
    uint32_t count = 0;
    for (uint32_t at = 0; at < received->length; at += FRAME_PREFIX + frame.length, count++) {
        frame.length = load_u16(received->bytes + at);
        frame.bytes = received->bytes + at + FRAME_PREFIX;
        take_frame(delivery, frame, now_ns);
    }
    counters_add(delivery->counters, COUNT_RECEIVED, count);
    counters_add(delivery->counters, COUNT_BYTES_RECEIVED, received->length);
    return count;
}

uint32_t stream_delivery_release_delayed(struct delivery *delivery, uint32_t limit, uint64_t now_ns)
{
    uint32_t count = 0;
    for (struct held frame;
         count < limit && delay_line_pop(&delivery->reader.delayed, now_ns, &frame); count++) {
        deliver_frame(delivery, &frame, now_ns);
    }
    return count;
}
