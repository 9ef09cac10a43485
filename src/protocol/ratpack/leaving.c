/* Sends the local players' requests to leave, and counts the answers. */
#include "protocol/ratpack/leaving.h"

#include "protocol/ratpack/timeouts.h"

/* A member that has itself left, or timed out, owes no answer. */
static bool is_awaiting(const struct leaving *leaving, const struct ratpack_player *player)
{
    for (uint32_t slot = leaving->roster->local_count; slot < leaving->roster->count; slot++) {
        if (leaving->roster->peers[slot].member &&
            slot_set_has(&leaving->awaited[player->own.rat.slot], slot)) {
            return true;
        }
    }
    return false;
}

void ratpack_leaving_ask(struct leaving *leaving, uint64_t now_ns)
{
    bool first = leaving->tries++ == 0;
    if (leaving->tries > TRIES) {
        return;
    }
    EACH_SEATED(player, leaving->players) {
        for (uint32_t slot = 0; slot < leaving->roster->count && first; slot++) {
            slot_set_put(&leaving->awaited[player->own.rat.slot], slot,
                         leaving->roster->peers[slot].member);
        }
        if (first || is_awaiting(leaving, player)) {
            ratpack_sender_send(leaving->sender, player->peer,
                                (struct ratpack_message){.type = RATPACK_LEAVE_REQUEST});
        }
    }
    arm_retry_timer(leaving->host, TOKEN_LEAVE, leaving->tries, now_ns);
}

void ratpack_leaving_on_response(struct leaving *leaving, const struct ratpack_player *player,
                                 const struct ratpack_peer *responder)
{
    slot_set_put(&leaving->awaited[player->own.rat.slot], responder->slot, false);
}

bool ratpack_leaving_is_done(const struct leaving *leaving)
{
    EACH_SEATED(player, leaving->players) {
        if (is_awaiting(leaving, player) && leaving->tries <= TRIES) {
            return false;
        }
    }
    return true;
}
