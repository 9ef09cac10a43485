/* Encodes and sends the local players' messages. */
#include "protocol/ratpack/sender.h"

enum {
    REPLIES_PER_SECOND = 2000
};

struct ratpack_sender ratpack_sender_make(const struct host *host)
{
    return (struct ratpack_sender){.host = host, .replies = {.per_second = REPLIES_PER_SECOND}};
}

void ratpack_sender_send(struct ratpack_sender *sender, const struct ratpack_peer *from,
                         struct ratpack_message message)
{
    uint8_t datagram[RATPACK_DATAGRAM_SIZE];
    message.source = from->id;
    message.sequence = ++sender->sequences[from->slot];
    ratpack_encode(&message, datagram);
    host_send(sender->host, EVERYONE, datagram, sizeof datagram);
}

bool ratpack_sender_may_reply(struct ratpack_sender *sender, uint64_t now_ns)
{
    return rate_limit_allows(&sender->replies, now_ns);
}

void ratpack_sender_restart_sequence(struct ratpack_sender *sender, uint32_t slot)
{
    sender->sequences[slot] = 0;
}
