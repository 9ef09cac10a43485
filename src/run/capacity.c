/* Estimates a run's cost. The costs are rounded from `bench scale` on a small virtual machine. */
#include "run/capacity.h"

#include "base/process/process_limits.h"
#include "base/text/text.h"

#include <math.h>

#define TICK_S 30e-6
#define DATAGRAM_S 3e-6          /* to deliver one to one node */
#define APPLIED_PACKET_S 0.25e-6 /* in one view */
#define DELAYED_PACKET_S 0.35e-6 /* more, if it goes through a delay line */
#define ROBOT_PACKET_S 1.5e-6    /* to play and send one */

#define VIEW_BYTES 150e3
#define PLAYER_IN_VIEW_BYTES 450.0
#define MIB (1024.0 * 1024)

double capacity_processors(const struct options *options)
{
    uint32_t named = processor_set_count(&options->cpus);
    return MIN(process_processor_time(), named > 0 ? named : PROCESSORS_MAX);
}

static double processors_needed(const struct options *options, uint32_t nodes, uint32_t views)
{
    double rate = options->behaviour == BEHAVIOUR_STILL ? 0.5 : options->rate;
    double packets_per_s = options->robots * (rate + 2);
    double datagrams_per_s = fmin(packets_per_s, (double)nodes * options->tick_hz);
    bool are_held = options->faults.delay_ns + options->faults.jitter_ns > 0;
    double in_view_s = APPLIED_PACKET_S + (are_held ? DELAYED_PACKET_S : 0);
    return packets_per_s * (ROBOT_PACKET_S + views * in_view_s) +
           nodes * (options->tick_hz * TICK_S + datagrams_per_s * DATAGRAM_S);
}

bool capacity_lacks_processors(const struct options *options, struct note *warning)
{
    bool is_independent = option_given(options, OPTION_INDEPENDENT);
    uint32_t nodes = options->nodes;
    double given = capacity_processors(options);
    double needed = processors_needed(options, nodes, is_independent ? options->robots : nodes);
    double usable = is_independent ? MIN(given, nodes) : given;
    if (options->protocol->transport != TRANSPORT_GROUP || needed <= usable) {
        return false;
    }
    note_set(warning, "%u %srobots on %u node%s need about %.1f processors, and ", options->robots,
             is_independent ? "independent " : "", nodes, plural(nodes), needed);
    if (usable < given) {
        note_append(warning, "a node's views share one; expect a backlog, or use more --nodes");
    } else {
        note_append(warning, "this machine gives us %g; expect late ticks and drops, or use %s",
                    given,
                    is_independent || nodes == 1
                        ? "fewer --robots"
                        : "fewer --nodes: with --independent, each robot still has its own view");
    }
    return true;
}

bool capacity_has_memory(const struct options *options, uint32_t all_players, struct error *error)
{
    double needed = options->robots * (VIEW_BYTES + all_players * PLAYER_IN_VIEW_BYTES);
    return !option_given(options, OPTION_INDEPENDENT) || needed <= process_memory_bytes() ||
           FAIL(error,
                "%u independent robots, each with a view of %u players, need about %.0f MiB of "
                "memory, and this machine gives us %.0f; use fewer --robots, or leave out "
                "--independent",
                options->robots, all_players, needed / MIB, process_memory_bytes() / MIB);
}
