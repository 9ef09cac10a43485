/* Fills in a `struct snapshot` with a client's phase, status line, board and players. */
#include "protocol/vap1/client_state.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "protocol/vap1/vap1.h"

#define LATE_START_NS NS_PER_S    /* the first snapshot may take this long after the countdown */
#define VERDICT_NS (2 * NS_PER_S) /* for the server's last word on who left */

enum phase vap1_client_phase(const struct vap1_client *client)
{
    switch (client->match.step) {
    case STEP_PLAYING:
        return client->match.server_is_silent ? PHASE_JOINING : PHASE_PLAYING;
    case STEP_FINISHED:
        return PHASE_PLAYING;
    case STEP_LEFT:
        return PHASE_LEFT;
    case STEP_FAILED:
        return PHASE_FAILED;
    default:
        return PHASE_JOINING;
    }
}

static void describe_self(const struct vap1_client *client, struct player_view *view)
{
    const struct client_match *match = &client->match;
    config_player_name(&client->config, 0, view->name);
    view->local = true;
    view->person = client->config.has_person;
    view->cells = 0;
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        if (match->claims.wanted[cell] && match->grid.owners[cell] == match->player) {
            view->cells++;
        }
    }
}

static struct match_clock clock_of(const struct vap1_client *client, uint64_t now_ns)
{
    const struct client_match *match = &client->match;
    if (match->step == STEP_FINISHED && vap1_client_has_screen(client)) {
        return (struct match_clock){.phase = MATCH_PODIUM,
                                    .left_ns = elapsed(now_ns, match->since_ns + VAP1_PODIUM_NS)};
    }
    uint64_t starts_ns = vap1_client_word(client)->starts_ns;
    if (match->step < STEP_PLAYING && match->player != 0 && starts_ns != 0 &&
        now_ns < starts_ns + LATE_START_NS) {
        return (struct match_clock){.phase = MATCH_COUNTDOWN,
                                    .left_ns = MAX(elapsed(now_ns, starts_ns), 1)};
    }
    return (struct match_clock){.phase = MATCH_NONE};
}

static void paint_board(const struct vap1_client *client, bool is_watching,
                        struct snapshot *snapshot)
{
    const struct client_match *match = &client->match;
    struct grid picture = {0};
    bool pending[GRID_CELLS];
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        pending[cell] = match->claims.wanted[cell] || match->queue.has[cell];
        if (is_watching) {
            grid_assign(&picture, cell, vap1_client_word(client)->news.picture[cell]);
        }
    }
    const struct grid *grid = is_watching ? &picture : &match->grid;
    grid_paint(grid, snapshot->finished ? NULL : pending, &snapshot->board);
    if (match->player != 0) {
        describe_self(client, vap1_snapshot_add_owner(snapshot, &match->grid, &match->standings,
                                                      match->player));
    }
    vap1_snapshot_add_others(snapshot, grid, &match->standings, match->player);
}

/* Only the server knows who left, so every screen takes its word. */
static void mark_leavers(const struct vap1_client *client, struct snapshot *snapshot)
{
    const struct server_word *word = vap1_client_word(client);
    snapshot->is_provisional =
        word->is_undecided && elapsed(client->match.since_ns, snapshot->taken_ns) < VERDICT_NS;
    for (uint32_t i = 0; i < snapshot->player_count; i++) {
        struct player_view *player = &snapshot->players[i];
        player->has_left = (word->news.leavers & news_bit_of(player->id)) != 0;
    }
}

void vap1_client_fill_snapshot(const void *session, struct snapshot *snapshot)
{
    const struct vap1_client *client = session;
    const struct client_match *match = &client->match;
    snapshot->phase = vap1_client_phase(client);
    snapshot->turned_away = match->step == STEP_FAILED;
    snapshot->finished = match->step == STEP_FINISHED;
    snapshot->server_is_gone = client->server_is_gone;
    snapshot->match_clock = clock_of(client, snapshot->taken_ns);
    bool is_watching = match->step == STEP_JOINING && match->was_refused &&
                       vap1_client_word(client)->news.has_picture;
    snapshot->in_lobby = match->step < STEP_PLAYING && match->player != 0 &&
                         snapshot->match_clock.phase == MATCH_NONE;
    snapshot->packets_heard = client->snapshots_heard;
    snapshot->packets_missed = client->snapshots_missed;
    snapshot->remote_heard_ns = client->heard_ns;
    snapshot->unconfirmed = match->claims.unacknowledged;
    struct note status = error_as_note(&client->failure);
    if (match->server_is_silent && match->step <= STEP_PLAYING) {
        uint64_t left_ns = elapsed(snapshot->taken_ns, client->silent_since_ns + KEEP_TRYING_NS);
        note_set(&status, "the server is silent; still trying");
        if (client->heard_ns != 0) {
            note_append(&status, " for %.0f s", to_seconds(left_ns));
        }
    } else if (is_watching) {
        note_set(&status, "you are watching this match, and play in the next");
    } else if (snapshot->in_lobby) {
        note_set(&status, "lobby: you are player %u; the match starts when all are ready%s",
                 match->player,
                 vap1_client_has_screen(client) ? ", or when its host presses ENTER" : "");
    } else if (match->step == STEP_JOINING) {
        note_set(&status, match->was_refused
                              ? "this match is full or has begun; you play in the next"
                              : "asking the server for a seat");
    }
    text_copy(snapshot->status, sizeof snapshot->status, status.text);
    paint_board(client, is_watching, snapshot);
    if (snapshot->finished) {
        mark_leavers(client, snapshot);
    }
}
