/* Sends this player's turns by stop and wait: one a round, and the next when that round has run. */
#include "protocol/bucket/turn_sender.h"

#include "game/maze/spawn.h"
#include "protocol/bucket/move.h"

#include <assert.h>
#include <string.h>

#define LAG_MIN_NS (15 * NS_PER_MS)

static_assert((int)MOVE_FORWARD == (int)ACTION_FORWARD && (int)MOVE_FIRE == (int)ACTION_FIRE,
              "a rat's actions go on the wire as they are");

static void queue(struct turn_sender *sender, const struct rounds *rounds, enum action action)
{
    if (action != ACTION_NONE && sender->queued < ACTIONS_QUEUED) {
        sender->queue[sender->queued++] = action;
        host_report_action(rounds->host, EVENT_ACTED, rounds->mesh->peers[0].card.id,
                           rounds->mesh->peers[0].last_round + sender->queued);
    }
}

/* The rest stay with the pacer, which may yet find that they were the repeats of a held key. */
static void queue_paced(struct turn_sender *sender, const struct rounds *rounds, uint64_t now_ns)
{
    if (sender->queued == 0) {
        queue(sender, rounds, step_pacer_next(&sender->pacer, false, now_ns));
    }
}

void turn_sender_take_input(struct turn_sender *sender, const struct rounds *rounds,
                            const struct input *input, uint64_t now_ns)
{
    step_pacer_add(&sender->pacer, input, now_ns);
    queue_paced(sender, rounds, now_ns);
}

static struct move next_move(struct turn_sender *sender, const struct rounds *rounds,
                             const struct game_state *state)
{
    const struct rat *rat = &state->players[0].rat;
    sender->flight_ns = rat->has_projectile ? sender->flight_ns + rounds_interval_ns(rounds) : 0;
    struct move move = {.projectile_ticks = (uint8_t)(sender->flight_ns / PROJECTILE_STEP_NS)};
    sender->flight_ns %= PROJECTILE_STEP_NS;
    if (game_state_is_rat_down(state, 0)) {
        bool is_first = rounds->round == 0;
        move.kind = is_first ? MOVE_SPAWN : MOVE_DEATH;
        move.pose = is_first && rounds->config->has_start
                        ? rounds->config->start
                        : spawn_out_of_fire(&state->arena, 0, rounds->random);
        sender->queued = 0;
        step_pacer_clear(&sender->pacer);
    } else if (sender->queued > 0) {
        move.kind = (uint8_t)sender->queue[0];
        memmove(sender->queue, sender->queue + 1, --sender->queued * sizeof *sender->queue);
    } else if (rounds->resting && rat->has_projectile) {
        move.kind = MOVE_WITHDRAW;
    }
    return move;
}

/* A stall leaves clocks apart, and everyone would wait for the last in every round from then on. */
static bool lags_behind(const struct turn_sender *sender, const struct rounds *rounds,
                        uint64_t now_ns)
{
    bool round_has_begun = false;
    EACH_MEMBER(peer, rounds->mesh) {
        round_has_begun = round_has_begun || rounds_turn(rounds, peer) != NULL;
    }
    return round_has_begun &&
           elapsed(now_ns, sender->due_ns) > MAX(rounds_interval_ns(rounds) / 8, LAG_MIN_NS);
}

/* The step is made when its round ends, so it is tried here on a copy of the rat. */
static void note_step(struct turn_sender *sender, const struct game_state *state, enum action step,
                      uint64_t now_ns)
{
    struct rat rat = state->players[0].rat;
    step_pacer_note_step(&sender->pacer, now_ns);
    if (!rat_act(&rat, &state->arena, step)) {
        step_pacer_end_walk(&sender->pacer);
    }
}

void turn_sender_advance(struct turn_sender *sender, struct rounds *rounds,
                         const struct game_state *state, uint64_t now_ns)
{
    bool is_time = now_ns >= sender->due_ns || lags_behind(sender, rounds, now_ns);
    if (rounds_robot_is_due(rounds, is_time ? NEVER - 1 : now_ns) &&
        !game_state_is_rat_down(state, 0)) {
        queue(sender, rounds,
              robot_decide(&sender->robot, &state->players[0].rat, &state->arena, rounds->random));
    }
    queue_paced(sender, rounds, now_ns);
    if (is_time) {
        struct move move = next_move(sender, rounds, state);
        if (action_is_step((enum action)move.kind)) {
            note_step(sender, state, (enum action)move.kind, now_ns);
        }
        sender->due_ns = next_beat(sender->due_ns, rounds_interval_ns(rounds), now_ns);
        rounds_send(rounds, move_encode(move), move.kind != MOVE_NULL, now_ns);
    }
}
