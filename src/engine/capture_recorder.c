/*
 * The thread that writes a capture, and the rings that feed it. Datagrams travel in chunks, which
 * come back empty on a second ring.
 */
#include "engine/capture_recorder.h"

#include "engine/between_threads/ring.h"
#include "engine/between_threads/wakeup.h"
#include "engine/thread.h"
#include "net/clock.h"

#include <errno.h>
#include <string.h>

#define CHUNK_AGE_NS (250 * NS_PER_MS) /* so that a crash loses little */

enum {
    GAME_CHUNKS = 127,
    SIDE_CHUNKS = 15,
    CHUNK_BYTES = 256 * 1024,
};

/* Each datagram is a struct datagram, and then its bytes. */
struct chunk {
    uint8_t *bytes;
    size_t used;
    uint64_t opened_ns;
};
RING_OF(chunk)

/* What one thread feeds the recorder through. */
struct lane {
    struct chunk_ring full;
    struct chunk_ring empty;
    struct wakeup *wakeup;
    struct chunk filling; /* these two are that thread's */
    uint64_t missed;
};

enum {
    LANE_GAME,
    LANE_SIDE,
    LANES
};

struct recorder {
    struct lane lanes[LANES];
    struct wakeup wakeup;
    struct region region;
    struct capture_writer writer;
    uint64_t epoch_ns; /* the wall clock, less the monotonic one */
    pthread_t thread;
    bool has_thread;
    _Atomic bool stopping;
    _Atomic int failure;
};

static void write_chunk(struct recorder *recorder, struct chunk chunk)
{
    struct datagram datagram;
    for (size_t at = 0; at < chunk.used; at += sizeof datagram + datagram.length) {
        memcpy(&datagram, chunk.bytes + at, sizeof datagram);
        datagram.bytes = chunk.bytes + at + sizeof datagram;
        datagram.at_ns += recorder->epoch_ns;
        capture_write(&recorder->writer, &datagram);
    }
    if (!capture_flush(&recorder->writer)) {
        recorder->failure = errno != 0 ? errno : EIO;
    }
}

static void *run(void *argument)
{
    struct recorder *recorder = argument;
    write_chunk(recorder, (struct chunk){0}); /* the file's header */
    for (bool is_last = false; !is_last;) {
        wakeup_wait(&recorder->wakeup, NEVER);
        is_last = recorder->stopping;
        for (struct lane *lane = recorder->lanes; lane < recorder->lanes + LANES; lane++) {
            for (struct chunk chunk; chunk_ring_pop(&lane->full, &chunk);) {
                if (recorder->failure == 0) {
                    write_chunk(recorder, chunk);
                }
                chunk_ring_push(&lane->empty, (struct chunk){.bytes = chunk.bytes});
            }
        }
    }
    return NULL;
}

static void hand_over(struct lane *lane)
{
    if (lane->filling.bytes != NULL) {
        chunk_ring_push(&lane->full, lane->filling);
        lane->filling = (struct chunk){0};
        wakeup_signal(lane->wakeup);
    }
}

static void on_wire(void *context, const struct datagram *datagram)
{
    struct lane *lane = context;
    struct chunk *chunk = &lane->filling;
    size_t size = sizeof *datagram + datagram->length;
    if (chunk->used + size > CHUNK_BYTES ||
        elapsed(chunk->opened_ns, datagram->at_ns) > CHUNK_AGE_NS) {
        hand_over(lane);
    }
    if (chunk->bytes == NULL && !chunk_ring_pop(&lane->empty, chunk)) {
        lane->missed++;
        return;
    }
    chunk->opened_ns = chunk->used == 0 ? datagram->at_ns : chunk->opened_ns;
    memcpy(chunk->bytes + chunk->used, datagram, sizeof *datagram);
    memcpy(chunk->bytes + chunk->used + sizeof *datagram, datagram->bytes, datagram->length);
    chunk->used += size;
}

static void lane_init(struct lane *lane, struct region *region, uint32_t chunks,
                      struct wakeup *wakeup)
{
    uint8_t *room = region_take(region, chunks, CHUNK_BYTES);
    chunk_ring_init(&lane->full, region, chunks);
    chunk_ring_init(&lane->empty, region, chunks);
    lane->wakeup = wakeup;
    for (size_t i = 0; i < chunks && !region->failed; i++) {
        chunk_ring_push(&lane->empty, (struct chunk){.bytes = room + i * CHUNK_BYTES});
    }
}

struct recorder *recorder_create(struct error *error)
{
    struct region region = {0};
    struct recorder *recorder = REGION_ARRAY(&region, struct recorder, 1);
    if (recorder != NULL) {
        lane_init(&recorder->lanes[LANE_GAME], &region, GAME_CHUNKS, &recorder->wakeup);
        lane_init(&recorder->lanes[LANE_SIDE], &region, SIDE_CHUNKS, &recorder->wakeup);
    }
    if (recorder == NULL || region.failed) {
        error_set(error, "out of memory for the recording");
        region_release(&region);
        return NULL;
    }
    recorder->region = region;
    recorder->epoch_ns = clock_wall_ns() - clock_now_ns();
    return recorder;
}

bool recorder_start(struct recorder *recorder, FILE *stream, struct error *error)
{
    if (!capture_writer_open(&recorder->writer, stream)) {
        return FAIL(error, "cannot start the recording: %s", strerror(errno));
    }
    recorder->has_thread =
        thread_start(&recorder->thread, "record", THREAD_STACK_BYTES, run, recorder, error);
    return recorder->has_thread;
}

struct tap recorder_tap(struct recorder *recorder)
{
    return (struct tap){.context = &recorder->lanes[LANE_GAME], .on_wire = on_wire};
}

struct tap recorder_side_tap(struct recorder *recorder)
{
    return (struct tap){.context = &recorder->lanes[LANE_SIDE], .on_wire = on_wire};
}

int recorder_failure(const struct recorder *recorder)
{
    return recorder->failure;
}

int recorder_stop(struct recorder *recorder, uint64_t *missed)
{
    hand_over(&recorder->lanes[LANE_GAME]);
    hand_over(&recorder->lanes[LANE_SIDE]);
    recorder->stopping = true;
    wakeup_signal(&recorder->wakeup);
    if (recorder->has_thread) {
        pthread_join(recorder->thread, NULL);
    }
    capture_writer_close(&recorder->writer);
    int failure = recorder->failure;
    *missed = recorder->lanes[LANE_GAME].missed + recorder->lanes[LANE_SIDE].missed;
    region_release(&recorder->region);
    return failure;
}
