/* A trailer's mark, a bundle's header or the protocol says how long each datagram of a batch is. */
#include "replay/datagram_size.h"

#include "base/trailers.h"
#include "net/bundle.h"

/* One batch from a relay may hold its own messages, and origins of both families. */
static bool ends_like(const uint8_t *bytes, size_t length, uint32_t mark)
{
    uint32_t found = trailer_mark(bytes, length);
    return mark_is_a_relays(mark) ? mark_is_a_relays(found) : found == mark;
}

static size_t find_by_mark(const struct datagram *captured, uint32_t mark)
{
    size_t size = MARK_BYTES + 1;
    while (!ends_like(captured->bytes, size, mark)) {
        size++;
    }
    for (size_t end = size; end < captured->length; end += size) {
        if (!ends_like(captured->bytes, end, mark)) {
            return captured->length;
        }
    }
    return size;
}

bool datagram_size_is_usual(const struct protocol *protocol, const struct packet *packet,
                            const struct packet_summary *summary)
{
    size_t end = summary->usual_length;
    while (protocol->paddable_bytes > 0 && end < packet->length && packet->bytes[end] == 0) {
        end++;
    }
    return end == packet->length;
}

/* A cut inside the padding can leave a known type first, but then shifts the sequence number. */
static bool divides(const struct protocol *protocol, const struct datagram *captured, size_t size)
{
    bool is_exact = captured->length % size == 0;
    for (size_t at = 0; at < captured->length && is_exact; at += size) {
        struct packet packet = {captured->bytes + at, size, 0};
        struct packet_summary summary;
        is_exact = protocol->inspect(packet.bytes, size, false, &summary) &&
                   summary.sequence <= UINT32_MAX &&
                   datagram_size_is_usual(protocol, &packet, &summary);
    }
    return is_exact;
}

size_t datagram_size_find(const struct protocol *protocol, const struct datagram *captured)
{
    struct bundle_reader bundle;
    struct packet_summary first;
    uint32_t mark = trailer_mark(captured->bytes, captured->length);
    if (mark == SEAL_MARK || mark_is_a_relays(mark)) {
        return find_by_mark(captured, mark);
    }
    if (bundle_open(&bundle, captured->bytes, captured->length)) {
        return (size_t)(bundle.end - captured->bytes);
    }
    if (protocol->inspect(captured->bytes, captured->length, false, &first)) {
        for (size_t size = MAX(first.usual_length, 1U); size <= captured->length / 2; size++) {
            if (divides(protocol, captured, size)) {
                return size;
            }
        }
    }
    return captured->length;
}
