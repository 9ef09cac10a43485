/* A session's life: discovery, play and leaving. */
#include "protocol/cs244b/session.h"

#include "base/big_endian.h"
#include "protocol/cs244b/cs244b.h"

/* Long enough for four copies of a Tagged, short enough not to feel like a hang. */
#define LEAVE_WAIT_NS (800 * NS_PER_MS)

enum {
    HISTORY_PACKETS = 16384, /* for all local players together, within these bounds for each: */
    HISTORY_DEPTH_MIN = 16,
    HISTORY_DEPTH_MAX = 256,

    DENSE_PLAYERS = PLAYERS_MAX / 4, /* with this many, most of every table is in use */

    /* An ACK answers one packet with one. Answers to requests are optional, so they get less. */
    ACKS_PER_SECOND = 100000,
    ANSWERS_PER_SECOND = 1000,
};

static const struct dialect published = {
    .layout = MAZEWAR_CS244B_PUBLISHED,
    .datagram_size = 64,
    .projectile_step_ns = PROJECTILE_STEP_NS,
    .crowd = PLAYERS_MAX,
    .has_game_time = true,
    .rivals_yield = true,
    .resends_states = true,
};

static const struct dialect legacy = {
    .layout = MAZEWAR_CS244B_LEGACY,
    .datagram_size = 72,
    .projectile_step_ns = 500 * NS_PER_MS,
    .burst_ns = 8 * NS_PER_MS,
    .crowd = 8,
};

/* Its padding can happen to be clean. Its random numbers, made of two of 31 bits, always show. */
static bool may_be_original(const struct peer *peer)
{
    return peer->leaves_garbage || ((peer->guid | peer->entry.crt) & NOT_IN_2012_RANDOM) == 0;
}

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
    region->is_dense = players >= DENSE_PLAYERS;
    uint64_t salt = scramble(~session->config.identity_seed);
    arena_init(&session->arena, region, session->config.maze, PLAYERS_MAX);
    referee_init(&session->referee, region, &session->arena, PLAYERS_MAX);
    session->referee.burst_ns = session->dialect->burst_ns;
    cell_index_init(&session->player_cells, region, players);
    id_map_init(&session->peer_slots, region, PLAYERS_MAX, salt);
    session->peers = REGION_ARRAY(region, struct peer, PLAYERS_MAX);
    session->players = REGION_ARRAY(region, struct player, players);
    session->wake_ns = REGION_ARRAY(region, uint64_t, players);
    session->history =
        REGION_ARRAY(region, struct sent_packet, (size_t)players * session->history_depth);
    tags_init(session, salt);
}

static void *create_in(const struct dialect *dialect, const struct session_config *config,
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
    *session = (struct cs244b){
        .region = region,
        .dialect = dialect,
        .config = *config,
        .host = *host,
        .random = random_seeded(config->seed),
        .phase = players > 0 ? PHASE_JOINING : PHASE_PLAYING,
        .deadline_ns = now_ns + (config->founds_game ? 0 : DISCOVERY_NS),
        .player_count = players,
        .history_depth = power_of_two_at_least(
            CLAMP(HISTORY_PACKETS / MAX(players, 1U), HISTORY_DEPTH_MIN, HISTORY_DEPTH_MAX)),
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
    roster_fit(session, players);
    players_create(session);
    return session;
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    return create_in(&published, config, host, now_ns, error);
}

static void *create_legacy(const struct session_config *config, const struct host *host,
                           uint64_t now_ns, struct error *error)
{
    if (config_local_players(config) > 0 &&
        (config->maze->id.width > 32 || config->maze->id.height > 16)) {
        host_notice(host,
                    "the 2012 client checks no range, and may crash on a maze larger than 32x16");
    }
    return create_in(&legacy, config, host, now_ns, error);
}

/*
 * The authors' client crashes on a ninth player. A swarm's other nodes are silent in their own
 * discovery, so they are counted unheard until near its end, when the first may have entered.
 */
static void refuse_to_overfill(struct cs244b *session, uint64_t now_ns)
{
    const struct session_config *config = &session->config;
    uint32_t limit = config->players_max > 0 ? config->players_max : session->dialect->crowd;
    uint32_t players = session->player_count +
                       (now_ns + NS_PER_S < session->deadline_ns ? config->players_elsewhere : 0);
    bool has_original = false;
    for (uint32_t slot = session->player_count; slot < session->peer_count; slot++) {
        const struct peer *peer = &session->peers[slot];
        players += is_visible(session, peer);
        has_original = has_original || (is_visible(session, peer) && may_be_original(peer));
    }
    if (has_original && players > limit) {
        error_set(
            &session->failure,
            "could not join: that makes %u players, and the 2012 client in this game crashes "
            "beyond %u; wait for a seat, use fewer --robots, or risk it with --max-players %u",
            players, session->dialect->crowd, players);
        session->phase = PHASE_FAILED;
    }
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

static void prefetch(const void *state, const uint8_t *bytes, size_t length)
{
    const struct cs244b *session = state;
    size_t guid_at = session->dialect->layout == MAZEWAR_CS244B_LEGACY ? 8 : 4;
    if (length >= guid_at + 8) {
        roster_prefetch(session, load_u64(bytes + guid_at));
    }
}

static void on_timer(void *state, uint32_t token, uint64_t now_ns)
{
    tags_on_timer(state, token, now_ns);
}

static void send_updates(void *state, uint32_t count, uint64_t now_ns)
{
    struct cs244b *session = state;
    for (; count > 0 && session->player_count > 0; count--) {
        struct player *player = &session->players[session->next_update++ % session->player_count];
        if (player->active) {
            player_announce(session, player, now_ns);
        }
    }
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
    if (session->phase == PHASE_JOINING && session->dialect->crowd < PLAYERS_MAX) {
        refuse_to_overfill(session, now_ns);
    }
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

static uint64_t lone_sender(const void *state)
{
    const struct cs244b *session = state;
    return session->player_count == 1 ? session->players[0].guid : 0;
}

static uint32_t players_known(const void *state)
{
    return ((const struct cs244b *)state)->peer_count;
}

static void snapshot(const void *state, struct snapshot *snapshot)
{
    view_fill(state, snapshot);
}

static bool is_update(const uint8_t *bytes, size_t length)
{
    return length > 0 && bytes[0] == MAZEWAR_CS244B_STATE;
}

static bool inspect(const uint8_t *bytes, size_t length, bool wants_text,
                    struct packet_summary *summary)
{
    return inspect_in(&published, bytes, length, wants_text, summary);
}

static bool inspect_legacy(const uint8_t *bytes, size_t length, bool wants_text,
                           struct packet_summary *summary)
{
    return inspect_in(&legacy, bytes, length, wants_text, summary);
}

const struct protocol cs244b_protocol = {
    .name = "cs244b",
    .summary = "Mazewar; every rat multicasts its own state",
    .default_group = "239.255.24.4",
    .default_port = 5244,
    .usual_players_max = PLAYERS_MAX,
    .features = FEATURE_MAZE | FEATURE_NAMED_MAZE | FEATURE_REFEREE,
    .paddable_bytes = 64,
    .agrees_within_s = 8,
    .is_update = is_update,
    .inspect = inspect,
    .sequences = {.sender_at = 4,
                  .sender_bytes = 8,
                  .sequence_at = 16,
                  .resent_types = 1 << MAZEWAR_CS244B_TAGGED},
    .create = create,
    .destroy = destroy,
    .prefetch = prefetch,
    .on_packet = on_packet,
    .on_timer = on_timer,
    .on_input = on_input,
    .send_updates = send_updates,
    .on_tick = on_tick,
    .lone_sender = lone_sender,
    .players_known = players_known,
    .snapshot = snapshot,
};

const struct protocol cs244b_legacy_protocol = {
    .name = "cs244b-legacy",
    .summary = "the same, as its authors' 2012 client speaks it",
    .default_group = "224.1.1.1",
    .default_port = 5006,
    .usual_players_max = 8,
    .features =
        FEATURE_MAZE | FEATURE_DIALECT | FEATURE_REFEREE | FEATURE_2012_MAZE | FEATURE_CLIENT_LIMIT,
    .agrees_within_s = 8,
    .is_update = is_update,
    .inspect = inspect_legacy,
    .sequences = {.sender_at = 8,
                  .sender_bytes = 8,
                  .sequence_at = 20,
                  .resent_types = 1 << MAZEWAR_CS244B_TAGGED},
    .create = create_legacy,
    .destroy = destroy,
    .prefetch = prefetch,
    .on_packet = on_packet,
    .on_timer = on_timer,
    .on_input = on_input,
    .send_updates = send_updates,
    .on_tick = on_tick,
    .lone_sender = lone_sender,
    .players_known = players_known,
    .snapshot = snapshot,
};
