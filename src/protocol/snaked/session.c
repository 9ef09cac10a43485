/* SnakeD as a protocol: hands each message to its part, and acts on how a join turns out. */
#include "protocol/snaked/session.h"

#include "protocol/lockstep/directory/server.h"
#include "protocol/lockstep/explain.h"
#include "protocol/snaked/snaked.h"

#include <assert.h>

static_assert((int)SNAKED_SEATS == (int)SNAKES_MAX, "every player has a snake");

static bool turn_is_valid(const struct turn *turn)
{
    struct snaked_events events;
    return snaked_decode(turn, &events);
}

static void reset_game(struct snaked *snaked)
{
    struct rounds *rounds = &snaked->lockstep.rounds;
    snaked->field = (struct field){0};
    snaked->mutex = (struct mutex){.rounds = rounds};
    snaked->handler = (struct join_handler){
        .rounds = rounds, .mutex = &snaked->mutex, .listing = &snaked->listing};
    snaked->ticks = (struct ticks){.rounds = rounds,
                                   .departures = &snaked->lockstep.departures,
                                   .handler = &snaked->handler,
                                   .listing = &snaked->listing,
                                   .field = &snaked->field,
                                   .is_held = snaked->ticks.is_held};
}

static void restart_join(struct snaked *snaked, uint64_t now_ns)
{
    newcomer_restart(&snaked->newcomer, now_ns);
    reset_game(snaked);
}

static void on_join_outcome(struct snaked *snaked, enum join_outcome outcome, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    if (outcome == OUTCOME_RESTARTED) {
        reset_game(snaked);
    } else if (outcome != OUTCOME_NONE) {
        lockstep->phase = PHASE_PLAYING;
        lockstep->has_played = true;
        ticks_start(&snaked->ticks, outcome == OUTCOME_FOUNDED, now_ns);
        /* The handler may die before it can list us. */
        directory_listing_add(&snaked->listing, lockstep->mesh.peers[0].card.id);
    }
}

static enum verdict pass_to_newcomer(struct snaked *snaked, const struct lockstep_peer *peer,
                                     const struct lockstep_message *message, uint64_t now_ns)
{
    enum join_outcome outcome = OUTCOME_NONE;
    enum verdict verdict = newcomer_on_message(&snaked->newcomer, peer, message, &outcome, now_ns);
    on_join_outcome(snaked, outcome, now_ns);
    return verdict;
}

static enum verdict on_message(struct lockstep *lockstep, struct lockstep_peer *peer,
                               const struct lockstep_message *message, uint64_t now_ns)
{
    struct snaked *snaked = (struct snaked *)lockstep;
    if (peer == NULL &&
        directory_listing_takes_message(&snaked->listing, message, lockstep->phase, now_ns)) {
        return VERDICT_APPLIED;
    }
    switch (peer != NULL ? message->type : LOCKSTEP_TYPES) {
    case LOCKSTEP_LOCK_REQUEST:
    case LOCKSTEP_LOCK_REPLY:
        return mutex_on_message(&snaked->mutex, peer, message);
    case LOCKSTEP_HELLO:
    case LOCKSTEP_ADD_PLAYER:
    case LOCKSTEP_PLAYER_ADDED:
    case LOCKSTEP_JOINED:
        return join_handler_on_message(&snaked->handler, peer, message, now_ns);
    default:
        return pass_to_newcomer(snaked, peer, message, now_ns);
    }
}

/*
 * Hashes are compared as soon as they are here, and not at the next tick. By then the first to see
 * a mismatch would have hung up, and the others would take that for a departure and play on.
 */
static void advance(struct lockstep *lockstep, uint64_t now_ns)
{
    struct snaked *snaked = (struct snaked *)lockstep;
    if (directory_listing_redial(&snaked->listing, now_ns) &&
        snaked->newcomer.step == JOIN_ASKING) {
        restart_join(snaked, now_ns);
    }
    if (snaked->newcomer.step > JOIN_ASKING) {
        directory_listing_keep_registered(&snaked->listing, now_ns);
    }
    if (lockstep->phase == PHASE_JOINING) {
        on_join_outcome(snaked, newcomer_advance(&snaked->newcomer, now_ns), now_ns);
    }
    if (lockstep->phase == PHASE_PLAYING) {
        ticks_advance(&snaked->ticks, now_ns);
        lockstep_check_hashes(lockstep);
    }
    if (lockstep->phase == PHASE_PLAYING) {
        join_handler_advance(&snaked->handler, now_ns);
    }
}

static void on_dropped(struct lockstep *lockstep, const char *reason, uint64_t now_ns)
{
    struct snaked *snaked = (struct snaked *)lockstep;
    if (lockstep->phase == PHASE_PLAYING) {
        host_notice(&lockstep->host, "%s; joining again", reason);
    }
    if (snaked->newcomer.step > JOIN_ASKING) { /* else the directory's answer is on its way */
        restart_join(snaked, now_ns);
    }
}

static void describe_join(const struct lockstep *lockstep, struct note *status)
{
    newcomer_describe(&((const struct snaked *)lockstep)->newcomer, status);
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    static const struct lockstep_rules rules = {turn_is_valid, on_message, advance, on_dropped,
                                                describe_join};
    struct snaked *snaked =
        (struct snaked *)lockstep_create(sizeof *snaked, &rules, config, host, now_ns, error);
    if (snaked != NULL) {
        snaked->listing = (struct directory_listing){.directory = &snaked->lockstep.directory,
                                                     .rounds = &snaked->lockstep.rounds};
        snaked->newcomer = (struct newcomer){
            .lockstep = &snaked->lockstep, .listing = &snaked->listing, .field = &snaked->field};
        restart_join(snaked, now_ns);
    }
    return snaked;
}

static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    struct snaked *snaked = session;
    if (lockstep_take_input(&snaked->lockstep, input) && input->action == ACTION_STEER) {
        ticks_press_key(&snaked->ticks, input->at.facing);
    } else if (input->action == ACTION_HOLD_FIRE || input->action == ACTION_OPEN_FIRE) {
        snaked->ticks.is_held = input->action == ACTION_HOLD_FIRE;
    } else if (input->action == ACTION_CHANGE_SERVER) {
        directory_client_move(&snaked->lockstep.directory, input->server, now_ns);
    }
}

static void snapshot(const void *session, struct snapshot *snapshot)
{
    const struct snaked *snaked = session;
    lockstep_snapshot(&snaked->lockstep, snapshot);
    field_paint(&snaked->field, &snapshot->board);
    for (struct player_view *view = snapshot->players;
         view < snapshot->players + snapshot->player_count; view++) {
        int seat = field_seat(&snaked->field, view->id);
        snake_describe(&snaked->field.snakes[seat], view);
        view->piece = (uint8_t)(seat + 1);
        view->leads = view == snapshot->players;
    }
}

const struct protocol snaked_protocol = {
    .name = "snaked",
    .summary = "Snake in lockstep, on a leader's ticks",
    .transport = TRANSPORT_STREAMS,
    .default_port = LOCKSTEP_PORT,
    .usual_players_max = SNAKED_SEATS,
    .game = GAME_SNAKE,
    .title = "Snake",
    .has_matches = true,
    .has_rounds = true,
    .has_leader = true,
    .server = &directory_protocol,
    .agrees_within_s = 90,
    .is_update = lockstep_is_update,
    .create = create,
    .destroy = lockstep_destroy,
    .on_packet = lockstep_on_packet,
    .explain = lockstep_explain,
    .on_closed = lockstep_on_closed,
    .on_input = on_input,
    .on_tick = lockstep_on_tick,
    .snapshot = snapshot,
};
