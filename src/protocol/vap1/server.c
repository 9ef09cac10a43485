/*
 * The VAP-1 server: the lobby fills, the grid fills, the results go out, and the lobby opens again.
 */
#include "protocol/vap1/vap1.h"

#include "base/rate_limit.h"
#include "base/text/text.h"
#include "protocol/vap1/explain.h"
#include "protocol/vap1/seat_names.h"
#include "protocol/vap1/server_start.h"
#include "protocol/vap1/snapshot_players.h"
#include "protocol/vap1/unfinished.h"

#define SNAPSHOT_INTERVAL_NS (50 * NS_PER_MS)
#define MATCH_SILENCE_NS (30 * NS_PER_S) /* longer than any client keeps trying */
#define RESULTS_INTERVAL_NS (100 * NS_PER_MS)
#define RESULTS_NS (3 * NS_PER_S)
#define PLAYS_ON_NS (2 * NS_PER_S) /* after the end, by when both leaderboards have come often */
#define LEFT_SILENCE_NS (3 * NS_PER_S) /* so silent at the end, a player has left */
#define WATCHED_NS (RESULTS_NS + NS_PER_S)

enum {
    REFUSALS_PER_SECOND = 1000,
};

struct server {
    struct host host;
    const struct name_book *names;
    enum phase phase;
    uint64_t ticked_ns;
    struct rate_limit refusals;
    uint64_t watched_until_ns; /* someone was refused a seat, and waits for the next match */

    uint64_t stage_since_ns;
    struct server_lobby lobby;
    struct server_start start;
    uint64_t due_ns; /* for the next snapshot, or the next copy of the results */
    struct server_match match;
    struct server_sender sender;
    struct unfinished unfinished;
};

#define EACH_SEAT(each, seats, server)                                                             \
    for (struct seat * (each) = (seats); (each) < (seats) + (server)->match.quorum; (each)++)

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    struct server *server = calloc(1, sizeof *server);
    if (server == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    server->host = *host;
    server->names = config->names;
    server->sender = (struct server_sender){.host = &server->host, .match = &server->match};
    server->phase = PHASE_PLAYING;
    server->ticked_ns = now_ns;
    server->start = (struct server_start){.quorum = CLAMP(config->quorum, 1, VAP1_PLAYERS_MAX),
                                          .is_party = config->is_on_screen,
                                          .names = config->names};
    server->match.quorum = server->start.is_party ? VAP1_PLAYERS_MAX : server->start.quorum;
    server->lobby = (struct server_lobby){.host = &server->host, .size = server->match.quorum};
    server->refusals.per_second = REFUSALS_PER_SECOND;
    return server;
}

static void tell(struct server *server, endpoint client, enum vap1_type type, uint64_t now_ns)
{
    vap1_server_send(&server->sender, client, &(struct vap1_message){.type = type}, now_ns);
}

static void enter(struct server *server, enum stage stage, uint64_t now_ns)
{
    server->match.stage = stage;
    server->stage_since_ns = now_ns;
    server->due_ns = now_ns;
}

static void start_if_due(struct server *server, uint64_t now_ns)
{
    if (server->match.stage != STAGE_LOBBY || server->phase != PHASE_PLAYING ||
        !server_start_is_due(&server->start, &server->lobby, &server->match, now_ns)) {
        return;
    }
    vap1_unfinished_add(&server->unfinished, &server->match);
    uint32_t seated = server_lobby_hand_over(&server->lobby, server->match.seats);
    server->match.grid = (struct grid){0};
    server->match.snapshots = 0;
    enter(server, STAGE_MATCH, now_ns);
    host_notify(&server->host, &(struct event){.kind = EVENT_MATCH_STARTED});
    host_notice(&server->host, "match %u has started with %u player%s", ++server->match.number,
                seated, plural(seated));
}

/* Starts the next snapshot. Then each client is sent what it lacks of that. */
static void take_snapshot(struct server *server)
{
    server->match.snapshots++;
    vap1_server_forget_snapshot(&server->sender);
}

/* The end of the match settles this, so leaving the podium costs nobody a win. */
static bool has_left(const struct server *server, const struct seat *seat, uint64_t now_ns)
{
    return server->match.stage == STAGE_MATCH
               ? seat->done || elapsed(seat->heard_ns, now_ns) > LEFT_SILENCE_NS
               : seat->has_left;
}

static void conclude(struct server *server, uint64_t now_ns)
{
    struct vap1_message leaderboard;
    vap1_server_rank(&server->match, &leaderboard);
    host_notice(&server->host, "match %u is over after %.1f s", server->match.number,
                to_seconds(now_ns - server->stage_since_ns));
    for (const struct vap1_result *result = leaderboard.results;
         result < leaderboard.results + leaderboard.result_count; result++) {
        host_notice(&server->host, "  %u. %s: %u", result->rank,
                    vap1_name_seat(server->names, server->match.seats, result->player).name,
                    result->score);
    }
    EACH_SEAT(seat, server->match.seats, server) {
        seat->has_left = has_left(server, seat, now_ns);
        seat->is_named = name_book_find_at(server->names, seat->client) != NULL;
    }
    server->match.final_snapshot = server->match.snapshots;
    server->match.ended_ns = now_ns;
    take_snapshot(server);
    enter(server, STAGE_RESULTS, now_ns);
}

/* While the results go out, a join gets no answer, so that its next try finds the lobby open. */
static enum verdict on_join(struct server *server, endpoint client, uint64_t now_ns)
{
    struct seat *player = vap1_find_seat(server->match.seats, server->match.quorum, client);
    if (server->match.stage == STAGE_RESULTS) {
        if (player != NULL && vap1_server_has_final_grid(&server->match, player)) {
            player->done = true; /* its END_GAME was lost */
        }
        return VERDICT_IGNORED;
    }
    bool is_open = server->match.stage == STAGE_LOBBY;
    bool is_told = true;
    struct seat *seats = is_open ? server->lobby.seats : server->match.seats;
    struct seat *seat =
        is_open ? server_lobby_admit(&server->lobby, client, &is_told, now_ns) : player;
    if (seat == NULL || seat->done) {
        if (is_told && rate_limit_allows(&server->refusals, now_ns)) {
            tell(server, client, VAP1_TERMINATE, now_ns);
        }
        server->watched_until_ns = now_ns + WATCHED_NS;
        return VERDICT_REFUSED;
    }
    seat->heard_ns = now_ns;
    vap1_server_send(
        &server->sender, client,
        &(struct vap1_message){.type = VAP1_JOIN_ACK, .player = (uint8_t)(seat - seats + 1)},
        now_ns);
    return VERDICT_APPLIED;
}

static enum verdict in_lobby(struct server *server, struct seat *seat, enum vap1_type type,
                             uint64_t now_ns)
{
    seat->heard_ns = now_ns;
    if (type == VAP1_READY_REQ) {
        seat->ready = true;
        tell(server, seat->client, VAP1_READY_ACK, now_ns);
        start_if_due(server, now_ns);
        return VERDICT_APPLIED;
    }
    if (type == VAP1_TERMINATE) {
        server_lobby_leave(&server->lobby, seat);
        return VERDICT_APPLIED;
    }
    return VERDICT_STALE;
}

/* A client that was cut off at the end may still ask what became of its match. */
static void answer_latecomer(struct server *server, const struct seat *seat, uint64_t now_ns)
{
    if (server->match.stage == STAGE_LOBBY && !seat->done &&
        rate_limit_allows(&server->refusals, now_ns)) {
        if (grid_is_full(&server->match.grid)) {
            vap1_server_send_results(&server->sender, seat, now_ns);
        } else {
            tell(server, seat->client, VAP1_TERMINATE, now_ns);
        }
    }
}

static enum verdict on_ack(struct server *server, struct seat *seat, uint32_t snapshot,
                           uint64_t now_ns)
{
    if (snapshot >= server->match.snapshots) {
        return VERDICT_MALFORMED;
    }
    bool had_final_grid = vap1_server_has_final_grid(&server->match, seat);
    bool is_new = !seat->has_acked || snapshot > seat->acked;
    seat->acked = is_new ? snapshot : seat->acked;
    seat->has_acked = true;
    seat->plays_on = seat->plays_on ||
                     (had_final_grid && is_new && now_ns - server->match.ended_ns >= PLAYS_ON_NS);
    answer_latecomer(server, seat, now_ns);
    return is_new ? VERDICT_APPLIED : VERDICT_STALE;
}

static void on_claim(struct server *server, const struct seat *seat, uint16_t cell, uint64_t now_ns)
{
    vap1_server_send(&server->sender, seat->client,
                     &(struct vap1_message){.type = VAP1_ACQUIRE_ACK, .cell = cell}, now_ns);
    if (server->match.stage != STAGE_MATCH) {
        answer_latecomer(server, seat, now_ns);
        return;
    }
    uint8_t player = (uint8_t)(seat - server->match.seats + 1);
    host_notify(&server->host,
                &(struct event){.kind = EVENT_CLAIM_HEARD, .player = player, .serial = cell});
    if (grid_claim(&server->match.grid, cell, player)) {
        server->match.changed_in[cell] = server->match.snapshots;
        if (grid_is_full(&server->match.grid)) {
            conclude(server, now_ns);
        }
    }
}

static enum verdict in_match(struct server *server, struct seat *seat,
                             const struct vap1_message *message, uint64_t now_ns)
{
    seat->heard_ns = now_ns;
    switch (message->type) {
    case VAP1_READY_REQ:
        if (server->match.stage != STAGE_MATCH) {
            return VERDICT_STALE;
        }
        tell(server, seat->client, VAP1_READY_ACK, now_ns);
        return VERDICT_APPLIED;
    case VAP1_SNAPSHOT_ACK:
        return on_ack(server, seat, message->snapshot, now_ns);
    case VAP1_ACQUIRE_EVENT:
        on_claim(server, seat, message->cell, now_ns);
        return VERDICT_APPLIED;
    case VAP1_END_GAME:
        seat->done = seat->done || server->match.stage != STAGE_MATCH;
        return server->match.stage != STAGE_MATCH ? VERDICT_APPLIED : VERDICT_STALE;
    case VAP1_TERMINATE:
        seat->done = true;
        server->lobby.kept_for[seat - server->match.seats] = 0;
        return VERDICT_APPLIED;
    default:
        return VERDICT_IGNORED;
    }
}

static enum verdict on_packet(void *session, const struct packet *packet, uint64_t now_ns)
{
    struct server *server = session;
    struct vap1_message message;
    if (!vap1_decode(packet->bytes, packet->length, &message) || packet->from == 0) {
        return VERDICT_MALFORMED;
    }
    if (message.type == VAP1_JOIN_REQ) {
        return on_join(server, packet->from, now_ns);
    }
    struct seat *seat = vap1_find_seat(server->lobby.seats, server->match.quorum, packet->from);
    if (seat == NULL && message.type == VAP1_READY_REQ) {
        seat = server_lobby_restore(&server->lobby, packet->from);
    }
    if (seat != NULL) {
        return in_lobby(server, seat, message.type, now_ns);
    }
    seat = vap1_find_seat(server->match.seats, server->match.quorum, packet->from);
    if (seat != NULL) {
        return in_match(server, seat, &message, now_ns);
    }
    /* It is in a match that this server does not know: an earlier one, or one before a restart. */
    if (message.type == VAP1_SNAPSHOT_ACK && rate_limit_allows(&server->refusals, now_ns)) {
        tell(server, packet->from, VAP1_TERMINATE, now_ns);
    }
    return VERDICT_IGNORED;
}

/* Returns how many clients are still to be served. */
static uint32_t serve_seats(struct server *server,
                            void (*send)(struct server_sender *, const struct seat *, uint64_t),
                            uint64_t interval_ns, uint64_t now_ns)
{
    uint32_t served = 0;
    EACH_SEAT(seat, server->match.seats, server) {
        if (!seat->done && now_ns - seat->heard_ns < MATCH_SILENCE_NS) {
            send(&server->sender, seat, now_ns);
            served++;
        }
    }
    server->due_ns = next_beat(server->due_ns, interval_ns, now_ns);
    return served;
}

/* Time in which the server itself was suspended is not its clients' silence. */
static void excuse_suspension(struct server *server, uint64_t now_ns)
{
    if (now_ns - server->ticked_ns > SUSPENDED_NS) {
        for (uint32_t i = 0; i < server->match.quorum; i++) {
            server->lobby.seats[i].heard_ns = now_ns;
            server->match.seats[i].heard_ns = now_ns;
        }
    }
    server->ticked_ns = now_ns;
}

static void leave(struct server *server, uint64_t now_ns)
{
    struct seat *seats =
        server->match.stage == STAGE_LOBBY ? server->lobby.seats : server->match.seats;
    EACH_SEAT(seat, seats, server) {
        if (seat->client != 0 && !seat->done) {
            tell(server, seat->client, VAP1_TERMINATE, now_ns);
        }
    }
    server->phase = PHASE_LEFT;
}

/* New snapshots of the full grid show which clients are still playing: those acknowledge them. */
static void repeat_results(struct server *server, uint64_t now_ns)
{
    uint64_t since_end_ns = now_ns - server->match.ended_ns;
    if (since_end_ns >= VAP1_PAPER_ONLY_NS && since_end_ns <= RESULTS_NS) {
        take_snapshot(server);
    }
    if (since_end_ns > RESULTS_NS ||
        serve_seats(server, vap1_server_send_results, RESULTS_INTERVAL_NS, now_ns) == 0) {
        vap1_unfinished_announce(&server->match, &server->host);
        enter(server, STAGE_LOBBY, now_ns);
        if (server->phase == PHASE_LEAVING) {
            leave(server, now_ns);
        }
    }
}

static enum phase on_tick(void *session, uint64_t now_ns)
{
    struct server *server = session;
    excuse_suspension(server, now_ns);
    server_lobby_drop_silent(&server->lobby, now_ns);
    start_if_due(server, now_ns);
    if (now_ns < server->due_ns || server->phase == PHASE_LEFT) {
        return server->phase;
    }
    if (server->match.stage == STAGE_MATCH) {
        take_snapshot(server);
        if (serve_seats(server, vap1_server_send_snapshot, SNAPSHOT_INTERVAL_NS, now_ns) == 0) {
            host_notice(&server->host, "match %u is abandoned: everyone has left",
                        server->match.number);
            enter(server, STAGE_LOBBY, now_ns);
        }
    } else if (server->match.stage == STAGE_RESULTS) {
        repeat_results(server, now_ns);
    }
    return server->phase;
}

static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    struct server *server = session;
    if (input->action == ACTION_LEAVE && server->match.stage == STAGE_RESULTS) {
        server->phase = PHASE_LEAVING; /* once all have had their chance of the leaderboard */
    } else if (input->action == ACTION_LEAVE) {
        leave(server, now_ns);
    } else if (input->action == ACTION_START) {
        server->start.is_asked = server->match.stage == STAGE_LOBBY;
    }
}

static void list_players(const struct server *server, struct game_listing *listing,
                         struct lobby_view *lobby)
{
    listing->in_lobby = server->match.stage == STAGE_LOBBY;
    vap1_list_seats(server->names, listing->in_lobby ? server->lobby.seats : server->match.seats,
                    server->match.quorum, listing, lobby);
    listing->free_seats =
        (uint16_t)server_start_free_seats(&server->start, &server->match, listing->players);
}

static void snapshot(const void *session, struct snapshot *snapshot)
{
    const struct server *server = session;
    snapshot->phase = server->phase;
    snapshot->finished = grid_is_full(&server->match.grid);
    snapshot->unconfirmed = server->match.stage == STAGE_RESULTS;
    snapshot->is_watched =
        server->match.stage != STAGE_LOBBY && snapshot->taken_ns < server->watched_until_ns;
    if (snapshot->taken_ns < server->start.starts_ns) {
        snapshot->match_clock = (struct match_clock){
            .phase = MATCH_COUNTDOWN, .left_ns = server->start.starts_ns - snapshot->taken_ns};
    }
    vap1_unfinished_describe(server->unfinished, &server->match, snapshot);
    grid_paint(&server->match.grid, NULL, &snapshot->board);
    for (uint32_t player = 1; player <= server->match.quorum && server->match.number > 0;
         player++) {
        const struct seat *seat = &server->match.seats[player - 1];
        if (seat->client != 0) {
            struct player_view *view =
                vap1_snapshot_add_owner(snapshot, &server->match.grid, NULL, (uint8_t)player);
            view->has_left = has_left(server, seat, snapshot->taken_ns);
        }
    }
    vap1_name_players(server->names, &server->match, snapshot);
    list_players(server, snapshot_add_listing(snapshot, "vap1"), &snapshot->lobby);
}

const struct protocol vap1_server_protocol = {
    .name = "vap1",
    .summary = "Grid Clash over VAP-1",
    .game = GAME_GRID_CLASH,
    .title = "Grid Clash",
    .transport = TRANSPORT_UNICAST,
    .default_port = VAP1_PORT,
    .is_update = vap1_is_update,
    .sequences = VAP1_SEQUENCES,
    .create = create,
    .destroy = free,
    .on_packet = on_packet,
    .explain = vap1_explain,
    .on_input = on_input,
    .on_tick = on_tick,
    .snapshot = snapshot,
};
