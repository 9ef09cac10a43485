/* A session's life: discovery, play and leaving. */
#include "protocol/cs244b/session.h"

#include "protocol/cs244b/cs244b.h"

/* Long enough for four copies of a Tagged, short enough not to feel like a hang. */
#define LEAVE_WAIT_NS (800 * NS_PER_MS)

enum {
    HISTORY_PACKETS = 16384, /* for all local players together, within these bounds for each: */
    HISTORY_DEPTH_MIN = 16,
    HISTORY_DEPTH_MAX = 256,

    /* An ACK answers one packet with one. Answers to requests are optional, so they get less. */
    ACKS_PER_SECOND = 100000,
    ANSWERS_PER_SECOND = 1000,
};

static void destroy(void *state)
{
    struct cs244b *session = state;
    for (uint32_t i = 0; i < session->adoptions; i++) {
        free(session->adopted[i]);
    }
    region_release(&session->region);
}

static void take_memory(struct cs244b *session)
{
    struct region *region = &session->region;
    uint32_t players = session->player_count;
    uint64_t salt = scramble(~session->config.identity_seed);
    arena_init(&session->arena, region, session->config.maze, PLAYERS_MAX);
    layer_init(&session->player_cells, region, players);
    id_map_init(&session->peer_slots, region, PLAYERS_MAX, salt);
    session->peers = REGION_ARRAY(region, struct peer, PLAYERS_MAX);
    session->players = REGION_ARRAY(region, struct player, players);
    session->wake_ns = REGION_ARRAY(region, uint64_t, players);
    session->history =
        REGION_ARRAY(region, struct sent_packet, (size_t)players * session->history_depth);
    tags_init(session, salt);
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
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
    *session = (struct cs244b){
        .region = region,
        .config = *config,
        .host = *host,
        .random = random_seeded(config->seed),
        .phase = players > 0 ? PHASE_JOINING : PHASE_PLAYING,
        .deadline_ns = now_ns + (config->founds_game ? 0 : DISCOVERY_NS),
        .player_count = players,
        .history_depth =
            CLAMP(HISTORY_PACKETS / MAX(players, 1U), HISTORY_DEPTH_MIN, HISTORY_DEPTH_MAX),
        .acks = {.per_second = ACKS_PER_SECOND},
        .answers = {.per_second = ANSWERS_PER_SECOND},
        .clock_offset_ms = -(int64_t)(now_ns / NS_PER_MS),
    };
    take_memory(session);
    if (session->region.failed) {
        destroy(session);
        error_set(error, "out of memory");
        return NULL;
    }
    players_create(session);
    return session;
}

static bool is_running(const struct cs244b *session)
{
    return session->phase != PHASE_LEFT && session->phase != PHASE_FAILED;
}

static enum verdict on_packet(void *state, const struct packet *packet, uint64_t now_ns)
{
    struct cs244b *session = state;
    return session->phase != PHASE_FAILED ? inbound_apply(session, packet, now_ns)
                                          : VERDICT_IGNORED;
}

static void on_timer(void *state, uint32_t token, uint64_t now_ns)
{
    tags_on_timer(state, token, now_ns);
}

static void on_input(void *state, const struct input *input, uint64_t now_ns)
{
    struct cs244b *session = state;
    if (!is_running(session) || session->phase == PHASE_LEAVING) {
        return;
    }
    if (input->action == ACTION_LEAVE) {
        session->phase = PHASE_LEAVING;
        session->deadline_ns = now_ns + LEAVE_WAIT_NS;
    } else if (input->action == ACTION_SETTLE) {
        players_settle(session, now_ns);
    } else if (session->config.has_person) {
        player_act(session, &session->players[0], input->action, now_ns);
    }
}

static enum phase on_tick(void *state, uint64_t now_ns)
{
    struct cs244b *session = state;
    if (session->phase == PHASE_JOINING && now_ns >= session->deadline_ns) {
        session->phase = PHASE_PLAYING;
        game_time_start(session, now_ns);
        players_start(session, now_ns);
    }
    if (session->phase == PHASE_PLAYING) {
        players_tick(session, now_ns);
        repair_tick(session, now_ns);
        game_time_review(session, now_ns);
    }
    /* A victim that walks out with a tag unacknowledged robs the shooter, so it waits a little. */
    if (session->phase == PHASE_LEAVING &&
        (session->debts_chased == 0 || now_ns >= session->deadline_ns)) {
        tags_forfeit_all(session);
        players_leave(session);
        session->phase = PHASE_LEFT;
    }
    roster_expire(session, now_ns);
    return session->phase;
}

static void snapshot(const void *state, struct snapshot *snapshot)
{
    view_fill(state, snapshot);
}

static bool is_update(const uint8_t *bytes, size_t length)
{
    return length > 0 && bytes[0] == MAZEWAR_CS244B_STATE;
}

const struct protocol cs244b_protocol = {
    .name = "cs244b",
    .summary = "Mazewar; every rat multicasts its own state",
    .default_group = "239.255.24.4",
    .default_port = 5244,
    .usual_players_max = PLAYERS_MAX,
    .is_update = is_update,
    .create = create,
    .destroy = destroy,
    .on_packet = on_packet,
    .on_timer = on_timer,
    .on_input = on_input,
    .on_tick = on_tick,
    .snapshot = snapshot,
};
