/* The link to each peer: calling, sending, resuming after a closed connection, and goodbye. */
#pragma once

#include "protocol/lockstep/peer.h"
#include "protocol/lockstep/resend_buffer.h"
#include "protocol/protocol.h"

/* The owner sets all but `resend`, and what they point to outlives the links. */
struct links {
    const struct host *host;
    const struct lockstep_peer *peers; /* the table that every peer is in; the first is this node */
    struct random *tokens;
    endpoint directory;
    uint16_t own_port;
    struct resend_buffer resend[PEER_SLOTS];
};

/* Makes the first call to a peer, at the address on its card. */
void link_call(struct links *links, struct lockstep_peer *peer);

/* Each frame arrives once and in order, over as many connections as it takes. */
void link_send_frame(struct links *links, const struct lockstep_peer *peer, const uint8_t *frame,
                     size_t length);
void link_send(struct links *links, const struct lockstep_peer *peer,
               struct lockstep_message *message);

/* The token of a call to this node; zero if the caller cannot resume. */
uint32_t link_token_of(const struct lockstep_message *call);

/* Accepts a first call, from a peer that has no link yet. */
void link_accept(struct links *links, struct lockstep_peer *peer, endpoint stream, uint32_t token);

/* Closes a call. A caller with a token is first sent `answer`, unless that is LOCKSTEP_TYPES. */
enum verdict link_turn_down(struct links *links, endpoint stream, uint32_t token,
                            enum lockstep_type answer);

/* Accepts or turns down a call with this link's token. The caller has `received` frames. */
enum verdict link_on_resume(struct links *links, struct lockstep_peer *peer, endpoint stream,
                            uint32_t received, uint64_t now_ns);

/* The answer to a call of ours. */
enum verdict link_on_answer(struct links *links, struct lockstep_peer *peer,
                            const struct lockstep_message *answer);

/* Dials again, or ends the link if it cannot be resumed. */
void link_on_closed(struct links *links, struct lockstep_peer *peer, enum closure closure,
                    uint64_t now_ns);

/* Calls a peer whose connection has closed, if it is time. */
void link_redial(struct links *links, struct lockstep_peer *peer, uint64_t now_ns);

/* Ends the link for good. A peer that tries to resume it is dismissed. */
void link_close(struct links *links, struct lockstep_peer *peer);

/* The same, after a Goodbye if the peer knows that message. */
void link_say_goodbye(struct links *links, struct lockstep_peer *peer);
