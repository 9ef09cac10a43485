/*
 * Reads a maze from text. A scanner for each form reports cells and row ends. It runs once to
 * measure, once to fill, and once more if a faulty cell has to be found in the text.
 */
#include "game/maze/maze_text.h"

#include "base/units.h"

#include <ctype.h>
#include <string.h>

struct place {
    unsigned line;
    unsigned column;
};

struct scan {
    const char *text;
    const char *end;
    bool is_table;
    enum table_order order;
    struct error *error;

    struct place place;
    unsigned rows;
    unsigned row_length; /* of the first row */
    unsigned in_row;     /* cells so far in this one */

    struct maze *fill; /* NULL while measuring */
    struct pose wanted;
    struct place wanted_place;
};

static bool refuse(const struct scan *scan, struct place place, const char *reason)
{
    return FAIL(scan->error, "line %u, column %u: %s", place.line, place.column, reason);
}

static bool add_cell(struct scan *scan, bool wall)
{
    if (scan->rows == MAZE_SIDE_MAX || scan->in_row == MAZE_SIDE_MAX) {
        return refuse(scan, scan->place, "the maze is larger than 4096x4096");
    }
    if (scan->rows > 0 && scan->in_row == scan->row_length) {
        return refuse(scan, scan->place, "this row is longer than the first; make all rows equal");
    }
    unsigned x = scan->is_table ? scan->rows : scan->in_row;
    unsigned y = scan->is_table ? scan->in_row : scan->rows;
    if (scan->fill != NULL) {
        y = scan->is_table && scan->order == TABLE_Y_DESCENDS ? scan->fill->id.height - 1U - y : y;
        scan->fill->walls[y * scan->fill->id.width + x] = wall;
    }
    if (x == scan->wanted.x && y == scan->wanted.y) {
        scan->wanted_place = scan->place;
    }
    scan->in_row++;
    return true;
}

static bool end_row(struct scan *scan)
{
    if (scan->in_row == 0) {
        return true;
    }
    if (scan->in_row < scan->row_length) {
        return refuse(scan, scan->place, "this row is shorter than the first; make all rows equal");
    }
    scan->row_length = scan->in_row;
    scan->in_row = 0;
    scan->rows++;
    return true;
}

static const char *line_end(const char *at, const char *end)
{
    const char *newline = memchr(at, '\n', (size_t)(end - at));
    return newline != NULL ? newline : end;
}

static bool scan_drawing(struct scan *scan)
{
    for (const char *line = scan->text; line < scan->end; scan->place.line++) {
        const char *end = line_end(line, scan->end);
        const char *last = end;
        while (last > line && (last[-1] == ' ' || last[-1] == '\t')) {
            last--;
        }
        if (last > line && (size_t)(end - line) >= scan->row_length) {
            /* Spaces within the width are floor. */
            last = line + MAX((size_t)(last - line), scan->row_length);
        }
        for (scan->place.column = 1; line < last; line++, scan->place.column++) {
            if (*line != '#' && *line != '.' && *line != ' ') {
                return refuse(scan, scan->place,
                              "use only '#' for a wall and '.' or space for floor");
            }
            if (!add_cell(scan, *line == '#')) {
                return false;
            }
        }
        if (!end_row(scan)) {
            return false;
        }
        line = end + (end < scan->end);
    }
    return true;
}

/* Bytes in the comment or preprocessor line that starts at `at`; zero if none does. */
static size_t comment_length(const char *at, const char *end)
{
    size_t left = (size_t)(end - at);
    if (left >= 2 && memcmp(at, "/*", 2) == 0) {
        const char *close = memmem(at + 2, left - 2, "*/", 2);
        return close != NULL ? (size_t)(close + 2 - at) : left;
    }
    bool to_line_end = *at == '#' || (left >= 2 && memcmp(at, "//", 2) == 0);
    return to_line_end ? (size_t)(line_end(at, end) - at) : 0;
}

/* The first brace outside comments, after any C declaration; the start if there is none. */
static const char *table_start(const struct scan *scan)
{
    for (const char *at = scan->text; at < scan->end;) {
        if (*at == '{') {
            return at;
        }
        size_t comment = comment_length(at, scan->end);
        at += MAX(comment, 1U);
    }
    return scan->text;
}

/* A row ends at its closing brace or, if it has no braces of its own, with its line. */
static bool scan_table_byte(struct scan *scan, char byte, long *depth)
{
    *depth += (byte == '{') - (byte == '}');
    if (byte == '0' || byte == '1') {
        return add_cell(scan, byte == '1');
    }
    if (byte == '}' || (byte == '\n' && *depth < 2)) {
        return end_row(scan);
    }
    if (byte == '{' || byte == ',' || byte == ';' || isspace((unsigned char)byte)) {
        return true;
    }
    return refuse(scan, scan->place, "a table holds only 1 for a wall and 0 for floor");
}

static bool scan_table(struct scan *scan)
{
    const char *resume = table_start(scan);
    long depth = 0;
    for (const char *at = scan->text; at < scan->end; at++) {
        if (at >= resume) {
            resume = at + comment_length(at, scan->end);
        }
        if (at >= resume && !scan_table_byte(scan, *at, &depth)) {
            return false;
        }
        scan->place.line += *at == '\n';
        scan->place.column = *at == '\n' ? 1 : scan->place.column + 1;
    }
    return end_row(scan);
}

static bool run_scan(struct scan *scan)
{
    scan->place = (struct place){1, 1};
    scan->rows = scan->row_length = scan->in_row = 0;
    return scan->is_table ? scan_table(scan) : scan_drawing(scan);
}

/* A drawing starts with a wall that is not a preprocessor line, or has no digit at all. */
static bool looks_like_table(const char *text, const char *end)
{
    while (text < end && isspace((unsigned char)*text)) {
        text++;
    }
    bool wall = end - text >= 2 && text[0] == '#' && !isalpha((unsigned char)text[1]);
    return !wall && memchr(text, '1', (size_t)(end - text)) != NULL;
}

static bool refuse_cell(struct scan *scan, uint32_t cell, const char *reason)
{
    unsigned width = scan->fill->id.width;
    scan->wanted = (struct pose){.x = (uint16_t)(cell % width), .y = (uint16_t)(cell / width)};
    return run_scan(scan) && refuse(scan, scan->wanted_place, reason);
}

static bool check_closed(struct scan *scan)
{
    const struct maze *maze = scan->fill;
    for (unsigned y = 0; y < maze->id.height; y++) {
        for (unsigned x = 0; x < maze->id.width; x++) {
            bool edge = x == 0 || y == 0 || x + 1 == maze->id.width || y + 1 == maze->id.height;
            if (edge && !maze->walls[y * maze->id.width + x]) {
                return refuse_cell(scan, y * maze->id.width + x,
                                   "the outer wall has a gap; close it");
            }
        }
    }
    return true;
}

/* Fills `rock` outwards from `start`. The maze is closed, so neighbours are in bounds. */
static void flood(uint8_t *rock, uint32_t width, uint32_t start, uint32_t *stack)
{
    size_t depth = 0;
    stack[depth++] = start;
    rock[start] = 1;
    while (depth > 0) {
        uint32_t cell = stack[--depth];
        uint32_t neighbours[] = {cell - 1, cell + 1, cell - width, cell + width};
        for (size_t i = 0; i < COUNT_OF(neighbours); i++) {
            if (!rock[neighbours[i]]) {
                rock[neighbours[i]] = 1;
                stack[depth++] = neighbours[i];
            }
        }
    }
}

static bool check_connected(struct scan *scan)
{
    const struct maze *maze = scan->fill;
    if (maze->floor_cells == 0) {
        return FAIL(scan->error, "the maze has no floor; draw some with '.' or spaces");
    }
    size_t cells = (size_t)maze->id.width * maze->id.height;
    uint32_t *stack = malloc(maze->floor_cells * sizeof *stack + cells);
    if (stack == NULL) {
        return FAIL(scan->error, "out of memory");
    }
    uint8_t *rock = memcpy(stack + maze->floor_cells, maze->walls, cells);
    flood(rock, maze->id.width, (uint32_t)((uint8_t *)memchr(rock, 0, cells) - rock), stack);
    const uint8_t *missed = memchr(rock, 0, cells);
    bool connected = missed == NULL ||
                     refuse_cell(scan, (uint32_t)(missed - rock),
                                 "this floor is cut off from the rest; open a way or fill it in");
    free(stack);
    return connected;
}

struct maze *maze_parse(const char *text, size_t length, enum table_order order,
                        struct error *error)
{
    struct scan scan = {
        .text = text,
        .end = text + length,
        .is_table = looks_like_table(text, text + length),
        .order = order,
        .error = error,
    };
    if (!run_scan(&scan)) {
        return NULL;
    }
    if (scan.rows == 0) {
        error_set(error, "there is no maze in it; draw one with '#' for walls and '.' for floor");
        return NULL;
    }
    scan.fill = scan.is_table ? maze_allocate(scan.rows, scan.row_length)
                              : maze_allocate(scan.row_length, scan.rows);
    if (scan.fill == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    bool filled = run_scan(&scan);
    maze_finish(scan.fill);
    if (!filled || !check_closed(&scan) || !check_connected(&scan)) {
        free(scan.fill);
        return NULL;
    }
    return scan.fill;
}
