/* Checks each way to lose a player against what it takes to explain it. */
#include "simulator/audits/attendance_audit.h"

#define TIMEOUT_NS (10 * NS_PER_S)
#define EXPLAINS_FOR_NS (KEEP_TRYING_NS + TIMEOUT_NS) /* after an outage has ended */

struct attendance_record {
    bool is_in_game;
    uint64_t since_ns;   /* that it has been in its game, or trying to get into one */
    uint64_t joining_ns; /* when it was last seen joining */
    uint32_t left_out;   /* of its robots, those counted as out for good */
};

void attendance_init(struct attendance_audit *audit, struct region *region, struct world *world,
                     const struct scenario *scenario, const struct player_log *players,
                     const struct match_audit *matches)
{
    *audit = (struct attendance_audit){
        .world = world,
        .players = players,
        .matches = matches,
        .nodes = REGION_ARRAY(region, struct attendance_record, scenario_nodes_max(scenario))};
}

static struct attendance_record *record_of(const struct attendance_audit *audit,
                                           const struct sim_node *node)
{
    return &audit->nodes[sim_node_index(node)];
}

static bool had_outage_by(const struct attendance_audit *audit, const struct sim_node *node,
                          const struct sim_node *other, enum outage_length length, uint64_t by_ns)
{
    uint64_t since_ns =
        MAX(record_of(audit, node)->since_ns, elapsed(EXPLAINS_FOR_NS, audit->world->now_ns));
    return by_ns > since_ns && outages_between(&audit->world->outages, sim_node_index(node),
                                               sim_node_index(other), length, since_ns, by_ns);
}

static bool had_outage(const struct attendance_audit *audit, const struct sim_node *node,
                       const struct sim_node *other, enum outage_length length)
{
    return had_outage_by(audit, node, other, length, audit->world->now_ns);
}

static bool lost_server(const struct attendance_audit *audit, const struct sim_node *node,
                        enum outage_length length)
{
    const struct world *world = audit->world;
    const struct sim_node *server = &world->nodes[0];
    uint64_t since_ns = MAX(record_of(audit, node)->since_ns, node->started_ns);
    bool was_down =
        server->session == NULL || (server->removed_ns > 0 && server->started_ns >= since_ns);
    return was_down || server->island != node->island || had_outage(audit, node, server, length);
}

/* Of the others in a lockstep player's game. */
struct lost_members {
    uint32_t all;
    uint32_t gone;
    uint32_t powerless; /* of those */
    uint32_t cut_off;
};

/* A newcomer is silent until it has heard everyone, so for it short outages add up. */
static bool was_slow_to_start(const struct attendance_audit *audit, const struct sim_node *node,
                              const struct sim_node *other)
{
    const struct attendance_record *record = record_of(audit, node);
    uint64_t now_ns = audit->world->now_ns;
    return (!record->is_in_game || now_ns - record->since_ns < TIMEOUT_NS) &&
           outages_between(&audit->world->outages, sim_node_index(node), sim_node_index(other),
                           OUTAGE_BRIEF, elapsed(2 * TIMEOUT_NS, now_ns), now_ns);
}

/* A machine's silence after it lost power is no outage; one from while it ran still counts. */
static void note_member(const struct attendance_audit *audit, const struct sim_node *node,
                        const struct sim_node *other, struct lost_members *lost)
{
    bool is_powerless = other->session == NULL && other->loses_power;
    lost->gone += other->session == NULL;
    lost->powerless += is_powerless;
    lost->cut_off += is_powerless
                         ? had_outage_by(audit, node, other, OUTAGE_LONG, other->removed_ns)
                         : other->island != node->island || was_slow_to_start(audit, node, other) ||
                               had_outage(audit, node, other, OUTAGE_LONG);
}

/* A newcomer that has been admitted and has run no round could be on any node that came later. */
static struct lost_members find_lost_members(const struct attendance_audit *audit,
                                             struct sim_node *node)
{
    const struct snapshot *view = world_view(node);
    struct lost_members lost = {.all = view->player_count};
    bool knows_all = view->player_count > 0;
    EACH_PLAYER(player, view) {
        const struct sim_node *other = player_log_node(audit->players, player->id);
        knows_all = knows_all && (other != NULL || player->local);
        if (other != NULL && other != node) {
            note_member(audit, node, other, &lost);
            lost.gone +=
                other->session != NULL && player_log_was_dropped(audit->players, player->id);
        }
    }
    EACH_NODE(other, audit->world) {
        if (!knows_all && other != node && !sim_node_is_server(other)) {
            note_member(audit, node, other, &lost);
        }
    }
    return lost;
}

bool attendance_has_cause_to_wait(const struct attendance_audit *audit, struct sim_node *node)
{
    struct lost_members lost = find_lost_members(audit, node);
    return lost.cut_off + lost.powerless > 0;
}

/* A seat stays taken until its player's silence is noticed, which a paused node does late. */
static bool seats_are_short(const struct attendance_audit *audit, const struct sim_node *node)
{
    const struct world *world = audit->world;
    uint32_t seats = node->config.players_max;
    uint32_t wanted = 0;
    uint64_t woke_ns = 0;
    EACH_NODE(other, world) {
        woke_ns = MAX(woke_ns, other->paused_until_ns);
    }
    EACH_NODE(other, world) {
        bool may_hold_seats =
            other->session != NULL ||
            world->now_ns <= MAX(other->removed_ns, woke_ns) + TIMEOUT_NS + NS_PER_S;
        wanted += may_hold_seats ? other->record.started : 0;
    }
    return wanted > (seats > 0 ? seats : node->protocol->usual_players_max);
}

static bool drop_is_explained(const struct attendance_audit *audit, struct sim_node *node)
{
    if (node->protocol->server == NULL) {
        return seats_are_short(audit, node);
    }
    if (node->protocol->is_server_authoritative) {
        bool missed_the_end =
            audit->matches->match_of[sim_node_index(node)] != audit->matches->matches_started;
        return lost_server(audit, node, missed_the_end ? OUTAGE_BRIEF : OUTAGE_VERY_LONG);
    }
    struct lost_members lost = find_lost_members(audit, node);
    return lost.cut_off > 0 || was_slow_to_start(audit, node, &audit->world->nodes[0]) ||
           (lost.powerless > 0 && 2 * lost.gone >= lost.all);
}

static void on_dropped(struct attendance_audit *audit, struct sim_node *node, const char *reason)
{
    audit->account.dropped++;
    if (!drop_is_explained(audit, node)) {
        world_fail(audit->world, "node %u was dropped, and no fault explains it: %s",
                   sim_node_index(node), reason);
    }
    struct attendance_record *record = record_of(audit, node);
    record->is_in_game = false;
    record->since_ns = audit->world->now_ns;
    record->left_out += !node->protocol->has_leader; /* which alone joins again */
}

static void on_timed_out(struct attendance_audit *audit, struct sim_node *node,
                         const struct event *event)
{
    const struct world *world = audit->world;
    const struct sim_node *owner = player_log_node(audit->players, event->player);
    if (owner == NULL || owner->session == NULL || owner->leaving) {
        return;
    }
    /* A node that is joining again may well drop those who are not in its game, or be dropped. */
    if (world_view(node)->phase != PHASE_PLAYING ||
        world->now_ns - record_of(audit, owner)->joining_ns <= TIMEOUT_NS + NS_PER_S) {
        return;
    }
    uint32_t from = sim_node_index(owner);
    uint32_t to = sim_node_index(node);
    audit->account.timed_out++;
    if (!outages_hid_heartbeats(&world->outages, from, to, world->now_ns)) {
        world_fail(audit->world, "node %u timed out %s, and no fault explains it", to, event->text);
    }
}

void attendance_on_event(struct attendance_audit *audit, struct sim_node *node,
                         const struct event *event)
{
    if (event->kind == EVENT_DROPPED) {
        on_dropped(audit, node, event->text);
    } else if (event->kind == EVENT_REJOINING) {
        audit->rejoined_ns = record_of(audit, node)->joining_ns = audit->world->now_ns;
    } else if (event->kind == EVENT_TIMED_OUT && audit->world->scenario->protocol->server == NULL) {
        on_timed_out(audit, node, event);
    }
}

static bool refusal_is_explained(struct attendance_audit *audit, const struct sim_node *node)
{
    const struct world *world = audit->world;
    const struct protocol *protocol = node->protocol;
    if (protocol->server == NULL) {
        return seats_are_short(audit, node);
    }
    if (lost_server(audit, node, OUTAGE_BRIEF)) {
        audit->seat_held_until_ns = world->now_ns + TIMEOUT_NS;
        return true;
    }
    bool is_explained = protocol->usual_quorum > 0 &&
                        (node->is_latecomer || world->now_ns < audit->seat_held_until_ns);
    EACH_NODE(other, world) {
        is_explained = is_explained || had_outage(audit, node, other, OUTAGE_VERY_LONG);
    }
    return is_explained;
}

static void count_left_out(struct attendance_audit *audit, struct sim_node *node, uint32_t robots,
                           const char *reason)
{
    struct attendance_record *record = record_of(audit, node);
    if (robots > record->left_out && !refusal_is_explained(audit, node)) {
        world_fail(audit->world,
                   "%u of node %u's players never got in, and no fault explains it: %s", robots,
                   sim_node_index(node), reason);
    }
    audit->account.never_in += saturating_sub(robots, record->left_out);
    record->left_out = MAX(record->left_out, robots);
}

static uint32_t local_players(const struct snapshot *view)
{
    uint32_t count = 0;
    EACH_PLAYER(player, view) {
        count += player->local;
    }
    return count;
}

bool attendance_look(struct attendance_audit *audit, struct sim_node *node,
                     const struct snapshot *view)
{
    struct attendance_record *record = record_of(audit, node);
    if (sim_node_is_server(node) || node->leaving) {
        return view->phase < PHASE_LEFT;
    }
    if (view->phase == PHASE_FAILED && !view->turned_away) {
        world_fail(audit->world, "node %u failed: %s", sim_node_index(node), view->status);
    }
    /* A closed game's latecomer may find a lobby that nobody else will ever come to. */
    bool waits_in_vain = view->in_lobby && node->is_latecomer;
    if (view->phase == PHASE_FAILED || waits_in_vain) {
        count_left_out(audit, node, node->record.started, view->status);
        return false;
    }
    if (view->finished && !board_is_full(&view->board)) {
        on_dropped(audit, node, "it ended its match without the whole grid");
        return false;
    }
    if (view->phase == PHASE_PLAYING && node->protocol->has_seat_limit) {
        count_left_out(audit, node, node->record.started - local_players(view), "the game is full");
    }
    record->joining_ns = view->phase == PHASE_JOINING ? audit->world->now_ns : record->joining_ns;
    if (view->phase == PHASE_PLAYING && !record->is_in_game) {
        record->is_in_game = true;
        record->since_ns = elapsed(NS_PER_S, audit->world->now_ns);
    }
    return true;
}
