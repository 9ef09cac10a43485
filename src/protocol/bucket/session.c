/* Bucket as a protocol: the lobby until the game starts, and then a round whenever its turns are
 * in. */
#include "protocol/bucket/session.h"

#include "protocol/bucket/bucket.h"
#include "protocol/bucket/move.h"
#include "protocol/lockstep/directory/server.h"
#include "protocol/lockstep/explain.h"

static enum verdict on_message(struct lockstep *lockstep, struct lockstep_peer *peer,
                               const struct lockstep_message *message, uint64_t now_ns)
{
    struct bucket *bucket = (struct bucket *)lockstep;
    if (peer != NULL) {
        return VERDICT_MALFORMED;
    }
    enum verdict verdict = lobby_on_message(&bucket->lobby, lockstep, message, now_ns);
    if (message->type == LOCKSTEP_START && verdict == VERDICT_APPLIED) {
        game_state_start(&bucket->state, bucket->lobby.maze, lockstep->rounds.terms.seed);
        bucket->sender.due_ns = now_ns;
    }
    return verdict;
}

static void describe_join(const struct lockstep *lockstep, struct note *status)
{
    lobby_describe(&((const struct bucket *)lockstep)->lobby, lockstep, status);
}

static void advance(struct lockstep *lockstep, uint64_t now_ns)
{
    struct bucket *bucket = (struct bucket *)lockstep;
    if (lockstep->rounds.game == 0) {
        lobby_advance(&bucket->lobby, lockstep, now_ns);
        return;
    }
    for (;;) {
        if (rounds_turn(&lockstep->rounds, &lockstep->mesh.peers[0]) == NULL) {
            turn_sender_advance(&bucket->sender, &lockstep->rounds, &bucket->state, now_ns);
        }
        if (!rounds_are_in(&lockstep->rounds) || !lockstep_check_hashes(lockstep)) {
            return;
        }
        rounds_finish(&lockstep->rounds, NULL,
                      game_state_run_round(&bucket->state, &lockstep->rounds), now_ns);
        departures_advance(&lockstep->departures);
        lockstep->phase = PHASE_PLAYING;
        lockstep->has_played = true;
    }
}

static bool turn_is_valid(const struct turn *turn)
{
    struct move move;
    return move_decode(turn, &move);
}

static void on_dropped(struct lockstep *lockstep, const char *reason, uint64_t now_ns)
{
    (void)now_ns;
    lockstep_fail(lockstep, true, "%s; a bucket game cannot be joined again", reason);
}

static void destroy(void *session)
{
    lobby_destroy(&((struct bucket *)session)->lobby);
    lockstep_destroy(session);
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    static const struct lockstep_rules rules = {turn_is_valid, on_message, advance, on_dropped,
                                                describe_join};
    struct bucket *bucket =
        (struct bucket *)lockstep_create(sizeof *bucket, &rules, config, host, now_ns, error);
    if (bucket == NULL) {
        return NULL;
    }
    arena_init(&bucket->state.arena, &bucket->lockstep.region, config->maze, PEER_SLOTS);
    if (bucket->lockstep.region.failed) {
        destroy(bucket);
        error_set(error, "out of memory");
        return NULL;
    }
    bucket->sender.robot = config_robot(config, 0);
    lobby_ask(&bucket->lockstep, now_ns);
    return bucket;
}

static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    struct bucket *bucket = session;
    if (lockstep_take_input(&bucket->lockstep, input)) {
        turn_sender_take_input(&bucket->sender, &bucket->lockstep.rounds, input, now_ns);
    }
}

static void snapshot(const void *session, struct snapshot *snapshot)
{
    const struct bucket *bucket = session;
    const struct lockstep *lockstep = &bucket->lockstep;
    lockstep_snapshot(lockstep, snapshot);
    snapshot->maze = bucket->lobby.maze_shown ? bucket->lobby.maze : lockstep->config.maze;
    snapshot->in_lobby = lockstep->phase == PHASE_JOINING && bucket->lobby.ready &&
                         bucket->lobby.players.count < lockstep->rounds.terms.quorum;
    for (uint32_t i = 0; i < snapshot->player_count; i++) {
        const struct player_state *player =
            &bucket->state.players[mesh_slot(&lockstep->mesh, lockstep->mesh.members[i])];
        rat_describe(&player->rat, &snapshot->players[i]);
        snapshot->players[i].tags_by = player->tags_by;
        snapshot->players[i].tags_on = player->tags_on;
    }
}

const struct protocol bucket_protocol = {
    .name = "bucket",
    .summary = "Mazewar in lockstep: a round runs when everyone's move is in",
    .transport = TRANSPORT_STREAMS,
    .default_port = LOCKSTEP_PORT,
    .usual_players_max = ROSTER_MAX,
    .usual_quorum = 2,
    .game = GAME_MAZEWAR,
    .title = "Mazewar",
    .names_maze = true,
    .has_rounds = true,
    .server = &directory_protocol,
    .agrees_within_s = 40,
    .is_update = lockstep_is_update,
    .create = create,
    .destroy = destroy,
    .on_packet = lockstep_on_packet,
    .explain = lockstep_explain,
    .on_closed = lockstep_on_closed,
    .on_input = on_input,
    .on_tick = lockstep_on_tick,
    .snapshot = snapshot,
};
