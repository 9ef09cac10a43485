/* Sets up a CS244B node, and holds the protocol tables of its two dialects. */
#include "protocol/cs244b/cs244b.h"

#include "protocol/cs244b/explain.h"
#include "protocol/cs244b/packet_summary.h"
#include "protocol/cs244b/peer_remarks.h"
#include "protocol/cs244b/prefetch.h"
#include "protocol/cs244b/session.h"

#include <stdio.h>
#include <string.h>

enum {
    DENSE_PLAYERS = PLAYERS_MAX / 4 /* with this many, most of every table is in use */
        ,
    MANY_ROBOTS = 1000 /* they spend more on looking around than on keeping a map of bits */
};

/* Hands each part what it needs, and lets it take its memory. */
static void init_parts(struct cs244b *session, uint64_t now_ns)
{
    const struct session_config *config = &session->config;
    const struct dialect *dialect = session->dialect;
    const struct host *host = &session->host;
    struct region *region = &session->region;
    struct roster *roster = &session->roster;
    struct local_players *locals = &session->locals;
    struct packet_sender *sender = &session->sender;
    struct random *random = &session->random;
    uint32_t players = config_local_players(config);
    uint64_t salt = scramble(~config->identity_seed);

    roster_init(roster, region, dialect, host, config->maze, salt);
    if (config->robots >= MANY_ROBOTS) {
        arena_speed_up_looking(&roster->arena, region);
    }
    session->clock = game_time_from_zero(now_ns);
    packet_sender_init(sender, region, dialect, host, players);
    struct local_rats rats = {.config = config,
                              .arena = &roster->arena,
                              .random = random,
                              .projectile_step_ns = dialect->projectile_step_ns,
                              .skips_idle_robots = true};
    *locals = (struct local_players){
        .rats = rats, .dialect = dialect, .host = host, .clock = &session->clock, .sender = sender};
    local_players_init(locals, region);
    session->collisions =
        (struct collisions){.dialect = dialect, .roster = roster, .locals = locals};
    tag_retransmitter_init(&session->retransmitter, region, dialect, host, players,
                           protocol_timers_max(config));
    session->tags = (struct tags){.host = host,
                                  .roster = roster,
                                  .locals = locals,
                                  .sender = sender,
                                  .retransmitter = &session->retransmitter};
    tags_init(&session->tags, region, salt);
    session->discovery = discovery_begin(config, now_ns);
    session->maze_choice =
        (struct maze_choice){.config = config, .dialect = dialect, .host = host, .roster = roster};
    session->audit.dialect = dialect;
    session->audit.roster = roster;
    session->repair =
        (struct repair){.roster = roster, .locals = locals, .sender = sender, .random = random};
}

static void destroy(void *state)
{
    struct cs244b *session = state;
    maze_choice_release(&session->maze_choice);
    region_release(&session->region);
}

static void *create_in_dialect(const struct dialect *dialect, const struct session_config *config,
                               const struct host *host, uint64_t now_ns, struct error *error)
{
    if (!config_fits_maze(config, config->maze, error)) {
        return NULL;
    }
    uint32_t players = config_local_players(config);
    struct region region = {0};
    struct cs244b *session = REGION_ARRAY(&region, struct cs244b, 1);
    if (session == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    region.is_dense = players >= DENSE_PLAYERS;
    *session = (struct cs244b){
        .region = region,
        .dialect = dialect,
        .config = *config,
        .host = *host,
        .random = random_seeded(config->seed),
        .phase = players > 0 ? PHASE_JOINING : PHASE_PLAYING,
    };
    init_parts(session, now_ns);
    if (session->region.failed) {
        destroy(session);
        error_set(error, "out of memory");
        return NULL;
    }
    roster_start(&session->roster, players, session->locals.slot_key);
    for (uint32_t slot = 0; slot < players; slot++) {
        roster_add_local(&session->roster, session->locals.players[slot].guid);
    }
    local_players_seat_person(&session->locals);
    cs244b_session_hint_maze(session, config->known_maze, now_ns);
    return session;
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    return create_in_dialect(&cs244b_published_dialect, config, host, now_ns, error);
}

static void *create_legacy(const struct session_config *config, const struct host *host,
                           uint64_t now_ns, struct error *error)
{
    if (config_local_players(config) > 0 &&
        (config->maze->id.width > 32 || config->maze->id.height > 16)) {
        host_notice(host,
                    "the 2012 client checks no range, and may crash on a maze larger than 32x16");
    }
    return create_in_dialect(&cs244b_legacy_dialect, config, host, now_ns, error);
}

static void on_timer(void *state, uint32_t token, uint64_t now_ns)
{
    struct cs244b *session = state;
    tag_retransmitter_on_timer(&session->retransmitter, token, now_ns);
}

static void send_updates(void *state, uint32_t count, uint64_t now_ns)
{
    struct cs244b *session = state;
    local_players_send_updates(&session->locals, count, now_ns);
}

static void rest_robots(void *state, bool rests)
{
    struct cs244b *session = state;
    session->locals.rats.resting = rests;
}

static uint64_t lone_sender(const void *state)
{
    const struct cs244b *session = state;
    return session->locals.count == 1 ? session->locals.players[0].guid : 0;
}

static uint32_t players_known(const void *state)
{
    const struct cs244b *session = state;
    return session->roster.peer_count;
}

static struct player_view *add_view(const struct roster *roster, struct snapshot *snapshot,
                                    const struct peer *peer)
{
    struct player_view *view = &snapshot->players[snapshot->player_count++];
    *view = (struct player_view){.id = peer->guid,
                                 .pose = peer->pose,
                                 .score = peer->score,
                                 .tags_by = peer->tags_by,
                                 .tags_on = peer->tags_on};
    view->marks = roster->referee.records[roster_slot(roster, peer)].suspected;
    memcpy(view->name, peer->name, sizeof view->name);
    return view;
}

/*
 * Adds the local players as they really are, then the visible peers as the wire shows them. Peers
 * that drift from `clock` are marked; with NULL, none is.
 */
static void snapshot_write_players(struct snapshot *snapshot, const struct roster *roster,
                                   const struct local_players *locals,
                                   const struct game_time *clock)
{
    for (uint32_t slot = 0; slot < locals->count; slot++) {
        const struct peer *echo = &roster->peers[slot];
        if (locals->players[slot].active || config_is_person(locals->rats.config, slot)) {
            local_rat_describe(&locals->rats, &locals->players[slot].own,
                               roster_is_visible(roster, echo), add_view(roster, snapshot, echo));
        }
    }
    for (uint32_t slot = roster->local_count; slot < roster->peer_count; slot++) {
        const struct peer *peer = &roster->peers[slot];
        if (roster->arena.rats.items[slot].present) {
            struct player_view *view = add_view(roster, snapshot, peer);
            view->projectile = peer->projectile;
            view->has_projectile =
                peer_projectile_is_fresh(peer, locals->dialect, snapshot->taken_ns);
            view->drifting = clock != NULL && game_time_is_drifting(clock, peer);
        }
    }
}

static void fill_snapshot(const void *state, struct snapshot *snapshot)
{
    const struct cs244b *session = state;
    snapshot->phase = session->phase;
    snapshot->maze = session->roster.arena.maze;
    snapshot->unconfirmed = session->retransmitter.armed_count;
    reception_describe(&session->reception, snapshot);
    if (session->phase == PHASE_JOINING) {
        snapshot->countdown_ns =
            elapsed(snapshot->taken_ns, cs244b_session_entry_ns(session, snapshot->taken_ns));
        snprintf(snapshot->status, sizeof snapshot->status, "listening for a game");
    } else if (session->phase == PHASE_FAILED) {
        memcpy(snapshot->status, session->failure.text, sizeof snapshot->status);
    }
    bool shares_clock = session->phase == PHASE_PLAYING && session->dialect->has_game_time;
    snapshot_write_players(snapshot, &session->roster, &session->locals,
                           shares_clock ? &session->clock : NULL);
}

static bool is_update(const uint8_t *bytes, size_t length)
{
    return length > 0 && bytes[0] == MAZEWAR_CS244B_STATE;
}

static bool inspect(const uint8_t *bytes, size_t length, bool wants_text,
                    struct packet_summary *summary)
{
    return cs244b_summarize_packet(&cs244b_published_dialect, bytes, length, wants_text, summary);
}

static bool inspect_legacy(const uint8_t *bytes, size_t length, bool wants_text,
                           struct packet_summary *summary)
{
    return cs244b_summarize_packet(&cs244b_legacy_dialect, bytes, length, wants_text, summary);
}

/* A node that is still to adopt the game's maze must not blame those who play in it. */
static bool may_yet_name_maze(const struct cs244b *session, const struct packet *datagram)
{
    struct mazewar_cs244b_packet packet;
    if (session->dialect->layout == MAZEWAR_CS244B_LEGACY ||
        (session->phase != PHASE_JOINING && session->locals.count > 0) ||
        !mazewar_cs244b_decode(session->dialect->layout, datagram->bytes, datagram->length,
                               &packet)) {
        return false;
    }
    uint32_t slot = id_map_get(&session->roster.peer_slots, packet.guid);
    return slot == NO_SLOT || session->roster.peers[slot].name[0] == '\0';
}

static bool explain(const void *state, const struct packet *packet, struct rejection *rejection)
{
    const struct cs244b *session = state;
    const struct maze *maze = session->roster.arena.maze;
    rejection->slip = SLIP_NONE;
    if (may_yet_name_maze(session, packet) &&
        !cs244b_find_slip(session->dialect, maze, packet, rejection)) {
        maze = NULL;
    }
    return cs244b_explain(session->dialect, maze, packet, rejection);
}

static void remark(const void *state, struct rejection_log *log)
{
    const struct cs244b *session = state;
    peer_remarks_add(&session->audit, log);
}

static enum phase on_tick(void *state, uint64_t now_ns)
{
    struct cs244b *session = state;
    peer_audit_on_tick(&session->audit, now_ns);
    return cs244b_session_on_tick(state, now_ns);
}

/* A State in 380 ms and a Nickname in 3.8 s, which is the soonest that either falls due. */
#define LEAST_UPDATES_PER_S 2.9

#define IN_BOTH_DIALECTS                                                                           \
    .game = GAME_MAZEWAR, .title = "Mazewar", .has_matches = true, .has_referee = true,            \
    .can_rename = true, .agrees_within_s = 8, .is_update = is_update, .destroy = destroy,          \
    .prefetch = cs244b_prefetch, .on_packet = cs244b_on_packet, .on_timer = on_timer,              \
    .on_input = cs244b_session_on_input, .send_updates = send_updates, .on_tick = on_tick,         \
    .remark = remark, .lone_sender = lone_sender, .players_known = players_known,                  \
    .snapshot = fill_snapshot, .rest_robots = rest_robots, .explain = explain,                     \
    .least_updates_per_s = LEAST_UPDATES_PER_S

const struct protocol cs244b_protocol = {
    .name = "cs244b",
    .summary = "Mazewar; every rat multicasts its own state",
    .default_group = "239.255.24.4",
    .default_port = 5244,
    .usual_players_max = PLAYERS_MAX,
    .names_maze = true,
    .paddable_bytes = 64,
    .update_bytes = 64,
    .inspect = inspect,
    .sequences = {.sender_at = 4,
                  .sender_bytes = 8,
                  .sequence_at = 16,
                  .resent_types = 1 << MAZEWAR_CS244B_TAGGED},
    .create = create,
    IN_BOTH_DIALECTS,
};

const struct protocol cs244b_legacy_protocol = {
    .name = "cs244b-legacy",
    .summary = "the same, as its authors' 2012 client speaks it",
    .default_group = "224.1.1.1",
    .default_port = 5006,
    .usual_players_max = 8,
    .is_dialect = true,
    .update_bytes = 72,
    .flips_maze_tables = true,
    .has_client_limit = true,
    .inspect = inspect_legacy,
    .sequences = {.sender_at = 8,
                  .sender_bytes = 8,
                  .sequence_at = 20,
                  .resent_types = 1 << MAZEWAR_CS244B_TAGGED},
    .create = create_legacy,
    IN_BOTH_DIALECTS,
};
