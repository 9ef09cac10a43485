/*
 * Counts arrivals, gaps, copies and reordering. Each sender has a window over its latest 63
 * sequence numbers, as in IPsec's replay check.
 */
#include "net/arrival_meter.h"

#include "base/prefetch.h"
#include "net/bundle.h"
#include "net/relayed_reads.h"

#include <string.h>

enum {
    WINDOW_BITS_MIN = 8,
    WINDOW_BITS_MAX = 18, /* twice the players of the largest game, and more */
    WINDOW_BITS_CACHED = 12,
    WINDOW_WIDTH = 63,
    RESTART_DISTANCE = 1 << 20, /* a number further away is another run of its sender, or noise */
};

/* The first that we hear of a sender in mid-game may be old ones, sent again on request. */
#define OLD_NUMBERS_NS NS_PER_S

/* The bit beyond the window tells a long jump from a sender that has been heard only once. */
#define FIRST_SIGHT UINT64_C(1)
#define PAST_FIRST_SIGHT (UINT64_C(1) << WINDOW_WIDTH)

struct sequence_window {
    uint32_t key; /* never zero */
    uint32_t highest;
    uint64_t seen; /* the lowest bit is for `highest` */
};

void arrivals_init(struct arrivals *arrivals, struct region *region, struct traffic_meter *meter,
                   struct sequence_layout layout)
{
    *arrivals = (struct arrivals){
        .meter = meter,
        .layout = layout,
        .shortest = MAX(MAX(layout.sequence_at + 4U, layout.clock_at + 2U), layout.sender_at + 8U),
        .window_bits = WINDOW_BITS_MIN,
    };
    if (meter != NULL && layout.sequence_at != 0) {
        arrivals->windows = REGION_ARRAY(region, struct sequence_window, 1U << WINDOW_BITS_MAX);
        arrivals->gaps_count_from_ns = REGION_ARRAY(region, uint64_t, 1U << WINDOW_BITS_MAX);
    }
}

/* Starting afresh in a larger table hides a second of each sender's gaps. */
static void make_room(struct arrivals *arrivals)
{
    memset(arrivals->windows, 0, sizeof *arrivals->windows << arrivals->window_bits);
    arrivals->window_bits = MIN(arrivals->window_bits + 2, WINDOW_BITS_MAX);
    arrivals->window_count = 0;
}

static bool may_be_resent(const struct arrivals *arrivals, const uint8_t *datagram)
{
    uint8_t type = datagram[arrivals->layout.type_at];
    return type < 32 && (arrivals->layout.resent_types >> type & 1) &&
           load_u32(datagram) != BUNDLE_MAGIC;
}

static void take_unexpected(struct arrivals *arrivals, struct sequence_window *window,
                            const uint8_t *datagram, uint32_t sequence,
                            uint64_t counts[HOST_COUNTS])
{
    uint32_t ahead = sequence - window->highest;
    uint32_t behind = window->highest - sequence;
    if (MIN(ahead, behind) >= RESTART_DISTANCE) {
        *window = (struct sequence_window){window->key, sequence, FIRST_SIGHT};
    } else if (ahead > 0 && ahead < behind) {
        bool is_loss = window->seen != FIRST_SIGHT &&
                       arrivals->now_ns >= arrivals->gaps_count_from_ns[window - arrivals->windows];
        counts[HOST_SKIPPED] += is_loss ? ahead - 1 : 0;
        window->seen = (ahead < WINDOW_WIDTH ? window->seen << ahead : PAST_FIRST_SIGHT) | 1;
        window->highest = sequence;
    } else if (may_be_resent(arrivals, datagram)) {
        bool fills_gap = behind < WINDOW_WIDTH && !(window->seen >> behind & 1);
        counts[fills_gap ? HOST_REFILLS : HOST_RESENDS]++;
        window->seen |= fills_gap ? UINT64_C(1) << behind : 0;
    } else if (behind < WINDOW_WIDTH && (window->seen >> behind & 1)) {
        counts[HOST_COPIES]++;
    } else {
        counts[HOST_LATE]++;
        window->seen |= behind < WINDOW_WIDTH ? UINT64_C(1) << behind : 0;
    }
}

/*
 * Returns the window of a sender that is not at its home, or NULL if it had none. It then gets one,
 * unless this datagram may be an old one, which would show a gap from before we listened.
 */
static struct sequence_window *find_window(struct arrivals *arrivals, uint32_t home, uint32_t key,
                                           const uint8_t *datagram, uint32_t sequence)
{
    uint32_t mask = (1U << arrivals->window_bits) - 1;
    while (arrivals->windows[home].key != key && arrivals->windows[home].key != 0) {
        home = (home + 1) & mask;
    }
    if (arrivals->windows[home].key == key) {
        return &arrivals->windows[home];
    }
    if (may_be_resent(arrivals, datagram)) {
        return NULL;
    }
    arrivals->windows[home] = (struct sequence_window){key, sequence, FIRST_SIGHT};
    arrivals->gaps_count_from_ns[home] = sequence > 1 ? arrivals->now_ns + OLD_NUMBERS_NS : 0;
    if (++arrivals->window_count > mask / 3) {
        make_room(arrivals);
    }
    return NULL;
}

/* Doubles sort as their bits do. No monotonic clock has run for 2^30 seconds. */
static bool has_unix_time(const struct sequence_layout *layout, const uint8_t *datagram)
{
    return layout->clock_at != 0 && load_u16(datagram + layout->clock_at) >= 0x41d0;
}

static uint64_t hash_sender(const uint8_t *id, uint64_t mask, endpoint from)
{
    uint64_t sender = (load_u64(id) & mask) ^ from;
    return (sender ^ sender >> 32) * UINT64_C(0x9e3779b97f4a7c15);
}

static void follow_sequences(struct arrivals *arrivals, const struct receive_buffer *received,
                             uint64_t counts[HOST_COUNTS])
{
    static const struct sequence_layout of_bundles = {
        .sender_at = BUNDLE_SENDER_AT, .sender_bytes = 4, .sequence_at = BUNDLE_SEQUENCE_AT};
    bool is_bundled = bundle_is_present(received->bytes, received->length);
    const struct sequence_layout layout = is_bundled ? of_bundles : arrivals->layout;
    counts[HOST_BUNDLES] += is_bundled ? receive_buffer_datagrams(received) : 0;
    uint64_t sender_mask = layout.sender_bytes == 8   ? UINT64_MAX
                           : layout.sender_bytes == 4 ? UINT64_MAX << 32
                                                      : 0;
    if (received->datagram_size < arrivals->shortest) {
        return;
    }
    arrivals->now_ns = received->arrived_ns;
    const uint8_t *last = received->bytes + received->length - arrivals->shortest;
    for (const uint8_t *at = received->bytes;
         at <= last && arrivals->window_bits > WINDOW_BITS_CACHED; at += received->datagram_size) {
        uint64_t hash = hash_sender(at + layout.sender_at, sender_mask, received->from);
        prefetch(&arrivals->windows[hash >> (64 - arrivals->window_bits)]);
    }
    for (const uint8_t *at = received->bytes; at <= last; at += received->datagram_size) {
        if (has_unix_time(&layout, at)) {
            continue;
        }
        uint64_t hash = hash_sender(at + layout.sender_at, sender_mask, received->from);
        uint32_t key = (uint32_t)(hash >> 14) | 1;
        uint32_t home = (uint32_t)(hash >> (64 - arrivals->window_bits));
        uint32_t sequence = load_u32(at + layout.sequence_at);
        struct sequence_window *window = &arrivals->windows[home];
        window = window->key == key ? window : find_window(arrivals, home, key, at, sequence);
        if (window != NULL && sequence == window->highest + 1) {
            window->highest = sequence;
            window->seen = window->seen << 1 | 1;
        } else if (window != NULL) {
            take_unexpected(arrivals, window, at, sequence, counts);
        }
    }
}

static void note_time(struct metered_host *host, uint64_t arrived_ns)
{
    uint64_t last_ns = atomic_load_explicit(&host->last_arrival_ns, memory_order_relaxed);
    if (last_ns != 0 && elapsed(last_ns, arrived_ns) >
                            atomic_load_explicit(&host->longest_gap_ns, memory_order_relaxed)) {
        atomic_store_explicit(&host->longest_gap_ns, arrived_ns - last_ns, memory_order_relaxed);
    }
    atomic_store_explicit(&host->last_arrival_ns, MAX(last_ns, arrived_ns), memory_order_relaxed);
}

static bool is_relayed(const struct arrivals *arrivals, const struct receive_buffer *received)
{
    return arrivals->hears_relays && read_is_relayed(received, arrivals->relay);
}

/* Takes the first receive buffer and those after it from the same host. Returns how many. */
static unsigned take_run(struct arrivals *arrivals, const struct receive_buffer *receive_buffers,
                         unsigned count, bool were_dropped)
{
    ip_address address = endpoint_address(receive_buffers->from);
    struct metered_host *host = traffic_meter_host(arrivals->meter, address);
    uint64_t counts[HOST_COUNTS] = {0};
    uint32_t largest_batch = 0;
    uint64_t marks = 0;
    unsigned taken = 0;
    for (; taken < count && endpoint_address(receive_buffers[taken].from) == address; taken++) {
        const struct receive_buffer *received = &receive_buffers[taken];
        if (taken > 0 && is_relayed(arrivals, received)) {
            break;
        }
        if (host != NULL && arrivals->windows != NULL) {
            uint32_t datagrams = receive_buffer_datagrams(received);
            counts[HOST_RECEIVED] += datagrams;
            largest_batch = MAX(largest_batch, datagrams);
            follow_sequences(arrivals, received, counts);
        }
        metered_host_add(host, HOST_DROPPED_RING,
                         were_dropped ? receive_buffer_datagrams(received) : 0);
        if (host != NULL && received->length > 0) {
            note_time(host, received->arrived_ns);
            marks |= received->knows_dscp ? UINT64_C(1) << received->dscp : 0;
        }
    }
    for (int kind = HOST_RECEIVED; kind <= HOST_BUNDLES; kind++) {
        metered_host_add(host, kind, counts[kind]);
    }
    if (host != NULL &&
        largest_batch > atomic_load_explicit(&host->largest_batch, memory_order_relaxed)) {
        host->largest_batch = largest_batch;
    }
    if (host != NULL && (marks & ~atomic_load_explicit(&host->marks, memory_order_relaxed)) != 0) {
        host->marks |= marks;
    }
    return taken;
}

void arrivals_take(struct arrivals *arrivals, const struct receive_buffer *receive_buffers,
                   unsigned count, bool were_dropped)
{
    for (unsigned done = 0; done < count && arrivals->meter != NULL;) {
        if (!is_relayed(arrivals, &receive_buffers[done])) {
            done += take_run(arrivals, receive_buffers + done, count - done, were_dropped);
            continue;
        }
        struct receive_buffer rest = receive_buffers[done++];
        struct receive_buffer run;
        for (enum run_kind kind; (kind = read_next_run(&rest, arrivals->relay, &run)) != RUN_END;) {
            if (kind == RUN_GAME) {
                take_run(arrivals, &run, 1, were_dropped);
            }
        }
    }
}
