/* Puts rows together from their pieces, which may come in any order and by any route. */
#include "control/network_test/matrix.h"

#include "base/units.h"

#include <string.h>

void matrix_init(struct matrix *matrix, struct region *region, uint64_t salt)
{
    *matrix = (struct matrix){.region = region,
                              .rows = REGION_ARRAY(region, struct matrix_row, MATRIX_ROWS_MAX)};
    id_map_init(&matrix->slots, region, MATRIX_ROWS_MAX, salt);
}

const struct matrix_row *matrix_find(const struct matrix *matrix, uint64_t speaker)
{
    uint32_t slot = id_map_get(&matrix->slots, speaker);
    return slot != NO_SLOT ? &matrix->rows[slot] : NULL;
}

/* NULL if there is no room, or if we have something better than a piece with this header. */
static struct matrix_row *open_row(struct matrix *matrix, struct row_header header, bool is_direct)
{
    uint32_t slot = id_map_get(&matrix->slots, header.speaker);
    if (slot == NO_SLOT && matrix->count == MATRIX_ROWS_MAX) {
        return NULL;
    }
    if (slot == NO_SLOT) {
        slot = matrix->count++;
        id_map_put(&matrix->slots, header.speaker, slot);
    }
    struct matrix_row *row = &matrix->rows[slot];
    bool is_settled = row->is_direct && row->header.is_final && row->complete_ns != 0;
    bool overrules = is_direct && !row->is_direct;
    if (is_settled || (header.version < row->header.version && !overrules)) {
        return NULL;
    }
    if (header.version != row->header.version || overrules) {
        for (uint32_t i = 0; i < row->count; i++) {
            row->cells[i].version = 0;
        }
        row->header = header;
        row->is_direct = is_direct;
        row->current = 0;
        row->complete_ns = 0;
    }
    return row;
}

static bool make_room(struct matrix *matrix, struct matrix_row *row)
{
    uint32_t room = CLAMP(MAX(2 * row->room, row->header.cell_count), 8U, MATRIX_ROWS_MAX);
    struct matrix_cell *cells =
        room > row->room ? REGION_ARRAY(matrix->region, struct matrix_cell, room) : NULL;
    if (cells != NULL && row->count > 0) {
        memcpy(cells, row->cells, row->count * sizeof *cells);
    }
    if (cells != NULL) {
        row->cells = cells;
        row->room = room;
    }
    return cells != NULL;
}

static void put_cell(struct matrix *matrix, struct matrix_row *row,
                     const struct path_figures *figures)
{
    uint32_t at = 0;
    while (at < row->count && row->cells[at].figures.from != figures->from) {
        at++;
    }
    if (at < row->room || make_room(matrix, row)) {
        row->count = MAX(row->count, at + 1);
        if (row->cells[at].version == 0) {
            row->cells[at] = (struct matrix_cell){row->header.version, *figures};
            row->current++;
        }
    }
}

/* A version that is whole replaces the earlier ones. */
static void close_row(struct matrix_row *row, uint64_t now_ns)
{
    if (row->complete_ns == 0 && row->current >= row->header.cell_count) {
        row->complete_ns = MAX(now_ns, 1U);
        row->was_complete = true;
        for (uint32_t i = row->count; i-- > 0;) {
            if (row->cells[i].version == 0) {
                row->cells[i] = row->cells[--row->count];
                row->cells[row->count].version = 0;
            }
        }
    }
}

void matrix_set_row(struct matrix *matrix, uint64_t speaker, const struct path_figures *paths,
                    uint32_t count, bool is_final, uint64_t now_ns)
{
    const struct matrix_row *earlier = matrix_find(matrix, speaker);
    struct row_header header = {speaker, earlier != NULL ? earlier->header.version + 1 : 1,
                                is_final, (uint16_t)MIN(count, MATRIX_ROWS_MAX)};
    struct matrix_row *row = open_row(matrix, header, true);
    if (row != NULL) {
        row->count = 0;
        for (uint32_t i = 0; i < header.cell_count; i++) {
            put_cell(matrix, row, &paths[i]);
        }
        close_row(row, now_ns);
    }
}

void matrix_read(struct matrix *matrix, struct row_header header, struct cursor *cells,
                 bool is_direct, uint64_t now_ns)
{
    struct matrix_row *row = header.version != 0 ? open_row(matrix, header, is_direct) : NULL;
    while (row != NULL && row->current < row->header.cell_count && cells->used < cells->size &&
           !cells->failed) {
        struct path_figures figures = {0};
        row_transcribe_cell(cells, &figures);
        if (!cells->failed) {
            put_cell(matrix, row, &figures);
        }
    }
    if (row != NULL) {
        close_row(row, now_ns);
    }
}

size_t matrix_write(const struct matrix_row *row, uint32_t *next, uint8_t *body, size_t room)
{
    struct cursor cursor = cursor_writing(body, room);
    struct row_header header = row->header;
    row_transcribe_header(&cursor, &header);
    for (; *next < row->count; ++*next) {
        struct cursor longer = cursor;
        struct path_figures figures = row->cells[*next].figures;
        row_transcribe_cell(&longer, &figures);
        if (longer.failed && longer.size - cursor.used <= UINT8_MAX) {
            return cursor.used;
        }
        cursor = longer.failed ? cursor : longer;
    }
    *next = 0;
    return cursor.used;
}
