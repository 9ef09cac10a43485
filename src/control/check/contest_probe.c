/*
 * Tokens decide only between rats that enter a cell within 250 ms of each other (section 4.2). So
 * this waits until the client enters a cell, and follows it at once. One that stands still is shot,
 * to make it respawn. Signed and unsigned comparisons differ only for tokens on opposite sides of
 * 2^63, so it prefers an entry whose token is on the other side from ours.
 */
#include "control/check/contest_probe.h"

#include <inttypes.h>

#define PATIENCE_NS (10 * NS_PER_S)
#define FOLLOW_WITHIN_NS (60 * NS_PER_MS)
#define COPY_INTERVAL_NS (20 * NS_PER_MS)
#define COPIES_NS (160 * NS_PER_MS)
#define SHOT_INTERVAL_NS (300 * NS_PER_MS)
#define WALKING_NS (2 * NS_PER_S)
#define RECOIL_NS (100 * NS_PER_MS) /* sooner than anyone steps back by choice */

enum {
    DOUBT_TO_FAIL = 3,
    WINS_TO_GIVE_UP = 3, /* after a violation that did not come again */
    PASSED_OVER_MAX = 8, /* some clients draw only small tokens */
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

static uint64_t our_token(const struct probe *probe)
{
    return probe->rule == RULE_YIELD ? 0 : UINT64_MAX;
}

static bool is_across(uint64_t token, uint64_t other)
{
    return (token ^ other) >> 63;
}

static bool is_worth_contesting(struct probe *probe)
{
    const struct checked_client *client = probe->client;
    if (is_across(client->entry_crt, our_token(probe))) {
        probe->passed_over = 0;
        return true;
    }
    if (probe->passed_over >= PASSED_OVER_MAX || probe_stage_ns(probe) > PATIENCE_NS / 2) {
        return true;
    }
    probe->passed_over += probe->passed_over_ns != client->entered_ns;
    probe->passed_over_ns = client->entered_ns;
    return false;
}

static const char *wrong_deed(const struct probe *probe)
{
    return probe->rule == RULE_YIELD ? "kept" : "left";
}

static bool end_unproven(struct probe *probe)
{
    return PROBE_UNTESTED(probe,
                          "contests in which it wrongly %s the cell: %u of %u, which loss or a "
                          "step of its own could explain; check it again",
                          wrong_deed(probe), probe->strikes, probe->strikes + probe->wins);
}

static bool wait_for_entry(struct probe *probe)
{
    const struct checked_client *client = probe->client;
    struct opponent *opponent = probe->opponent;
    probe->was_walking = probe->now_ns - client->acted_ns < WALKING_NS;
    if (probe->now_ns - probe->started_ns > PATIENCE_NS) {
        if (probe->strikes > 0) {
            return end_unproven(probe);
        }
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
        client->entry_crt != UINT64_MAX && !same_cell(opponent->pose, client_pose(client)) &&
        is_worth_contesting(probe)) {
        probe->was_ours = opponent_was_lately_in(opponent, client_pose(client));
        probe->their_token = client->entry_crt;
        probe->has_changed_side = false;
        probe->cell = opponent->pose = client_pose(client);
        probe->score = client->state.score;
        probe->previous = client->previous;
        probe->missing_before = client->missing;
        opponent->contests = true;
        opponent->token = our_token(probe);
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
    if (probe->has_changed_side && probe->rule == RULE_YIELD) {
        return OUTCOME_UNCLEAR; /* it may have judged by its newer token */
    }
    bool went_back = same_cell(client_pose(client), probe->previous);
    uint64_t after_ns = client->entered_ns - started_ns;
    if (!probe->was_walking || client->entry_crt == 0 || (went_back && after_ns < RECOIL_NS)) {
        return OUTCOME_YIELDED;
    }
    bool walked_on = !went_back && client->missing == probe->missing_before && after_ns > RECOIL_NS;
    return walked_on && probe->rule == RULE_STAY ? OUTCOME_STAYED : OUTCOME_UNCLEAR;
}

/*
 * One burst of loss can make a rat keep a cell. No loss makes a resting rat recoil from one, unless
 * it sees there a third rat, or ours from before; but it may choose that moment to take a step.
 */
static uint32_t weigh_violation(const struct probe *probe)
{
    const struct checked_client *client = probe->client;
    if (client->missing != probe->missing_before || probe->was_walking) {
        return 1;
    }
    if (probe->rule == RULE_YIELD) {
        return DOUBT_TO_FAIL - 1;
    }
    if (probe->was_ours || client->entered_ns - probe->stage.started_ns >= RECOIL_NS) {
        return 1;
    }
    bool may_be_a_step = cell_distance(client_pose(client), probe->cell) == 1;
    return may_be_a_step || probe->has_company ? DOUBT_TO_FAIL - 1 : DOUBT_TO_FAIL;
}

/* No later contest makes up for a violation. */
static bool judge_contest(struct probe *probe, bool was_right)
{
    struct note evidence;
    note_set(&evidence,
             "it %s %u,%u, which it entered with the token 0x%016" PRIx64
             " and we with 0x%016" PRIx64,
             was_right == (probe->rule == RULE_YIELD) ? "left" : "kept", probe->cell.x,
             probe->cell.y, probe->their_token, our_token(probe));
    if (was_right && probe->strikes == 0) {
        return PROBE_PASS(probe, "%s", evidence.text);
    }
    if (was_right) {
        return ++probe->wins >= WINS_TO_GIVE_UP && end_unproven(probe);
    }
    probe->strikes++;
    probe->doubt += weigh_violation(probe);
    return probe->doubt >= DOUBT_TO_FAIL &&
           PROBE_FAIL_UNLESS_LOSSY(probe, "%s; wrong contests: %u of %u%s", evidence.text,
                                   probe->strikes, probe->strikes + probe->wins,
                                   is_across(probe->their_token, our_token(probe))
                                       ? "; comparing tokens as signed integers would do that"
                                       : "");
}

bool probe_contest(struct probe *probe)
{
    struct opponent *opponent = probe->opponent;
    if (probe->stage.number == STAGE_WAITING) {
        return wait_for_entry(probe);
    }
    enum contest_outcome outcome = find_outcome(probe);
    if (outcome == OUTCOME_OPEN && probe_stage_ns(probe) < PATIENCE_NS) {
        probe->has_changed_side |=
            probe->client->states.last_ns > probe->stage.started_ns + COPIES_NS + RECOIL_NS &&
            is_across(probe->client->state.crt, probe->their_token);
        if (probe_stage_ns(probe) <= COPIES_NS && probe_is_due(probe, COPY_INTERVAL_NS)) {
            opponent_send_state(opponent, probe->now_ns);
        }
        return false;
    }
    opponent->contests = false;
    opponent_send_state(opponent, probe->now_ns);

    bool is_clear = outcome == OUTCOME_STAYED || outcome == OUTCOME_YIELDED;
    if (is_clear &&
        judge_contest(probe, (outcome == OUTCOME_YIELDED) == (probe->rule == RULE_YIELD))) {
        return true;
    }
    return probe_enter(probe, STAGE_WAITING);
}
