/* Steering, eating and crashing. */
#include "game/snake/field.h"

#include "base/random.h"
#include "base/units.h"

#include <string.h>

/* The field is this quarter and its three reflections: four brackets round an open middle. */
static const char quarter[FIELD_HEIGHT / 2][FIELD_WIDTH / 2 + 1] = {
    "##############", //
    "#.............", //
    "#.............", //
    "#.............", //
    "#.............", //
    "#.....####....", //
    "#.....#.......", //
    "#.....#.......", //
    "#.............", //
    "#.............", //
    "#.............", //
};

static void paint_walls(struct board *board)
{
    *board = (struct board){.kind = BOARD_SNAKE, .width = FIELD_WIDTH, .height = FIELD_HEIGHT};
    for (int y = 0; y < FIELD_HEIGHT; y++) {
        for (int x = 0; x < FIELD_WIDTH; x++) {
            bool is_wall =
                quarter[MIN(y, FIELD_HEIGHT - 1 - y)][MIN(x, FIELD_WIDTH - 1 - x)] == '#';
            board->cells[y][x] = is_wall ? CELL_WALL : CELL_EMPTY;
        }
    }
}

void field_paint(const struct field *field, struct board *board)
{
    paint_walls(board);
    for (const struct spot *food = field->food; food < field->food + field->food_count; food++) {
        board->cells[food->y][food->x] = CELL_FOOD;
    }
    for (uint8_t seat = 0; seat < (uint8_t)SNAKES_MAX; seat++) {
        const struct snake *snake = &field->snakes[seat];
        for (const struct spot *part = snake->body; part < snake->body + snake->length; part++) {
            board->cells[part->y][part->x] = seat + 1;
        }
    }
}

int field_seat(const struct field *field, uint64_t id)
{
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        if (field->snakes[seat].id == id) {
            return seat;
        }
    }
    return -1;
}

/* A key that would change nothing, or turn a snake back on itself, is not worth a step. */
void snake_steer(struct snake *snake, unsigned direction)
{
    unsigned last = snake->steer_count > 0 ? snake->steers[snake->steer_count - 1] : snake->heading;
    if (snake->state == SNAKE_OUT) {
        *snake = (struct snake){.id = snake->id, .state = SNAKE_WAITING, .lives = SNAKE_LIVES};
    } else if (snake->state == SNAKE_CRAWLING && snake->steer_count < STEERS_QUEUED &&
               direction != last && direction != direction_opposite(last)) {
        snake->steers[snake->steer_count++] = (uint8_t)direction;
    }
}

static bool is_empty(const struct field *field, unsigned x, unsigned y)
{
    struct board board;
    field_paint(field, &board);
    return x < FIELD_WIDTH && y < FIELD_HEIGHT && board.cells[y][x] == CELL_EMPTY;
}

void field_spawn(struct field *field, struct snake *snake, struct pose pose)
{
    if (snake->state == SNAKE_WAITING && is_empty(field, pose.x, pose.y)) {
        snake->state = SNAKE_CRAWLING;
        snake->body[0] = (struct spot){(uint8_t)pose.x, (uint8_t)pose.y};
        snake->heading = (uint8_t)pose.facing;
        snake->length = 1;
        snake->growth = 2;
    }
}

void field_add_food(struct field *field, struct spot spot)
{
    if (field->food_count < FOOD_MAX && is_empty(field, spot.x, spot.y)) {
        field->food[field->food_count++] = spot;
    }
}

static bool is_moving(const struct snake *snake)
{
    return snake->state == SNAKE_CRAWLING && !snake->resting;
}

/* The first half of a step: it turns, and its tail leaves a cell that a head may then enter. */
static struct pose gather(struct snake *snake)
{
    if (snake->steer_count > 0) {
        snake->heading = snake->steers[0];
        memmove(snake->steers, snake->steers + 1, --snake->steer_count);
    }
    struct pose target = pose_ahead(snake_head(snake));
    bool grows = snake->growth > 0 && snake->length < SNAKE_LENGTH_MAX;
    snake->growth = (uint8_t)MAX(snake->growth - 1, 0);
    snake->length -= !grows;
    return target;
}

static void reach(struct field *field, struct snake *snake, struct pose target)
{
    memmove(snake->body + 1, snake->body, snake->length++ * sizeof *snake->body);
    snake->body[0] = (struct spot){(uint8_t)target.x, (uint8_t)target.y};
    for (struct spot *food = field->food; food < field->food + field->food_count; food++) {
        if (food->x == target.x && food->y == target.y) {
            *food = field->food[--field->food_count];
            snake->meals++;
            snake->score += FOOD_POINTS;
            snake->growth = (uint8_t)MIN(snake->growth + FOOD_GROWTH, SNAKE_LENGTH_MAX);
        }
    }
}

static void crash(struct snake *snake)
{
    snake->lives = (uint8_t)MAX(snake->lives - 1, 0);
    snake->state = snake->lives > 0 ? SNAKE_WAITING : SNAKE_OUT;
    snake->length = 0;
    snake->steer_count = 0;
}

unsigned field_step(struct field *field)
{
    struct pose targets[SNAKES_MAX] = {0};
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        if (is_moving(&field->snakes[seat])) {
            targets[seat] = gather(&field->snakes[seat]);
        }
    }
    struct board board;
    field_paint(field, &board);
    unsigned crashed = 0;
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        if (!is_moving(&field->snakes[seat])) {
            continue;
        }
        uint8_t content = board.cells[targets[seat].y][targets[seat].x];
        bool is_clear = content == CELL_EMPTY || content == CELL_FOOD;
        for (int other = 0; other < SNAKES_MAX; other++) {
            is_clear = is_clear && (other == seat || !same_cell(targets[other], targets[seat]));
        }
        if (is_clear) {
            reach(field, &field->snakes[seat], targets[seat]);
        } else {
            crash(&field->snakes[seat]);
            crashed |= 1U << seat;
        }
    }
    return crashed;
}

void snake_describe(const struct snake *snake, struct player_view *view)
{
    view->pose = snake->length > 0 ? snake_head(snake) : (struct pose){0};
    view->score = (int32_t)MIN(snake->score, INT32_MAX);
    view->lives = snake->lives;
    view->cells = snake->length;
    view->meals = snake->meals;
}

void spot_transcribe(struct cursor *cursor, struct spot *spot)
{
    cursor_u8(cursor, &spot->x, FIELD_WIDTH - 2);
    cursor_u8(cursor, &spot->y, FIELD_HEIGHT - 2);
    cursor_require(cursor, spot->x > 0 && spot->y > 0);
}

static void transcribe_snake(struct cursor *cursor, struct snake *snake)
{
    cursor_u64(cursor, &snake->id);
    cursor_u8(cursor, &snake->state, snake->id != 0 ? SNAKE_CRAWLING : SNAKE_OUT);
    cursor_bool(cursor, &snake->resting);
    cursor_u8(cursor, &snake->lives, SNAKE_LIVES);
    cursor_u32(cursor, &snake->meals);
    cursor_u32(cursor, &snake->score);
    cursor_u8(cursor, &snake->heading, DIRECTIONS - 1);
    cursor_u8(cursor, &snake->steer_count, STEERS_QUEUED);
    for (int i = 0; i < snake->steer_count; i++) {
        cursor_u8(cursor, &snake->steers[i], DIRECTIONS - 1);
    }
    cursor_u8(cursor, &snake->growth, SNAKE_LENGTH_MAX);
    cursor_u8(cursor, &snake->length, SNAKE_LENGTH_MAX);
    cursor_require(cursor, (snake->state == SNAKE_CRAWLING) == (snake->length > 0));
    for (int i = 0; i < snake->length; i++) {
        spot_transcribe(cursor, &snake->body[i]);
    }
}

void field_transcribe(struct cursor *cursor, struct field *field)
{
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        transcribe_snake(cursor, &field->snakes[seat]);
    }
    cursor_u8(cursor, &field->food_count, FOOD_MAX);
    for (int i = 0; i < field->food_count; i++) {
        spot_transcribe(cursor, &field->food[i]);
    }
}

uint64_t field_hash(struct field *field)
{
    uint8_t bytes[FIELD_BYTES_MAX];
    struct cursor cursor = cursor_writing(bytes, sizeof bytes);
    field_transcribe(&cursor, field);
    return hash_bytes(bytes, cursor.used);
}
