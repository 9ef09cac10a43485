/* The robots are shared out as in a swarm. A server, if there is one, comes first. */
#include "sim/cast.h"

uint32_t cast_size(const struct scenario *scenario)
{
    return scenario->nodes + (scenario->protocol->server != NULL);
}

void cast_enter(struct world *world, uint32_t index)
{
    const struct scenario *scenario = world->scenario;
    const struct protocol *server = scenario->protocol->server;
    bool serves = server != NULL && index == 0;
    struct session_config share =
        serves ? config_for_server(&scenario->session)
               : config_share(&scenario->session, index - (server != NULL), scenario->nodes);
    share.identity_seed = random_next(&world->random);
    world_add_node(world, serves ? server : scenario->protocol, &share);
}
