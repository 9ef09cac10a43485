/* Choosing the maze: which Nicknames to believe, and whether to adopt the maze that they name. */
#include "protocol/cs244b/maze_choice.h"

#include "game/maze/generator.h"

#include <stdlib.h>

/* Each cell that is rebuilt is paid off by this much time, several times what it takes. */
#define PROOF_NS_PER_CELL 100
#define PROOF_CREDIT_NS (50 * NS_PER_MS)

enum {
    MISFITS_TO_WAIT = 4,
    HINTS_MAX = ADOPTIONS_MAX / 2, /* so that Nicknames always have the last word */
    MAZE_FILE_SIDE_MIN = 3,
    PROOF_CELLS_IN_PLAY = 512 * 512, /* a larger maze would hold up a tick */
};

void maze_choice_release(struct maze_choice *choice)
{
    for (uint32_t i = 0; i < choice->adoptions; i++) {
        free(choice->adopted[i]);
    }
}

static bool can_rebuild(struct maze_choice *choice, struct maze_id theirs, bool in_discovery,
                        uint64_t now_ns)
{
    uint64_t cells = (uint64_t)theirs.width * theirs.height;
    if (maze_id_equal(theirs, choice->proven_maze) && theirs.seed == choice->proven_maze.seed) {
        return true;
    }
    bool is_playing = !in_discovery && choice->roster->local_count > 0;
    if (choice->proofs_paid_ns > now_ns + PROOF_CREDIT_NS ||
        (is_playing && cells > PROOF_CELLS_IN_PLAY)) {
        return false;
    }
    choice->proofs_paid_ns = MAX(choice->proofs_paid_ns, now_ns) + cells * PROOF_NS_PER_CELL;
    struct maze *maze = maze_from_id(theirs);
    bool is_rebuilt = maze != NULL;
    choice->proven_maze = is_rebuilt ? theirs : choice->proven_maze;
    free(maze);
    return is_rebuilt;
}

static bool has_possible_size(struct maze_id id)
{
    return MIN(id.width, id.height) >= MAZE_FILE_SIDE_MIN &&
           MAX(id.width, id.height) <= MAZE_SIDE_MAX;
}

/*
 * Other clients leave garbage where the tail is. A seed proves itself by giving the checksum. A
 * maze file cannot, so it must come from a peer that has only ever padded with zeros, and holds it.
 */
static bool is_believable(struct maze_choice *choice, const struct peer *peer,
                          struct maze_id theirs, bool in_discovery, uint64_t now_ns)
{
    if (!has_possible_size(theirs)) {
        return false;
    }
    if (theirs.seed != 0) {
        return can_rebuild(choice, theirs, in_discovery, now_ns);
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

static bool may_adopt(const struct maze_choice *choice, struct maze_id theirs)
{
    struct maze_id ours = choice->roster->arena.maze->id;
    bool same_size = ours.width == theirs.width && ours.height == theirs.height;
    return choice->config->insistence == MAZE_ANY ||
           (choice->config->insistence == MAZE_SAME_SIZE && same_size && theirs.seed != 0);
}

static void adopt(struct maze_choice *choice, struct maze *maze)
{
    choice->adopted[choice->adoptions++] = maze;
    choice->roster->arena.maze = maze;
    for (uint32_t slot = choice->roster->local_count; slot < choice->roster->peer_count; slot++) {
        choice->roster->peers[slot].in_other_maze = false;
        roster_place(choice->roster, &choice->roster->peers[slot]);
    }
}

static enum maze_outcome adopt_or_refuse(struct maze_choice *choice, const struct peer *peer,
                                         struct maze_id theirs, struct error *error)
{
    struct maze *maze = maze_from_id(theirs);
    if (maze == NULL || !may_adopt(choice, theirs)) {
        explain(theirs, maze != NULL, peer->name[0] != '\0' ? peer->name : "the running game",
                error);
    } else if (config_fits_maze(choice->config, maze, error)) {
        adopt(choice, maze);
        choice->maze_confirmed = true;
        return MAZE_ADOPTED;
    } else {
        error_prefix(error, "the running game chose the maze");
    }
    free(maze);
    return MAZE_REFUSED;
}

bool maze_choice_take_hint(struct maze_choice *choice, struct maze_id theirs)
{
    if (choice->dialect->layout == MAZEWAR_CS244B_LEGACY || choice->maze_confirmed ||
        !has_possible_size(theirs) || maze_id_equal(theirs, choice->hint)) {
        return false;
    }
    choice->hint = theirs;
    if (maze_id_equal(theirs, choice->roster->arena.maze->id) || !may_adopt(choice, theirs) ||
        choice->hints_tried == HINTS_MAX) {
        return false;
    }
    choice->hints_tried++;
    struct maze *maze = maze_from_id(theirs);
    if (maze == NULL || !config_fits_maze(choice->config, maze, &(struct error){0})) {
        free(maze);
        return false;
    }
    adopt(choice, maze);
    return true;
}

bool maze_choice_is_settled(const struct maze_choice *choice)
{
    return choice->dialect->layout == MAZEWAR_CS244B_LEGACY || choice->maze_confirmed ||
           maze_id_equal(choice->hint, choice->roster->arena.maze->id);
}

static bool anyone_else_visible(const struct maze_choice *choice)
{
    for (uint32_t slot = choice->roster->local_count; slot < choice->roster->peer_count; slot++) {
        if (roster_is_visible(choice->roster, &choice->roster->peers[slot]) &&
            choice->roster->peers[slot].in_our_maze) {
            return true;
        }
    }
    return false;
}

enum maze_outcome maze_choice_consider(struct maze_choice *choice, struct peer *peer,
                                       struct maze_id theirs, bool in_discovery, uint64_t now_ns,
                                       struct error *error)
{
    bool is_ours = maze_id_equal(theirs, choice->roster->arena.maze->id);
    if (!is_ours && !is_believable(choice, peer, theirs, in_discovery, now_ns)) {
        return MAZE_KEPT;
    }
    peer->in_our_maze = is_ours;
    peer->in_other_maze = !peer->in_our_maze;
    if (peer->in_our_maze) {
        choice->maze_confirmed = true;
        roster_place(choice->roster, peer);
        return MAZE_KEPT;
    }
    /* A spectator is always joining: when one game is over, it follows the next. */
    bool joining = choice->roster->local_count > 0 ? in_discovery && !choice->maze_confirmed
                                                   : !anyone_else_visible(choice);
    if (joining && choice->adoptions < ADOPTIONS_MAX) {
        enum maze_outcome outcome = adopt_or_refuse(choice, peer, theirs, error);
        peer->in_our_maze = !peer->in_other_maze;
        return outcome;
    }
    roster_place(choice->roster, peer);
    if (!choice->told_of_other_maze) {
        choice->told_of_other_maze = true;
        host_notice(choice->host,
                    "%s plays in a different %ux%u maze and is not shown; one of you should "
                    "restart without --maze",
                    peer->name, theirs.width, theirs.height);
    }
    return MAZE_KEPT;
}

/* Someone plays in a larger maze, and the Nickname that names it was lost: wait for the next. */
bool maze_choice_note_misfit(struct maze_choice *choice, bool in_discovery)
{
    if (choice->dialect->layout == MAZEWAR_CS244B_LEGACY) { /* where no Nickname names one */
        host_explain_foreign_maze(choice->host, ++choice->misfits >= MISFITS_TO_WAIT,
                                  &choice->told_of_walls);
        return false;
    }
    return in_discovery && !choice->maze_confirmed && choice->config->insistence == MAZE_ANY &&
           ++choice->misfits == MISFITS_TO_WAIT;
}

void maze_choice_note_wall_mismatch(struct maze_choice *choice, const struct peer *peer)
{
    /* Until its Nickname has come, it may yet name a maze. */
    bool names_no_maze = choice->dialect->layout == MAZEWAR_CS244B_LEGACY ||
                         (peer->name[0] != '\0' && !peer->in_our_maze);
    host_explain_foreign_maze(choice->host, names_no_maze, &choice->told_of_walls);
}
