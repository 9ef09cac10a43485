/* Fills in a `struct snapshot` with a client's phase, status line, board and players. */
#include "protocol/vap1/client_state.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "protocol/vap1/vap1.h"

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
    return match->step < STEP_PLAYING ? client_wait_clock(&match->wait, now_ns)
                                      : (struct match_clock){MATCH_NONE};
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
    bool is_watching =
        match->step < STEP_PLAYING && client_wait_is_watching(&match->wait, snapshot->taken_ns);
    snapshot->in_lobby = match->step < STEP_PLAYING && match->player != 0 && !is_watching &&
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
        note_set(&status, match->wait.was_refused
                              ? "this match is full or has begun; you play in the next"
                              : "asking the server for a seat");
    }
    text_copy(snapshot->status, sizeof snapshot->status, status.text);

    const struct grid *grid = is_watching ? &match->wait.picture : &match->grid;
    bool pending[GRID_CELLS];
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        pending[cell] = match->claims.wanted[cell] || match->queue.has[cell];
    }
    grid_paint(grid, snapshot->finished ? NULL : pending, &snapshot->board);
    if (match->player != 0) {
        describe_self(client, vap1_snapshot_add_owner(snapshot, &match->grid, &match->standings,
                                                      match->player));
    }
    vap1_snapshot_add_others(snapshot, grid, &match->standings, match->player);
}
