/*
 * A piece of one host's row of the matrix, as a SIDE_ROW body:
 *
 *   | speaker 8 | version 4 | final 1 | cells in the row 2 | cells, each | length 1 | figures |
 *
 * docs/protocols/side-channel.md lists the figures. The end of a longer cell is skipped.
 */
#pragma once

#include "control/side_channel/codec.h"

enum {
    MATRIX_ROWS_MAX = 256
};

struct row_header {
    uint64_t speaker;
    uint32_t version;
    bool is_final;
    uint16_t cell_count;
};

void row_transcribe_header(struct cursor *cursor, struct row_header *header);

/* All but `to`, which is the host of the row's speaker. */
void row_transcribe_cell(struct cursor *cursor, struct path_figures *cell);
