/* The lobby: join, take the maze, call those who came before, say READY, and wait for START. */
#include "protocol/bucket/lobby.h"

#include "base/text/text.h"
#include "game/maze/generator.h"

void lobby_destroy(struct lobby *lobby)
{
    free(lobby->maze);
}

void lobby_ask(struct lockstep *lockstep, uint64_t now_ns)
{
    directory_client_ask(&lockstep->directory,
                         &(struct lockstep_message){.type = LOCKSTEP_JOIN_REQUEST,
                                                    .card = lockstep->mesh.peers[0].card},
                         now_ns);
}

static enum verdict on_success(struct lobby *lobby, struct lockstep *lockstep,
                               const struct lockstep_message *success, uint64_t now_ns)
{
    struct maze_id id = success->terms.maze;
    uint32_t cells = id.seed == 0 ? (uint32_t)id.width * id.height : 0;
    if (lobby->admitted || cells > MAZE_SENT_CELLS_MAX || MIN(id.width, id.height) == 0) {
        return VERDICT_MALFORMED;
    }
    if (lobby->maze_shown && !maze_id_equal(lobby->maze->id, id)) {
        lockstep_fail(lockstep, true,
                      "the directory has been started again with another maze; join again");
        return VERDICT_APPLIED;
    }
    if (!lobby->maze_shown) {
        free(lobby->maze);
        lobby->maze = id.seed == 0 ? maze_allocate(id.width, id.height) : maze_from_id(id);
    }
    if (lobby->maze == NULL) {
        return VERDICT_MALFORMED;
    }
    lobby->cells_due = cells;
    lobby->admitted = true;
    lockstep->rounds.terms = success->terms;
    lobby->earlier = success->roster;
    lobby->players = success->roster;
    lobby->called_ns = now_ns;
    mesh_call(&lockstep->mesh, &lobby->earlier, now_ns);
    return VERDICT_APPLIED;
}

static enum verdict on_maze(struct lobby *lobby, struct maze_id id,
                            const struct lockstep_message *chunk)
{
    if (lobby->cells_due == 0 ||
        chunk->number != (uint32_t)id.width * id.height - lobby->cells_due) {
        return VERDICT_MALFORMED;
    }
    for (uint32_t i = 0; i < 8 * chunk->data_length && lobby->cells_due > 0;
         i++, lobby->cells_due--) {
        if (!lobby->maze_shown) {
            lobby->maze->walls[chunk->number + i] = chunk->data[i / 8] >> i % 8 & 1;
        }
    }
    if (lobby->cells_due == 0 && !lobby->maze_shown) {
        maze_finish(lobby->maze);
    }
    return VERDICT_APPLIED;
}

/* Someone who has left the lobby no longer needs calling. */
static void on_lobby(struct lobby *lobby, const struct lockstep_roster *players)
{
    uint8_t kept = 0;
    for (uint32_t i = 0; i < lobby->earlier.count; i++) {
        if (lockstep_roster_find_card(players, lobby->earlier.cards[i].id) != NULL) {
            lobby->earlier.cards[kept++] = lobby->earlier.cards[i];
        }
    }
    lobby->earlier.count = kept;
    lobby->players = *players;
}

static enum verdict on_start(struct lobby *lobby, struct lockstep *lockstep,
                             const struct lockstep_message *start, uint64_t now_ns)
{
    if (!lobby->ready || start->roster.count > lockstep->rounds.terms.quorum ||
        lockstep_roster_find_card(&start->roster, lockstep->mesh.peers[0].card.id) == NULL) {
        return VERDICT_MALFORMED;
    }
    lockstep->rounds.game = start->game;
    rounds_begin(&lockstep->rounds, &start->roster, 0,
                 hash_fold(lockstep->rounds.terms.seed, lobby->maze->id.checksum), now_ns);
    return VERDICT_APPLIED;
}

enum verdict lobby_on_message(struct lobby *lobby, struct lockstep *lockstep,
                              const struct lockstep_message *message, uint64_t now_ns)
{
    if (lockstep->rounds.game != 0) {
        return VERDICT_MALFORMED;
    }
    switch (message->type) {
    case LOCKSTEP_JOIN_SUCCESS:
        return on_success(lobby, lockstep, message, now_ns);
    case LOCKSTEP_NAME_TAKEN:
        if (lockstep_rename(lockstep)) {
            lobby_ask(lockstep, now_ns);
        }
        return VERDICT_APPLIED;
    case LOCKSTEP_GAME_FULL:
        lockstep_fail(lockstep, true,
                      "the game is full: it is for %u player%s, and nobody can join once it has "
                      "started; try again when it is over",
                      message->number, plural(message->number));
        return VERDICT_APPLIED;
    case LOCKSTEP_MAZE:
        return on_maze(lobby, lockstep->rounds.terms.maze, message);
    case LOCKSTEP_LOBBY:
        on_lobby(lobby, &message->roster);
        return VERDICT_APPLIED;
    case LOCKSTEP_START:
        return on_start(lobby, lockstep, message, now_ns);
    default:
        return VERDICT_MALFORMED;
    }
}

static bool maze_suits(const struct lobby *lobby, const struct lockstep *lockstep,
                       struct error *error)
{
    return (maze_id_equal(lobby->maze->id, lockstep->rounds.terms.maze) ||
            FAIL(error, "the directory's maze does not match its checksum")) &&
           maze_check_room(lobby->maze, lockstep->rounds.terms.quorum, error) &&
           config_fits_maze(&lockstep->config, lobby->maze, error);
}

/* To the directory a closed connection is a player who left, so we come back as another. */
static void join_again(struct lobby *lobby, struct lockstep *lockstep, uint64_t now_ns)
{
    lockstep_reset(lockstep);
    lobby->admitted = false;
    lobby->ready = false;
    lobby->cells_due = 0;
    lobby->players.count = 0;
    lobby_ask(lockstep, now_ns);
}

/* A lost call is not yet a failure: the directory may be about to say that the player has left. */
void lobby_advance(struct lobby *lobby, struct lockstep *lockstep, uint64_t now_ns)
{
    if (lockstep_lost_directory(lockstep, now_ns)) {
        return;
    }
    if (directory_client_redial(&lockstep->directory, now_ns)) {
        join_again(lobby, lockstep, now_ns);
    }
    if (lobby->cells_due > 0 ||
        (lobby->ready && lobby->players.count == lockstep->rounds.terms.quorum)) {
        directory_client_expect(&lockstep->directory, now_ns);
    }
    if (!lobby->admitted || lobby->ready || lobby->cells_due > 0) {
        return;
    }
    bool lost;
    struct error error;
    const struct card *missing = mesh_missing(&lockstep->mesh, &lobby->earlier, &lost);
    if (!maze_suits(lobby, lockstep, &error)) {
        lockstep_fail(lockstep, false, "%s", error.text);
    } else if (missing == NULL) {
        lobby->ready = true;
        lobby->maze_shown = true;
        directory_client_tell(&lockstep->directory,
                              &(struct lockstep_message){.type = LOCKSTEP_READY});
    } else if (now_ns - lobby->called_ns >= (lost ? ANSWER_LIMIT_NS : KEEP_TRYING_NS)) {
        char address[ENDPOINT_TEXT_SIZE];
        lockstep_fail(lockstep, true,
                      "cannot reach %s at %s; every player must accept TCP from the others",
                      missing->name, endpoint_text(missing->address, address));
    }
}

void lobby_describe(const struct lobby *lobby, const struct lockstep *lockstep, struct note *status)
{
    if (!lobby->admitted) {
        note_set(status, "asking the directory");
    } else if (!lobby->ready && lockstep->ticked_ns >= lobby->called_ns + NS_PER_S) {
        note_set(status, "not every player answers; still trying");
    } else {
        note_set(status, "waiting for players, %u of %u", lobby->players.count,
                 lockstep->rounds.terms.quorum);
    }
    for (uint32_t i = 0; i < lobby->players.count; i++) {
        note_append(status, "%s %s", i == 0 ? ":" : ",", lobby->players.cards[i].name);
    }
}
