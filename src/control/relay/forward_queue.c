/* Queues a relay's datagrams with their origins, and sends them to each member and to the LAN. */
#include "control/relay/forward_queue.h"

#include "base/trailers.h"

#include <string.h>

void forward_queue_add(struct forward_queue *queue, enum relay_channel channel,
                       const uint8_t *bytes, size_t length, ip_address origin, enum lan_copy copy)
{
    if (queue->count == FORWARD_DATAGRAMS_MAX ||
        queue->used + length + ORIGIN_TRAILER_MAX > FORWARD_BYTES_MAX) {
        forward_queue_flush(queue);
    }
    uint8_t *start = memcpy(queue->bytes + queue->used, bytes, length);
    size_t whole = length + origin_trailer_write(start + length, origin);
    size_t on_lan = copy == LAN_COPY_WITH_ORIGIN ? whole : copy == LAN_COPY_PLAIN ? length : 0;
    queue->datagrams[queue->count++] = (struct queued_datagram){
        queue->used, (uint16_t)whole, (uint16_t)on_lan, (uint8_t)channel, queue->dscp};
    queue->counts[channel]++;
    queue->used += (uint32_t)whole;
}

static void send_to(struct forward_queue *queue, enum relay_channel channel, endpoint to)
{
    bool is_lan = to == queue->groups[channel];
    for (const struct queued_datagram *each = queue->datagrams;
         each < queue->datagrams + queue->count; each++) {
        size_t length = is_lan ? each->lan_length : each->length;
        if (each->channel == channel && length > 0) {
            queue->dscp = each->dscp;
            host_send(queue->host, to, queue->bytes + each->offset, length);
        }
    }
}

/* The game goes first, since a report must come after the datagrams that it counts. */
void forward_queue_flush(struct forward_queue *queue)
{
    uint8_t dscp_in_hand = queue->dscp;
    for (enum relay_channel channel = RELAY_GAME; channel <= RELAY_SIDE; channel++) {
        if (queue->counts[channel] == 0) {
            continue;
        }
        EACH_MEMBER(member, queue->members) {
            if (member->channel == channel) {
                send_to(queue, channel, member->at);
            }
        }
        send_to(queue, channel, queue->groups[channel]);
        queue->counts[channel] = 0;
    }
    queue->count = 0;
    queue->used = 0;
    queue->dscp = dscp_in_hand;
}
