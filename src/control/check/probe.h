/* One provocation of one client, in progress, and what all provocations share. */
#pragma once

#include "control/check/opponent.h"

struct probe {
    struct checked_client *client;
    struct opponent *opponent;
    enum rule rule;
    uint64_t now_ns;

    /* The client's counts when the probe began. */
    uint32_t rises;
    uint64_t missing;
    uint32_t score_rises;
    uint32_t acks;

    bool has_company; /* another client has been heard */
    uint32_t right_acks;
    uint32_t wrong_acks;
    struct mazewar_cs244b_subject wrong_ack;

    uint64_t started_ns;
    uint64_t sequence;       /* of the packet in question */
    uint32_t copies;         /* of that packet, before */
    uint32_t strikes;        /* trials that went against the client */
    uint32_t doubt;          /* their weight */
    uint32_t wins;           /* trials that went for it */
    uint64_t passed_over_ns; /* the latest entry into a cell that was not contested */
    uint32_t passed_over;    /* such entries in a row */

    /* At the start of a contest. */
    uint64_t missing_before;
    struct pose cell;
    struct pose previous;
    int32_t score;
    bool was_walking;
    bool was_ours; /* our opponent stood in the cell lately */
    uint64_t their_token;
    bool has_changed_side; /* it outstayed our copies, and then drew a token across 2^63 */

    struct probe_stage {
        unsigned number;
        uint64_t started_ns;
        uint64_t due_ns;
        uint32_t sent;
        uint64_t closing_ns;
        uint32_t closing_rises;
    } stage;
};

/* Goes on with a probe, and is true once it has ended. */
typedef bool probe_step(struct probe *probe);

/* Always false, for `return probe_enter(...)`. */
static inline bool probe_enter(struct probe *probe, unsigned stage)
{
    probe->stage = (struct probe_stage){.number = stage, .started_ns = probe->now_ns};
    return false;
}

static inline uint64_t probe_stage_ns(const struct probe *probe)
{
    return probe->now_ns - probe->stage.started_ns;
}

/* True once in each `interval_ns`, and then counts one more packet as sent. */
static inline bool probe_is_due(struct probe *probe, uint64_t interval_ns)
{
    if (probe->now_ns < probe->stage.due_ns) {
        return false;
    }
    probe->stage.due_ns = probe->now_ns + interval_ns;
    probe->stage.sent++;
    return true;
}

/* Whether the client's cell is one to aim at, and not half of a move. */
static inline bool probe_has_target(const struct probe *probe)
{
    return probe->now_ns - probe->client->entered_ns >= ONE_CHANGE_NS;
}

/*
 * Whether the client has spoken twice since this was first asked in this stage, and has had time to
 * answer. The absence of an answer means nothing until then: the client may be gone.
 */
static inline bool probe_client_has_spoken(struct probe *probe)
{
    struct probe_stage *stage = &probe->stage;
    if (stage->closing_ns == 0) {
        stage->closing_ns = probe->now_ns;
        stage->closing_rises = probe->client->rises;
    }
    return probe->client->rises >= stage->closing_rises + 2 &&
           probe->client->heard_ns >= stage->closing_ns + HEARTBEAT_NS;
}

/* A failure that rests on packets that did not come is no failure while the link is bad. */
static inline enum ruling_result probe_absence_result(const struct probe *probe)
{
    uint64_t missing = probe->client->missing - probe->missing;
    bool is_lossy = client_shows_loss(probe->client) && missing >= 2 &&
                    missing * 2 > probe->client->rises - probe->rises;
    return is_lossy ? RULING_UNTESTED : RULING_FAIL;
}

/* Each of these rules, and is true: the probe has ended. */
#define PROBE_PASS(probe, ...) (CLIENT_PASS((probe)->client, (probe)->rule, __VA_ARGS__), true)
#define PROBE_FAIL(probe, ...) (CLIENT_FAIL((probe)->client, (probe)->rule, __VA_ARGS__), true)
#define PROBE_UNTESTED(probe, ...)                                                                 \
    (CLIENT_UNTESTED((probe)->client, (probe)->rule, __VA_ARGS__), true)
#define PROBE_FAIL_UNLESS_LOSSY(probe, ...)                                                        \
    (ruling_set(&(probe)->client->rulings[(probe)->rule], probe_absence_result(probe),             \
                __VA_ARGS__),                                                                      \
     probe_absence_result(probe) == RULING_FAIL ||                                                 \
         (note_append(&(probe)->client->rulings[(probe)->rule].detail,                             \
                      ", but too many packets were lost to tell"),                                 \
          true))
