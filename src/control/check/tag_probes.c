/*
 * A client's view cannot be seen from outside, but its Tagged packets can. Whether a shot draws one
 * shows which States it believes, and how long it repeats one shows whom it thinks present.
 */
#include "control/check/tag_probes.h"

#include <inttypes.h>

#define SHOT_INTERVAL_NS (230 * NS_PER_MS) /* a projectile lasts 200 ms, and then there is none */
#define COPY_INTERVAL_NS (50 * NS_PER_MS)
#define AIM_NS (6 * NS_PER_S)
#define QUIET_NS (2 * NS_PER_S)
#define TIMED_OUT_NS (TIMEOUT_NS + 1500 * NS_PER_MS)

enum {
    OLD_SHOTS_TO_PASS = 5,
    RENUMBERED_TO_FAIL = 3,
};

enum tag_stage {
    STAGE_SHOOTING,
    STAGE_TELLING,
    STAGE_WATCHING,
};

enum shooting {
    SHOOTING_GOES_ON,
    SHOOTING_HIT,
    SHOOTING_IGNORED, /* it stood still through all the shots */
    SHOOTING_DODGED,
};

static enum shooting shoot(struct probe *probe, bool is_old, uint32_t shots)
{
    struct probe_stage *stage = &probe->stage;
    if (stage->due_ns == 0) {
        opponent_watch_tags(probe->opponent);
    }
    if (probe->opponent->tag.copies > 0) {
        return SHOOTING_HIT;
    }
    if (stage->sent > 0 && probe->client->walked_ns + SHOT_INTERVAL_NS >= stage->due_ns) {
        stage->sent = 0;
        stage->closing_ns = 0;
    }
    if (stage->sent >= shots) {
        return probe_client_has_spoken(probe) ? SHOOTING_IGNORED : SHOOTING_GOES_ON;
    }
    if (stage->sent == 0 && probe_stage_ns(probe) > AIM_NS) {
        return SHOOTING_DODGED;
    }
    if (probe_has_target(probe) && probe_is_due(probe, SHOT_INTERVAL_NS)) {
        opponent_fire(probe->opponent, is_old, probe->now_ns);
    }
    return SHOOTING_GOES_ON;
}

static bool end_dodged(struct probe *probe)
{
    return PROBE_UNTESTED(probe, "it kept moving; leave it standing still");
}

bool probe_tagged(struct probe *probe)
{
    const char *when = probe->rule == RULE_RETURN ? "after our silence, " : "";
    switch (shoot(probe, false, 2 * client_tries(probe->client))) {
    case SHOOTING_HIT:
        return PROBE_PASS(probe, "%sa projectile in its cell drew Tagged %" PRIu64, when,
                          probe->opponent->tag.sequence);
    case SHOOTING_IGNORED:
        if (!client_find_spare_cell(probe->client, &(struct pose){0})) {
            return PROBE_UNTESTED(probe, "no cell to shoot from is known, and a shot from its own "
                                         "drew no Tagged; take a step, or pass --maze FILE");
        }
        return PROBE_FAIL_UNLESS_LOSSY(
            probe,
            "%s%u States with a projectile in its cell drew no Tagged that names the shooter", when,
            probe->stage.sent);
    case SHOOTING_DODGED:
        return end_dodged(probe);
    default:
        return false;
    }
}

/* The first stage of a probe that needs a Tagged left unacknowledged. */
static bool draw_tag(struct probe *probe, enum tag_stage next)
{
    probe->opponent->withholds_ack = true;
    enum shooting shooting = shoot(probe, false, 2 * client_tries(probe->client));
    if (shooting == SHOOTING_HIT) {
        opponent_send_state(probe->opponent, probe->now_ns);
        return probe_enter(probe, next);
    }
    return shooting != SHOOTING_GOES_ON && PROBE_UNTESTED(probe, "our shots drew no Tagged");
}

bool probe_repeat(struct probe *probe)
{
    const struct tag_watch *tag = &probe->opponent->tag;
    if (probe->stage.number == STAGE_SHOOTING) {
        return draw_tag(probe, STAGE_WATCHING);
    }
    if (tag->steady_ns != 0) {
        return PROBE_PASS(
            probe, "with no ACK, Tagged %" PRIu64 " came %u times, lately %" PRIu64 " ms apart",
            tag->sequence, tag->copies, tag->steady_ns / NS_PER_MS);
    }
    if (tag->renumbered >= RENUMBERED_TO_FAIL) {
        return PROBE_FAIL(probe,
                          "it repeated Tagged %" PRIu64 " under new numbers, up to %" PRIu64
                          ", so a shooter scores each copy; a retransmission keeps its number",
                          tag->sequence, tag->newest);
    }
    /* To hide every timely interval, the network must lose every second copy. */
    uint64_t needed_ns = (2 * client_tries(probe->client) + 4) * HEARTBEAT_NS;
    return probe_stage_ns(probe) > needed_ns && probe_client_has_spoken(probe) &&
           PROBE_FAIL_UNLESS_LOSSY(probe,
                                   "with no ACK, Tagged %" PRIu64
                                   " was repeated %u times in %.0f s, expected twice a second",
                                   tag->sequence, tag->copies - 1,
                                   to_seconds(probe_stage_ns(probe)));
}

/* Tells the client, often enough, something that must end its repeats. Then listens for more. */
static bool expect_stop(struct probe *probe, enum mazewar_cs244b_type type)
{
    struct opponent *opponent = probe->opponent;
    const struct tag_watch *tag = &opponent->tag;
    bool is_ack = type == MAZEWAR_CS244B_TAGGED_ACK;
    if (probe->stage.number != STAGE_WATCHING) {
        if (probe->stage.sent < 2 * client_tries(probe->client)) {
            if (probe_is_due(probe, COPY_INTERVAL_NS)) {
                opponent_send(opponent, type, is_ack ? probe->client->guid : opponent->guid,
                              tag->sequence);
            }
            return false;
        }
        probe->copies = tag->copies;
        return probe->now_ns > probe->stage.due_ns + HEARTBEAT_NS &&
               probe_enter(probe, STAGE_WATCHING);
    }
    if (probe_stage_ns(probe) < QUIET_NS || !probe_client_has_spoken(probe)) {
        return false;
    }
    const char *what = is_ack ? "ACK" : "shooter's Leaving";
    uint32_t more = tag->copies - probe->copies;
    if (more == 0) {
        return PROBE_PASS(probe, "Tagged %" PRIu64 " stopped after the %s", tag->sequence, what);
    }
    if (probe->strikes++ == 0) { /* one burst of loss may have taken all that we sent */
        return probe_enter(probe, STAGE_TELLING);
    }
    return more == 1 ? PROBE_UNTESTED(probe, "one more copy came, which may have been delayed")
                     : PROBE_FAIL_UNLESS_LOSSY(probe,
                                               "Tagged %" PRIu64
                                               " came %u more times after every copy of the %s",
                                               tag->sequence, more, what);
}

bool probe_stop_on_ack(struct probe *probe)
{
    return expect_stop(probe, MAZEWAR_CS244B_TAGGED_ACK);
}

bool probe_stop_on_leaving(struct probe *probe)
{
    if (probe->stage.number == STAGE_SHOOTING) {
        return draw_tag(probe, STAGE_TELLING);
    }
    probe->opponent->is_silent = true;
    return expect_stop(probe, MAZEWAR_CS244B_LEAVING);
}

bool probe_order(struct probe *probe)
{
    switch (shoot(probe, true, OLD_SHOTS_TO_PASS)) {
    case SHOOTING_HIT:
        return PROBE_FAIL(probe,
                          "it was tagged by the projectile in State %" PRIu64
                          ", which came after State %" PRIu64,
                          probe->opponent->old_sequence - 1, probe->opponent->sequence - 1);
    case SHOOTING_IGNORED:
        return PROBE_PASS(probe, "%u old States with a projectile in its cell drew no Tagged",
                          probe->stage.sent);
    case SHOOTING_DODGED:
        return end_dodged(probe);
    default:
        return false;
    }
}

bool probe_timeout(struct probe *probe)
{
    struct opponent *opponent = probe->opponent;
    const struct tag_watch *tag = &opponent->tag;
    if (probe->stage.number == STAGE_SHOOTING) {
        return draw_tag(probe, STAGE_WATCHING);
    }
    opponent->is_silent = true;
    if (probe_stage_ns(probe) < TIMED_OUT_NS) {
        probe->copies = tag->copies;
        return false;
    }
    if (probe_stage_ns(probe) < TIMED_OUT_NS + QUIET_NS || !probe_client_has_spoken(probe)) {
        return false;
    }
    uint64_t lasted_ns = saturating_sub(tag->last_ns, probe->stage.started_ns);
    double lasted_s = to_seconds(lasted_ns);
    if (tag->copies >= probe->copies + 2) {
        return PROBE_FAIL(probe,
                          "it still repeated Tagged %" PRIu64
                          " to a shooter that had been silent for %.1f s",
                          tag->sequence, lasted_s);
    }
    if (lasted_ns + (client_tries(probe->client) + 1) * HEARTBEAT_NS < TIMEOUT_NS) {
        return PROBE_FAIL_UNLESS_LOSSY(
            probe, "it gave up its Tagged %.1f s into the shooter's silence, expected 10 s",
            lasted_s);
    }
    bool is_clear = tag->copies == probe->copies && lasted_ns + QUIET_NS > TIMEOUT_NS;
    ruling_set(&probe->client->rulings[probe->rule], is_clear ? RULING_PASS : RULING_UNTESTED,
               "its last Tagged came %.1f s into the shooter's silence%s", lasted_s,
               is_clear ? "" : ", which loss or delay could explain");
    return true;
}
