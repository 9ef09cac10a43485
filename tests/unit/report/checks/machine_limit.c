/* When a swarm's machine is to blame. */
#include "report/checks/machine_limit.h"

#include "base/text/note.h"

#include <criterion/criterion.h>
#include <string.h>

static struct note text;

static bool is_blamed(uint32_t nodes, double cores_used, uint64_t dropped)
{
    static struct result result;
    result = (struct result){
        .node_count = nodes, .processors = 4, .duration_s = 10, .play_cpu_s = 10 * cores_used};
    result.measures.counts.of[COUNT_TICKS] = 1000;
    result.measures.counts.of[COUNT_DROPPED_SOCKET] = dropped;
    return machine_was_the_limit(&result, &text);
}

Test(machine_limit, takes_both_busy_processors_and_harm_done)
{
    cr_assert_not(is_blamed(500, 3.9, 0));
    cr_assert_not(is_blamed(500, 2, 1000));
    cr_assert(is_blamed(500, 3.9, 1000) && strstr(text.text, "3.9 of its 4 processors") != NULL);
}

Test(machine_limit, of_one_node_is_one_processor)
{
    cr_assert(is_blamed(1, 1.1, 1000) && strstr(text.text, "more --nodes") != NULL);
}

static bool is_advised(const char *command, uint32_t nodes, bool is_group, uint64_t nodes_paused,
                       const char *advice)
{
    static struct result result;
    result = (struct result){.node_count = nodes, .network.is_group = is_group};
    snprintf(result.command, sizeof result.command, "%s", command);
    result.measures.backlog =
        (struct backlog){.nodes = nodes, .nodes_behind = 1, .nodes_paused = nodes_paused};
    return machine_was_the_limit(&result, &text) && strstr(text.text, advice) != NULL;
}

Test(machine_limit, is_shown_by_a_backlog_alone_with_advice_that_fits_the_run)
{
    cr_assert(is_advised("swarm", 200, true, 0, "fewer --nodes, with --independent"));
    cr_assert(is_advised("swarm", 200, false, 0, "fewer --nodes or --robots"));
    cr_assert(is_advised("swarm", 1, true, 0, "fewer --robots"));
    cr_assert(is_advised("watch", 1, true, 0, "less busy"));
    cr_assert(is_advised("swarm", 200, true, 1, "suspended"));
}
