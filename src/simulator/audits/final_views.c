/* Takes the nodes' last views and checks them, island by island. */
#include "simulator/audits/final_views.h"

#include "report/checks/checks.h"

static void take_views(struct audit *audit, struct result *result, uint64_t island)
{
    struct world *world = audit->world;
    result_drop_views(result);
    result->licensed_cheat = audit->cheat;
    EACH_NODE(node, world) {
        uint32_t match = audit->matches.match_of[sim_node_index(node)];
        if (node->session == NULL || node->island != island ||
            (sim_node_is_server(node) && match == 0)) {
            continue;
        }
        if (!result_add_snapshot(result, world_view(node))) {
            world_fail(world, "out of memory");
        } else if (audit->matches.matches_started > 1) {
            result->views[result->view_count - 1].progress.game = match;
        }
    }
}

/* How many players' nodes are on this one's island; zero unless it is the first of them. */
static uint32_t island_size(const struct world *world, const struct sim_node *first)
{
    uint32_t size = 0;
    EACH_NODE(node, world) {
        bool is_neighbour = sim_node_is_player(node) && node->island == first->island;
        if (is_neighbour && node < first) {
            return 0;
        }
        size += is_neighbour;
    }
    return sim_node_is_player(first) ? size : 0;
}

/* A newcomer to SnakeD starts a game of its own when it cannot get into the running one. */
static bool has_extra_games(const struct audit *audit, const struct result *result)
{
    const struct protocol *protocol = audit->world->scenario->protocol;
    uint32_t seats = protocol->usual_players_max;
    return protocol->has_leader &&
           result_games(result) > (audit->world->robots_started + seats - 1) / seats;
}

static bool check_islands(struct audit *audit, struct result *result, bool *extra_games)
{
    const struct protocol *protocol = audit->world->scenario->protocol;
    uint64_t largest = 0;
    uint64_t last = 1;
    uint32_t most = 0;
    EACH_NODE(node, audit->world) {
        uint32_t size = island_size(audit->world, node);
        if (size == 0) {
            continue;
        }
        take_views(audit, result, last = node->island);
        if (!checks_run(result)) {
            return false;
        }
        if (extra_games != NULL && !protocol->is_server_authoritative) {
            audit_rosters(audit, result); /* in a match, cells outlast their owners */
            *extra_games = *extra_games || has_extra_games(audit, result);
        }
        largest = size > most ? node->island : largest;
        most = MAX(most, size);
    }
    if (last != largest) {
        take_views(audit, result, largest);
        return checks_run(result);
    }
    return true;
}

bool final_views_pass(struct audit *audit, struct result *result)
{
    return check_islands(audit, result, NULL);
}

void final_views_fail(struct audit *audit, const struct result *result, const char *when)
{
    for (int check = 0; check < CHECKS; check++) {
        if (!check_passed(result, check)) {
            world_fail(audit->world, "%s, %s (%s)", when, result->faults[check].text,
                       check_names[check].name);
        }
    }
}

bool final_views_close(struct audit *audit, struct result *result)
{
    bool extra_games = false;
    check_islands(audit, result, &extra_games);
    final_views_fail(audit, result, "after the game had settled");
    if (extra_games && scenario_is_calm(audit->world->scenario)) {
        world_fail(audit->world, "the players are in more games than they need, for no reason");
    }
    return extra_games;
}
