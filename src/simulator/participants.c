/*
 * Configures a scenario's nodes. The robots are shared out as in a swarm. A server, if there is
 * one, comes first.
 */
#include "simulator/participants.h"
#include "simulator/driver.h"

uint32_t participants_size(const struct scenario *scenario)
{
    return scenario->nodes + (scenario->protocol->server != NULL);
}

void participants_enter(struct world *world, uint32_t index)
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

struct sim_node *participants_add_newcomer(struct world *world, const struct sim_node *neighbour)
{
    const struct scenario *scenario = world->scenario;
    struct session_config config = sim_node_is_server(neighbour)
                                       ? config_share(&scenario->session, 0, scenario->nodes)
                                       : neighbour->config;
    config.seed = random_next(&world->random);
    config.identity_seed = random_next(&world->random);
    config.robots_before = world->robots_started;
    config.has_start = false;
    struct sim_node *node = world_add_node(world, scenario->protocol, &config);
    if (node != NULL) {
        node->island = neighbour->island;
        node->is_latecomer = true;
    }
    return node;
}
