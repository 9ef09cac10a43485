/* Adds traffic to the timeline. Seconds beyond TIMELINE_SECONDS_MAX are not kept. */
#include "control/side_channel/timeline.h"

#include "base/units.h"

enum {
    LOSSES_SEARCHED = 256 /* for an entry of the same path and second; more only costs room */
};

void timeline_init(struct timeline *timeline, struct region *region, uint64_t now_ns)
{
    *timeline = (struct timeline){
        .origin_ns = now_ns,
        .seconds = REGION_ARRAY(region, struct timeline_second, TIMELINE_SECONDS_MAX),
        .losses = REGION_ARRAY(region, struct path_second, PATH_SECONDS_MAX)};
}

void timeline_restart(struct timeline *timeline, uint64_t now_ns)
{
    struct timeline_second *first = &timeline->seconds[0];
    for (; timeline->second_count > 1; timeline->second_count--) {
        struct timeline_second *later = &timeline->seconds[timeline->second_count - 1];
        first->sent += later->sent;
        first->received += later->received;
        first->lost += later->lost;
        first->late_ticks += later->late_ticks;
        *later = (struct timeline_second){0};
    }
    for (uint32_t i = 0; i < timeline->loss_count; i++) {
        timeline->losses[i].second = 0;
    }
    timeline->origin_ns = now_ns;
}

static uint64_t second_of(const struct timeline *timeline, uint64_t at_ns)
{
    return elapsed(timeline->origin_ns, at_ns) / NS_PER_S;
}

/* NULL beyond the last that is kept. */
static struct timeline_second *reach(struct timeline *timeline, uint64_t second)
{
    if (second >= TIMELINE_SECONDS_MAX) {
        timeline->is_partial = true;
        return NULL;
    }
    timeline->second_count = MAX(timeline->second_count, (uint32_t)second + 1);
    return &timeline->seconds[second];
}

void timeline_note(struct timeline *timeline, struct timeline_second totals, uint64_t now_ns)
{
    struct timeline_second *second = reach(timeline, second_of(timeline, now_ns));
    if (second != NULL) {
        second->sent += totals.sent - timeline->totals.sent;
        second->received += totals.received - timeline->totals.received;
        second->late_ticks += totals.late_ticks - timeline->totals.late_ticks;
        second->players = MAX(second->players, totals.players);
    }
    timeline->totals = totals;
}

static void add_in_second(struct timeline *timeline, ip_address from, uint64_t number,
                          uint64_t lost)
{
    struct timeline_second *second = lost > 0 ? reach(timeline, number) : NULL;
    if (second == NULL) {
        return;
    }
    second->lost += lost;
    for (uint32_t back = 1; back <= MIN(timeline->loss_count, LOSSES_SEARCHED); back++) {
        struct path_second *known = &timeline->losses[timeline->loss_count - back];
        if (known->from == from && known->second == number) {
            known->lost += lost;
            return;
        }
    }
    if (timeline->loss_count < PATH_SECONDS_MAX) {
        timeline->losses[timeline->loss_count++] =
            (struct path_second){.from = from, .second = (uint32_t)number, .lost = lost};
    } else {
        timeline->is_partial = true;
    }
}

void timeline_add_loss(struct timeline *timeline, ip_address from, uint64_t lost, uint64_t since_ns,
                       uint64_t until_ns)
{
    uint64_t last = MIN(second_of(timeline, until_ns), TIMELINE_SECONDS_MAX);
    uint64_t placed = 0;
    for (uint64_t second = second_of(timeline, since_ns); second < last; second++) {
        uint64_t end_ns = timeline->origin_ns + (second + 1) * NS_PER_S;
        uint64_t due =
            (uint64_t)((double)lost * (double)(end_ns - since_ns) / (double)(until_ns - since_ns));
        due = CLAMP(due, placed, lost);
        add_in_second(timeline, from, second, due - placed);
        placed = due;
    }
    add_in_second(timeline, from, last, lost - placed);
}

void timeline_take_back_loss(struct timeline *timeline, ip_address from, uint64_t lost)
{
    for (uint32_t i = timeline->loss_count; i > 0 && lost > 0; i--) {
        struct path_second *known = &timeline->losses[i - 1];
        uint64_t taken = known->from == from ? MIN(known->lost, lost) : 0;
        known->lost -= taken;
        timeline->seconds[known->second].lost -= taken;
        lost -= taken;
    }
}
