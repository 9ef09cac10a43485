/*
 * A Snake robot's steering, and a leader's placing of food and snakes. A robot weighs its three
 * ways by the room beyond, the nearest food, and other heads.
 */
#include "game/snake/robot_and_leader.h"

#include "base/units.h"

enum {
    CELLS = FIELD_WIDTH * FIELD_HEIGHT,
    START_DRAWS = 24,
    FOOD_PERCENT = 40,
    TRAPPED_COST = 4 * CELLS,
    HEAD_COST = 2 * CELLS,
};

static const struct snake_traits {
    int sight;              /* steps, beyond which it knows of no food */
    unsigned lapse_percent; /* of rounds, in which it goes straight on without looking */
    bool is_wary;           /* of other heads, and of dead ends */
} traits_of[] = {
    [SKILL_NONE] = {CELLS, 0, true},
    [SKILL_EASY] = {4, 20, false},
    [SKILL_NORMAL] = {8, 5, true},
    [SKILL_HARD] = {CELLS, 0, true},
};

struct prospect {
    int room;
    int food_distance;
};

/* A breadth-first search, which walls off its own copy of the board as it goes. */
static struct prospect explore(struct board board, struct pose from, int room_wanted)
{
    struct pose queue[CELLS] = {from};
    int distances[CELLS] = {0};
    struct prospect prospect = {
        .room = 1, .food_distance = board.cells[from.y][from.x] == CELL_FOOD ? 0 : CELLS};
    board.cells[from.y][from.x] = CELL_WALL;
    for (int head = 0;
         head < prospect.room && (prospect.room < room_wanted || prospect.food_distance == CELLS);
         head++) {
        for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
            struct pose cell = pose_moved(queue[head], direction);
            if (!board_is_open(&board, cell)) {
                continue;
            }
            if (board.cells[cell.y][cell.x] == CELL_FOOD) {
                prospect.food_distance = MIN(prospect.food_distance, distances[head] + 1);
            }
            board.cells[cell.y][cell.x] = CELL_WALL;
            distances[prospect.room] = distances[head] + 1;
            queue[prospect.room++] = cell;
        }
    }
    return prospect;
}

static bool is_near_a_head(const struct field *field, int seat, struct pose cell)
{
    for (int other = 0; other < SNAKES_MAX; other++) {
        if (other != seat && field->snakes[other].length > 0 &&
            cell_distance(snake_head(&field->snakes[other]), cell) <= 2) {
            return true;
        }
    }
    return false;
}

/* The cost of a way to a robot that is after nothing. */
static int whim(struct random *random, bool is_turn)
{
    return (int)random_below(random, 8) + 4 * is_turn;
}

unsigned snake_robot_decide(const struct field *field, int seat, enum behaviour behaviour,
                            enum skill skill, struct random *random)
{
    const struct snake_traits *traits =
        &traits_of[behaviour == BEHAVIOUR_HUNT ? skill : SKILL_NONE];
    const struct snake *snake = &field->snakes[seat];
    if (behaviour == BEHAVIOUR_STILL || snake->state != SNAKE_CRAWLING) {
        return behaviour != BEHAVIOUR_STILL && snake->state == SNAKE_OUT ? NORTH : DIRECTIONS;
    }
    if (traits->lapse_percent > 0 && random_below(random, 100) < traits->lapse_percent) {
        return DIRECTIONS;
    }
    struct board board;
    field_paint(field, &board);
    unsigned ways[] = {snake->heading, direction_left(snake->heading),
                       direction_right(snake->heading)};
    unsigned best = snake->heading;
    int least = INT32_MAX;
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        struct pose cell = pose_moved(snake_head(snake), ways[i]);
        if (!board_is_open(&board, cell)) {
            continue;
        }
        int room_wanted = traits->is_wary ? snake->length + 4 : 0;
        struct prospect prospect = explore(board, cell, room_wanted);
        int cost = behaviour != BEHAVIOUR_HUNT ? whim(random, i > 0)
                   : prospect.food_distance <= traits->sight
                       ? prospect.food_distance
                       : traits->sight + 1 + whim(random, i > 0);
        cost += (traits->is_wary && is_near_a_head(field, seat, cell)) * HEAD_COST;
        cost +=
            prospect.room < room_wanted ? TRAPPED_COST + (room_wanted - prospect.room) * CELLS : 0;
        if (cost < least) {
            least = cost;
            best = ways[i];
        }
    }
    return best != snake->heading ? best : DIRECTIONS;
}

static struct pose draw_cell(struct random *random)
{
    struct pose cell = {.x = (uint16_t)(1 + random_below(random, FIELD_WIDTH - 2))};
    cell.y = (uint16_t)(1 + random_below(random, FIELD_HEIGHT - 2));
    cell.facing = (uint16_t)random_below(random, DIRECTIONS);
    return cell;
}

bool snake_choose_start(const struct board *board, unsigned heading, struct random *random,
                        struct pose *start)
{
    int longest = 0;
    for (int draw = 0; draw < START_DRAWS; draw++) {
        struct pose cell = draw_cell(random);
        cell.facing = heading < DIRECTIONS ? (uint16_t)heading : cell.facing;
        int run = 0;
        for (struct pose ahead = cell; board->cells[ahead.y][ahead.x] == CELL_EMPTY;
             ahead = pose_ahead(ahead)) {
            run++;
        }
        if (run > longest) {
            longest = run;
            *start = cell;
        }
    }
    return longest > 0;
}

bool snake_choose_food(const struct field *field, struct random *random, struct spot *food)
{
    int snakes = 0;
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        snakes += field->snakes[seat].id != 0;
    }
    struct pose cell = draw_cell(random);
    *food = (struct spot){(uint8_t)cell.x, (uint8_t)cell.y};
    return field->food_count < 2 + snakes / 2 && random_below(random, 100) < FOOD_PERCENT;
}
