/* Join, take the maze, call those who came before, say READY, and wait for START. */
#include "base/text/text.h"
#include "game/maze/generator.h"
#include "protocol/bucket/session.h"

void lobby_ask(struct bucket *bucket, uint64_t now_ns)
{
    struct lockstep *lockstep = &bucket->lockstep;
    directory_client_ask(
        &lockstep->directory,
        &(struct lockstep_message){.type = LOCKSTEP_JOIN_REQUEST, .card = lockstep->peers[0].card},
        now_ns);
}

static enum verdict on_success(struct bucket *bucket, const struct lockstep_message *success,
                               uint64_t now_ns)
{
    struct maze_id id = success->terms.maze;
    uint32_t cells = id.seed == 0 ? (uint32_t)id.width * id.height : 0;
    if (bucket->admitted || cells > MAZE_SENT_CELLS_MAX || MIN(id.width, id.height) == 0) {
        return VERDICT_MALFORMED;
    }
    if (bucket->maze_shown && !maze_id_equal(bucket->maze->id, id)) {
        lockstep_fail(&bucket->lockstep, true,
                      "the directory has been started again with another maze; join again");
        return VERDICT_APPLIED;
    }
    if (!bucket->maze_shown) {
        free(bucket->maze);
        bucket->maze = id.seed == 0 ? maze_allocate(id.width, id.height) : maze_from_id(id);
    }
    if (bucket->maze == NULL) {
        return VERDICT_MALFORMED;
    }
    bucket->cells_due = cells;
    bucket->admitted = true;
    bucket->lockstep.terms = success->terms;
    bucket->earlier = success->roster;
    bucket->lobby = success->roster;
    bucket->called_ns = now_ns;
    mesh_call(&bucket->lockstep, &bucket->earlier, now_ns);
    return VERDICT_APPLIED;
}

static enum verdict on_maze(struct bucket *bucket, const struct lockstep_message *chunk)
{
    struct maze_id id = bucket->lockstep.terms.maze;
    if (bucket->cells_due == 0 ||
        chunk->number != (uint32_t)id.width * id.height - bucket->cells_due) {
        return VERDICT_MALFORMED;
    }
    for (uint32_t i = 0; i < 8 * chunk->data_length && bucket->cells_due > 0;
         i++, bucket->cells_due--) {
        if (!bucket->maze_shown) {
            bucket->maze->walls[chunk->number + i] = chunk->data[i / 8] >> i % 8 & 1;
        }
    }
    if (bucket->cells_due == 0 && !bucket->maze_shown) {
        maze_finish(bucket->maze);
    }
    return VERDICT_APPLIED;
}

/* Someone who has left the lobby no longer needs calling. */
static void on_lobby(struct bucket *bucket, const struct roster *lobby)
{
    uint8_t kept = 0;
    for (uint32_t i = 0; i < bucket->earlier.count; i++) {
        if (roster_find_card(lobby, bucket->earlier.cards[i].id) != NULL) {
            bucket->earlier.cards[kept++] = bucket->earlier.cards[i];
        }
    }
    bucket->earlier.count = kept;
    bucket->lobby = *lobby;
}

static enum verdict on_start(struct bucket *bucket, const struct lockstep_message *start,
                             uint64_t now_ns)
{
    struct lockstep *lockstep = &bucket->lockstep;
    if (!bucket->ready || start->roster.count > lockstep->terms.quorum ||
        roster_find_card(&start->roster, lockstep->peers[0].card.id) == NULL) {
        return VERDICT_MALFORMED;
    }
    bucket->arena.maze = bucket->maze;
    bucket->dice = random_seeded(lockstep->terms.seed);
    bucket->due_ns = now_ns;
    lockstep->game = start->game;
    rounds_begin(lockstep, &start->roster, 0,
                 hash_fold(lockstep->terms.seed, bucket->maze->id.checksum), now_ns);
    return VERDICT_APPLIED;
}

enum verdict lobby_on_message(struct lockstep *lockstep, struct peer *peer,
                              const struct lockstep_message *message, uint64_t now_ns)
{
    struct bucket *bucket = (struct bucket *)lockstep;
    if (peer != NULL || lockstep->game != 0) {
        return VERDICT_MALFORMED;
    }
    switch (message->type) {
    case LOCKSTEP_JOIN_SUCCESS:
        return on_success(bucket, message, now_ns);
    case LOCKSTEP_NAME_TAKEN:
        if (lockstep_rename(lockstep)) {
            lobby_ask(bucket, now_ns);
        }
        return VERDICT_APPLIED;
    case LOCKSTEP_GAME_FULL:
        lockstep_fail(lockstep, true,
                      "the game is full: it is for %u player%s, and nobody can join once it has "
                      "started; try again when it is over",
                      message->number, plural(message->number));
        return VERDICT_APPLIED;
    case LOCKSTEP_MAZE:
        return on_maze(bucket, message);
    case LOCKSTEP_LOBBY:
        on_lobby(bucket, &message->roster);
        return VERDICT_APPLIED;
    case LOCKSTEP_START:
        return on_start(bucket, message, now_ns);
    default:
        return VERDICT_MALFORMED;
    }
}

static bool maze_suits(const struct bucket *bucket, struct error *error)
{
    const struct lockstep *lockstep = &bucket->lockstep;
    return (maze_id_equal(bucket->maze->id, lockstep->terms.maze) ||
            FAIL(error, "the directory's maze does not match its checksum")) &&
           maze_check_room(bucket->maze, lockstep->terms.quorum, error) &&
           config_fits_maze(&lockstep->config, bucket->maze, error);
}

/* To the directory a closed connection is a player who left, so we come back as another. */
static void join_again(struct bucket *bucket, uint64_t now_ns)
{
    mesh_reset(&bucket->lockstep);
    bucket->admitted = false;
    bucket->ready = false;
    bucket->cells_due = 0;
    bucket->lobby.count = 0;
    lobby_ask(bucket, now_ns);
}

/* A lost call is not yet a failure: the directory may be about to say that the player has left. */
void lobby_advance(struct bucket *bucket, uint64_t now_ns)
{
    struct lockstep *lockstep = &bucket->lockstep;
    if (lockstep_lost_directory(lockstep, now_ns)) {
        return;
    }
    if (directory_client_redial(&lockstep->directory, now_ns)) {
        join_again(bucket, now_ns);
    }
    if (bucket->cells_due > 0 || (bucket->ready && bucket->lobby.count == lockstep->terms.quorum)) {
        directory_client_expect(&lockstep->directory, now_ns);
    }
    if (!bucket->admitted || bucket->ready || bucket->cells_due > 0) {
        return;
    }
    bool lost;
    struct error error;
    const struct card *missing = mesh_missing(lockstep, &bucket->earlier, &lost);
    if (!maze_suits(bucket, &error)) {
        lockstep_fail(lockstep, false, "%s", error.text);
    } else if (missing == NULL) {
        bucket->ready = true;
        bucket->maze_shown = true;
        directory_client_tell(&lockstep->directory,
                              &(struct lockstep_message){.type = LOCKSTEP_READY});
    } else if (now_ns - bucket->called_ns >= (lost ? ANSWER_LIMIT_NS : KEEP_TRYING_NS)) {
        char address[ENDPOINT_TEXT_SIZE];
        lockstep_fail(lockstep, true,
                      "cannot reach %s at %s; every player must accept TCP from the others",
                      missing->name, endpoint_text(missing->address, address));
    }
}

void lobby_describe(const struct lockstep *lockstep, struct error *status)
{
    const struct bucket *bucket = (const struct bucket *)lockstep;
    if (!bucket->admitted) {
        error_set(status, "asking the directory");
    } else if (!bucket->ready && lockstep->ticked_ns >= bucket->called_ns + NS_PER_S) {
        error_set(status, "not every player answers; still trying");
    } else {
        error_set(status, "waiting for players, %u of %u", bucket->lobby.count,
                  lockstep->terms.quorum);
    }
    for (uint32_t i = 0; i < bucket->lobby.count; i++) {
        error_append(status, "%s %s", i == 0 ? ":" : ",", bucket->lobby.cards[i].name);
    }
}
