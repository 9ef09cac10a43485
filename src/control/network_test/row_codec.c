/* Lays out a row's header and cells, in both directions. Most figures are small, so take a byte. */
#include "control/network_test/row_codec.h"

#include "base/units.h"

#define FIGURE_MAX (UINT64_C(1) << 52) /* exact in JSON, and sums over a matrix cannot overflow */

enum {
    DSCP_MAX = 63
};

void row_transcribe_header(struct cursor *cursor, struct row_header *header)
{
    cursor_u64(cursor, &header->speaker);
    cursor_u32(cursor, &header->version);
    cursor_bool(cursor, &header->is_final);
    cursor_u16(cursor, &header->cell_count, MATRIX_ROWS_MAX);
}

static void transcribe_flags(struct cursor *cursor, struct path_figures *cell)
{
    bool *const flags[] = {
        &cell->knows_order,     &cell->knows_sender, &cell->fell_silent,       &cell->is_cut,
        &cell->knows_corrupted, &cell->knows_dscp,   &cell->delay.knows_jitter};
    uint64_t bits = 0;
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        bits |= (uint64_t)*flags[i] << i;
    }
    bits = cursor_varint(cursor, bits, UINT32_MAX);
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        *flags[i] = bits >> i & 1;
    }
}

static void transcribe_figures(struct cursor *cursor, struct path_figures *cell)
{
    struct round_trips *trips = &cell->round_trips;
    struct delay_figures *delay = &cell->delay;
    struct unicast_figures *unicast = &cell->unicast;
    uint64_t *const figures[] = {&cell->received,
                                 &cell->lost,
                                 &cell->duplicated,
                                 &cell->reordered,
                                 &cell->corrupted,
                                 &cell->dropped_by_sender,
                                 &cell->dropped_socket,
                                 &cell->dropped_ring,
                                 &cell->injected_loss,
                                 &cell->longest_gap_ns,
                                 &trips->count,
                                 &trips->p50_ns,
                                 &trips->p99_ns,
                                 &trips->max_ns,
                                 &delay->count,
                                 &delay->p50_ns,
                                 &delay->p99_ns,
                                 &delay->max_ns,
                                 &delay->error_ns,
                                 &delay->jitter_ns,
                                 &unicast->sent,
                                 &unicast->lost,
                                 &unicast->round_trips.count,
                                 &unicast->round_trips.p50_ns,
                                 &unicast->round_trips.p99_ns,
                                 &unicast->round_trips.max_ns};
    cursor_short_address(cursor, &cell->from);
    transcribe_flags(cursor, cell);
    cell->loss_source =
        (enum loss_source)cursor_varint(cursor, cell->loss_source, LOSS_SOURCES - 1);
    cursor_u8(cursor, &cell->dscp_sent, DSCP_MAX);
    cursor_u8(cursor, &cell->dscp_seen, DSCP_MAX);
    cell->datagram_size = (uint32_t)cursor_varint(cursor, cell->datagram_size, UINT16_MAX);
    cell->fitting_size = (uint32_t)cursor_varint(cursor, cell->fitting_size, UINT16_MAX);
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        *figures[i] = cursor_varint(cursor, MIN(*figures[i], FIGURE_MAX), FIGURE_MAX);
    }
    cell->fitting_mtu = (uint32_t)cursor_varint(cursor, cell->fitting_mtu, UINT16_MAX);
    cursor_require(cursor, cell->from != 0 && cell->corrupted <= cell->lost &&
                               unicast->lost <= unicast->sent);
}

void row_transcribe_cell(struct cursor *cursor, struct path_figures *cell)
{
    uint8_t bytes[UINT8_MAX];
    struct cursor inner = cursor_writing(bytes, sizeof bytes);
    if (cursor->target != NULL) {
        transcribe_figures(&inner, cell);
    }
    size_t length = (size_t)cursor_number(cursor, inner.used, 1, UINT8_MAX);
    cursor_bytes(cursor, bytes, length);
    if (cursor->target == NULL && !cursor->failed) {
        inner = cursor_reading(bytes, length);
        transcribe_figures(&inner, cell);
    }
    cursor_require(cursor, !inner.failed);
}
