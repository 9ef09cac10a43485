/* The rules of Snake, and the choices of robots and leaders. Row 10 is clear from wall to wall. */
#include "game/snake/field.h"

#include "game/snake/robot_and_leader.h"

#include <criterion/criterion.h>

/* Directions are the maze's, whose north is towards greater x. */
enum {
    RIGHT = NORTH,
    LEFT = SOUTH,
    DOWN = EAST,
    UP = WEST
};

static struct field field;

/* A straight snake with its head at x, y, which has done its growing. */
static struct snake *lay(int seat, uint16_t x, uint16_t y, uint16_t heading, uint8_t length)
{
    struct snake *snake = &field.snakes[seat];
    *snake = (struct snake){.id = seat + 1,
                            .state = SNAKE_CRAWLING,
                            .lives = SNAKE_LIVES,
                            .heading = (uint8_t)heading,
                            .length = length};
    struct pose cell = {x, y, heading};
    for (int i = 0; i < length; i++, cell = pose_moved(cell, direction_opposite(heading))) {
        snake->body[i] = (struct spot){(uint8_t)cell.x, (uint8_t)cell.y};
    }
    return snake;
}

static unsigned step(int times)
{
    unsigned crashed = 0;
    for (int i = 0; i < times; i++) {
        crashed |= field_step(&field);
    }
    return crashed;
}

static bool head_is_at(const struct snake *snake, int x, int y)
{
    return snake->length > 0 && snake->body[0].x == x && snake->body[0].y == y;
}

Test(snake, appears_only_after_a_key_and_on_an_empty_cell_and_grows_to_three)
{
    struct snake *snake = &field.snakes[0];
    field_spawn(&field, snake, (struct pose){3, 10, RIGHT});
    cr_assert_eq(snake->state, SNAKE_OUT);
    snake_steer(snake, UP);
    field_spawn(&field, snake, (struct pose){6, 5, RIGHT});
    cr_assert(snake->state == SNAKE_WAITING && snake->lives == 3);
    field_spawn(&field, snake, (struct pose){3, 10, RIGHT});
    cr_assert(step(5) == 0 && head_is_at(snake, 8, 10) && snake->length == 3);
}

Test(snake, takes_one_key_a_step_and_never_turns_back)
{
    struct snake *snake = lay(0, 12, 10, RIGHT, 3);
    snake_steer(snake, LEFT);
    snake_steer(snake, RIGHT);
    snake_steer(snake, UP);
    snake_steer(snake, DOWN);
    snake_steer(snake, LEFT);
    cr_assert(step(1) == 0 && head_is_at(snake, 12, 9));
    cr_assert(step(2) == 0 && head_is_at(snake, 10, 9));
}

Test(snake, gains_100_points_and_two_cells_from_food)
{
    struct snake *snake = lay(0, 5, 10, RIGHT, 3);
    field_add_food(&field, (struct spot){6, 10});
    cr_assert(step(5) == 0 && snake->score == 100 && snake->meals == 1 && snake->length == 5);
    cr_assert_eq(field.food_count, 0);
}

Test(snake, stops_growing_at_its_longest)
{
    struct snake *snake = lay(0, 5, 10, RIGHT, 1);
    for (; snake->length < SNAKE_LENGTH_MAX; snake->length++) {
        snake->body[snake->length] = snake->body[0];
    }
    field_add_food(&field, (struct spot){6, 10});
    cr_assert(step(5) == 0 && snake->score == 100 && snake->length == SNAKE_LENGTH_MAX);
}

Test(snake, food_goes_only_on_empty_cells_and_has_a_limit)
{
    lay(0, 5, 10, RIGHT, 3);
    field_add_food(&field, (struct spot){4, 10});
    field_add_food(&field, (struct spot){6, 5});
    cr_assert_eq(field.food_count, 0);
    for (uint8_t x = 1; x < 20; x++) {
        field_add_food(&field, (struct spot){x, 1});
    }
    cr_assert_eq(field.food_count, FOOD_MAX);
}

Test(snake, loses_a_life_to_the_border_or_an_obstacle)
{
    lay(0, 1, 10, LEFT, 3);
    lay(1, 5, 5, RIGHT, 3);
    cr_assert_eq(step(1), 3);
    for (const struct snake *snake = field.snakes; snake < field.snakes + 2; snake++) {
        cr_assert(snake->lives == 2 && snake->state == SNAKE_WAITING && snake->length == 0);
    }
}

Test(snake, is_out_after_three_crashes_until_a_key_starts_it_afresh)
{
    struct snake *snake = lay(0, 1, 10, LEFT, 3);
    snake->score = 300;
    for (int life = 0; life < 3; life++) {
        cr_assert_eq(step(1), 1);
        field_spawn(&field, snake, (struct pose){1, 10, LEFT});
    }
    cr_assert(snake->state == SNAKE_OUT && snake->lives == 0 && snake->score == 300);
    snake_steer(snake, UP);
    cr_assert(snake->state == SNAKE_WAITING && snake->lives == 3 && snake->score == 0 &&
              snake->id == 1);
}

Test(snake, crashes_alone_into_the_side_of_another)
{
    lay(0, 12, 10, RIGHT, 4);
    lay(1, 11, 9, DOWN, 3);
    cr_assert_eq(step(1), 2);
}

Test(snake, crashes_with_one_that_it_meets_head_on_at_any_distance)
{
    for (uint16_t gap = 1; gap <= 2; gap++) {
        lay(0, 10, 10, RIGHT, 3);
        lay(5, 10 + gap, 10, LEFT, 3);
        cr_assert_eq(step(1), 1 | 1 << 5);
    }
}

Test(snake, may_follow_its_tail_but_not_bite_its_body)
{
    for (uint8_t length = 4; length <= 5; length++) {
        struct snake *snake = lay(0, 12, 10, RIGHT, length);
        snake_steer(snake, UP);
        snake_steer(snake, LEFT);
        snake_steer(snake, DOWN);
        cr_assert_eq(step(3), length == 5);
    }
}

Test(snake, stays_where_it_is_while_resting)
{
    lay(0, 1, 10, LEFT, 3)->resting = true;
    uint64_t hash = field_hash(&field);
    cr_assert(step(3) == 0 && field_hash(&field) == hash);
}

Test(snake, field_survives_the_wire_at_its_fullest)
{
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        struct snake *snake = lay(seat, (uint16_t)(seat + 1), 10, UP, 1);
        for (; snake->length < SNAKE_LENGTH_MAX; snake->length++) {
            snake->body[snake->length] = snake->body[0];
        }
        snake->steer_count = STEERS_QUEUED;
        field_add_food(&field, (struct spot){(uint8_t)(seat + 1), 1});
    }
    uint8_t bytes[FIELD_BYTES_MAX];
    struct cursor writer = cursor_writing(bytes, sizeof bytes);
    field_transcribe(&writer, &field);
    struct field copy = {0};
    struct cursor reader = cursor_reading(bytes, writer.used);
    field_transcribe(&reader, &copy);
    cr_assert(!writer.failed && cursor_is_done(&reader) && field_hash(&copy) == field_hash(&field));
    copy.snakes[SNAKES_MAX - 1].body[SNAKE_LENGTH_MAX - 1].y++;
    cr_assert_neq(field_hash(&copy), field_hash(&field));
}

static unsigned decide(enum behaviour behaviour, uint64_t seed)
{
    struct random random = random_seeded(seed);
    return snake_robot_decide(&field, 0, behaviour, SKILL_NONE, &random);
}

Test(snake_robot, presses_a_key_to_start_unless_it_is_still)
{
    cr_assert_lt(decide(BEHAVIOUR_HUNT, 1), DIRECTIONS);
    cr_assert_eq(decide(BEHAVIOUR_STILL, 1), DIRECTIONS);
}

Test(snake_robot, turns_towards_food)
{
    lay(0, 12, 10, RIGHT, 3);
    field_add_food(&field, (struct spot){12, 14});
    cr_assert_eq(decide(BEHAVIOUR_HUNT, 1), DOWN);
}

Test(snake_robot, takes_the_only_way_out_of_a_corner)
{
    lay(0, 1, 1, LEFT, 3);
    for (uint64_t seed = 1; seed <= 20; seed++) {
        cr_assert(decide(BEHAVIOUR_HUNT, seed) == DOWN && decide(BEHAVIOUR_WANDER, seed) == DOWN);
    }
}

Test(snake_robot, passes_up_food_in_a_dead_end)
{
    lay(0, 3, 1, LEFT, 3);
    struct snake *fence = lay(1, 1, 2, LEFT, 2);
    for (fence->length = 0; fence->length < 10; fence->length++) { /* its head is far off */
        fence->body[fence->length] = (struct spot){1, (uint8_t)(11 - fence->length)};
    }
    fence->body[fence->length++] = (struct spot){2, 2};
    field_add_food(&field, (struct spot){1, 1});
    cr_assert_eq(decide(BEHAVIOUR_HUNT, 1), DOWN);
}

Test(snake_robot, eats_ten_times_alone_without_a_crash)
{
    for (uint64_t seed = 1; seed <= 10; seed++) {
        struct random random = random_seeded(seed);
        field = (struct field){0};
        struct snake *snake = lay(0, 12, 10, RIGHT, 3);
        for (int steps = 0; steps < 500 && snake->meals < 10 && snake->lives == 3; steps++) {
            struct spot food;
            if (snake_choose_food(&field, &random, &food)) {
                field_add_food(&field, food);
            }
            unsigned key = snake_robot_decide(&field, 0, BEHAVIOUR_HUNT, SKILL_NONE, &random);
            snake_steer(snake, key < DIRECTIONS ? key : snake->heading);
            step(1);
        }
        cr_assert(snake->meals == 10 && snake->lives == 3, "seed %d", (int)seed);
    }
}

Test(snake_leader, starts_a_snake_with_room_to_react)
{
    for (uint64_t seed = 1; seed <= 50; seed++) {
        struct random random = random_seeded(seed);
        struct board board;
        struct pose start;
        field = (struct field){.snakes = {{.id = 1, .state = SNAKE_WAITING, .lives = 3}}};
        field_paint(&field, &board);
        cr_assert(snake_choose_start(&board, (unsigned)seed % (DIRECTIONS + 1), &random, &start));
        cr_assert(seed % (DIRECTIONS + 1) == DIRECTIONS || start.facing == seed % (DIRECTIONS + 1));
        field_spawn(&field, &field.snakes[0], start);
        cr_assert(step(8) == 0 && field.snakes[0].length == 3);
    }
}
