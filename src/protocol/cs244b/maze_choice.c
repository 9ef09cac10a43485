/*
 * The protocol assumes that everyone has the same maze; our Nicknames name it. A node that is
 * still joining takes the running game's maze, or stops and says what to pass. Once it is playing,
 * nothing from the network changes its maze: peers in another one are left out of the view.
 */
#include "game/maze/generator.h"
#include "protocol/cs244b/session.h"

/* Each cell that is rebuilt is paid off by this much time, several times what it takes. */
#define PROOF_NS_PER_CELL 100
#define PROOF_CREDIT_NS (50 * NS_PER_MS)

enum {
    MISFITS_TO_WAIT = 4,
    MAZE_FILE_SIDE_MIN = 3,
    PROOF_CELLS_IN_PLAY = 512 * 512, /* a larger maze would hold up a tick */
};

static bool can_rebuild(struct cs244b *session, struct maze_id theirs, uint64_t now_ns)
{
    uint64_t cells = (uint64_t)theirs.width * theirs.height;
    if (maze_id_equal(theirs, session->proven_maze) && theirs.seed == session->proven_maze.seed) {
        return true;
    }
    bool is_playing = session->phase != PHASE_JOINING && session->player_count > 0;
    if (session->proofs_paid_ns > now_ns + PROOF_CREDIT_NS ||
        (is_playing && cells > PROOF_CELLS_IN_PLAY)) {
        return false;
    }
    session->proofs_paid_ns = MAX(session->proofs_paid_ns, now_ns) + cells * PROOF_NS_PER_CELL;
    struct maze *maze = maze_from_id(theirs);
    bool is_rebuilt = maze != NULL;
    session->proven_maze = is_rebuilt ? theirs : session->proven_maze;
    free(maze);
    return is_rebuilt;
}

/*
 * Other clients leave garbage where the tail is. A seed proves itself by giving the checksum. A
 * maze file cannot, so it must come from a peer that has only ever padded with zeros, and holds it.
 */
static bool is_believable(struct cs244b *session, const struct peer *peer, struct maze_id theirs,
                          uint64_t now_ns)
{
    if (MIN(theirs.width, theirs.height) < MAZE_FILE_SIDE_MIN ||
        MAX(theirs.width, theirs.height) > MAZE_SIDE_MAX) {
        return false;
    }
    if (theirs.seed != 0) {
        return can_rebuild(session, theirs, now_ns);
    }
    return theirs.checksum != 0 && !peer->leaves_garbage &&
           (!peer->has_state || (peer->pose.x < theirs.width && peer->pose.y < theirs.height));
}

/* Describes a maze, and the options that lead to it. */
static void explain(struct maze_id theirs, bool is_rebuilt, const char *who, struct error *error)
{
    if (!is_rebuilt) {
        error_set(error,
                  "%s plays in a %ux%u maze file (checksum %08x); get that file and pass --maze "
                  "FILE, or meet apart with --port",
                  who, theirs.width, theirs.height, theirs.checksum);
    } else if (theirs.seed != 0) {
        error_set(
            error,
            "%s plays in another maze; pass --maze %ux%u:%u to join, or meet apart with --port",
            who, theirs.width, theirs.height, theirs.seed);
    } else {
        error_set(
            error,
            "%s plays in the default maze; leave out --maze to join, or meet apart with --port",
            who);
    }
}

static bool may_adopt(const struct cs244b *session, struct maze_id theirs)
{
    struct maze_id ours = session->arena.maze->id;
    bool same_size = ours.width == theirs.width && ours.height == theirs.height;
    return session->config.insistence == MAZE_ANY ||
           (session->config.insistence == MAZE_SAME_SIZE && same_size && theirs.seed != 0);
}

static void adopt(struct cs244b *session, struct maze *maze, uint64_t now_ns)
{
    session->adopted[session->adoptions++] = maze;
    session->arena.maze = maze;
    session->maze_confirmed = true;
    for (uint32_t slot = session->player_count; slot < session->peer_count; slot++) {
        session->peers[slot].in_other_maze = false;
        roster_place(session, &session->peers[slot]);
    }
    players_seat_person(session);

    /* States from outside the old maze were dropped, so listen for one more round of them. */
    uint64_t heard_all_ns = now_ns + HEARTBEAT_NS;
    session->deadline_ns = MAX(session->deadline_ns - session->extension_ns, heard_all_ns);
    session->extension_ns = 0;
}

static void join_or_stop(struct cs244b *session, const struct peer *peer, struct maze_id theirs,
                         uint64_t now_ns)
{
    struct maze *maze = maze_from_id(theirs);
    if (maze == NULL || !may_adopt(session, theirs)) {
        explain(theirs, maze != NULL, peer->name[0] != '\0' ? peer->name : "the running game",
                &session->failure);
    } else if (config_fits_maze(&session->config, maze, &session->failure)) {
        adopt(session, maze, now_ns);
        return;
    } else {
        error_prefix(&session->failure, "the running game chose the maze");
    }
    free(maze);
    session->phase = PHASE_FAILED;
}

static bool anyone_else_visible(const struct cs244b *session)
{
    for (uint32_t slot = session->player_count; slot < session->peer_count; slot++) {
        if (is_visible(session, &session->peers[slot]) && session->peers[slot].in_our_maze) {
            return true;
        }
    }
    return false;
}

void maze_choice_consider(struct cs244b *session, struct peer *peer, struct maze_id theirs,
                          uint64_t now_ns)
{
    bool is_ours = maze_id_equal(theirs, session->arena.maze->id);
    if (!is_ours && !is_believable(session, peer, theirs, now_ns)) {
        return;
    }
    peer->in_our_maze = is_ours;
    peer->in_other_maze = !peer->in_our_maze;
    if (peer->in_our_maze) {
        session->maze_confirmed = true;
        roster_place(session, peer);
        return;
    }
    /* A spectator is always joining: when one game is over, it follows the next. */
    bool joining = session->player_count > 0
                       ? session->phase == PHASE_JOINING && !session->maze_confirmed
                       : !anyone_else_visible(session);
    if (joining && session->adoptions < ADOPTIONS_MAX) {
        join_or_stop(session, peer, theirs, now_ns);
        peer->in_our_maze = !peer->in_other_maze;
        return;
    }
    roster_place(session, peer);
    if (!session->told_of_other_maze) {
        session->told_of_other_maze = true;
        host_notice(&session->host,
                    "%s plays in a different %ux%u maze and is not shown; one of you should "
                    "restart without --maze",
                    peer->name, theirs.width, theirs.height);
    }
}

/* Someone plays in a larger maze, and the Nickname that names it was lost: wait for the next. */
void maze_choice_note_misfit(struct cs244b *session)
{
    if (session->dialect->layout == MAZEWAR_CS244B_LEGACY) { /* where no Nickname names one */
        host_explain_foreign_maze(&session->host, ++session->misfits >= MISFITS_TO_WAIT,
                                  &session->told_of_walls);
    } else if (session->phase == PHASE_JOINING && !session->maze_confirmed &&
               session->config.insistence == MAZE_ANY && ++session->misfits == MISFITS_TO_WAIT) {
        session->extension_ns = NICKNAME_NS;
        session->deadline_ns += session->extension_ns;
    }
}
