/* Leaving is asked of every member, up to three times. */
#include "protocol/ratpack/session.h"

/* A member that has itself left, or timed out, owes no answer. */
static bool is_awaiting(const struct ratpack *session, const struct player *player)
{
    for (uint32_t slot = session->player_count; slot < session->peer_count; slot++) {
        if (session->peers[slot].member && slot_set_has(&player->awaited, slot)) {
            return true;
        }
    }
    return false;
}

void leaving_ask(struct ratpack *session, uint64_t now_ns)
{
    bool first = session->leave_tries++ == 0;
    if (session->leave_tries > TRIES) {
        return;
    }
    EACH_SEATED(player, session) {
        for (uint32_t slot = 0; slot < session->peer_count && first; slot++) {
            slot_set_put(&player->awaited, slot, session->peers[slot].member);
        }
        if (first || is_awaiting(session, player)) {
            rats_send(session, player, (struct ratpack_message){.type = RATPACK_LEAVE_REQUEST});
        }
    }
    arm_wait(session, TOKEN_LEAVE, session->leave_tries, now_ns);
}

bool leaving_is_done(const struct ratpack *session)
{
    EACH_SEATED(player, session) {
        if (is_awaiting(session, player) && session->leave_tries <= TRIES) {
            return false;
        }
    }
    return true;
}
