/*
 * Right numbers tell copies from new packets, and show what was lost. Once a client's numbers are
 * in doubt they are used for neither.
 */
#include "control/check/sequence_rules.h"

#include "control/check/play_rules.h"

#include <inttypes.h>

#define DELAY_MAX_NS (2 * NS_PER_S) /* of a packet that was overtaken, or asked for again */

enum {
    GAP_COUNTED_MAX = 100,
    STRAYS_TO_FAIL = 3,
    RISES_TO_FAIL = 20,
    RISES_TO_PASS = 5,
};

/* Of what a retransmission must keep. It may have a new timestamp and token. */
static uint64_t digest_of(struct mazewar_cs244b_packet packet)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    if (packet.type == MAZEWAR_CS244B_STATE) {
        packet.state.crt = 0;
    }
    return hash_bytes(bytes, mazewar_cs244b_encode(MAZEWAR_CS244B_LEGACY, &packet, bytes));
}

static void allow_for_loss(struct checked_client *client, uint64_t now_ns)
{
    client->is_unbroken = false;
    suspicion_explain(&client->jump, now_ns);
    suspicion_explain(&client->gain, now_ns);
    suspicion_explain(&client->free_shot, now_ns);
}

/* What was found by comparing States rested on the numbers, and is withdrawn. */
static void doubt_numbers(struct checked_client *client)
{
    if (!client->has_doubtful_numbers) {
        client->has_doubtful_numbers = true;
        client->rulings[RULE_MOVES] = client->rulings[RULE_SCORE] =
            client->rulings[RULE_PROJECTILE] = (struct ruling){0};
    }
}

/*
 * Whether a packet that was not heard before has a number too old for delay or retransmission to
 * explain. A Tagged may be repeated for long, but not one to our opponent from before it came.
 */
static bool is_stray(const struct checked_client *client,
                     const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    bool is_before_first = packet->sequence < client->first_sequence;
    if (packet->type == MAZEWAR_CS244B_TAGGED) {
        return is_before_first && packet->subject.guid >> 32 == OPPONENT_GUID_PREFIX;
    }
    return now_ns - MAX(client->first_ns, client->asked_ns) > DELAY_MAX_NS &&
           (is_before_first ||
            saturating_sub(client->sequence, packet->sequence) >= CLIENT_HISTORY);
}

/* True if the same packet was heard before. */
static bool remember(struct checked_client *client, const struct mazewar_cs244b_packet *packet,
                     uint64_t now_ns)
{
    struct heard_packet *heard = &client->history[packet->sequence % CLIENT_HISTORY];
    uint64_t digest = digest_of(*packet);
    bool is_used = heard->copies > 0 && heard->sequence == packet->sequence;
    if (is_used && heard->digest == digest) {
        heard->copies++;
        return true;
    }
    *heard = (struct heard_packet){packet->sequence, digest, 1};
    if (is_used) {
        doubt_numbers(client);
        CLIENT_FAIL(client, RULE_SEQUENCE,
                    "two different packets have the number %" PRIu64
                    "; count every packet, of any type, with one counter",
                    packet->sequence);
    } else if (is_stray(client, packet, now_ns)) {
        doubt_numbers(client);
        client->strays++;
        ruling_set(
            &client->rulings[RULE_SEQUENCE],
            client->strays >= STRAYS_TO_FAIL ? RULING_FAIL : RULING_UNTESTED,
            "packets with long-past numbers that we heard nobody ask for: %u, such as %" PRIu64
            " after %" PRIu64 "; count every packet, of any type, with one counter",
            client->strays, packet->sequence, client->sequence);
    }
    return false;
}

bool sequence_rules_on_packet(struct checked_client *client,
                              const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    bool is_state = packet->type == MAZEWAR_CS244B_STATE;
    bool is_first = client->rises == 0;
    if (is_first) {
        client->first_sequence = packet->sequence;
        client->states.unbroken_ns = client->nicknames.unbroken_ns = now_ns;
    }
    bool is_copy = remember(client, packet, now_ns);
    bool has_risen = is_first || packet->sequence > client->sequence;
    if (client->has_doubtful_numbers) {
        allow_for_loss(client, now_ns);
        client->rises++;
        client->sequence = MAX(client->sequence, packet->sequence);
        return !is_state || has_risen || packet->state.timestamp_ms >= client->state.timestamp_ms;
    }
    if (!has_risen) {
        return !is_state && !is_copy;
    }
    if (!is_first && packet->sequence == client->sequence + 1) {
        client->rises_by_one++;
    } else {
        uint64_t skipped = is_first ? 0 : packet->sequence - client->sequence - 1;
        client->missing += MIN(skipped, (uint64_t)GAP_COUNTED_MAX);
        client->states.unbroken_ns = client->nicknames.unbroken_ns = now_ns;
        allow_for_loss(client, now_ns);
    }
    client->rises++;
    client->sequence = packet->sequence;
    return true;
}

void sequence_rules_conclude(struct checked_client *client)
{
    if (client->has_doubtful_numbers) {
        return;
    }
    if (client->rises == 1 && client->datagrams >= RISES_TO_FAIL) {
        CLIENT_FAIL(client, RULE_SEQUENCE, "in %u packets it never rose above %" PRIu64,
                    client->datagrams, client->sequence);
    } else if (client->rises >= RISES_TO_FAIL && client->rises_by_one == 0) {
        CLIENT_FAIL(client, RULE_SEQUENCE, "it rose %u times, to %" PRIu64 ", and never by one",
                    client->rises - 1, client->sequence);
    } else if (client->rises_by_one >= RISES_TO_PASS) {
        CLIENT_PASS(client, RULE_SEQUENCE, "%u rises by one; numbers lost or skipped: %" PRIu64,
                    client->rises_by_one, client->missing);
    }
}
