/* A table of players, by identifier. */
#include "simulator/audits/player_log.h"

void player_log_init(struct player_log *log, struct region *region, struct world *world,
                     const struct scenario *scenario)
{
    uint32_t robots_a_node = scenario->session.robots / scenario->nodes + 1;
    *log = (struct player_log){.world = world,
                               .capacity = 2 * robots_a_node * scenario_nodes_max(scenario) + 1024};
    log->players = REGION_ARRAY(region, struct logged_player, log->capacity);
    id_map_init(&log->slots, region, log->capacity, 0);
}

static struct logged_player *find(const struct player_log *log, uint64_t id)
{
    uint32_t slot = id_map_get(&log->slots, id);
    return slot != NO_SLOT ? &log->players[slot] : NULL;
}

struct logged_player *player_log_enter(struct player_log *log, const struct sim_node *node,
                                       uint64_t id)
{
    struct logged_player *player = find(log, id);
    if (player == NULL && log->count == log->capacity) {
        world_fail(log->world, "there are over %u players to audit; use a shorter --duration",
                   log->capacity);
    } else if (player == NULL) {
        id_map_put(&log->slots, id, log->count);
        player = &log->players[log->count++];
        player->node = sim_node_index(node);
    }
    return player;
}

struct sim_node *player_log_node(const struct player_log *log, uint64_t id)
{
    const struct logged_player *player = find(log, id);
    return player != NULL ? &log->world->nodes[player->node] : NULL;
}

bool player_log_was_dropped(const struct player_log *log, uint64_t id)
{
    const struct logged_player *player = find(log, id);
    return player != NULL && player->was_dropped;
}

void player_log_on_event(struct player_log *log, const struct sim_node *node,
                         const struct event *event)
{
    bool concerns_own_player = score_after_event(1, event) != 1 || event->kind == EVENT_ROUND;
    struct logged_player *player =
        concerns_own_player ? player_log_enter(log, node, event_scorer(event)) : NULL;
    if (player == NULL) {
        return;
    }
    player->score = score_after_event(player->score, event);
    player->was_dropped = player->was_dropped || event->kind == EVENT_DROPPED;
    if (event->kind == EVENT_FIRED) {
        uint32_t place = player->shot_count++ % SHOTS_KEPT;
        player->shots[place].number = event->shot;
        player->shots[place].victims = 0;
    }
}

bool player_log_add_victim(struct player_log *log, uint64_t shooter_id, uint64_t shot)
{
    struct logged_player *shooter = find(log, shooter_id);
    for (uint32_t back = 1; shooter != NULL && back <= MIN(shooter->shot_count, SHOTS_KEPT);
         back++) {
        uint32_t place = (shooter->shot_count - back) % SHOTS_KEPT;
        if (shooter->shots[place].number <= shot) {
            return shooter->shots[place].victims++ > 0;
        }
    }
    return false;
}
