/* The robots are shared out as in a swarm. */
#include "sim/cast.h"

uint32_t cast_size(const struct scenario *scenario)
{
    return scenario->nodes;
}

void cast_enter(struct world *world, uint32_t index)
{
    const struct scenario *scenario = world->scenario;
    struct session_config share = config_share(&scenario->session, index, scenario->nodes);
    share.identity_seed = random_next(&world->random);
    world_add_node(world, scenario->protocol, &share);
}
