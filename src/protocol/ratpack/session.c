/*
 * A Ratpack session: holds the parts of the protocol, and hands each packet, timer, input and tick
 * to the parts that it concerns.
 *
 * Each part's struct starts with pointers to what it uses, which are set here, and goes on with its
 * own state. No part knows the session: where one part's result concerns another, the code here
 * acts on it.
 */
#include "base/text/text.h"
#include "protocol/ratpack/admission.h"
#include "protocol/ratpack/cheat_alerts.h"
#include "protocol/ratpack/game_merge.h"
#include "protocol/ratpack/inspect.h"
#include "protocol/ratpack/joining.h"
#include "protocol/ratpack/leaving.h"
#include "protocol/ratpack/local_players.h"
#include "protocol/ratpack/locations.h"
#include "protocol/ratpack/missiles.h"
#include "protocol/ratpack/player_actions.h"
#include "protocol/ratpack/ratpack.h"
#include "protocol/ratpack/roster.h"
#include "protocol/ratpack/sender.h"
#include "protocol/ratpack/snapshot_players.h"
#include "protocol/ratpack/tag_requests.h"
#include "protocol/ratpack/timeouts.h"

enum {
    USUAL_PLAYERS = 8
};

struct ratpack {
    struct region region;
    struct session_config config;
    struct host host;
    struct random random;
    struct arena arena;
    struct referee referee;
    bool has_left;

    struct roster roster;
    struct sender sender;
    struct players players;

    struct joining joining;
    struct admission admission;
    struct game_merge merge;
    struct leaving leaving;

    struct locations locations;
    struct missiles missiles;
    struct tag_requests tag_requests;
    struct actions actions;
    struct alerts alerts;
};

static enum phase phase_of(const struct ratpack *session)
{
    if (session->has_left) {
        return PHASE_LEFT;
    }
    return session->players.leaving ? PHASE_LEAVING : session->joining.phase;
}

/* Identity */

/* A roster slot has a new ID, which inherits nothing from the last. */
static void forget_peer(struct ratpack *session, uint32_t slot)
{
    ratpack_players_forget_peer(&session->players, slot);
    ratpack_joining_forget_peer(&session->joining, slot);
    ratpack_merge_forget_peer(&session->merge, slot);
    ratpack_missiles_forget_peer(&session->missiles, slot);
    ratpack_alerts_forget_peer(&session->alerts, slot);
}

static void renew_id_if_needed(struct ratpack *session, enum join_result result)
{
    if (result == JOIN_NEEDS_NEW_ID) {
        uint32_t slot = session->joining.attempt.player;
        ratpack_roster_assign_new_id(&session->roster, slot);
        ratpack_sender_restart_sequence(&session->sender, slot);
        forget_peer(session, slot);
    }
}

/* Membership */

/* Times out the silent, and deals with the players of another game. */
static void review_peers(struct ratpack *session, uint64_t now_ns)
{
    struct roster *roster = &session->roster;
    bool just_returned = ratpack_joining_has_just_returned(&session->joining, now_ns);
    ratpack_admission_expire_candidate(&session->admission, now_ns);
    for (uint32_t slot = roster->local_count; slot < roster->count; slot++) {
        struct peer *peer = &roster->peers[slot];
        ratpack_roster_expire(roster, peer, now_ns);
        if (ratpack_merge_review_peer(&session->merge, peer, just_returned, now_ns) ==
            MERGE_REJOIN) {
            ratpack_joining_start_over(&session->joining, now_ns);
        }
    }
}

static void on_join_request(struct ratpack *session, struct peer *peer, uint32_t sequence,
                            uint64_t now_ns)
{
    if (ratpack_admission_note_join_request(&session->admission, peer, sequence, now_ns)) {
        review_peers(session, now_ns); /* after a pause, requests come before the next tick */
        ratpack_admission_answer_join_request(&session->admission, peer, now_ns);
    }
}

static enum verdict on_force_stop(struct ratpack *session, const struct peer *peer,
                                  const struct player *player, bool is_newest, uint64_t now_ns)
{
    if (!is_newest || player->seat != SEAT_TAKEN || session->players.leaving ||
        ratpack_roster_is_local(&session->roster, peer) ||
        ratpack_joining_has_just_returned(&session->joining, now_ns)) {
        return VERDICT_STALE;
    }
    ratpack_joining_start_over(&session->joining, now_ns);
    return VERDICT_APPLIED;
}

/* Whether a LocationStatus is from our game. A node with nobody seated shows whoever it hears. */
static bool admit_location(struct ratpack *session, struct peer *peer, uint64_t now_ns)
{
    if (ratpack_roster_is_local(&session->roster, peer)) {
        return peer->member;
    }
    ratpack_admission_on_location(&session->admission, peer);
    if (session->players.seated == 0) {
        ratpack_joining_note_game(&session->joining, now_ns);
        return true;
    }
    if (!peer->member) {
        ratpack_merge_note_stranger(peer, now_ns);
    }
    return peer->member;
}

/* Play */

static enum verdict on_location(struct ratpack *session, struct peer *peer,
                                const struct ratpack_message *location, uint64_t now_ns)
{
    if (!ratpack_locations_advance_sequence(peer, location->sequence, now_ns)) {
        return VERDICT_STALE;
    }
    if (!admit_location(session, peer, now_ns)) {
        return VERDICT_IGNORED;
    }
    ratpack_locations_apply(&session->locations, peer, location, now_ns);
    EACH_SEATED(player, &session->players) {
        ratpack_tag_requests_look_for_victim(&session->tag_requests, player, now_ns);
    }
    return ratpack_locations_report(&session->locations, peer);
}

static enum verdict on_missile(struct ratpack *session, struct peer *shooter,
                               const struct ratpack_message *status, bool is_newest,
                               uint64_t now_ns)
{
    if (!shooter->member && session->players.seated > 0) {
        ratpack_merge_note_stranger(shooter, now_ns);
        shooter->located_ns = now_ns;
        return VERDICT_IGNORED;
    }
    return ratpack_missiles_on_status(&session->missiles, shooter, status, is_newest, now_ns);
}

static void play_tick(struct ratpack *session, uint64_t now_ns)
{
    ratpack_locations_retry_blocked(&session->locations, now_ns);
    EACH_SEATED(player, &session->players) {
        ratpack_actions_tick(&session->actions, player, now_ns);
        ratpack_locations_settle_contention(&session->locations, player, now_ns);
        if (now_ns >= player->location_due_ns) {
            ratpack_players_send_location(&session->players, player, now_ns);
        }
    }
    ratpack_alerts_tick(&session->alerts, now_ns);
}

/* Packets */

static enum verdict dispatch_to_player(struct ratpack *session, struct peer *peer,
                                       struct player *player, const struct ratpack_message *message,
                                       bool is_newest, uint64_t now_ns)
{
    switch (message->type) {
    case RATPACK_JOIN_RESPONSE:
        renew_id_if_needed(session,
                           ratpack_joining_on_response(&session->joining, peer, message, now_ns));
        return VERDICT_APPLIED;
    case RATPACK_LEAVE_RESPONSE:
        ratpack_leaving_on_response(&session->leaving, player, peer);
        return VERDICT_APPLIED;
    case RATPACK_TAG_REQUEST:
        ratpack_missiles_on_tag_request(&session->missiles, peer, player, message->missile, now_ns);
        return VERDICT_APPLIED;
    case RATPACK_TAG_RESPONSE:
        ratpack_tag_requests_on_response(&session->tag_requests, player, message, now_ns);
        return VERDICT_APPLIED;
    default:
        return on_force_stop(session, peer, player, is_newest, now_ns);
    }
}

static enum verdict dispatch(struct ratpack *session, struct peer *peer,
                             const struct ratpack_message *message, bool is_newest, uint64_t now_ns)
{
    struct player *player =
        ratpack_players_find(&session->players, &session->roster, message->destination);
    if (player == NULL && message->destination != RATPACK_EVERYONE) {
        return VERDICT_IGNORED;
    }
    switch (message->type) {
    case RATPACK_JOIN_REQUEST:
        on_join_request(session, peer, message->sequence, now_ns);
        return VERDICT_APPLIED;
    case RATPACK_LEAVE_REQUEST:
        ratpack_admission_on_leave_request(&session->admission, peer, message->sequence, now_ns);
        return VERDICT_APPLIED;
    case RATPACK_LOCATION:
        return on_location(session, peer, message, now_ns);
    case RATPACK_MISSILE:
        return on_missile(session, peer, message, is_newest, now_ns);
    case RATPACK_TAG_CHEAT:
    case RATPACK_MISSILE_CHEAT:
    case RATPACK_MOVE_CHEAT:
        ratpack_alerts_on_alert(&session->alerts, peer, message);
        return VERDICT_APPLIED;
    default:
        return player == NULL
                   ? VERDICT_IGNORED
                   : dispatch_to_player(session, peer, player, message, is_newest, now_ns);
    }
}

/* The rules that a packet must pass, in order. */
static enum verdict on_packet(void *state, const struct packet *packet, uint64_t now_ns)
{
    struct ratpack *session = state;
    struct ratpack_message message;
    if (!ratpack_decode(packet->bytes, packet->length, &message) ||
        !ratpack_locations_check_bounds(&session->locations, message.pose)) {
        return VERDICT_MALFORMED;
    }
    if (phase_of(session) >= PHASE_LEFT) {
        return VERDICT_IGNORED;
    }
    bool was_reused;
    struct peer *peer =
        ratpack_roster_find_or_add(&session->roster, message.source, &was_reused, now_ns);
    if (peer == NULL) {
        return VERDICT_REFUSED;
    }
    if (was_reused) {
        forget_peer(session, peer->slot);
    }
    if (message.type == RATPACK_JOIN_REQUEST) {
        renew_id_if_needed(session,
                           ratpack_joining_note_rival(&session->joining, &message, now_ns));
        if (peer->id != message.source) {
            return VERDICT_APPLIED; /* our joiner had the same ID, and has made way */
        }
        if (ratpack_admission_refuse_duplicate(&session->admission, peer, &message, now_ns)) {
            return VERDICT_APPLIED;
        }
    }
    peer->is_original = peer->is_original || message.has_garbage;
    bool is_newest =
        ratpack_roster_advance_sequence(&session->roster, peer, message.sequence, now_ns);

    /*
     * What is addressed to others changes nothing in the game, but it names players and informs the
     * referee.
     */
    if (message.type == RATPACK_JOIN_REQUEST || message.type == RATPACK_JOIN_RESPONSE) {
        text_copy(peer->name, sizeof peer->name, message.name);
    } else if (is_newest) {
        ratpack_missiles_observe_tag(&session->missiles, peer, &message, now_ns);
    }
    return dispatch(session, peer, &message, is_newest, now_ns);
}

/* Timers, input and ticks */

static void on_timer(void *state, uint32_t token, uint64_t now_ns)
{
    struct ratpack *session = state;
    if (token == TOKEN_JOIN) {
        ratpack_joining_on_timer(&session->joining, now_ns);
    } else if (token == TOKEN_LEAVE) {
        ratpack_leaving_ask(&session->leaving, now_ns);
    } else {
        ratpack_tag_requests_on_timer(&session->tag_requests, token, now_ns);
    }
}

static void on_input(void *state, const struct input *input, uint64_t now_ns)
{
    struct ratpack *session = state;
    if (phase_of(session) >= PHASE_LEAVING) {
        return;
    }
    if (input->action == ACTION_LEAVE) {
        session->players.leaving = true;
        ratpack_leaving_ask(&session->leaving, now_ns);
    } else if (input->action == ACTION_SETTLE) {
        ratpack_actions_settle(&session->actions);
    } else if (input->action == ACTION_HOLD_FIRE || input->action == ACTION_OPEN_FIRE) {
        session->arena.holds_fire = input->action == ACTION_HOLD_FIRE;
    } else if (session->config.has_person) {
        ratpack_actions_apply(&session->actions, &session->players.items[0], input->action, now_ns);
    }
}

static void send_updates(void *state, uint32_t count, uint64_t now_ns)
{
    struct ratpack *session = state;
    ratpack_players_send_updates(&session->players, count, now_ns);
}

static enum phase on_tick(void *state, uint64_t now_ns)
{
    struct ratpack *session = state;
    review_peers(session, now_ns);
    ratpack_missiles_tick(&session->missiles, now_ns);
    if (phase_of(session) < PHASE_LEAVING) {
        play_tick(session, now_ns);
    } else if (phase_of(session) == PHASE_LEAVING && ratpack_leaving_is_done(&session->leaving)) {
        ratpack_tag_requests_forfeit_all(&session->tag_requests);
        session->has_left = true;
    }
    return phase_of(session);
}

static void fill_snapshot(const void *state, struct snapshot *snapshot)
{
    const struct ratpack *session = state;
    snapshot->phase = phase_of(session);
    snapshot->maze = session->arena.maze;
    snapshot->unconfirmed = session->tag_requests.open + (snapshot->phase == PHASE_JOINING);
    reception_describe(&session->roster.reception, snapshot);
    ratpack_joining_describe(&session->joining, snapshot);
    ratpack_list_snapshot_players(&session->roster, &session->players, &session->tag_requests,
                                  &session->alerts, snapshot);
}

/* Creation */

static void init_membership(struct ratpack *session, struct region *region)
{
    const struct session_config *config = &session->config;
    uint32_t local_count = config_local_players(config);
    session->roster = (struct roster){.host = &session->host,
                                      .arena = &session->arena,
                                      .referee = &session->referee,
                                      .peers = REGION_ARRAY(region, struct peer, PEER_SLOTS),
                                      .count = local_count,
                                      .local_count = local_count,
                                      .candidate = NO_SLOT,
                                      .identities = random_seeded(config->identity_seed)};
    id_map_init(&session->roster.slots, region, PEER_SLOTS, config->identity_seed);
    session->sender = ratpack_sender_make(&session->host);
    struct local_rats rats = {.config = config,
                              .arena = &session->arena,
                              .random = &session->random,
                              .projectile_step_ns = PROJECTILE_STEP_NS,
                              .hurries_late_projectiles = true};
    session->players = (struct players){.rats = rats,
                                        .sender = &session->sender,
                                        .items = REGION_ARRAY(region, struct player, local_count),
                                        .count = local_count};
    session->joining = (struct joining){.host = &session->host,
                                        .arena = &session->arena,
                                        .random = &session->random,
                                        .roster = &session->roster,
                                        .sender = &session->sender,
                                        .players = &session->players};
    session->admission = (struct admission){
        .roster = &session->roster,
        .sender = &session->sender,
        .players = &session->players,
        .players_max = config->players_max > 0 ? config->players_max : USUAL_PLAYERS};
    session->merge = (struct game_merge){
        .roster = &session->roster, .sender = &session->sender, .players = &session->players};
    session->leaving = (struct leaving){.host = &session->host,
                                        .roster = &session->roster,
                                        .sender = &session->sender,
                                        .players = &session->players};
}

static void init_play(struct ratpack *session, struct region *region)
{
    arena_init(&session->arena, region, session->config.maze, PEER_SLOTS);
    referee_init(&session->referee, region, &session->arena, PEER_SLOTS);
    session->locations = (struct locations){.host = &session->host,
                                            .arena = &session->arena,
                                            .referee = &session->referee,
                                            .random = &session->random,
                                            .roster = &session->roster,
                                            .players = &session->players};
    session->missiles =
        (struct missiles){.host = &session->host,
                          .arena = &session->arena,
                          .referee = &session->referee,
                          .random = &session->random,
                          .roster = &session->roster,
                          .sender = &session->sender,
                          .players = &session->players,
                          .histories = REGION_ARRAY(region, struct missile_history, PEER_SLOTS)};
    session->tag_requests = (struct tag_requests){.host = &session->host,
                                                  .arena = &session->arena,
                                                  .roster = &session->roster,
                                                  .sender = &session->sender,
                                                  .players = &session->players};
    session->actions = (struct actions){.host = &session->host,
                                        .sender = &session->sender,
                                        .players = &session->players,
                                        .missiles = &session->missiles,
                                        .tag_requests = &session->tag_requests};
    session->alerts =
        (struct alerts){.host = &session->host,
                        .arena = &session->arena,
                        .referee = &session->referee,
                        .roster = &session->roster,
                        .sender = &session->sender,
                        .players = &session->players,
                        .against = REGION_ARRAY(region, struct accusations, PEER_SLOTS)};
}

static void destroy(void *state)
{
    region_release(&((struct ratpack *)state)->region);
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    if (config_local_players(config) > RATPACK_PLAYERS_MAX) {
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
        session->config = *config;
        session->host = *host;
        session->random = random_seeded(config->seed);
        init_membership(session, &region);
        init_play(session, &region);
        session->region = region;
    }
    if (region.failed) {
        region_release(&region);
        error_set(error, "out of memory");
        return NULL;
    }
    ratpack_players_start(&session->players, &session->roster);
    ratpack_joining_start_next(&session->joining, now_ns);
    return session;
}

const struct protocol ratpack_protocol = {
    .name = "ratpack",
    .summary = "Mazewar; joins, leaves and tags are confirmed by both sides",
    .default_group = "224.1.1.1",
    .default_port = 5016,
    .usual_players_max = USUAL_PLAYERS,
    .game = GAME_MAZEWAR,
    .title = "Mazewar",
    .has_matches = true,
    .has_referee = true,
    .has_seat_limit = true,
    .may_forfeit_tags = true,
    .flips_maze_tables = true,
    .paddable_bytes = RATPACK_DATAGRAM_SIZE,
    .agrees_within_s = 30,
    .is_update = ratpack_is_update,
    .inspect = ratpack_inspect,
    .sequences = {.type_at = 6, .sender_at = 7, .sender_bytes = 4, .sequence_at = 15},
    .create = create,
    .destroy = destroy,
    .on_packet = on_packet,
    .on_timer = on_timer,
    .on_input = on_input,
    .send_updates = send_updates,
    .on_tick = on_tick,
    .snapshot = fill_snapshot,
};
