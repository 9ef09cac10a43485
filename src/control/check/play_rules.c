/* Two States are compared only if no packet between them was lost. */
#include "control/check/play_rules.h"

#include <inttypes.h>

#define CAUSE_WITHIN_NS NS_PER_S
#define REST_NS (100 * NS_PER_MS)
#define HOVER_NS (3 * NS_PER_S)

enum {
    HOVER_STATES = 5,
    WALK_CELLS = 3, /* as far as a rat gets while a few States are lost */
    CELLS_TO_TRUST_MAZE = 3,
};

void suspicion_explain(struct suspicion *suspicion, uint64_t now_ns)
{
    suspicion->cause_ns = now_ns;
    suspicion->raised_ns = 0;
}

/* True if the caller should now write the evidence. */
static bool suspect(struct suspicion *suspicion, uint64_t now_ns)
{
    if (suspicion->raised_ns != 0 || now_ns - suspicion->cause_ns <= CAUSE_WITHIN_NS) {
        return false;
    }
    suspicion->raised_ns = now_ns;
    return true;
}

static void confirm(struct checked_client *client, const struct suspicion *suspicion,
                    enum rule rule, uint64_t now_ns)
{
    if (suspicion->raised_ns != 0 && now_ns - suspicion->raised_ns > CAUSE_WITHIN_NS) {
        CLIENT_FAIL(client, rule, "%s", suspicion->evidence.text);
    }
}

/* A cell counts once the rat has stayed in it: one that it only named in passing may be a wall. */
static void judge_cell(struct checked_client *client, bool is_leaving, uint64_t now_ns)
{
    struct pose cell = client_pose(client);
    bool is_wall = client->maze != NULL && !maze_is_floor(client->maze, cell);
    uint64_t stayed_ns = now_ns - client->entered_ns;
    if (stayed_ns >= REST_NS && (!is_leaving || client->is_unbroken)) {
        if (is_wall && !client->rests_in_wall) {
            client->rests_in_wall = true;
            client->wall = cell;
        }
        if (!client_has_rested_in(client, cell)) {
            client->cells[client->cell_count++ % CLIENT_CELLS] = cell;
        }
    } else if (is_wall && is_leaving && stayed_ns < ONE_CHANGE_NS && !client->rests_in_wall) {
        client->passes_through_wall = true;
        client->wall = cell;
    }
}

static void judge_move(struct checked_client *client, const struct mazewar_cs244b_packet *packet,
                       uint64_t now_ns)
{
    struct pose from = client_pose(client);
    struct pose to = pose_from_wire(packet->state.rat);
    struct pose before = client->previous;
    int distance = cell_distance(from, to);
    bool keeps_score = packet->state.score == client->state.score;
    bool is_forced = packet->state.crt == 0 && client->state.crt != 0;

    if (client->is_unbroken && keeps_score && !is_forced && client->was_seen_to_enter &&
        now_ns - client->entered_ns < ONE_CHANGE_NS && distance > 1 &&
        cell_distance(before, from) > 1 && before.y == from.y && from.x == to.x) {
        CLIENT_FAIL(client, RULE_MOVES,
                    "it went from %u,%u to %u,%u with x and y in separate States, so State %" PRIu64
                    " showed it at %u,%u; change both, then send",
                    before.x, before.y, to.x, to.y, packet->sequence - 1, from.x, from.y);
    }
    if (client->is_unbroken && distance > 1 && !is_forced && suspect(&client->jump, now_ns)) {
        note_set(&client->jump.evidence,
                 "State %" PRIu64 " jumps from %u,%u to %u,%u, with no packet lost and no tag",
                 packet->sequence, from.x, from.y, to.x, to.y);
    }
    client->steps += client->is_unbroken && distance == 1;
    if (distance <= WALK_CELLS && client->contested_ns < client->entered_ns &&
        packet->state.score > (int64_t)client->state.score + SCORE_TAGGED) {
        client->walked_ns = now_ns;
    }
    client->previous = from;
    client->entered_ns = now_ns;
    client->entry_crt = packet->state.crt;
    client->was_seen_to_enter = client->is_unbroken;
}

static void judge_projectile(struct checked_client *client,
                             const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    const struct mazewar_cs244b_state *state = &packet->state;
    struct pose from = pose_from_wire(client->state.projectile);
    struct pose to = pose_from_wire(state->projectile);
    bool keeps_score = state->score == client->state.score;
    bool flies_on = state->has_projectile && client->state.has_projectile && keeps_score;
    if (!flies_on || !same_pose(from, to)) {
        client->hovers = 0;
        client->hover_ns = now_ns;
    } else if (++client->hovers >= HOVER_STATES && now_ns - client->hover_ns > HOVER_NS) {
        CLIENT_FAIL(client, RULE_PROJECTILE,
                    "its projectile stayed at %u,%u for %.1f s; with none, the word is 0xffffffff",
                    to.x, to.y, to_seconds(now_ns - client->hover_ns));
    }
    if (!client->is_unbroken || !state->has_projectile) {
        return;
    }
    bool is_at_muzzle = cell_distance(pose_from_wire(state->rat), to) <= 1;
    if (flies_on && same_pose(pose_ahead(from), to)) {
        client->flights++;
    } else if (flies_on && !same_pose(from, to) && !is_at_muzzle) {
        CLIENT_FAIL(client, RULE_PROJECTILE,
                    "State %" PRIu64 " moves a projectile flying %s from %u,%u to %u,%u, expected "
                    "%u,%u (our reading, not the specification's words: one cell at a time)",
                    packet->sequence, direction_name(from.facing), from.x, from.y, to.x, to.y,
                    pose_ahead(from).x, pose_ahead(from).y);
    }
    if (!client->state.has_projectile && suspect(&client->free_shot, now_ns)) {
        note_set(&client->free_shot.evidence,
                 "it fired in State %" PRIu64 " and its score stayed %d; a shot costs 1",
                 packet->sequence, state->score);
    }
}

/* One State may carry a tag made, a tag taken and a shot together. */
static bool is_possible_change(int64_t change, bool has_projectile)
{
    for (int made = 0; made <= 1; made++) {
        for (int taken = 0; taken <= 1; taken++) {
            int64_t rest = change - (int64_t)made * SCORE_TAG - (int64_t)taken * SCORE_TAGGED;
            if (rest == 0 || (rest == SCORE_SHOT && (has_projectile || made + taken == 0))) {
                return true;
            }
        }
    }
    return false;
}

static void judge_score(struct checked_client *client, const struct mazewar_cs244b_packet *packet,
                        uint64_t now_ns)
{
    int32_t score = packet->state.score;
    int64_t change = (int64_t)score - client->state.score;
    if (change == 0) {
        return;
    }
    client->score_rises += change > 0;
    suspicion_explain(&client->free_shot, now_ns);
    if (change != SCORE_SHOT) {
        suspicion_explain(&client->jump, now_ns);
    }
    if (!client->is_unbroken) {
        return;
    }
    client->score_changes++;
    if (!is_possible_change(change, packet->state.has_projectile)) {
        CLIENT_FAIL(client, RULE_SCORE,
                    "State %" PRIu64 " takes its score from %d to %d, expected -1 for a shot, +11 "
                    "for a tag or -5 for being tagged",
                    packet->sequence, client->state.score, score);
    } else if (change > 0 && suspect(&client->gain, now_ns)) {
        note_set(&client->gain.evidence,
                 "State %" PRIu64 " takes its score from %d to %d, with no Tagged and no ACK",
                 packet->sequence, client->state.score, score);
    }
}

void play_rules_on_state(struct checked_client *client, const struct mazewar_cs244b_packet *packet,
                         uint64_t now_ns)
{
    if (client->states.heard == 0) {
        client->entered_ns = now_ns;
        client->hover_ns = now_ns;
        return;
    }
    bool has_moved = !same_cell(client_pose(client), pose_from_wire(packet->state.rat));
    judge_score(client, packet, now_ns);
    judge_cell(client, has_moved, now_ns);
    if (has_moved) {
        judge_move(client, packet, now_ns);
    }
    bool has_turned = !has_moved && packet->state.rat.direction != client->state.rat.direction &&
                      now_ns - client->entered_ns >= ONE_CHANGE_NS;
    if (has_turned || packet->state.has_projectile || client->walked_ns == now_ns) {
        client->acted_ns = now_ns;
    }
    judge_projectile(client, packet, now_ns);
    confirm(client, &client->jump, RULE_MOVES, now_ns);
    confirm(client, &client->gain, RULE_SCORE, now_ns);
    confirm(client, &client->free_shot, RULE_SCORE, now_ns);
}

static void conclude_walls(struct checked_client *client)
{
    struct pose wall = client->wall;
    if (client->maze == NULL) {
        CLIENT_UNTESTED(client, RULE_WALLS, "its maze is unknown; pass --maze FILE");
    } else if (client->rests_in_wall && client->names_maze) {
        CLIENT_FAIL(client, RULE_WALLS, "it stood at %u,%u, no floor in the maze that it names",
                    wall.x, wall.y);
    } else if (client->rests_in_wall) {
        CLIENT_UNTESTED(client, RULE_WALLS,
                        "it stood at %u,%u, no floor in the --maze given: either that is not its "
                        "maze, or it walks through walls",
                        wall.x, wall.y);
    } else if (client->cell_count < CELLS_TO_TRUST_MAZE) {
        CLIENT_UNTESTED(client, RULE_WALLS, "it stood in too few cells; walk about");
    } else if (client->passes_through_wall) {
        CLIENT_FAIL(client, RULE_WALLS, "a State showed it for a moment in the wall at %u,%u",
                    wall.x, wall.y);
    } else {
        CLIENT_PASS(client, RULE_WALLS, "every cell that it stood in is floor");
    }
}

static void conclude_count(struct checked_client *client, enum rule rule, uint32_t count,
                           const char *what, const char *advice)
{
    if (client->has_doubtful_numbers) {
        CLIENT_UNTESTED(client, rule, NEEDS_RIGHT_NUMBERS);
    } else if (count > 0) {
        CLIENT_PASS(client, rule, "%s: %u", what, count);
    } else {
        CLIENT_UNTESTED(client, rule, "%s", advice);
    }
}

void play_rules_conclude(struct checked_client *client)
{
    conclude_walls(client);
    conclude_count(client, RULE_MOVES, client->steps, "steps of one cell",
                   "no step was seen; walk about");
    conclude_count(client, RULE_PROJECTILE, client->flights, "steps of one cell ahead",
                   "no projectile was seen to fly; fire down a corridor");
    conclude_count(client, RULE_SCORE, client->score_changes, "changes by -1, +11 or -5",
                   "its score was not seen to change");
}
