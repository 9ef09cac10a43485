/*
 * Tokens decide only between rats that enter a cell within 250 ms of each other (section 4.2). So
 * this waits until the client enters a cell, and follows it at once. One that stands still is shot,
 * to make it respawn.
 */
#include "control/check/contest_probe.h"

#define PATIENCE_NS (10 * NS_PER_S)
#define FOLLOW_WITHIN_NS (60 * NS_PER_MS)
#define COPY_INTERVAL_NS (20 * NS_PER_MS)
#define COPIES_NS (160 * NS_PER_MS)
#define SHOT_INTERVAL_NS (300 * NS_PER_MS)
#define WALKING_NS (2 * NS_PER_S)
#define RECOIL_NS (100 * NS_PER_MS) /* sooner than anyone steps back by choice */

enum {
    STRIKES_TO_FAIL = 3
};

enum contest_stage {
    STAGE_WAITING,
    STAGE_CONTESTING,
};

enum contest_outcome {
    OUTCOME_OPEN,
    OUTCOME_STAYED,
    OUTCOME_YIELDED,
    OUTCOME_UNCLEAR,
};

static bool wait_for_entry(struct probe *probe)
{
    const struct checked_client *client = probe->client;
    struct opponent *opponent = probe->opponent;
    probe->was_walking = probe->now_ns - client->acted_ns < WALKING_NS;
    if (probe->now_ns - probe->started_ns > PATIENCE_NS) {
        return PROBE_UNTESTED(probe, "too few contests had a clear outcome; %s",
                              probe->was_walking ? "leave it standing still"
                                                 : "take a step every second or so");
    }
    /* A rat that left a cell may only have been walking. Left alone, it shows whether it is. */
    bool needs_pause = probe->rule == RULE_STAY && !probe->was_walking &&
                       probe->now_ns - client->contested_ns < WALKING_NS;
    if (needs_pause || !probe_has_target(probe)) {
        return false;
    }
    if (client->entered_ns > probe->stage.started_ns && client->was_seen_to_enter &&
        probe->now_ns - client->entered_ns <= FOLLOW_WITHIN_NS && client->entry_crt != 0 &&
        client->entry_crt != UINT64_MAX && !same_cell(opponent->pose, client_pose(client))) {
        probe->cell = opponent->pose = client_pose(client);
        probe->score = client->state.score;
        probe->previous = client->previous;
        probe->missing_before = client->missing;
        opponent->contests = true;
        opponent->token = probe->rule == RULE_YIELD ? 0 : UINT64_MAX;
        return probe_enter(probe, STAGE_CONTESTING);
    }
    if (probe->now_ns - client->walked_ns > WALKING_NS && client_passed(client, RULE_TAGGED) &&
        probe_stage_ns(probe) > SHOT_INTERVAL_NS && probe_is_due(probe, SHOT_INTERVAL_NS)) {
        opponent_fire(opponent, false, probe->now_ns);
    }
    return false;
}

static enum contest_outcome find_outcome(const struct probe *probe)
{
    const struct checked_client *client = probe->client;
    uint64_t started_ns = probe->stage.started_ns;
    if (client->entered_ns <= started_ns) {
        return client->states.last_ns > started_ns + COPIES_NS + HEARTBEAT_NS ? OUTCOME_STAYED
                                                                              : OUTCOME_OPEN;
    }
    if (client->state.score < (int64_t)probe->score + SCORE_SHOT ||
        !same_cell(client->previous, probe->cell)) {
        return OUTCOME_UNCLEAR; /* someone shot it, or it has moved twice */
    }
    bool went_back = same_cell(client_pose(client), probe->previous);
    uint64_t after_ns = client->entered_ns - started_ns;
    if (!probe->was_walking || client->entry_crt == 0 || (went_back && after_ns < RECOIL_NS)) {
        return OUTCOME_YIELDED;
    }
    bool walked_on = !went_back && client->missing == probe->missing_before && after_ns > RECOIL_NS;
    return walked_on && probe->rule == RULE_STAY ? OUTCOME_STAYED : OUTCOME_UNCLEAR;
}

bool probe_contest(struct probe *probe)
{
    struct opponent *opponent = probe->opponent;
    if (probe->stage.number == STAGE_WAITING) {
        return wait_for_entry(probe);
    }
    enum contest_outcome outcome = find_outcome(probe);
    if (outcome == OUTCOME_OPEN && probe_stage_ns(probe) < PATIENCE_NS) {
        if (probe_stage_ns(probe) <= COPIES_NS && probe_is_due(probe, COPY_INTERVAL_NS)) {
            opponent_send_state(opponent, probe->now_ns);
        }
        return false;
    }
    opponent->contests = false;
    opponent_send_state(opponent, probe->now_ns);

    bool must_yield = probe->rule == RULE_YIELD;
    const char *token = must_yield ? "0" : "0xffffffffffffffff";
    const char *deed = outcome == OUTCOME_YIELDED ? "left" : "kept";
    if (outcome == (must_yield ? OUTCOME_YIELDED : OUTCOME_STAYED)) {
        return PROBE_PASS(probe, "it %s %u,%u when we entered with it, with the token %s", deed,
                          probe->cell.x, probe->cell.y, token);
    }
    if (outcome == (must_yield ? OUTCOME_STAYED : OUTCOME_YIELDED) &&
        ++probe->strikes == STRIKES_TO_FAIL) {
        return PROBE_FAIL_UNLESS_LOSSY(probe,
                                       "%u times it %s a cell that we entered with it, with the "
                                       "token %s; the last was %u,%u",
                                       probe->strikes, deed, token, probe->cell.x, probe->cell.y);
    }
    return probe_enter(probe, STAGE_WAITING);
}
