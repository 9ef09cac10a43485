/*
 * The link to one peer. It outlives its TCP connections: when one closes, both ends dial again,
 * say how many frames they have received, and send the rest.
 *
 * A caller that can resume puts a token in its card, where others put an address that nobody
 * reads. A peer without one is never sent the messages that it would not know. Its closed link is
 * lost, and is dialled only to learn whether its machine refuses.
 */
#include "protocol/lockstep/links.h"

#include "protocol/lockstep/timeouts.h"

enum {
    TOKEN_LIMIT = 1 << 24, /* no host has an address this low */
    CALLS_DECLINED_MAX = 3,
};

static struct resend_buffer *resend_buffer_of(struct links *links, const struct lockstep_peer *peer)
{
    return &links->resend[peer - links->peers];
}

static void close_stream(struct links *links, struct lockstep_peer *peer)
{
    if (peer->stream != 0) {
        host_close(links->host, peer->stream);
    }
    peer->stream = 0;
}

/* A player that others know by a loopback address is on the directory's machine. */
static endpoint reachable(const struct links *links, endpoint address)
{
    return address_is_loopback(endpoint_address(address))
               ? endpoint_of(endpoint_address(links->directory), endpoint_port(address))
               : address;
}

static void dial(struct links *links, struct lockstep_peer *peer)
{
    peer->calls_declined = 0;
    peer->stream = host_connect(links->host, peer->address);
    if (peer->link == LINK_LOST) {
        return;
    }
    struct lockstep_message call = {.type = peer->link == LINK_CALLING ? LOCKSTEP_CONNECT_REQUEST
                                                                       : LOCKSTEP_RESUME,
                                    .number = peer->frames_received,
                                    .player = peer->card.id,
                                    .card = links->peers[0].card};
    call.card.address = endpoint_of(peer->token, links->own_port);
    lockstep_send(links->host, peer->stream, &call);
}

void link_call(struct links *links, struct lockstep_peer *peer)
{
    resend_buffer_clear(resend_buffer_of(links, peer));
    peer->address = reachable(links, peer->card.address);
    peer->token = 1 + random_below(links->tokens, TOKEN_LIMIT - 1);
    peer->link = LINK_CALLING;
    peer->is_callee = true;
    peer->dialling = true;
    dial(links, peer);
}

void link_redial(struct links *links, struct lockstep_peer *peer, uint64_t now_ns)
{
    bool is_wanted = peer->link == LINK_LOST ? peer->member : peer->dialling;
    if (is_wanted && !peer->has_left && peer->stream == 0 && now_ns >= peer->dial_ns) {
        peer->dial_ns = now_ns + REDIAL_NS;
        dial(links, peer);
    }
}

void link_send_frame(struct links *links, const struct lockstep_peer *peer, const uint8_t *frame,
                     size_t length)
{
    if (peer->link != LINK_UP) {
        return;
    }
    if (peer->token != 0) {
        resend_buffer_add(resend_buffer_of(links, peer), frame, length);
    }
    if (peer->stream != 0 && !peer->dialling) {
        host_send(links->host, peer->stream, frame, length);
    }
}

void link_send(struct links *links, const struct lockstep_peer *peer,
               struct lockstep_message *message)
{
    uint8_t frame[FRAME_MAX];
    link_send_frame(links, peer, frame, lockstep_encode(message, frame));
}

void link_close(struct links *links, struct lockstep_peer *peer)
{
    close_stream(links, peer);
    peer->link = LINK_LOST;
    peer->dialling = false;
}

void link_say_goodbye(struct links *links, struct lockstep_peer *peer)
{
    if (peer->token != 0) {
        link_send(links, peer, &(struct lockstep_message){.type = LOCKSTEP_GOODBYE});
    }
    link_close(links, peer);
}

enum verdict link_turn_down(struct links *links, endpoint stream, uint32_t token,
                            enum lockstep_type answer)
{
    if (token != 0 && answer != LOCKSTEP_TYPES) {
        lockstep_send(links->host, stream, &(struct lockstep_message){.type = answer});
    }
    host_close(links->host, stream);
    return answer == LOCKSTEP_GOODBYE ? VERDICT_IGNORED : VERDICT_REFUSED;
}

static void take_call(struct links *links, struct lockstep_peer *peer, endpoint stream,
                      uint32_t received)
{
    close_stream(links, peer);
    peer->stream = stream;
    peer->link = LINK_UP;
    peer->dialling = false;
    lockstep_send(links->host, stream,
                  &(struct lockstep_message){.type = peer->token != 0 ? LOCKSTEP_RESUMED
                                                                      : LOCKSTEP_CONNECT_SUCCESS,
                                             .number = peer->frames_received});
    resend_buffer_replay(resend_buffer_of(links, peer), received, links->host, stream);
}

uint32_t link_token_of(const struct lockstep_message *call)
{
    uint32_t token = (uint32_t)endpoint_address(call->card.address);
    return token < TOKEN_LIMIT ? token : 0;
}

void link_accept(struct links *links, struct lockstep_peer *peer, endpoint stream, uint32_t token)
{
    resend_buffer_clear(resend_buffer_of(links, peer));
    peer->address = peer->card.address;
    peer->token = token;
    take_call(links, peer, stream, 0);
}

/*
 * When both ends dial at once, the first caller's call is kept. But if the other's keep coming
 * while that one is unanswered, only the other way is open.
 */
enum verdict link_on_resume(struct links *links, struct lockstep_peer *peer, endpoint stream,
                            uint32_t received, uint64_t now_ns)
{
    bool ours_is_kept = peer->is_callee && peer->dialling && peer->stream != 0 &&
                        peer->calls_declined++ < CALLS_DECLINED_MAX;
    bool can_resume = resend_buffer_covers(resend_buffer_of(links, peer), received);
    peer->heard_ns = can_resume ? now_ns : peer->heard_ns;
    if (ours_is_kept || !can_resume) {
        return link_turn_down(links, stream, peer->token, LOCKSTEP_TYPES);
    }
    take_call(links, peer, stream, received);
    return VERDICT_APPLIED;
}

enum verdict link_on_answer(struct links *links, struct lockstep_peer *peer,
                            const struct lockstep_message *answer)
{
    struct resend_buffer *resend = resend_buffer_of(links, peer);
    if (answer->type == LOCKSTEP_CONNECT_SUCCESS && peer->link == LINK_CALLING) {
        peer->token = 0;
    } else if (answer->type == LOCKSTEP_RESUMED && resend_buffer_covers(resend, answer->number)) {
        resend_buffer_replay(resend, answer->number, links->host, peer->stream);
    } else {
        return VERDICT_MALFORMED;
    }
    peer->link = LINK_UP;
    peer->dialling = false;
    return VERDICT_APPLIED;
}

void link_on_closed(struct links *links, struct lockstep_peer *peer, enum closure closure,
                    uint64_t now_ns)
{
    peer->stream = 0;
    peer->has_left = closure == CLOSURE_REFUSED;
    peer->is_unreachable = closure == CLOSURE_UNREACHABLE;
    peer->heard_ns = peer->member || peer->dialling ? peer->heard_ns : now_ns; /* keeps its slot */
    bool has_no_business = !peer->member && peer->standing != STANDING_PRESENT;
    if (peer->has_left || closure == CLOSURE_MISCONDUCT || peer->token == 0 || has_no_business) {
        link_close(links, peer);
    } else {
        peer->dialling = peer->link != LINK_LOST;
    }
    link_redial(links, peer, now_ns);
}
