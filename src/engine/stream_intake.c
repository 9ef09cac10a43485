/* Frames may be delayed, but never lost or reordered. A closure travels as an empty frame. */
#include "base/bytes.h"
#include "engine/intake.h"

void intake_deliver_frame(struct intake *intake, const struct held *frame, uint64_t now_ns)
{
    enum closure closure = (enum closure)frame->label;
    if (frame->length == 0) {
        if (stream_writer_finish(intake->streams, frame->from, &closure)) {
            intake->protocol->on_closed(intake->session, frame->from, closure, now_ns);
        }
        return;
    }
    struct packet packet = {frame->bytes, frame->length, frame->from};
    if (!stream_writer_is_open(intake->streams, frame->from)) {
        counters_add(intake->counters, COUNT_IGNORED, 1);
    } else if (intake_apply(intake, &packet, now_ns) == VERDICT_MALFORMED) {
        stream_writer_cut(intake->streams, frame->from);
    }
    stopwatch_start(intake->stopwatch, frame->since_ns, 1);
}

static void take_frame(struct intake *intake, struct held frame, uint64_t now_ns)
{
    if (!faults_any(&intake->faults) && intake->delayed.count == 0) {
        intake_deliver_frame(intake, &frame, now_ns);
        return;
    }
    unsigned stalls;
    uint64_t *due_ns = &intake->stream_due_ns[stream_slot_of(frame.from)];
    frame.due_ns = frame.since_ns + faults_stall(&intake->faults, &intake->fault_state, &stalls);
    frame.due_ns = *due_ns = MAX(*due_ns, frame.due_ns);
    counters_add(intake->counters, COUNT_STALLS, stalls > 0);
    if (delay_line_push(&intake->delayed, frame)) {
        return;
    }
    if (frame.length == 0) {
        intake_deliver_frame(intake, &frame, now_ns);
    } else { /* a stream with a hole in it is no stream */
        counters_add(intake->counters, COUNT_DROPPED_RING, 1);
        stream_writer_cut(intake->streams, frame.from);
    }
}

uint32_t intake_take_frames(struct intake *intake, const struct parcel *parcel, uint64_t now_ns)
{
    struct held frame = {.since_ns = parcel->arrived_ns,
                         .from = parcel->from,
                         .label = parcel->closure,
                         .bytes = parcel->bytes};
    if (parcel->length == 0) {
        take_frame(intake, frame, now_ns);
        return 1;
    }
    uint32_t count = 0;
    for (uint32_t at = 0; at < parcel->length; at += FRAME_PREFIX + frame.length, count++) {
        frame.length = load_u16(parcel->bytes + at);
        frame.bytes = parcel->bytes + at + FRAME_PREFIX;
        take_frame(intake, frame, now_ns);
    }
    counters_add(intake->counters, COUNT_RECEIVED, count);
    counters_add(intake->counters, COUNT_BYTES_RECEIVED, parcel->length);
    return count;
}
