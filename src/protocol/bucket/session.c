/* Stop and wait: one turn a round, and the next only when that round has run. */
#include "protocol/bucket/session.h"

#include "protocol/bucket/bucket.h"
#include "protocol/lockstep/directory.h"

#include <assert.h>
#include <string.h>

#define LAG_MIN_NS (15 * NS_PER_MS)

static_assert((int)MOVE_FORWARD == (int)ACTION_FORWARD && (int)MOVE_FIRE == (int)ACTION_FIRE,
              "a rat's actions go on the wire as they are");

static void queue_action(struct bucket *bucket, enum action action)
{
    const struct lockstep *lockstep = &bucket->lockstep;
    if (action != ACTION_NONE && action <= ACTION_FIRE && bucket->queued < ACTIONS_QUEUED) {
        bucket->queue[bucket->queued++] = action;
        host_report_action(&lockstep->host, EVENT_ACTED, lockstep->peers[0].card.id,
                           lockstep->peers[0].last_round + bucket->queued);
    }
}

static struct move next_move(struct bucket *bucket)
{
    struct lockstep *lockstep = &bucket->lockstep;
    const struct rat *rat = &bucket->contenders[0].rat;
    bucket->flight_ns = rat->has_projectile ? bucket->flight_ns + lockstep_round_ns(lockstep) : 0;
    struct move move = {.projectile_ticks = (uint8_t)(bucket->flight_ns / PROJECTILE_STEP_NS)};
    bucket->flight_ns %= PROJECTILE_STEP_NS;
    if (round_is_rat_down(bucket, 0)) {
        bool is_first = lockstep->round == 0;
        move.kind = is_first ? MOVE_SPAWN : MOVE_DEATH;
        move.pose = is_first && lockstep->config.has_start
                        ? lockstep->config.start
                        : arena_spawn_pose(&bucket->arena, &lockstep->random);
        bucket->queued = 0;
    } else if (bucket->queued > 0) {
        move.kind = (uint8_t)bucket->queue[0];
        memmove(bucket->queue, bucket->queue + 1, --bucket->queued * sizeof *bucket->queue);
    } else if (lockstep->resting && rat->has_projectile) {
        move.kind = MOVE_WITHDRAW;
    }
    return move;
}

/* A stall leaves clocks apart, and everyone would wait for the last in every round from then on. */
static bool lags_behind(const struct bucket *bucket, uint64_t now_ns)
{
    const struct lockstep *lockstep = &bucket->lockstep;
    bool round_has_begun = false;
    EACH_MEMBER(peer, lockstep) {
        round_has_begun = round_has_begun || rounds_turn(lockstep, peer) != NULL;
    }
    return round_has_begun &&
           elapsed(now_ns, bucket->due_ns) > MAX(lockstep_round_ns(lockstep) / 8, LAG_MIN_NS);
}

static void take_turn(struct bucket *bucket, uint64_t now_ns)
{
    struct lockstep *lockstep = &bucket->lockstep;
    bool is_time = now_ns >= bucket->due_ns || lags_behind(bucket, now_ns);
    if (rounds_robot_is_due(lockstep, is_time ? NEVER - 1 : now_ns) &&
        !round_is_rat_down(bucket, 0)) {
        queue_action(bucket, robot_decide(&bucket->robot, &bucket->contenders[0].rat,
                                          &bucket->arena, &lockstep->random));
    }
    if (is_time) {
        struct move move = next_move(bucket);
        bucket->due_ns = next_beat(bucket->due_ns, lockstep_round_ns(lockstep), now_ns);
        rounds_send(lockstep, move_encode(move), move.kind != MOVE_NULL, now_ns);
    }
}

static void advance(struct lockstep *lockstep, uint64_t now_ns)
{
    struct bucket *bucket = (struct bucket *)lockstep;
    if (lockstep->game == 0) {
        lobby_advance(bucket, now_ns);
        return;
    }
    for (;;) {
        if (rounds_turn(lockstep, &lockstep->peers[0]) == NULL) {
            take_turn(bucket, now_ns);
        }
        if (!rounds_are_in(lockstep) || !rounds_check(lockstep)) {
            return;
        }
        rounds_finish(lockstep, NULL, round_run(bucket), now_ns);
        lockstep->phase = PHASE_PLAYING;
        lockstep->has_played = true;
    }
}

static bool turn_is_valid(const struct turn *turn)
{
    struct move move;
    return move_decode(turn, &move);
}

static void on_ousted(struct lockstep *lockstep, const char *reason, uint64_t now_ns)
{
    (void)now_ns;
    lockstep_fail(lockstep, true, "%s; a bucket game cannot be joined again", reason);
}

static void destroy(void *session)
{
    free(((struct bucket *)session)->maze);
    lockstep_destroy(session);
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    static const struct lockstep_rules rules = {turn_is_valid, lobby_on_message, advance, on_ousted,
                                                lobby_describe};
    struct bucket *bucket =
        (struct bucket *)lockstep_create(sizeof *bucket, &rules, config, host, now_ns, error);
    if (bucket == NULL) {
        return NULL;
    }
    arena_init(&bucket->arena, &bucket->lockstep.region, config->maze, PEER_SLOTS);
    if (bucket->lockstep.region.failed) {
        destroy(bucket);
        error_set(error, "out of memory");
        return NULL;
    }
    bucket->robot = config_robot(config, 0);
    lobby_ask(bucket, now_ns);
    return bucket;
}

static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    (void)now_ns;
    if (lockstep_take_input(session, input)) {
        queue_action(session, input->action);
    }
}

static void snapshot(const void *session, struct snapshot *snapshot)
{
    const struct bucket *bucket = session;
    const struct lockstep *lockstep = &bucket->lockstep;
    lockstep_snapshot(lockstep, snapshot);
    snapshot->maze = bucket->maze_shown ? bucket->maze : lockstep->config.maze;
    snapshot->in_lobby = lockstep->phase == PHASE_JOINING && bucket->ready &&
                         bucket->lobby.count < lockstep->terms.quorum;
    for (uint32_t i = 0; i < snapshot->player_count; i++) {
        const struct contender *contender =
            &bucket->contenders[peer_slot(lockstep, lockstep->members[i])];
        rat_describe(&contender->rat, &snapshot->players[i]);
        snapshot->players[i].tags_by = contender->tags_by;
        snapshot->players[i].tags_on = contender->tags_on;
    }
}

const struct protocol bucket_protocol = {
    .name = "bucket",
    .summary = "Mazewar in lockstep: a round runs when everyone's move is in",
    .transport = TRANSPORT_STREAMS,
    .default_port = LOCKSTEP_PORT,
    .usual_players_max = ROSTER_MAX,
    .usual_quorum = 2,
    .features = FEATURE_MAZE | FEATURE_NAMED_MAZE | FEATURE_ROUNDS,
    .server = &directory_protocol,
    .agrees_within_s = 40,
    .is_update = lockstep_is_update,
    .create = create,
    .destroy = destroy,
    .on_packet = lockstep_on_packet,
    .on_closed = lockstep_on_closed,
    .on_input = on_input,
    .on_tick = lockstep_on_tick,
    .snapshot = snapshot,
};
