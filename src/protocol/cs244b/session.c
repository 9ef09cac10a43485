/* Takes a CS244B node through discovery, play and leaving, by its ticks and its input. */
#include "protocol/cs244b/session.h"

/* Long enough for four copies of a Tagged, short enough not to feel like a hang. */
#define LEAVE_WAIT_NS (800 * NS_PER_MS)

void cs244b_session_hint_maze(struct cs244b *session, struct maze_id maze, uint64_t now_ns)
{
    if (maze_choice_take_hint(&session->maze_choice, maze)) {
        local_players_seat_person(&session->locals);
        discovery_on_maze_adopted(&session->discovery, now_ns);
    }
}

uint64_t cs244b_session_entry_ns(const struct cs244b *session, uint64_t now_ns)
{
    return discovery_end_ns(&session->discovery, &session->roster, session->dialect,
                            maze_choice_is_settled(&session->maze_choice), now_ns);
}

static void tick_discovery(struct cs244b *session, uint64_t now_ns)
{
    if (session->dialect->players_max < PLAYERS_MAX &&
        !discovery_check_room(&session->discovery, &session->roster, session->dialect,
                              &session->config, now_ns, &session->failure)) {
        session->phase = PHASE_FAILED;
    } else if (now_ns >= cs244b_session_entry_ns(session, now_ns)) {
        session->phase = PHASE_PLAYING;
        game_time_start(&session->clock, &session->roster, now_ns);
        local_players_start(&session->locals, now_ns);
    }
}

/* A local rat that steps into a projectile is tagged by it. */
static void on_step(struct cs244b *session, struct player *player, uint64_t now_ns)
{
    struct peer *shooter = collisions_find_shooter(&session->collisions, player, now_ns);
    if (shooter != NULL) {
        tags_take(&session->tags, player, shooter, shooter->projectile_sequence, now_ns);
    }
}

static void run_person(struct cs244b *session, bool is_tick, uint64_t now_ns)
{
    struct local_players *locals = &session->locals;
    enum action action;
    while ((action = step_pacer_next(&locals->rats.pacer, is_tick, now_ns)) != ACTION_NONE) {
        if (local_players_act(locals, &locals->players[0], action, now_ns)) {
            on_step(session, &locals->players[0], now_ns);
        }
    }
}

static void run_player(struct cs244b *session, struct player *player, uint64_t now_ns)
{
    if (!player->active) {
        local_players_enter(&session->locals, player, now_ns);
        return;
    }
    if (local_players_take_turn(&session->locals, player, now_ns)) {
        on_step(session, player, now_ns);
    }
    local_players_send_periodic(&session->locals, player, now_ns);
}

static void tick_play(struct cs244b *session, uint64_t now_ns)
{
    for (uint32_t cursor = 0; cursor < session->locals.count;) {
        uint32_t due[PLAYERS_AT_A_TIME];
        uint32_t count = local_players_next_due(&session->locals, &cursor, due, now_ns);
        for (uint32_t i = 0; i < count; i++) {
            run_player(session, &session->locals.players[due[i]], now_ns);
        }
    }
    repair_tick(&session->repair, now_ns);
    game_time_review(&session->clock, &session->roster, now_ns);
}

/* A victim that walks out with a tag unacknowledged robs the shooter, so it waits a little. */
static void tick_leaving(struct cs244b *session, uint64_t now_ns)
{
    if (session->retransmitter.armed_count == 0 || now_ns >= session->leave_deadline_ns) {
        tag_retransmitter_forfeit_all(&session->retransmitter);
        local_players_leave(&session->locals);
        session->phase = PHASE_LEFT;
    }
}

static void time_out_peers(struct cs244b *session, uint64_t now_ns)
{
    uint32_t checks = roster_timeout_checks(&session->roster);
    const struct peer *peer;
    while ((peer = roster_expire_next(&session->roster, &checks, now_ns)) != NULL) {
        tag_retransmitter_on_status_change(&session->retransmitter, peer, now_ns);
    }
}

enum phase cs244b_session_on_tick(void *state, uint64_t now_ns)
{
    struct cs244b *session = state;
    bool may_change_maze =
        session->phase == PHASE_JOINING ? !session->config.founds_game : session->locals.count == 0;
    if (may_change_maze && session->config.names != NULL) {
        cs244b_session_hint_maze(session, session->config.names->maze, now_ns);
    }
    if (session->phase == PHASE_JOINING) {
        tick_discovery(session, now_ns);
    }
    if (session->phase <= PHASE_PLAYING) {
        local_players_line_up(&session->locals, now_ns);
        run_person(session, true, now_ns);
    }
    if (session->phase == PHASE_PLAYING) {
        tick_play(session, now_ns);
    }
    if (session->phase == PHASE_LEAVING) {
        tick_leaving(session, now_ns);
    }
    time_out_peers(session, now_ns);
    return session->phase;
}

void cs244b_session_on_input(void *state, const struct input *input, uint64_t now_ns)
{
    struct cs244b *session = state;
    if (session->phase >= PHASE_LEAVING ||
        local_rats_take_order(&session->locals.rats, input->action, now_ns)) {
        return;
    }
    if (input->action == ACTION_LEAVE) {
        session->phase = PHASE_LEAVING;
        session->leave_deadline_ns = now_ns + LEAVE_WAIT_NS;
    } else if (input->action == ACTION_SETTLE) {
        local_players_settle(&session->locals, now_ns);
    } else if (input->action == ACTION_RENAME) {
        local_players_rename_person(&session->locals, input->name, now_ns);
    } else if (session->config.has_person) {
        step_pacer_add(&session->locals.rats.pacer, input, now_ns);
        run_person(session, false, now_ns);
    }
}
