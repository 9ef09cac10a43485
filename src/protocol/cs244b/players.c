/* The rats that this node owns: entering, acting, and keeping to their deadlines. */
#include "game/maze/cheating_robot.h"
#include "protocol/cs244b/session.h"

/* A swarm enters over this long, so that its first packets are no burst and its spawns no race. */
#define ENTRY_SPREAD_NS (400 * NS_PER_MS)

enum {
    PLAYERS_AT_A_TIME = 8,
    PREFETCHED_CELLS = 4,
};

void players_create(struct cs244b *session)
{
    struct random identities = random_seeded(session->config.identity_seed);
    session->slot_key = (uint16_t)random_next(&identities);
    for (uint32_t slot = 0; slot < session->player_count; slot++) {
        struct player *player = &session->players[slot];
        *player = (struct player){
            .rat = {.slot = slot},
            .robot = config_robot(&session->config, slot),
            .guid = (random_next(&identities) & ~(uint64_t)UINT16_MAX) |
                    (slot ^ session->slot_key) |
                    (session->dialect->layout == MAZEWAR_CS244B_LEGACY ? NOT_IN_2012_RANDOM : 0),
            .first_debt = NO_SLOT,
        };
        config_player_name(&session->config, slot, player->name);
        session->peers[slot] = (struct peer){.guid = player->guid, .standing = STANDING_SILENT};
        id_map_put(&session->peer_slots, player->guid, slot);
    }
    session->peer_count = session->player_count;
    players_seat_person(session);
}

static struct pose starting_pose(struct cs244b *session, uint32_t slot)
{
    bool chosen = slot == 0 && session->config.has_start;
    return chosen ? session->config.start : arena_spawn_pose(&session->arena, &session->random);
}

void players_seat_person(struct cs244b *session)
{
    if (session->config.has_person) {
        rat_place(&session->players[0].rat, starting_pose(session, 0));
    }
}

void players_start(struct cs244b *session, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < session->player_count; slot++) {
        session->wake_ns[slot] = now_ns + ENTRY_SPREAD_NS * slot / session->player_count;
    }
}

static void schedule(struct cs244b *session, const struct player *player)
{
    uint64_t projectile_ns = player->rat.has_projectile ? player->projectile_due_ns : NEVER;
    uint64_t periodic_ns = MIN(player->state_due_ns, player->nickname_due_ns);
    uint64_t playing_ns = MIN(player->action_due_ns, projectile_ns);
    session->wake_ns[player->rat.slot] = MIN(periodic_ns, playing_ns);
}

void player_announce(struct cs244b *session, struct player *player, uint64_t now_ns)
{
    outbound_send_state(session, player, random_next(&session->random), now_ns);
    schedule(session, player);
}

static void enter(struct cs244b *session, struct player *player, uint64_t now_ns)
{
    struct rat *rat = &player->rat;
    bool person = config_is_person(&session->config, rat->slot);
    rat_place(rat, person ? rat->pose : starting_pose(session, rat->slot));
    if (!arena_is_free(&session->arena, rat->pose, rat->slot)) {
        rat_retreat(rat, &session->arena, &session->random);
    }
    bool acts =
        !person && !session->settling &&
        (player->robot.behaviour != BEHAVIOUR_STILL || player->robot.robot_callback != NULL);
    player->action_due_ns =
        acts ? config_first_action_ns(&session->config, &session->random, now_ns) : NEVER;
    player->active = true;
    player_announce(session, player, now_ns);
    outbound_send_nickname(session, player, now_ns);

    /*
     * The second comes early: it spreads a swarm's Nicknames out, and covers the loss of the first.
     */
    player->nickname_due_ns =
        random_between(&session->random, now_ns + HEARTBEAT_NS, player->nickname_due_ns);
}

void player_act(struct cs244b *session, struct player *player, enum action action, uint64_t now_ns)
{
    if (!player->active) {
        /* During discovery the person may look around, unseen and unarmed. */
        if (action != ACTION_FIRE) {
            rat_act(&player->rat, &session->arena, action);
        }
        return;
    }
    if (!rat_act(&player->rat, &session->arena, action)) {
        return;
    }
    if (action == ACTION_FIRE) {
        player->projectile_due_ns = now_ns + session->dialect->projectile_step_ns;
        host_report_shot(&session->host, player->guid, player->next_sequence);
    }
    if (session->config.reports_actions) {
        host_report_action(&session->host, EVENT_ACTED, player->guid, player->next_sequence);
    }
    player_announce(session, player, now_ns);
    if (action == ACTION_FORWARD || action == ACTION_BACK) {
        collide_after_step(session, player, now_ns);
    }
}

static void run_deadlines(struct cs244b *session, struct player *player, uint64_t now_ns)
{
    if (player->rat.has_projectile && now_ns >= player->projectile_due_ns) {
        rat_advance_projectile(&player->rat, &session->arena);
        player->projectile_due_ns =
            next_beat(player->projectile_due_ns, session->dialect->projectile_step_ns, now_ns);
        player_announce(session, player, now_ns);
    }
    if (now_ns >= player->action_due_ns) {
        player->action_due_ns =
            next_beat(player->action_due_ns, session->config.action_interval_ns, now_ns);
        bool cheated;
        enum action action = robot_take_turn(&player->robot, &player->rat, &session->arena,
                                             &session->random, &cheated);
        if (cheated) {
            player_announce(session, player, now_ns);
        }
        player_act(session, player, action, now_ns);
    }
    if (now_ns >= player->state_due_ns) {
        player_announce(session, player, now_ns);
    }
    if (now_ns >= player->nickname_due_ns) {
        outbound_send_nickname(session, player, now_ns);
    }
}

static void prefetch_player(const struct cs244b *session, uint32_t slot)
{
    const struct player *player = &session->players[slot];
    for (size_t at = 0; at < offsetof(struct player, name); at += CACHE_LINE) {
        __builtin_prefetch((const char *)player + at);
    }
    __builtin_prefetch(&session->player_cells.items[slot]);
}

/* The cells around it, and where its next packet will be kept. */
static void prefetch_surroundings(struct cs244b *session, const struct player *player)
{
    const struct maze *maze = session->arena.maze;
    struct pose own = player->rat.pose;
    for (int step = -PREFETCHED_CELLS; step <= PREFETCHED_CELLS; step++) {
        struct pose across = {.x = (uint16_t)(own.x + step), .y = own.y};
        struct pose down = {.x = own.x, .y = (uint16_t)CLAMP(own.y + step, 0, maze->id.height - 1)};
        __builtin_prefetch(&maze->walls[down.y * maze->id.width + down.x]);
        if (step % 4 == 0) {
            __builtin_prefetch(cell_index_bucket(&session->arena.rats, across));
            __builtin_prefetch(cell_index_bucket(&session->arena.rats, down));
            __builtin_prefetch(cell_index_bucket(&session->arena.projectiles, across));
            __builtin_prefetch(cell_index_bucket(&session->arena.projectiles, down));
        }
    }
    __builtin_prefetch(cell_index_bucket(&session->player_cells, player->rat.pose));
    const struct sent_packet *next = sent_packet_of(session, player, player->next_sequence);
    __builtin_prefetch(next, 1);
    __builtin_prefetch(&next->bytes[sizeof next->bytes - 1], 1);
}

/* A large swarm is far larger than any cache, so those who are due are fetched a few at a time. */
void players_tick(struct cs244b *session, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < session->player_count;) {
        uint32_t due[PLAYERS_AT_A_TIME];
        uint32_t count = 0;
        for (; slot < session->player_count && count < PLAYERS_AT_A_TIME; slot++) {
            due[count] = slot;
            count += now_ns >= session->wake_ns[slot];
        }
        for (uint32_t i = 0; i < count; i++) {
            prefetch_player(session, due[i]);
        }
        for (uint32_t i = 0; i < count; i++) {
            prefetch_surroundings(session, &session->players[due[i]]);
        }
        for (uint32_t i = 0; i < count; i++) {
            struct player *player = &session->players[due[i]];
            if (player->active) {
                run_deadlines(session, player, now_ns);
            } else {
                enter(session, player, now_ns);
            }
            schedule(session, player);
        }
    }
}

void players_settle(struct cs244b *session, uint64_t now_ns)
{
    session->settling = true;
    for (uint32_t slot = 0; slot < session->player_count; slot++) {
        struct player *player = &session->players[slot];
        player->action_due_ns = NEVER;
        if (player->rat.has_projectile) {
            player->rat.has_projectile = false;
            player_announce(session, player, now_ns);
        }
    }
}

void players_leave(struct cs244b *session)
{
    for (uint32_t slot = 0; slot < session->player_count; slot++) {
        struct player *player = &session->players[slot];
        if (player->active) {
            outbound_send_subject(session, player, MAZEWAR_CS244B_LEAVING, player->guid, 0);
            player->active = false;
        }
    }
}
