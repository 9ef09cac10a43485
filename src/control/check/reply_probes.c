/* A question and its answer can each be lost, so these ask twice as often as other probes. */
#include "control/check/reply_probes.h"

#include <inttypes.h>

#define ASK_INTERVAL_NS (200 * NS_PER_MS)

enum {
    ACKS_WANTED = 4
};

void probe_on_ack(struct probe *probe, struct mazewar_cs244b_subject ack)
{
    bool names_us = ack.guid == probe->opponent->guid;
    if (names_us && ack.sequence == probe->sequence) {
        probe->right_acks++;
    } else if (names_us || !probe->has_company) {
        probe->wrong_acks++;
        probe->wrong_ack = ack;
    }
}

/*
 * A tag on another client raises the score too. Its ACK may have been lost, or have come just
 * before this probe, with the new score only after.
 */
static void judge_credit(struct probe *probe)
{
    struct checked_client *client = probe->client;
    uint32_t rises = client->score_rises - probe->score_rises;
    uint64_t other_tags = saturating_sub(client->acks - probe->acks, probe->right_acks) +
                          client->missing - probe->missing;
    bool hides_tags = probe->has_company && client->has_doubtful_numbers;
    if (!hides_tags && rises > 1 + (probe->has_company ? other_tags + 1 : 0)) {
        CLIENT_FAIL(client, RULE_CREDIT_ONCE,
                    "copies of one Tagged raised its score %u times; remember each victim and "
                    "sequence number",
                    rises);
    } else if (rises == 1 && probe->right_acks >= 2) {
        CLIENT_PASS(client, RULE_CREDIT_ONCE, "%u acknowledged copies raised its score once",
                    probe->right_acks);
    } else {
        CLIENT_UNTESTED(client, RULE_CREDIT_ONCE, "%s",
                        rises == 0   ? "our Tagged did not raise its score"
                        : rises == 1 ? "it was not seen to take a second copy"
                                     : "it may have tagged another client meanwhile");
    }
}

bool probe_ack(struct probe *probe)
{
    struct opponent *opponent = probe->opponent;
    if (probe->right_acks < ACKS_WANTED && probe->stage.closing_ns == 0 &&
        probe->stage.sent < 2 * client_tries(probe->client)) {
        if (probe_is_due(probe, ASK_INTERVAL_NS)) {
            if (probe->stage.sent == 1) {
                probe->sequence = opponent->sequence++;
                opponent->score += SCORE_TAGGED;
            }
            opponent_send_as(opponent, probe->sequence, MAZEWAR_CS244B_TAGGED,
                             (struct mazewar_cs244b_subject){.guid = probe->client->guid});
        }
        return false;
    }
    if (!probe_client_has_spoken(probe)) {
        return false;
    }
    judge_credit(probe);
    if (probe->right_acks >= 2) {
        return PROBE_PASS(probe, "%u ACKs came for %u copies of one Tagged", probe->right_acks,
                          probe->stage.sent);
    }
    if (probe->wrong_acks >= 2) {
        return PROBE_FAIL(probe,
                          "its ACK names %016" PRIx64 " and packet %" PRIu64
                          ", expected the victim, %016" PRIx64 ", and %" PRIu64,
                          probe->wrong_ack.guid, probe->wrong_ack.sequence, opponent->guid,
                          probe->sequence);
    }
    return PROBE_FAIL_UNLESS_LOSSY(
        probe,
        "it acknowledged %u of %u copies of one Tagged; a copy keeps its "
        "old sequence number, and needs an ACK all the same",
        probe->right_acks, probe->stage.sent);
}

/* It waits before it asks, so that a copy that the network made is not taken for an answer. */
bool probe_request(struct probe *probe)
{
    struct checked_client *client = probe->client;
    if (probe->stage.number == 0) {
        probe->sequence = client->sequence;
        return probe_enter(probe, 1);
    }
    const struct heard_packet *heard = &client->history[probe->sequence % CLIENT_HISTORY];
    if (heard->sequence != probe->sequence) {
        return PROBE_UNTESTED(probe, "it sends so fast that the packet was no longer recent");
    }
    if (probe_stage_ns(probe) < HEARTBEAT_NS) {
        probe->copies = heard->copies;
        return false;
    }
    if (heard->copies > probe->copies) {
        return PROBE_PASS(probe, "it sent packet %" PRIu64 " again", probe->sequence);
    }
    if (probe->stage.closing_ns == 0 && probe->stage.sent < 2 * client_tries(client)) {
        if (probe_is_due(probe, ASK_INTERVAL_NS)) {
            opponent_send(probe->opponent, MAZEWAR_CS244B_REQUEST, client->guid, probe->sequence);
        }
        return false;
    }
    return probe_client_has_spoken(probe) &&
           PROBE_FAIL_UNLESS_LOSSY(probe,
                                   "%u requests for its packet %" PRIu64 " drew no copy of it",
                                   probe->stage.sent, probe->sequence);
}
