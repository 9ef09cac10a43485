/* Tries each key on a copy of the snake, to learn what the rules will make of it. */
#include "protocol/snaked/steering.h"

#include <string.h>

bool steering_press(struct steering *steering, unsigned direction)
{
    if (direction >= DIRECTIONS || steering->key_count == KEYS_KEPT ||
        (steering->key_count > 0 && steering->keys[steering->key_count - 1] == direction)) {
        return false;
    }
    steering->keys[steering->key_count++] = (uint8_t)direction;
    return true;
}

static void forget_first(struct steering *steering, uint8_t count)
{
    steering->key_count -= count;
    memmove(steering->keys, steering->keys + count, steering->key_count);
}

static void add_key(struct snaked_events *turn, struct snake *snake, unsigned direction)
{
    turn->keys[turn->key_count++] = (uint8_t)direction;
    snake_steer(snake, direction);
}

/*
 * A leader of 0.2 places a snake without regard to its key. The snake then turns that way, by way
 * of a side if it must turn about, unless that would crash it at once.
 */
static void turn_new_snake(const struct field *field, struct snake *snake, unsigned wanted,
                           struct snaked_events *turn)
{
    struct board board;
    field_paint(field, &board);
    unsigned sides[] = {direction_left(snake->heading), direction_right(snake->heading)};
    for (size_t i = 0; i < 2 && turn->key_count == 0 && wanted != snake->heading; i++) {
        struct pose first = pose_moved(snake_head(snake), sides[i]);
        if (wanted != direction_opposite(sides[i]) && board_is_open(&board, first) &&
            board_is_open(&board, pose_moved(first, wanted))) {
            add_key(turn, snake, sides[i]);
            add_key(turn, snake, wanted);
        }
    }
}

static void fill_for_crawling(struct steering *steering, const struct field *field,
                              struct snake snake, struct snaked_events *turn)
{
    if (steering->is_starting) {
        steering->is_starting = false;
        turn_new_snake(field, &snake, steering->keys[0], turn);
        forget_first(steering, 1);
    }
    while (steering->key_count > 0 && snake.steer_count < STEERS_QUEUED &&
           turn->key_count < STEERS_QUEUED) {
        add_key(turn, &snake, steering->keys[0]);
        forget_first(steering, 1);
    }
}

void steering_fill(struct steering *steering, const struct field *field, int seat,
                   struct snaked_events *turn)
{
    struct snake snake = field->snakes[seat];
    if (steering->key_count == 0) {
        return;
    }
    if (snake.state == SNAKE_OUT) {
        steering->is_starting = true;
        add_key(turn, &snake, steering->keys[0]);
    } else if (snake.state ==
               SNAKE_WAITING) { /* after a crash, keys were meant for the old place */
        steering->key_count = steering->is_starting ? steering->key_count : 0;
    } else if (turn->resting) {
        forget_first(steering, steering->key_count - 1);
    } else {
        fill_for_crawling(steering, field, snake, turn);
    }
}
