/* SnakeD as a protocol. */
#include "protocol/snaked/session.h"

#include "protocol/lockstep/directory.h"
#include "protocol/snaked/snaked.h"

#include <assert.h>

static_assert((int)SNAKED_SEATS == (int)SNAKES_MAX, "every player has a snake");

static bool turn_is_valid(const struct turn *turn)
{
    struct snaked_events events;
    return snaked_decode(turn, &events);
}

static enum verdict on_message(struct lockstep *lockstep, struct peer *peer,
                               const struct lockstep_message *message, uint64_t now_ns)
{
    struct snaked *snaked = (struct snaked *)lockstep;
    if (peer == NULL && listing_takes_message(snaked, message, now_ns)) {
        return VERDICT_APPLIED;
    }
    switch (peer != NULL ? message->type : LOCKSTEP_TYPES) {
    case LOCKSTEP_LOCK_REQUEST:
    case LOCKSTEP_LOCK_REPLY:
        return mutex_on_message(snaked, peer, message);
    case LOCKSTEP_HELLO:
    case LOCKSTEP_ADD_PLAYER:
    case LOCKSTEP_PLAYER_ADDED:
    case LOCKSTEP_JOINED:
        return handler_on_message(snaked, peer, message, now_ns);
    default:
        return newcomer_on_message(snaked, peer, message, now_ns);
    }
}

static void advance(struct lockstep *lockstep, uint64_t now_ns)
{
    struct snaked *snaked = (struct snaked *)lockstep;
    listing_advance(snaked, now_ns);
    if (lockstep->phase == PHASE_JOINING) {
        newcomer_advance(snaked, now_ns);
    }
    if (lockstep->phase == PHASE_PLAYING) {
        ticks_advance(snaked, now_ns);
    }
    if (lockstep->phase == PHASE_PLAYING) {
        handler_advance(snaked, now_ns);
    }
}

static void on_ousted(struct lockstep *lockstep, const char *reason, uint64_t now_ns)
{
    struct snaked *snaked = (struct snaked *)lockstep;
    if (lockstep->phase == PHASE_PLAYING) {
        host_notice(&lockstep->host, "%s; joining again", reason);
    }
    if (snaked->newcomer.step > JOIN_ASKING) { /* else the directory's answer is on its way */
        newcomer_restart(snaked, 0, now_ns);
    }
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    static const struct lockstep_rules rules = {turn_is_valid, on_message, advance, on_ousted,
                                                newcomer_describe};
    struct snaked *snaked =
        (struct snaked *)lockstep_create(sizeof *snaked, &rules, config, host, now_ns, error);
    if (snaked != NULL) {
        newcomer_restart(snaked, 0, now_ns);
    }
    return snaked;
}

static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    (void)now_ns;
    if (lockstep_take_input(session, input) && input->action == ACTION_STEER) {
        ticks_queue_key(session, input->at.facing);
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
    .features = FEATURE_ROUNDS | FEATURE_LEADER,
    .server = &directory_protocol,
    .agrees_within_s = 90,
    .is_update = lockstep_is_update,
    .create = create,
    .destroy = lockstep_destroy,
    .on_packet = lockstep_on_packet,
    .on_closed = lockstep_on_closed,
    .on_input = on_input,
    .on_tick = lockstep_on_tick,
    .snapshot = snapshot,
};
