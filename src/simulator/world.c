/* The first failure of a simulated run, and the clock and view of each node. */
#include "simulator/world.h"

#include <stdarg.h>

void world_fail(struct world *world, const char *format, ...)
{
    if (world_is_well(world)) {
        struct error cause;
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(cause.text, sizeof cause.text, format, arguments);
        va_end(arguments);
        error_set(&world->failure, "at %.3f s, %s", to_seconds(world->now_ns), cause.text);
    }
}

uint64_t sim_node_clock(struct sim_node *node)
{
    uint64_t now_ns = node->world->now_ns;
    node->clock_ns +=
        (uint64_t)((double)elapsed(node->clock_read_at_ns, now_ns) * node->clock_rate);
    node->clock_read_at_ns = MAX(node->clock_read_at_ns, now_ns);
    return node->clock_ns;
}

const struct snapshot *world_view(struct sim_node *node)
{
    snapshot_reset(&node->world->view, sim_node_clock(node));
    node->protocol->snapshot(node->session, &node->world->view);
    node->world->view.record = node->record;
    return &node->world->view;
}
