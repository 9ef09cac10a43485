/*
 * Follows a capture of VAP-1, and describes its datagrams. A cell never changes hands, so every
 * snapshot to any client adds to one picture.
 */
#include "protocol/vap1/vap1.h"

#include "base/big_endian.h"
#include "base/text/note.h"
#include "base/text/text.h"
#include "protocol/vap1/codec.h"
#include "protocol/vap1/explain.h"
#include "protocol/vap1/snapshot_players.h"

struct vap1_spectator {
    struct grid grid;
    struct standings standings;
    bool finished;
    uint32_t newest_snapshot;
    double newest_seconds; /* on the server's clock */
};

static unsigned count_cells(const struct vap1_message *message)
{
    unsigned cells = 0;
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        cells += message->owners[cell] != 0;
    }
    return cells;
}

static bool is_snapshot(const struct vap1_message *message)
{
    return message->type == VAP1_SNAPSHOT_FULL || message->type == VAP1_SNAPSHOT_DELTA;
}

static void put_in_words(const struct vap1_message *message, struct note *text)
{
    static const char *const types[] = {
        NULL,         "JOIN_REQ",      "JOIN_ACK",       "READY_REQ",    "READY_ACK",
        "START_GAME", "SNAPSHOT_FULL", "SNAPSHOT_DELTA", "SNAPSHOT_ACK", "ACQUIRE_EVENT",
        "END_GAME",   "TERMINATE",     "LEADERBOARD",    "ACQUIRE_ACK"};
    note_set(text, "#%u %s snapshot %u", message->sequence, types[message->type],
             message->snapshot);
    if (message->type == VAP1_JOIN_ACK) {
        note_append(text, " player %u", message->player);
    } else if (is_snapshot(message)) {
        note_append(text, " cells %u", count_cells(message));
    } else if (message->type == VAP1_ACQUIRE_EVENT || message->type == VAP1_ACQUIRE_ACK) {
        note_append(text, " cell %u,%u", message->cell % GRID_SIDE, message->cell / GRID_SIDE);
    }
    for (unsigned i = 0; i < message->result_count; i++) {
        note_append(text, " %u:%u", message->results[i].player, message->results[i].score);
    }
}

bool vap1_inspect(const uint8_t *bytes, size_t length, bool wants_text,
                  struct packet_summary *summary)
{
    struct vap1_message message;
    size_t own_length = length >= VAP1_HEADER_BYTES
                            ? VAP1_HEADER_BYTES + load_u16(bytes + VAP1_HEADER_BYTES - 2)
                            : 0;
    if (own_length > length || !vap1_decode(bytes, own_length, &message)) {
        return false;
    }
    *summary = (struct packet_summary){.usual_length = own_length, .sequence = message.sequence};
    if (wants_text) {
        struct note text;
        put_in_words(&message, &text);
        text_copy(summary->text, sizeof summary->text, text.text);
    }
    return true;
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    (void)config, (void)host, (void)now_ns;
    error_set(error, "out of memory");
    return calloc(1, sizeof(struct vap1_spectator));
}

/* Each match numbers its snapshots afresh. One that was only overtaken has an earlier time too. */
static bool starts_new_match(const struct vap1_spectator *spectator,
                             const struct vap1_message *message)
{
    return message->type == VAP1_SNAPSHOT_FULL && count_cells(message) <= spectator->grid.claimed &&
           message->snapshot < spectator->newest_snapshot &&
           message->seconds > spectator->newest_seconds;
}

static enum verdict on_packet(void *session, const struct packet *packet, uint64_t now_ns)
{
    (void)now_ns;
    struct vap1_spectator *spectator = session;
    struct vap1_message message;
    if (!vap1_decode(packet->bytes, packet->length, &message)) {
        return VERDICT_MALFORMED;
    }
    if (starts_new_match(spectator, &message)) {
        *spectator = (struct vap1_spectator){0};
    }
    if (is_snapshot(&message) && message.snapshot > spectator->newest_snapshot) {
        spectator->newest_snapshot = message.snapshot;
        spectator->newest_seconds = message.seconds;
    }
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        grid_claim(&spectator->grid, cell, message.owners[cell]);
    }
    vap1_standings_take(&spectator->standings, &message);
    spectator->finished = spectator->finished || message.result_count > 0;
    return VERDICT_APPLIED;
}

static enum phase on_tick(void *session, uint64_t now_ns)
{
    (void)session, (void)now_ns;
    return PHASE_PLAYING;
}

static void snapshot(const void *session, struct snapshot *snapshot)
{
    const struct vap1_spectator *spectator = session;
    snapshot->phase = PHASE_PLAYING;
    snapshot->finished = spectator->finished;
    grid_paint(&spectator->grid, NULL, &snapshot->board);
    vap1_snapshot_add_others(snapshot, &spectator->grid, &spectator->standings, 0);
}

const struct protocol vap1_spectator_protocol = {
    .name = "vap1",
    .game = GAME_GRID_CLASH,
    .title = "Grid Clash",
    .transport = TRANSPORT_UNICAST,
    .create = create,
    .destroy = free,
    .on_packet = on_packet,
    .explain = vap1_explain,
    .on_tick = on_tick,
    .snapshot = snapshot,
};
