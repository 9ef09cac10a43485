/* A person's keys, through turns, to a snake that a leader of 0.2 places as it likes. */
#include "protocol/snaked/steering.h"

#include <criterion/criterion.h>

static struct field field = {.snakes = {{.id = 1}}};
static struct snake *const snake = field.snakes;
static struct steering steering;

static void run_round(bool rests)
{
    struct snaked_events turn = {.resting = rests};
    steering_fill(&steering, &field, 0, &turn);
    for (int i = 0; i < turn.key_count; i++) {
        snake_steer(snake, turn.keys[i]);
    }
    snake->resting = rests;
    cr_assert_eq(field_step(&field), 0);
}

static void start(unsigned key, struct pose place)
{
    *snake = (struct snake){.id = 1};
    steering_press(&steering, key);
    run_round(false);
    run_round(false);
    field_spawn(&field, snake, place);
}

Test(snake_steering, turns_a_new_snake_the_way_of_the_key_that_started_it)
{
    for (unsigned i = 0; i < DIRECTIONS * DIRECTIONS; i++) {
        start(i % DIRECTIONS, (struct pose){13, 10, (uint16_t)(i / DIRECTIONS)});
        run_round(false);
        run_round(false);
        cr_assert_eq(snake->heading, i % DIRECTIONS);
    }
}

Test(snake_steering, does_not_turn_a_new_snake_into_a_wall)
{
    start(WEST, (struct pose){5, 1, NORTH});
    run_round(false);
    cr_assert_eq(snake->heading, NORTH);
}

Test(snake_steering, makes_every_turn_of_a_burst_in_order)
{
    const unsigned burst[] = {EAST, NORTH, EAST, NORTH, WEST, NORTH};
    start(NORTH, (struct pose){11, 10, NORTH});
    for (size_t i = 0; i < COUNT_OF(burst); i++) {
        cr_assert(steering_press(&steering, burst[i]));
    }
    for (size_t i = 0; i < COUNT_OF(burst); i++) {
        run_round(false);
        cr_assert_eq(snake->heading, burst[i], "turn %zu", i);
    }
}

Test(snake_steering, keeps_only_the_last_key_of_a_countdown)
{
    start(NORTH, (struct pose){13, 10, NORTH});
    run_round(false);
    steering_press(&steering, EAST);
    run_round(true);
    steering_press(&steering, WEST);
    run_round(true);
    run_round(false);
    cr_assert(snake->heading == WEST && snake->steer_count == 0);
}
