/* Encodes and sends a client's messages. */
#include "protocol/vap1/client_sender.h"

#include "base/units.h"

#include <assert.h>
#include <string.h>

void vap1_client_send(struct client_sender *sender, struct vap1_message *message,
                      struct timer *timer, uint64_t now_ns)
{
    uint8_t datagram[VAP1_SEND_MAX];
    message->snapshot = sender->snapshot;
    message->sequence = sender->sequence++;
    message->seconds = to_seconds(now_ns);
    size_t length = vap1_encode(message, datagram);
    host_send(sender->host, sender->server, datagram, length);
    if (timer != NULL) {
        assert(length <= sizeof timer->packet);
        timer->to = sender->server;
        timer->length = (uint16_t)length;
        memcpy(timer->packet, datagram, length);
    }
}
