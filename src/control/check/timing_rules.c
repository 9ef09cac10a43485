/*
 * An interval is late only if the sequence numbers show that nothing in it was lost. A stalled
 * machine or link makes one late too, so a rule fails only when that is a habit.
 */
#include "control/check/timing_rules.h"

#include <inttypes.h>

#define SAMPLE_INTERVAL_NS (100 * NS_PER_MS)
#define CLOCK_WINDOW_NS (2 * NS_PER_S)

enum {
    LATE_STATES_TO_FAIL = 3,
    LATE_NICKNAMES_TO_FAIL = 2,
    TIMELY_STATES_TO_PASS = 5,
    WINDOWS_TO_JUDGE = 3,
    SAMPLES_SURELY_HEARD = 8,
    EPOCH_TOLERANCE_MS = 2 * SAME_TIME_MS, /* the time went to the client, and came back */
    NEW_GAME_MS = 15000,                   /* it may count from the start of its discovery */
    OLD_GAME_MS = 3600 * 1000,
};

static int64_t offset_of(uint64_t timestamp_ms, uint64_t now_ns)
{
    return (int64_t)MIN(timestamp_ms, UINT64_C(1) << 61) - (int64_t)(now_ns / NS_PER_MS);
}

void clock_log_add(struct clock_log *log, uint64_t timestamp_ms, uint64_t now_ns)
{
    if (now_ns - log->samples[(log->count - 1) % CLOCK_SAMPLES].at_ns >= SAMPLE_INTERVAL_NS) {
        log->samples[log->count++ % CLOCK_SAMPLES] =
            (struct clock_sample){now_ns, offset_of(timestamp_ms, now_ns)};
    }
}

static void log_interval(struct interval_log *log, bool is_of_type, uint64_t deadline_ns,
                         uint64_t now_ns)
{
    uint64_t allowed_ns = deadline_ns + LATENESS_NS;
    if (now_ns - log->unbroken_ns > allowed_ns) {
        log->late++;
        log->longest_ns = MAX(log->longest_ns, now_ns - log->unbroken_ns);
        log->unbroken_ns = now_ns;
    }
    if (is_of_type && log->last_ns != 0 && now_ns - log->last_ns <= allowed_ns) {
        log->timely++;
        log->barely += now_ns - log->last_ns > deadline_ns / 2;
        log->longest_ns = MAX(log->longest_ns, now_ns - log->last_ns);
    }
    if (is_of_type) {
        log->last_ns = log->unbroken_ns = now_ns;
    }
}

void timing_rules_on_packet(struct checked_client *client, enum mazewar_cs244b_type type,
                            uint64_t now_ns)
{
    log_interval(&client->states, type == MAZEWAR_CS244B_STATE, HEARTBEAT_NS, now_ns);
    log_interval(&client->nicknames, type == MAZEWAR_CS244B_NICKNAME, NICKNAME_NS, now_ns);
}

/* A clock may step, when two games meet. It is wrong only if most windows show it wrong. */
void timing_rules_on_timestamp(struct checked_client *client, uint64_t timestamp_ms,
                               uint64_t now_ns)
{
    client->clock_offset_ms = offset_of(timestamp_ms, now_ns);
    uint64_t window_ns = now_ns - client->clock_mark_ns;
    if (client->clock_mark_ns != 0) {
        if (window_ns < CLOCK_WINDOW_NS) {
            return;
        }
        double advance = (double)(int64_t)(timestamp_ms - client->clock_mark_ms);
        double rate = advance / to_seconds(window_ns);
        if (rate > 850 && rate < 1150) {
            client->clock_right++;
        } else {
            client->clock_wrong++;
            note_set(&client->clock_evidence,
                     "its timestamp went from %" PRIu64 " to %" PRIu64 " in %" PRIu64 " ms%s",
                     client->clock_mark_ms, timestamp_ms, window_ns / NS_PER_MS,
                     rate > 0.4 && rate < 1.6     ? ", so it counts seconds"
                     : rate > 8e5 && rate < 1.2e6 ? ", so it counts microseconds"
                                                  : "");
        }
    }
    client->clock_mark_ns = now_ns;
    client->clock_mark_ms = timestamp_ms;
}

void timing_rules_on_entry(struct checked_client *client, const struct clock_log *log,
                           uint64_t timestamp_ms, uint64_t now_ns)
{
    int64_t nearest_ms = INT64_MAX;
    uint32_t in_discovery = 0;
    bool was_silent = now_ns - log->started_ns > DISCOVERY_NS;
    for (uint32_t i = 0; i < MIN(log->count, (uint32_t)CLOCK_SAMPLES); i++) {
        uint64_t age_ns = now_ns - log->samples[i].at_ns;
        int64_t lead_ms = offset_of(timestamp_ms, now_ns) - log->samples[i].offset_ms;
        nearest_ms = llabs(lead_ms) < llabs(nearest_ms) ? lead_ms : nearest_ms;
        in_discovery += age_ns > HEARTBEAT_NS && age_ns < DISCOVERY_NS;
        was_silent = was_silent && age_ns > 2 * DISCOVERY_NS;
    }
    if (in_discovery > 0 && llabs(nearest_ms) <= EPOCH_TOLERANCE_MS) {
        CLIENT_PASS(client, RULE_EPOCH, "it entered %lld ms from the running game's time",
                    llabs(nearest_ms));
    } else if (in_discovery >= SAMPLES_SURELY_HEARD) {
        CLIENT_FAIL(client, RULE_EPOCH,
                    "its first timestamp is %" PRIu64 ", expected about %" PRId64
                    " from the States sent during its discovery",
                    timestamp_ms, (int64_t)MIN(timestamp_ms, UINT64_C(1) << 61) - nearest_ms);
    } else if (was_silent && timestamp_ms > OLD_GAME_MS) {
        CLIENT_FAIL(client, RULE_EPOCH,
                    "its first timestamp is %" PRIu64 ", expected about 0 in a game that it began",
                    timestamp_ms);
    } else if (was_silent && timestamp_ms < NEW_GAME_MS) {
        CLIENT_UNTESTED(client, RULE_EPOCH,
                        "it began the game, rightly near time 0, and so had no time to adopt");
    }
}

static void conclude_deadline(struct checked_client *client, enum rule rule,
                              const struct interval_log *log, uint32_t late_to_fail,
                              uint32_t timely_to_pass)
{
    const char *type = rule == RULE_HEARTBEAT ? "State" : "Nickname";
    uint64_t longest_ms = log->longest_ns / NS_PER_MS;
    if (!client->has_doubtful_numbers && log->late >= late_to_fail && log->late * 3 > log->barely) {
        CLIENT_FAIL(client, rule,
                    "%u times it sent no %s in time, once for %" PRIu64
                    " ms; its sequence numbers show that none was lost",
                    log->late, type, longest_ms);
    } else if (log->timely >= timely_to_pass && log->late == 0) {
        CLIENT_PASS(client, rule, "intervals in time: %u, the longest %" PRIu64 " ms", log->timely,
                    longest_ms);
    } else if (log->late > 0) {
        CLIENT_UNTESTED(client, rule,
                        "intervals in time: %u; late: %u, up to %" PRIu64
                        " ms, which %s could explain",
                        log->timely, log->late, longest_ms,
                        client->has_doubtful_numbers ? "loss that its sequence numbers hide"
                                                     : "a stalled machine or link");
    } else {
        CLIENT_UNTESTED(client, rule, "%ss heard: %u, too few in a row to tell", type, log->heard);
    }
}

void timing_rules_conclude(struct checked_client *client, const struct dialect *dialect)
{
    conclude_deadline(client, RULE_HEARTBEAT, &client->states, LATE_STATES_TO_FAIL,
                      TIMELY_STATES_TO_PASS);
    conclude_deadline(client, RULE_NICKNAME, &client->nicknames, LATE_NICKNAMES_TO_FAIL, 1);
    uint64_t heard_for_ns = client->heard_ns - client->first_ns;
    if (client->nicknames.heard == 0 && client->rises_by_one > 0 &&
        heard_for_ns / NICKNAME_NS >= client_tries(client)) {
        CLIENT_FAIL(client, RULE_NICKNAME, "none came in %.0f s", to_seconds(heard_for_ns));
    }

    if (!dialect->has_game_time) {
        CLIENT_UNTESTED(client, RULE_CLOCK, "the legacy layout leaves the timestamp out");
        CLIENT_UNTESTED(client, RULE_EPOCH, "the legacy layout leaves the timestamp out");
        return;
    }
    if (client->clock_wrong >= WINDOWS_TO_JUDGE && client->clock_wrong > 2 * client->clock_right) {
        CLIENT_FAIL(client, RULE_CLOCK, "%s", client->clock_evidence.text);
    } else if (client->clock_right > 2 * client->clock_wrong) {
        CLIENT_PASS(client, RULE_CLOCK, "it kept pace with our clock in %u of %u spans of 2 s",
                    client->clock_right, client->clock_right + client->clock_wrong);
    } else {
        CLIENT_UNTESTED(client, RULE_CLOCK, "too few steady timestamps were heard");
    }
    if (client->rulings[RULE_EPOCH].detail.text[0] == '\0') {
        CLIENT_UNTESTED(client, RULE_EPOCH, "it was not heard joining a running game");
    }
}
