/* Each speaker's row of the matrix: the paths that lead to its host, as it last told of them. */
#pragma once

#include "base/id_map.h"
#include "control/network_test/row_codec.h"

struct matrix_cell {
    uint32_t version; /* of the row that it came in */
    struct path_figures figures;
};

struct matrix_row {
    struct row_header header;
    bool is_direct;       /* this version came from its own speaker, so no other host can undo it */
    bool was_complete;    /* in this version or an earlier one */
    uint64_t complete_ns; /* when this version became so; or zero */
    struct matrix_cell *cells;
    uint32_t count;
    uint32_t room;
    uint32_t current; /* cells of this version */
};

/* It grows in `region`, to at most MATRIX_ROWS_MAX rows of as many cells. */
struct matrix {
    struct region *region;
    struct id_map slots;
    struct matrix_row *rows;
    uint32_t count;
};

void matrix_init(struct matrix *matrix, struct region *region, uint64_t salt);

/* NULL if nothing has come of that speaker's row. */
const struct matrix_row *matrix_find(const struct matrix *matrix, uint64_t speaker);

/* Makes a new version of our own row. */
void matrix_set_row(struct matrix *matrix, uint64_t speaker, const struct path_figures *paths,
                    uint32_t count, bool is_final, uint64_t now_ns);

/* Takes a piece of a row, after its header. */
void matrix_read(struct matrix *matrix, struct row_header header, struct cursor *cells,
                 bool is_direct, uint64_t now_ns);

/* Writes a piece from cell `*next` on, which is zero again after the last. Returns the length. */
size_t matrix_write(const struct matrix_row *row, uint32_t *next, uint8_t *body, size_t room);
