/* The rats that this node owns: entering, acting, and keeping to their deadlines. */
#include "protocol/cs244b/local_players.h"

#include "base/prefetch.h"

#include <string.h>

/* A swarm enters over this long, so that its first packets are no burst and its spawns no race. */
#define ENTRY_SPREAD_NS (400 * NS_PER_MS)

void local_players_init(struct local_players *locals, struct region *region)
{
    locals->count = config_local_players(locals->rats.config);
    cell_index_init(&locals->cells, region, locals->count);
    locals->players = REGION_ARRAY(region, struct player, locals->count);
    locals->wake_ns = REGION_ARRAY(region, uint64_t, locals->count);
    if (region->failed) {
        return;
    }
    struct random identities = random_seeded(locals->rats.config->identity_seed);
    locals->slot_key = (uint16_t)random_next(&identities);
    for (uint32_t slot = 0; slot < locals->count; slot++) {
        struct player *player = &locals->players[slot];
        player->guid = (random_next(&identities) & ~(uint64_t)UINT16_MAX) |
                       (slot ^ locals->slot_key) |
                       (locals->dialect->layout == MAZEWAR_CS244B_LEGACY ? NOT_IN_2012_RANDOM : 0);
        local_rat_init(&locals->rats, &player->own, slot);
    }
}

void local_players_seat_person(struct local_players *locals)
{
    if (locals->rats.config->has_person) {
        local_rat_place(&locals->rats, &locals->players[0].own);
    }
}

void local_players_start(struct local_players *locals, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < locals->count; slot++) {
        locals->wake_ns[slot] = now_ns + ENTRY_SPREAD_NS * slot / locals->count;
    }
}

static void schedule(struct local_players *locals, const struct player *player)
{
    uint64_t projectile_ns = player->own.rat.has_projectile ? player->own.projectile_due_ns : NEVER;
    uint64_t periodic_ns = MIN(player->state_due_ns, player->nickname_due_ns);
    uint64_t playing_ns = MIN(player->own.action_due_ns, projectile_ns);
    locals->wake_ns[player->own.rat.slot] = MIN(periodic_ns, playing_ns);
}

static struct mazewar_cs244b_position to_wire(struct pose pose)
{
    return (struct mazewar_cs244b_position){pose.x, pose.y, pose.facing};
}

/*
 * Deadlines are upper bounds. Aim early enough for the slowest tick, and never in step with others.
 */
static uint64_t comfortably_within(struct local_players *locals, uint64_t limit_ns)
{
    return random_between(locals->rats.random, limit_ns * 76 / 100, limit_ns * 86 / 100);
}

static void send_state(struct local_players *locals, struct player *player, uint64_t crt,
                       uint64_t now_ns)
{
    const struct rat *rat = &player->own.rat;
    int64_t time_ms = game_time_ms(locals->clock, now_ns);
    if (player->next_sequence == 0 || !same_cell(player->announced, rat->pose)) {
        player->entry =
            (struct cell_entry){.game_time_ms = time_ms, .crt = crt, .local_ns = now_ns};
        cell_index_put(&locals->cells, rat->slot, rat->pose);
    }
    player->announced = rat->pose;
    player->state_due_ns = now_ns + comfortably_within(locals, HEARTBEAT_NS);

    struct mazewar_cs244b_packet packet = {
        .type = MAZEWAR_CS244B_STATE,
        .state =
            {
                .rat = to_wire(rat->pose),
                .projectile = to_wire(rat->projectile),
                .has_projectile = rat->has_projectile,
                .score = rat_score(rat),
                .timestamp_ms = (uint64_t)time_ms,
                .crt = crt,
            },
    };
    packet_sender_send(locals->sender, player, &packet);
}

static void send_nickname(struct local_players *locals, struct player *player, uint64_t now_ns)
{
    struct maze_id maze = locals->rats.arena->maze->id;
    struct mazewar_cs244b_packet packet = {
        .type = MAZEWAR_CS244B_NICKNAME,
        .nickname = {.maze_width = maze.width,
                     .maze_height = maze.height,
                     .maze_seed = maze.seed,
                     .maze_checksum = maze.checksum},
    };
    memcpy(packet.nickname.name, player->own.name, sizeof packet.nickname.name);
    player->nickname_due_ns = now_ns + comfortably_within(locals, NICKNAME_NS);
    packet_sender_send(locals->sender, player, &packet);
}

void local_players_announce(struct local_players *locals, struct player *player, uint64_t now_ns)
{
    send_state(locals, player, random_next(locals->rats.random), now_ns);
    schedule(locals, player);
}

void local_players_rename_person(struct local_players *locals, const char name[NAME_SIZE],
                                 uint64_t now_ns)
{
    if (locals->rats.config->has_person) {
        memcpy(locals->players[0].own.name, name, NAME_SIZE);
        if (locals->players[0].active) {
            send_nickname(locals, &locals->players[0], now_ns);
        }
    }
}

void local_players_send_updates(struct local_players *locals, uint32_t count, uint64_t now_ns)
{
    for (; count > 0 && locals->count > 0; count--) {
        struct player *player = &locals->players[locals->next_update++ % locals->count];
        if (player->active) {
            local_players_announce(locals, player, now_ns);
        }
    }
}

void local_players_yield_cell(struct local_players *locals, struct player *player, uint64_t now_ns)
{
    rat_retreat(&player->own.rat, locals->rats.arena, locals->rats.random);
    send_state(locals, player, 0, now_ns); /* CRT 0 wins the old cell back */
}

/* A CRT of 0, after one that is not, is how the wire says that a move was not the rat's choice. */
void local_players_line_up(struct local_players *locals, uint64_t now_ns)
{
    for (uint32_t slot; line_up_next(&locals->rats.line_up, &slot, now_ns);) {
        struct player *player = &locals->players[slot];
        struct pose place;
        if (!local_rat_find_place(&locals->rats, &player->own, &place)) {
            continue;
        }
        if (player->active && player->entry.crt == 0) {
            local_players_announce(locals, player, now_ns);
        }
        rat_place(&player->own.rat, place);
        if (player->active) {
            send_state(locals, player, 0, now_ns);
        }
    }
}

void local_players_enter(struct local_players *locals, struct player *player, uint64_t now_ns)
{
    player->own.rat.previous = player->own.rat.pose; /* nobody saw its steps during discovery */
    local_rat_enter(&locals->rats, &player->own, now_ns);
    player->active = true;
    local_players_announce(locals, player, now_ns);
    send_nickname(locals, player, now_ns);

    /*
     * The second comes early: it spreads a swarm's Nicknames out, and covers the loss of the first.
     */
    player->nickname_due_ns =
        random_between(locals->rats.random, now_ns + HEARTBEAT_NS, player->nickname_due_ns);
    schedule(locals, player);
}

bool local_players_act(struct local_players *locals, struct player *player, enum action action,
                       uint64_t now_ns)
{
    if (!local_rat_act(&locals->rats, &player->own, action, player->active, now_ns) ||
        !player->active) {
        return false;
    }
    if (action == ACTION_FIRE) {
        host_report_shot(locals->host, player->guid, player->next_sequence);
    }
    if (locals->rats.config->reports_actions) {
        host_report_action(locals->host, EVENT_ACTED, player->guid, player->next_sequence);
    }
    local_players_announce(locals, player, now_ns);
    return action_is_step(action);
}

bool local_players_take_turn(struct local_players *locals, struct player *player, uint64_t now_ns)
{
    if (local_rat_advance_projectile(&locals->rats, &player->own, now_ns)) {
        local_players_announce(locals, player, now_ns);
    }
    bool cheated;
    enum action action = local_rat_take_turn(&locals->rats, &player->own, &cheated, now_ns);
    if (cheated) {
        local_players_announce(locals, player, now_ns);
    }
    return local_players_act(locals, player, action, now_ns);
}

void local_players_send_periodic(struct local_players *locals, struct player *player,
                                 uint64_t now_ns)
{
    if (now_ns >= player->state_due_ns) {
        local_players_announce(locals, player, now_ns);
    }
    if (now_ns >= player->nickname_due_ns) {
        send_nickname(locals, player, now_ns);
    }
    schedule(locals, player);
}

static void prefetch_player(const struct local_players *locals, uint32_t slot)
{
    const struct player *player = &locals->players[slot];
    for (size_t at = 0; at < offsetof(struct player, own.name); at += CACHE_LINE) {
        prefetch((const char *)player + at);
    }
    prefetch(&locals->cells.items[slot]);
}

/* The cells around it, and where its next packet will be kept. */
static void prefetch_surroundings(const struct local_players *locals, const struct player *player)
{
    if (player->active) {
        arena_prefetch_around(locals->rats.arena, player->own.rat.pose, player->own.rat.slot);
    }
    if (player->own.rat.has_projectile) {
        arena_prefetch_around(locals->rats.arena, player->own.rat.projectile, player->own.rat.slot);
    }
    cell_index_prefetch(&locals->cells, player->own.rat.pose);
    const struct sent_packet *next =
        packet_sender_history(locals->sender, player, player->next_sequence);
    prefetch_once(next);
    prefetch_once(&next->bytes[sizeof next->bytes - 1]);
}

/* A large swarm is far larger than any cache, so those who are due are fetched a few at a time. */
uint32_t local_players_next_due(const struct local_players *locals, uint32_t *cursor,
                                uint32_t due[PLAYERS_AT_A_TIME], uint64_t now_ns)
{
    const uint32_t end = locals->count;
    uint32_t slot = *cursor;
    uint32_t count = 0;
    for (; slot < end && count < PLAYERS_AT_A_TIME; slot++) {
        due[count] = slot;
        count += now_ns >= locals->wake_ns[slot];
    }
    *cursor = slot;
    for (uint32_t i = 0; i < count; i++) {
        prefetch_player(locals, due[i]);
    }
    struct pose lookers[PLAYERS_AT_A_TIME];
    uint32_t looker_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct player *player = &locals->players[due[i]];
        prefetch_surroundings(locals, player);
        lookers[looker_count] = player->own.rat.pose;
        looker_count += player->active && now_ns >= player->own.action_due_ns;
    }
    arena_prefetch_in_sight(locals->rats.arena, lookers, looker_count);
    return count;
}

void local_players_settle(struct local_players *locals, uint64_t now_ns)
{
    locals->rats.settling = true;
    for (uint32_t slot = 0; slot < locals->count; slot++) {
        struct player *player = &locals->players[slot];
        player->own.action_due_ns = NEVER;
        if (player->own.rat.has_projectile) {
            player->own.rat.has_projectile = false;
            local_players_announce(locals, player, now_ns);
        }
    }
}

void local_players_leave(struct local_players *locals)
{
    for (uint32_t slot = 0; slot < locals->count; slot++) {
        struct player *player = &locals->players[slot];
        if (player->active) {
            packet_sender_send_subject(locals->sender, player, MAZEWAR_CS244B_LEAVING, player->guid,
                                       0);
            player->active = false;
        }
    }
}
