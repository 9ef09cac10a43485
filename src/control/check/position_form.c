/* Sections 3.2.1 and 3.2.2: position words that decode, but not as their sender meant them. */
#include "control/check/position_form.h"

#define BIT_ORDER_ADVICE "the word is x | y << 15 | direction << 30"

enum {
    REVERSED_STEPS_TO_FAIL = 2,
    ZERO_PROJECTILES_TO_FAIL = 3,
    REVERSED_SIDE_MAX = 1 << 13, /* most right words, read backwards, are beyond this */
};

/* The position, if its word was x << 17 | y << 2 | direction. */
static struct pose reversed(struct mazewar_cs244b_position read)
{
    return (struct pose){.x = (uint16_t)(read.direction << 13 | read.y >> 2),
                         .y = (uint16_t)((read.y & 3) << 13 | read.x >> 2),
                         .facing = read.x & 3};
}

static bool is_reversed_step(struct mazewar_cs244b_position from, struct mazewar_cs244b_position to)
{
    return cell_distance(reversed(from), reversed(to)) == 1 &&
           reversed(from).facing == reversed(to).facing;
}

void position_form_on_state(struct checked_client *client, struct mazewar_cs244b_state *state)
{
    struct pose origin = {0};
    bool is_zero = state->has_projectile && same_pose(pose_from_wire(state->projectile), origin) &&
                   !same_cell(pose_from_wire(state->rat), origin);
    state->has_projectile &= !is_zero;
    client->zero_projectiles = is_zero ? client->zero_projectiles + 1 : 0;
    if (client->zero_projectiles >= ZERO_PROJECTILES_TO_FAIL) {
        CLIENT_FAIL(client, RULE_PROJECTILE,
                    "its projectile word stays 0, which is a projectile at 0,0; with none, the "
                    "word must be 0xffffffff");
    }

    const struct mazewar_cs244b_state *last = &client->state;
    struct pose meant = reversed(state->rat);
    client->has_usual_bit_order |= MAX(meant.x, meant.y) >= REVERSED_SIDE_MAX;
    if (client->has_usual_bit_order || !client->is_unbroken || state->score != last->score) {
        return;
    }
    client->reversed_steps += is_reversed_step(last->rat, state->rat) ||
                              (last->has_projectile && state->has_projectile &&
                               is_reversed_step(last->projectile, state->projectile));
    if (client->reversed_steps >= REVERSED_STEPS_TO_FAIL) {
        client->is_unreadable = true;
        CLIENT_FAIL(client, RULE_LAYOUT,
                    "its positions move by 4 cells, and by one with the bit fields in the opposite "
                    "order, which puts its rat at %u,%u and not %u,%u; " BIT_ORDER_ADVICE,
                    meant.x, meant.y, state->rat.x, state->rat.y);
    }
}

void position_form_conclude(struct checked_client *client)
{
    static const enum rule by_position[] = {RULE_WALLS, RULE_PROJECTILE, RULE_MOVES, RULE_TAGGED};
    for (size_t i = 0; i < COUNT_OF(by_position) && !client->has_usual_bit_order; i++) {
        struct ruling *ruling = &client->rulings[by_position[i]];
        if (ruling->result == RULING_FAIL) {
            note_append(&ruling->detail, ". Its positions also read well with the bit fields in "
                                         "the opposite order; " BIT_ORDER_ADVICE);
        }
    }
}
