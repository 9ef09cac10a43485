/* Numbering, sending and remembering the local players' packets. */
#include "protocol/cs244b/packet_sender.h"

/* However many ask for a packet, it goes out once in this long. */
#define ANSWER_INTERVAL_NS (100 * NS_PER_MS)

enum {
    HISTORY_PACKETS = 16384, /* for all local players together, within these bounds for each: */
    HISTORY_DEPTH_MIN = 16,
    HISTORY_DEPTH_MAX = 256,

    ANSWERS_PER_SECOND = 1000, /* answers to Requests are optional, so they get less than ACKs */
};

void packet_sender_init(struct packet_sender *sender, struct region *region,
                        const struct dialect *dialect, const struct host *host, uint32_t players)
{
    uint32_t depth = power_of_two_at_least(
        CLAMP(HISTORY_PACKETS / MAX(players, 1U), HISTORY_DEPTH_MIN, HISTORY_DEPTH_MAX));
    *sender = (struct packet_sender){
        .dialect = dialect,
        .host = host,
        .history = REGION_ARRAY(region, struct sent_packet, (size_t)players * depth),
        .history_depth = depth,
        .answers = {.per_second = ANSWERS_PER_SECOND},
    };
}

void packet_sender_send(struct packet_sender *sender, struct player *player,
                        struct mazewar_cs244b_packet *packet)
{
    packet->guid = player->guid;
    packet->sequence = player->next_sequence++;
    struct sent_packet *sent = packet_sender_history(sender, player, packet->sequence);
    sent->answered_ns = 0;
    size_t length = mazewar_cs244b_encode(sender->dialect->layout, packet, sent->bytes);
    host_send(sender->host, EVERYONE, sent->bytes, length);
}

void packet_sender_send_subject(struct packet_sender *sender, struct player *player,
                                enum mazewar_cs244b_type type, uint64_t guid, uint64_t sequence)
{
    packet_sender_send(sender, player,
                       &(struct mazewar_cs244b_packet){.type = type, .subject = {guid, sequence}});
}

enum verdict packet_sender_repeat(struct packet_sender *sender, struct player *player,
                                  uint64_t sequence, uint64_t now_ns)
{
    if (sequence >= player->next_sequence ||
        player->next_sequence - sequence > sender->history_depth) {
        return VERDICT_STALE;
    }
    struct sent_packet *sent = packet_sender_history(sender, player, sequence);
    if (sent->answered_ns != 0 && now_ns - sent->answered_ns < ANSWER_INTERVAL_NS) {
        return VERDICT_APPLIED;
    }
    if (!rate_limit_allows(&sender->answers, now_ns)) {
        return VERDICT_REFUSED;
    }
    sent->answered_ns = now_ns;
    host_notify(sender->host, &(struct event){.kind = EVENT_REPEATED});
    host_send(sender->host, EVERYONE, sent->bytes, sender->dialect->datagram_size);
    return VERDICT_APPLIED;
}
