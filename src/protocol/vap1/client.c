/*
 * The VAP-1 client: it sends JOIN and READY, takes snapshots until the leaderboard, and sends
 * END_GAME.
 */
#include "protocol/vap1/vap1.h"

#include "protocol/vap1/acquire.h"
#include "protocol/vap1/client_sender.h"
#include "protocol/vap1/client_state.h"
#include "protocol/vap1/explain.h"

#include <string.h>

#define RESEND_NS (250 * NS_PER_MS)
#define WAITING_RESEND_NS (2 * NS_PER_S)
#define SERVER_SILENT_NS (2 * NS_PER_S)
#define NO_ANSWER_NS (6 * NS_PER_S)
#define LAST_WORDS_NS NS_PER_S /* for the final grid and ACKs, once the leaderboard is in */
#define REMATCH_NS (3 * NS_PER_S)
#define STRAGGLER_NS (2 * NS_PER_S)
#define REASON_NS (500 * NS_PER_MS) /* for a host to say that its TERMINATE was a goodbye */

/*
 * Our server sends the final grid with each leaderboard. One that sends this many without it never
 * will.
 */
enum {
    BARE_LEADERBOARDS_MAX = 12
};

static void say(struct vap1_client *client, enum vap1_type type, uint64_t now_ns)
{
    vap1_client_send(&client->sender, &(struct vap1_message){.type = type}, NULL, now_ns);
}

static void go_to(struct vap1_client *client, enum step step, uint64_t now_ns)
{
    client->match.step = step;
    client->match.since_ns = now_ns;
    client->resend_ns = now_ns;
    if (step > STEP_PLAYING) {
        vap1_acquire_abandon_all(&client->match.claims, &client->host);
    }
}

static void fail(struct vap1_client *client, const char *what, const char *advice, uint64_t now_ns)
{
    char address[ENDPOINT_TEXT_SIZE];
    error_set(&client->failure, "the server at %s %s%s",
              endpoint_text(client->config.server, address), what, advice);
    if (client->match.step == STEP_PLAYING) {
        host_announce(&client->host, EVENT_DROPPED, client->match.player, what);
    }
    go_to(client, STEP_FAILED, now_ns);
}

static void lose_server(struct vap1_client *client, const char *what, uint64_t now_ns)
{
    client->server_is_gone = true;
    fail(client, what, "", now_ns);
}

static void join(struct vap1_client *client, uint64_t now_ns)
{
    client->match = (struct client_match){0};
    client->sender.snapshot = 0;
    client->silent_since_ns = now_ns;
    go_to(client, STEP_JOINING, now_ns);
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    struct vap1_client *client = calloc(1, sizeof *client);
    if (client == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    client->config = *config;
    client->host = *host;
    client->random = random_seeded(config->seed);
    client->server = config->server;
    client->sender = (struct client_sender){.host = &client->host, .server = config->server};
    client->ticked_ns = now_ns;
    client->skill = config_robot(config, 0).skill;
    join(client, now_ns);
    return client;
}

/*
 * Snapshot IDs start again with each match, so only the server's clock tells a late packet apart.
 * That is trusted briefly, since it may be wrong or start again too.
 */
static bool is_of_last_match(const struct vap1_client *client, const struct vap1_message *message,
                             uint64_t now_ns)
{
    return (client->matches > 0 || client->match.was_refused) &&
           now_ns - client->match.joined_ns < STRAGGLER_NS &&
           message->seconds < client->match.joined_at_seconds;
}

/* The server is always right, even where it contradicts an earlier snapshot. */
static void take_owners(struct vap1_client *client, const struct vap1_message *snapshot)
{
    struct client_match *match = &client->match;
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        uint8_t owner = snapshot->owners[cell];
        if (owner == match->grid.owners[cell] ||
            (owner == 0 && snapshot->type == VAP1_SNAPSHOT_DELTA)) {
            continue;
        }
        grid_assign(&match->grid, cell, owner);
        if (owner == 0) {
            match->claims.wanted[cell] = match->claims.claimed_ns[cell] != 0;
        } else if (owner != match->player) {
            host_report_action(&client->host, EVENT_SEEN, owner, cell);
        }
    }
}

static enum verdict on_snapshot(struct vap1_client *client, const struct vap1_message *snapshot,
                                uint64_t now_ns)
{
    struct client_match *match = &client->match;
    if (is_of_last_match(client, snapshot, now_ns)) {
        return VERDICT_STALE;
    }
    if (match->step < STEP_PLAYING && match->player != 0 && snapshot->type == VAP1_SNAPSHOT_FULL) {
        go_to(client, STEP_PLAYING, now_ns);
        client->action_ns = config_first_action_ns(&client->config, &client->random, now_ns);
    } else if (match->step != STEP_PLAYING || snapshot->snapshot <= client->sender.snapshot) {
        return VERDICT_STALE;
    } else {
        client->snapshots_missed += MIN(snapshot->snapshot - client->sender.snapshot - 1, 64);
    }
    client->snapshots_heard++;
    client->sender.snapshot = snapshot->snapshot;
    client->silent_since_ns = now_ns;
    match->server_is_silent = false;
    take_owners(client, snapshot);
    say(client, VAP1_SNAPSHOT_ACK, now_ns);
    return VERDICT_APPLIED;
}

static void finish(struct vap1_client *client, uint64_t now_ns)
{
    client->matches++;
    say(client, VAP1_END_GAME, now_ns);
    go_to(client, STEP_FINISHED, now_ns);
}

/* The server opens its next lobby only when it has our END_GAME, so a lost one is sent again. */
static enum verdict on_results(struct vap1_client *client, const struct vap1_message *message,
                               uint64_t now_ns)
{
    struct client_match *match = &client->match;
    if (match->step != STEP_PLAYING || is_of_last_match(client, message, now_ns)) {
        bool is_between_matches =
            match->step == STEP_FINISHED || (match->step == STEP_JOINING && client->matches > 0);
        if (is_between_matches && message->type == VAP1_LEADERBOARD) {
            say(client, VAP1_END_GAME, now_ns);
        }
        return VERDICT_STALE;
    }
    match->ended_ns = match->ended_ns != 0 ? match->ended_ns : now_ns;
    match->leaderboards_heard++;
    vap1_standings_take(&match->standings, message);
    return VERDICT_APPLIED;
}

static void say_ready(struct vap1_client *client, uint64_t now_ns)
{
    client->match.ready_again_ns = now_ns + RESEND_NS;
    client->match.awaits_ready_ack = true;
    say(client, VAP1_READY_REQ, now_ns);
}

/* The authors' server sends READY_ACK unasked, again and again, until it has had our READY. */
static enum verdict on_ready_ack(struct vap1_client *client, uint64_t now_ns)
{
    struct client_match *match = &client->match;
    bool was_asked_for = match->awaits_ready_ack;
    match->awaits_ready_ack = false;
    if ((match->step == STEP_READYING || match->step == STEP_WAITING) && !was_asked_for &&
        now_ns >= match->ready_again_ns) {
        say_ready(client, now_ns);
    }
    if (match->step != STEP_READYING) {
        return VERDICT_STALE;
    }
    go_to(client, STEP_WAITING, now_ns);
    return VERDICT_APPLIED;
}

/*
 * VAP-1 has no goodbye for those on the podium or without a seat, so a screen takes the side
 * channel's. The podium outlasts a server that nobody hosts, such as a swarm's.
 */
static void heed_departure(struct vap1_client *client, uint64_t now_ns)
{
    const struct server_word *word = vap1_client_word(client);
    bool is_on_screen = client->config.is_on_screen;
    bool is_hosted = is_on_screen && word->news.is_hosted;
    bool is_concerned = is_hosted ? client->match.step <= STEP_FINISHED
                                  : is_on_screen && client->match.step < STEP_PLAYING;
    if (is_concerned && client->met_ns != 0 && client->met_ns <= word->left_ns) {
        lose_server(client, "is gone: its host has left", now_ns);
    } else if (client->match.dismissed_ns != 0 && client->match.step < STEP_FINISHED &&
               (!is_hosted || now_ns - client->match.dismissed_ns >= REASON_NS)) {
        lose_server(client, "is gone: it has ended the match, or has been started again", now_ns);
    }
}

/* At a screen, a refusal only means waiting: JOIN goes on being sent. */
static void on_terminate(struct vap1_client *client, const struct vap1_message *message,
                         uint64_t now_ns)
{
    struct client_match *match = &client->match;
    bool is_on_screen = client->config.is_on_screen;
    if (is_on_screen && match->step == STEP_JOINING) {
        match->was_refused = true;
    } else if (is_on_screen && is_of_last_match(client, message, now_ns)) {
        return; /* a refusal that the seat has overtaken */
    } else if (match->step == STEP_JOINING) {
        fail(client, "has no seat: its match is full or has started",
             "; try again when that is over", now_ns);
    } else if (match->step == STEP_PLAYING && match->ended_ns != 0) {
        finish(client, now_ns);
    } else if (match->step < STEP_FINISHED && !grid_is_full(&match->grid)) {
        match->dismissed_ns = match->dismissed_ns != 0 ? match->dismissed_ns : now_ns;
        heed_departure(client, now_ns);
    }
}

static enum verdict dispatch(struct vap1_client *client, const struct vap1_message *message,
                             uint64_t now_ns)
{
    struct client_match *match = &client->match;
    switch (message->type) {
    case VAP1_JOIN_ACK:
        if (match->step != STEP_JOINING) {
            return VERDICT_STALE;
        }
        match->player = message->player;
        match->joined_ns = now_ns;
        match->joined_at_seconds = message->seconds;
        go_to(client, STEP_READYING, now_ns);
        return VERDICT_APPLIED;
    case VAP1_READY_ACK:
        return on_ready_ack(client, now_ns);
    case VAP1_SNAPSHOT_FULL:
    case VAP1_SNAPSHOT_DELTA:
        return on_snapshot(client, message, now_ns);
    case VAP1_ACQUIRE_ACK:
        return vap1_acquire_on_ack(&match->claims, &client->host, message->cell, now_ns);
    case VAP1_LEADERBOARD:
    case VAP1_END_GAME:
        return on_results(client, message, now_ns);
    case VAP1_TERMINATE:
        on_terminate(client, message, now_ns);
        return VERDICT_APPLIED;
    case VAP1_START_GAME:
        return VERDICT_APPLIED;
    default:
        return VERDICT_IGNORED;
    }
}

/* A server with several addresses may answer from another than the one that we call. */
static enum verdict on_packet(void *session, const struct packet *packet, uint64_t now_ns)
{
    struct vap1_client *client = session;
    struct vap1_message message;
    if (!vap1_decode(packet->bytes, packet->length, &message)) {
        return VERDICT_MALFORMED;
    }
    bool may_be_server = client->heard_ns == 0 &&
                         endpoint_port(packet->from) == endpoint_port(client->server) &&
                         (message.type == VAP1_JOIN_ACK || message.type == VAP1_TERMINATE);
    if ((packet->from != client->server && !may_be_server) || client->match.step > STEP_FINISHED) {
        return VERDICT_IGNORED;
    }
    client->server = packet->from;
    client->met_ns = client->met_ns != 0 ? client->met_ns : now_ns;
    client->heard_ns = now_ns;
    client->silent_since_ns = client->match.step < STEP_PLAYING ? now_ns : client->silent_since_ns;
    return dispatch(client, &message, now_ns);
}

/* READY goes on being sent, to keep the seat. If it goes unanswered the seat may be lost. */
static void tend_lobby(struct vap1_client *client, uint64_t now_ns)
{
    struct client_match *match = &client->match;
    bool was_there = client->heard_ns != 0;
    match->server_is_silent = now_ns - client->silent_since_ns > WAITING_RESEND_NS + NS_PER_S;
    if (now_ns - client->silent_since_ns > (was_there ? KEEP_TRYING_NS : NO_ANSWER_NS)) {
        client->server_is_gone = was_there;
        fail(client, was_there ? "is gone" : "does not answer",
             was_there ? ""
                       : "; start `mazewar serve --protocol vap1` there, or check --server and its "
                         "firewall. The authors' server ignores a join during a match",
             now_ns);
        return;
    }
    if (match->step != STEP_JOINING && now_ns - match->since_ns >= WAITING_RESEND_NS) {
        go_to(client, match->step == STEP_WAITING ? STEP_READYING : STEP_JOINING, now_ns);
    }
    if (match->step != STEP_WAITING && now_ns >= client->resend_ns) {
        client->resend_ns = now_ns + RESEND_NS;
        if (match->step == STEP_JOINING) {
            say(client, VAP1_JOIN_REQ, now_ns);
        } else {
            say_ready(client, now_ns);
        }
    }
}

/*
 * The authors' server sends no final grid, so the client cannot insist on one. It stops asking
 * when the server plainly has none to send, or has gone.
 */
static bool is_over(const struct vap1_client *client, uint64_t silence_ns, uint64_t now_ns)
{
    const struct client_match *match = &client->match;
    bool has_waited = match->ended_ns != 0 && now_ns - match->ended_ns >= LAST_WORDS_NS;
    if (grid_is_full(&match->grid)) {
        return (match->ended_ns != 0 && match->claims.unacknowledged == 0) || has_waited ||
               silence_ns >= SERVER_SILENT_NS;
    }
    return has_waited &&
           (match->leaderboards_heard >= BARE_LEADERBOARDS_MAX || silence_ns >= KEEP_TRYING_NS);
}

static void claim_cell(struct vap1_client *client, unsigned cell, uint64_t now_ns)
{
    struct client_match *match = &client->match;
    if (match->step == STEP_PLAYING && match->ended_ns == 0 && cell < GRID_CELLS &&
        match->grid.owners[cell] == 0) {
        vap1_acquire_cell(&match->claims, &client->sender, match->player, cell, now_ns);
    }
}

static void claim_from_queue(struct vap1_client *client, uint64_t now_ns)
{
    struct client_match *match = &client->match;
    if (vap1_acquire_has_room(&match->claims)) {
        claim_cell(client, claim_queue_next(&match->queue, &match->grid, now_ns), now_ns);
    }
}

/* Lets the robot claim, if it is time. */
static void run_robot(struct vap1_client *client, uint64_t now_ns)
{
    struct client_match *match = &client->match;
    if (client->config.has_person || client->resting || match->server_is_silent ||
        now_ns < client->action_ns) {
        return;
    }
    uint64_t pause_ns =
        grid_robot_pause_ns(client->skill, client->config.action_interval_ns, &client->random);
    client->action_ns = next_beat(client->action_ns, pause_ns, now_ns);
    claim_cell(client,
               grid_robot_decide(&match->grid, match->claims.wanted, client->config.behaviour,
                                 &client->random),
               now_ns);
}

/* A silent server is asked again and again: its answer to an old ACK says what has happened. */
static void tend_match(struct vap1_client *client, uint64_t now_ns)
{
    uint64_t silence_ns = now_ns - client->silent_since_ns;
    if (is_over(client, silence_ns, now_ns)) {
        finish(client, now_ns);
    } else if (silence_ns < SERVER_SILENT_NS) {
        claim_from_queue(client, now_ns);
        run_robot(client, now_ns);
    } else if (silence_ns >= KEEP_TRYING_NS && client->match.ended_ns == 0) {
        lose_server(client, "is gone: it has sent no snapshot for 25 s", now_ns);
    } else if (now_ns >= client->resend_ns) {
        client->match.server_is_silent = true;
        client->resend_ns = now_ns + RESEND_NS;
        say(client, VAP1_SNAPSHOT_ACK, now_ns);
    }
}

static enum phase on_tick(void *session, uint64_t now_ns)
{
    struct vap1_client *client = session;
    if (now_ns - client->ticked_ns > SUSPENDED_NS) {
        client->silent_since_ns =
            MIN(client->silent_since_ns + (now_ns - client->ticked_ns), now_ns);
    }
    client->ticked_ns = now_ns;
    heed_departure(client, now_ns);
    bool has_screen = vap1_client_has_screen(client);
    bool plays_again = has_screen || (client->config.plays_again && !client->config.has_person);
    /* Robots stay through the podium, which names them by numbers that a server may deal anew. */
    uint64_t pause_ns = client->config.is_on_screen ? VAP1_PODIUM_NS : REMATCH_NS;
    if (client->match.step == STEP_FINISHED && plays_again &&
        now_ns - client->match.since_ns >= pause_ns) {
        join(client, now_ns);
    }
    if (client->match.step < STEP_PLAYING) {
        tend_lobby(client, now_ns);
    } else if (client->match.step == STEP_PLAYING) {
        tend_match(client, now_ns);
    }
    return vap1_client_phase(client);
}

static void on_timer(void *session, uint32_t token, uint64_t now_ns)
{
    struct vap1_client *client = session;
    vap1_acquire_on_timer(&client->match.claims, &client->sender, token, now_ns);
}

static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    struct vap1_client *client = session;
    if (input->action == ACTION_CLAIM && input->at.x < GRID_SIDE && input->at.y < GRID_SIDE) {
        unsigned cell = input->at.y * GRID_SIDE + input->at.x;
        if (client->match.step == STEP_PLAYING && !client->match.claims.wanted[cell]) {
            claim_queue_add(&client->match.queue, cell);
            claim_from_queue(client, now_ns);
        }
    } else if (input->action == ACTION_PLAY_AGAIN && client->match.step == STEP_FINISHED) {
        join(client, now_ns);
    } else if (input->action == ACTION_RENAME) {
        memcpy(client->config.person_name, input->name, NAME_SIZE);
    } else if (input->action == ACTION_SETTLE) {
        client->resting = true;
    } else if (input->action == ACTION_LEAVE && client->match.step <= STEP_FINISHED) {
        if (client->match.step < STEP_FINISHED) {
            say(client, VAP1_TERMINATE, now_ns);
        }
        go_to(client, STEP_LEFT, now_ns);
    }
}

const struct protocol vap1_protocol = {
    .name = "vap1",
    .summary = "Grid Clash; a server decides, and sends snapshots",
    .transport = TRANSPORT_UNICAST,
    .default_port = VAP1_PORT,
    .usual_players_max = VAP1_PLAYERS_MAX,
    .usual_quorum = 4,
    .game = GAME_GRID_CLASH,
    .title = "Grid Clash",
    .can_rename = true,
    .is_server_authoritative = true,
    .server = &vap1_server_protocol,
    .agrees_within_s = 30,
    .is_update = vap1_is_update,
    .inspect = vap1_inspect,
    .spectator = &vap1_spectator_protocol,
    .sequences = VAP1_SEQUENCES,
    .create = create,
    .destroy = free,
    .on_packet = on_packet,
    .explain = vap1_explain,
    .on_timer = on_timer,
    .on_input = on_input,
    .on_tick = on_tick,
    .snapshot = vap1_client_fill_snapshot,
};
