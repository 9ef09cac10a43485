/* The rules of Snake. A field changes only through these functions, and none of them rolls dice. */
#pragma once

#include "base/field_cursor.h"
#include "game/snapshot.h"

enum {
    FIELD_WIDTH = 28,
    FIELD_HEIGHT = 22,
    SNAKES_MAX = 8,
    SNAKE_LENGTH_MAX = 100,
    SNAKE_LIVES = 3,
    STEERS_QUEUED = 3,
    FOOD_MAX = 6,
    FOOD_POINTS = 100,
    FOOD_GROWTH = 2,
    FIELD_BYTES_MAX = 2048,
};

struct spot {
    uint8_t x;
    uint8_t y;
};

enum snake_state {
    SNAKE_OUT,     /* until its player presses an arrow key, which starts a new game for it */
    SNAKE_WAITING, /* for a place to be given */
    SNAKE_CRAWLING,
};

struct snake {
    uint64_t id; /* zero for a free seat */
    uint8_t state;
    bool resting; /* it stays where it is, so that a game can settle */
    uint8_t lives;
    uint32_t meals;
    uint32_t score;
    uint8_t heading;
    uint8_t steer_count;
    uint8_t steers[STEERS_QUEUED]; /* one is taken at each step */
    uint8_t growth;
    uint8_t length;
    struct spot body[SNAKE_LENGTH_MAX]; /* the head first */
};

/* All zero is an empty field. */
struct field {
    struct snake snakes[SNAKES_MAX];
    uint8_t food_count;
    struct spot food[FOOD_MAX];
};

static inline struct pose snake_head(const struct snake *snake)
{
    return (struct pose){snake->body[0].x, snake->body[0].y, snake->heading};
}

/* Whether a head may enter the cell. */
static inline bool board_is_open(const struct board *board, struct pose cell)
{
    return board->cells[cell.y][cell.x] == CELL_EMPTY || board->cells[cell.y][cell.x] == CELL_FOOD;
}

/* The seat of that player, or with an `id` of zero a free seat. Negative if there is none. */
int field_seat(const struct field *field, uint64_t id);

void snake_steer(struct snake *snake, unsigned direction);

/* Each does nothing unless the cell is empty. The first is for a waiting snake. */
void field_spawn(struct field *field, struct snake *snake, struct pose pose);
void field_add_food(struct field *field, struct spot spot);

/* Moves every snake one cell. Returns a bit for the seat of each that crashed. */
unsigned field_step(struct field *field);

/* A snake's piece is its seat plus one. */
void field_paint(const struct field *field, struct board *board);
void snake_describe(const struct snake *snake, struct player_view *view);

/* Reads or writes a whole field. One that is read is safe to play on. */
void field_transcribe(struct cursor *cursor, struct field *field);
void spot_transcribe(struct cursor *cursor, struct spot *spot);
uint64_t field_hash(struct field *field);
