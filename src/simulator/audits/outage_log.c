/* Records outages, for each ordered pair of nodes. */
#include "simulator/audits/outage_log.h"

#define LATELY_NS (6 * NS_PER_S) /* the slowest heartbeat, and a little more */
#define GAP_MIN_NS (400 * NS_PER_MS)
#define LOSS_WINDOW_NS (12 * NS_PER_S)

enum {
    GAPS_KEPT = 8,
    LOSSES_KEPT = 8 /* fewer than the slowest heartbeat sends in a timeout */
};

struct path_record {
    uint64_t waiting_since_ns;         /* zero while nothing is awaited */
    uint64_t ended_ns[OUTAGE_LENGTHS]; /* the latest outage of at least each length */
    uint64_t arrived_ns;
    uint64_t carried_ns; /* of an outage that a closure ended then */
    uint64_t lost_ns[LOSSES_KEPT];
    uint32_t losses;
    struct {
        uint64_t end_ns;
        uint64_t length_ns;
    } gaps[GAPS_KEPT];
    uint32_t gap_count;
};

void outages_init(struct outages *outages, struct region *region, uint32_t nodes, uint64_t round_ns)
{
    *outages = (struct outages){
        .paths = REGION_ARRAY(region, struct path_record, (size_t)nodes * nodes),
        .nodes = nodes,
        .least_ns = {2 * NS_PER_S, saturating_sub(7500 * NS_PER_MS, round_ns), 20 * NS_PER_S},
    };
}

static struct path_record *path_of(const struct outages *outages, uint32_t from, uint32_t to)
{
    return &outages->paths[(size_t)from * outages->nodes + to];
}

void outages_note_sent(struct outages *outages, uint32_t from, uint32_t to, uint64_t now_ns)
{
    struct path_record *path = path_of(outages, from, to);
    if (path->waiting_since_ns == 0) {
        uint64_t carried_ns = now_ns - path->arrived_ns < GAP_MIN_NS ? path->carried_ns : 0;
        path->waiting_since_ns = MAX(elapsed(carried_ns, now_ns), 1);
    }
}

void outages_note_paused(struct outages *outages, uint32_t node, uint64_t now_ns)
{
    for (uint32_t to = 0; to < outages->nodes; to++) {
        uint64_t arrived_ns = path_of(outages, node, to)->arrived_ns;
        if (arrived_ns != 0 && now_ns - arrived_ns < LATELY_NS) {
            outages_note_sent(outages, node, to, now_ns);
        }
    }
}

void outages_note_lost(struct outages *outages, uint32_t from, uint32_t to, uint64_t now_ns)
{
    struct path_record *path = path_of(outages, from, to);
    path->lost_ns[path->losses++ % LOSSES_KEPT] = now_ns;
}

static uint64_t waited_ns(const struct path_record *path, uint64_t now_ns)
{
    return path->waiting_since_ns != 0 ? elapsed(path->waiting_since_ns, now_ns) : 0;
}

static bool has_lasted(const struct outages *outages, const struct path_record *path,
                       enum outage_length length, uint64_t now_ns)
{
    return waited_ns(path, now_ns) >= outages->least_ns[length];
}

void outages_note_arrived(struct outages *outages, uint32_t from, uint32_t to, uint64_t now_ns)
{
    struct path_record *path = path_of(outages, from, to);
    for (int length = 0; length < OUTAGE_LENGTHS && has_lasted(outages, path, length, now_ns);
         length++) {
        path->ended_ns[length] = now_ns;
    }
    uint64_t length_ns = waited_ns(path, now_ns);
    if (length_ns >= GAP_MIN_NS) {
        path->gaps[path->gap_count % GAPS_KEPT].end_ns = now_ns;
        path->gaps[path->gap_count++ % GAPS_KEPT].length_ns = length_ns;
    }
    path->waiting_since_ns = 0;
    path->arrived_ns = now_ns;
    path->carried_ns = 0;
}

void outages_note_closed(struct outages *outages, uint32_t from, uint32_t to, uint64_t now_ns)
{
    struct path_record *path = path_of(outages, from, to);
    uint64_t length_ns = waited_ns(path, now_ns);
    if (length_ns > 0) {
        outages_note_arrived(outages, from, to, now_ns);
        path->carried_ns = length_ns >= GAP_MIN_NS ? length_ns : 0;
    }
}

bool outages_between(const struct outages *outages, uint32_t one, uint32_t other,
                     enum outage_length length, uint64_t since_ns, uint64_t now_ns)
{
    const struct path_record *there = path_of(outages, one, other);
    const struct path_record *back = path_of(outages, other, one);
    return MAX(there->ended_ns[length], back->ended_ns[length]) > since_ns ||
           has_lasted(outages, there, length, now_ns) || has_lasted(outages, back, length, now_ns);
}

bool outages_hid_heartbeats(const struct outages *outages, uint32_t from, uint32_t to,
                            uint64_t now_ns)
{
    const struct path_record *path = path_of(outages, from, to);
    uint64_t total_ns = waited_ns(path, now_ns);
    for (uint32_t i = 0; i < MIN(path->gap_count, GAPS_KEPT); i++) {
        total_ns += now_ns - path->gaps[i].end_ns <= LOSS_WINDOW_NS ? path->gaps[i].length_ns : 0;
    }
    return total_ns >= outages->least_ns[OUTAGE_LONG] ||
           (path->losses >= LOSSES_KEPT &&
            now_ns - path->lost_ns[path->losses % LOSSES_KEPT] <= LOSS_WINDOW_NS);
}
