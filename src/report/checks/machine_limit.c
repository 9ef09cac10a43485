/*
 * Estimates a swarm's cost, and judges whether the machine kept up. The estimate's costs are
 * rounded from `bench scale` on a small virtual machine.
 */
#include "report/checks/machine_limit.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "base/units.h"

#include <math.h>

#define SATURATED 0.85 /* of all its processors, or of one where a thread can use no more */
#define LATE 0.02

#define TICK_S 30e-6
#define DATAGRAM_S 3e-6 /* to deliver one to one node */
#define BATCHED_PACKET_S 0.3e-6
#define ROBOT_PACKET_S 1.5e-6 /* to play and send one */

bool machine_was_the_limit(const struct result *result, struct note *text)
{
    const struct counts *counts = &result->measures.counts;
    double used = ratio(result->play_cpu_s, result->duration_s);
    double late = ratio((double)counts->of[COUNT_TICKS_LATE], (double)counts->of[COUNT_TICKS]);
    uint64_t dropped = counts->of[COUNT_DROPPED_SOCKET] + counts->of[COUNT_DROPPED_RING];
    bool is_full = used >= SATURATED * result->processors;
    if (result->processors <= 0 || (late < LATE && dropped == 0) ||
        (!is_full && used < SATURATED * result->node_count)) {
        return false;
    }
    char number[NUMBER_TEXT_SIZE];
    note_set(
        text,
        "this machine was the limit, not the network: the swarm kept %.1f of its %g processors "
        "busy, %.0f%% of ticks were late and %s packets were dropped unread; %s",
        used, result->processors, 100 * late, text_grouped(dropped, number),
        is_full ? "use fewer --nodes or --robots, or more machines"
                : "a node's game runs on one, so use more --nodes");
    return true;
}

double machine_estimate_processors(uint32_t nodes, uint32_t all_robots, double rate,
                                   uint32_t tick_hz)
{
    double packets_per_s = all_robots * (rate + 2);
    double datagrams_per_s = fmin(packets_per_s, (double)nodes * tick_hz);
    return packets_per_s * ROBOT_PACKET_S +
           nodes *
               (tick_hz * TICK_S + datagrams_per_s * DATAGRAM_S + packets_per_s * BATCHED_PACKET_S);
}
