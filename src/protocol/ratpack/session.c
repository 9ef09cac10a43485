/* A session's life. */
#include "protocol/ratpack/session.h"

#include "protocol/ratpack/ratpack.h"

enum {
    USUAL_PLAYERS = 8,
    REPLIES_PER_SECOND = 2000
};

static void destroy(void *state)
{
    region_release(&((struct ratpack *)state)->region);
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    uint32_t players = config_local_players(config);
    if (players > RATPACK_PLAYERS_MAX) {
        error_set(error, "a ratpack game holds at most %d players; use fewer --robots",
                  RATPACK_PLAYERS_MAX);
        return NULL;
    }
    if (!config_fits_maze(config, config->maze, error)) {
        return NULL;
    }
    struct region region = {0};
    struct ratpack *session = REGION_ARRAY(&region, struct ratpack, 1);
    if (session != NULL) {
        *session = (struct ratpack){
            .config = *config,
            .host = *host,
            .random = random_seeded(config->seed),
            .identities = random_seeded(config->identity_seed),
            .peers = REGION_ARRAY(&region, struct peer, PEER_SLOTS),
            .peer_count = players,
            .replies = {.per_second = REPLIES_PER_SECOND},
            .players = REGION_ARRAY(&region, struct player, players),
            .player_count = players,
            .attempt = {.player = NO_SLOT},
            .candidate = NO_SLOT,
        };
        session->config.players_max = config->players_max > 0 ? config->players_max : USUAL_PLAYERS;
        arena_init(&session->arena, &region, config->maze, PEER_SLOTS);
        referee_init(&session->referee, &region, &session->arena, PEER_SLOTS);
        id_map_init(&session->peer_slots, &region, PEER_SLOTS, config->identity_seed);
        session->region = region;
    }
    if (region.failed) {
        region_release(&region);
        error_set(error, "out of memory");
        return NULL;
    }
    for (uint32_t slot = 0; slot < players; slot++) {
        struct player *player = &session->players[slot];
        *player = (struct player){.rat = {.slot = slot}, .robot = config_robot(config, slot)};
        config_player_name(config, slot, player->name);
        members_give_new_id(session, player);
    }
    if (config->has_person) {
        rats_place(session, &session->players[0]);
    }
    joining_next(session, now_ns);
    return session;
}

static enum verdict on_packet(void *state, const struct packet *packet, uint64_t now_ns)
{
    return dispatch_packet(state, packet, now_ns);
}

static void on_timer(void *state, uint32_t token, uint64_t now_ns)
{
    struct ratpack *session = state;
    if (token == TOKEN_JOIN) {
        joining_on_timer(session, now_ns);
    } else if (token == TOKEN_LEAVE) {
        leaving_ask(session, now_ns);
    } else {
        claims_on_timer(session, token, now_ns);
    }
}

static void on_input(void *state, const struct input *input, uint64_t now_ns)
{
    struct ratpack *session = state;
    if (session->phase >= PHASE_LEAVING) {
        return;
    }
    if (input->action == ACTION_LEAVE) {
        session->phase = PHASE_LEAVING;
        leaving_ask(session, now_ns);
    } else if (input->action == ACTION_SETTLE) {
        session->settling = true;
        EACH_SEATED(player, session) {
            player->rat.has_projectile = false;
        }
    } else if (session->config.has_person) {
        rats_act(session, &session->players[0], input->action, now_ns);
    }
}

static void send_updates(void *state, uint32_t count, uint64_t now_ns)
{
    struct ratpack *session = state;
    for (; count > 0 && session->player_count > 0; count--) {
        rats_announce(session, &session->players[session->next_update++ % session->player_count],
                      now_ns);
    }
}

static enum phase on_tick(void *state, uint64_t now_ns)
{
    struct ratpack *session = state;
    members_tick(session, now_ns);
    missiles_tick(session, now_ns);
    if (session->phase < PHASE_LEAVING) {
        rats_tick(session, now_ns);
        alerts_tick(session, now_ns);
    } else if (session->phase == PHASE_LEAVING && leaving_is_done(session)) {
        claims_forfeit_all(session);
        session->phase = PHASE_LEFT;
    }
    return session->phase;
}

static void snapshot(const void *state, struct snapshot *snapshot)
{
    scoreboard_fill(state, snapshot);
}

static bool is_update(const uint8_t *bytes, size_t length)
{
    struct ratpack_message message;
    return ratpack_decode(bytes, length, &message) && message.type == RATPACK_LOCATION;
}

const struct protocol ratpack_protocol = {
    .name = "ratpack",
    .summary = "Mazewar; joins, leaves and tags are confirmed by both sides",
    .default_group = "224.1.1.1",
    .default_port = 5016,
    .usual_players_max = USUAL_PLAYERS,
    .features =
        FEATURE_MAZE | FEATURE_REFEREE | FEATURE_MAX_PLAYERS | FEATURE_FORFEITS | FEATURE_2012_MAZE,
    .paddable_bytes = RATPACK_DATAGRAM_SIZE,
    .agrees_within_s = 30,
    .is_update = is_update,
    .inspect = ratpack_inspect,
    .sequences = {.type_at = 6, .sender_at = 7, .sender_bytes = 4, .sequence_at = 15},
    .create = create,
    .destroy = destroy,
    .on_packet = on_packet,
    .on_timer = on_timer,
    .on_input = on_input,
    .send_updates = send_updates,
    .on_tick = on_tick,
    .snapshot = snapshot,
};
