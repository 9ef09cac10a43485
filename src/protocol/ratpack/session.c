/* Hands each timer, input and tick to the parts of Ratpack that it concerns. */
#include "protocol/ratpack/session.h"

void ratpack_session_review_peers(struct ratpack *session, uint64_t now_ns)
{
    struct ratpack_roster *roster = &session->roster;
    bool just_returned = ratpack_joining_has_just_returned(&session->joining, now_ns);
    ratpack_admission_expire_candidate(&session->admission, now_ns);
    for (uint32_t slot = roster->local_count; slot < roster->count; slot++) {
        struct ratpack_peer *peer = &roster->peers[slot];
        ratpack_roster_expire(roster, peer, now_ns);
        if (ratpack_merge_review_peer(&session->merge, peer, just_returned, now_ns) ==
            MERGE_REJOIN) {
            ratpack_joining_start_over(&session->joining, now_ns);
        }
    }
}

static void play_tick(struct ratpack *session, uint64_t now_ns)
{
    ratpack_locations_retry_blocked(&session->locations, now_ns);
    ratpack_players_line_up(&session->players, now_ns);
    ratpack_actions_run_person(&session->actions, true, now_ns);
    EACH_SEATED(player, &session->players) {
        ratpack_actions_tick(&session->actions, player, now_ns);
        ratpack_locations_settle_contention(&session->locations, player, now_ns);
        if (now_ns >= player->location_due_ns) {
            ratpack_players_send_location(&session->players, player, now_ns);
        }
    }
    ratpack_alerts_tick(&session->alerts, now_ns);
}

void ratpack_session_on_timer(void *state, uint32_t token, uint64_t now_ns)
{
    struct ratpack *session = state;
    if (token == TOKEN_JOIN) {
        ratpack_joining_on_timer(&session->joining, now_ns);
    } else if (token == TOKEN_LEAVE) {
        ratpack_leaving_ask(&session->leaving, now_ns);
    } else {
        ratpack_tag_requests_on_timer(&session->tag_requests, token, now_ns);
    }
}

void ratpack_session_on_input(void *state, const struct input *input, uint64_t now_ns)
{
    struct ratpack *session = state;
    if (ratpack_session_phase(session) >= PHASE_LEAVING ||
        local_rats_take_order(&session->players.rats, input->action, now_ns)) {
        return;
    }
    if (input->action == ACTION_LEAVE) {
        session->players.leaving = true;
        ratpack_leaving_ask(&session->leaving, now_ns);
    } else if (input->action == ACTION_SETTLE) {
        ratpack_actions_settle(&session->actions);
    } else if (input->action == ACTION_START && session->config.waits_to_join) {
        session->config.waits_to_join = false;
        ratpack_joining_start_next(&session->joining, now_ns);
    } else if (session->config.has_person) {
        step_pacer_add(&session->players.rats.pacer, input, now_ns);
        ratpack_actions_run_person(&session->actions, false, now_ns);
    }
}

enum phase ratpack_session_on_tick(void *state, uint64_t now_ns)
{
    struct ratpack *session = state;
    ratpack_session_review_peers(session, now_ns);
    ratpack_missiles_tick(&session->missiles, now_ns);
    if (ratpack_session_phase(session) < PHASE_LEAVING) {
        play_tick(session, now_ns);
    } else if (ratpack_session_phase(session) == PHASE_LEAVING &&
               ratpack_leaving_is_done(&session->leaving)) {
        ratpack_tag_requests_forfeit_all(&session->tag_requests);
        session->has_left = true;
    }
    return ratpack_session_phase(session);
}
