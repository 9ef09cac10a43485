/* Finds the runs of datagrams that end in the same relay's trailer. */
#include "net/relayed_reads.h"

#include <string.h>

enum run_kind read_next_run(struct receive_buffer *rest, endpoint relay, struct receive_buffer *run)
{
    if (rest->length == 0) {
        return RUN_END;
    }
    uint32_t size = MIN(rest->datagram_size, rest->length);
    uint32_t trailer = (uint32_t)origin_trailer_length(rest->bytes, size);
    uint32_t mark = trailer_mark(rest->bytes, size);
    const uint8_t *origin = rest->bytes + size - trailer;
    *run = *rest;
    run->length = run->datagram_size = size;
    while (trailer > 0 && run->length + size <= rest->length &&
           memcmp(origin, origin + run->length, trailer) == 0) {
        run->length += size;
    }
    rest->bytes += run->length;
    rest->length -= run->length;
    if (relay != 0 && run->from != relay) {
        return RUN_FOREIGN;
    }
    if (trailer > 0) {
        run->from = endpoint_of(origin_trailer_read(origin, trailer), endpoint_port(run->from));
        run->trailer_bytes = trailer;
        return RUN_GAME;
    }
    if (mark == RELAY_MARK_MEMBER && relay == 0 && size > MEMBER_TRAILER_BYTES) {
        run->trailer_bytes = MEMBER_TRAILER_BYTES; /* on its way to a relay, as in a capture */
    } else if (mark == RELAY_MARK_CONTROL) {
        return RUN_CONTROL;
    }
    return relay != 0 ? RUN_FOREIGN : RUN_GAME;
}
