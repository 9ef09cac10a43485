/* A frame that decodes was rejected for when it came or what it claims, so its rule is given. */
#include "protocol/lockstep/explain.h"

#include "protocol/lockstep/codec.h"

static const char *const rules[LOCKSTEP_TYPES] = {
    [LOCKSTEP_CONNECT_REQUEST] = "a connection request only as the first frame to a peer",
    [LOCKSTEP_RESUME] = "a request to resume only as the first frame to a peer",
    [LOCKSTEP_RESUMED] = "an answer to our request to resume, counting frames that we still hold",
    [LOCKSTEP_TURN] = "a connected peer's own turn, for a round that is due",
    [LOCKSTEP_DROP] = "a connected peer's Drop of a third player",
    [LOCKSTEP_JOIN_SUCCESS] = "one admission from the directory, with a maze that can be built",
    [LOCKSTEP_MAZE] = "the directory's next cells of the maze, in order",
    [LOCKSTEP_READY] = "one Ready, to the directory, after joining",
    [LOCKSTEP_START] = "the directory's Start after our Ready, with us on its roster",
    [LOCKSTEP_LOCK_REQUEST] = "a SnakeD peer's request, with a clock other than 0",
    [LOCKSTEP_LOCK_REPLY] = "a SnakeD peer's reply, with a clock other than 0",
    [LOCKSTEP_STATE] = "a whole field, sent to a newcomer, whose snakes match its roster",
};

bool lockstep_explain(const void *session, const struct packet *packet, struct rejection *why)
{
    (void)session;
    struct lockstep_message message;
    if (!lockstep_decode_or_explain(packet->bytes, packet->length, &message, why)) {
        return true;
    }
    rejection_found(why, "frame", "of type %d", message.type);
    return rejection_expected(why, "%s",
                              rules[message.type] != NULL
                                  ? rules[message.type]
                                  : "one that fits what has passed on this connection");
}
