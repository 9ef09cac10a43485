/*
 * Keeps the directory's list of this game's players true. The directory forgets a player whose
 * connection closes, so one that has dialled again must register again.
 */
#include "protocol/snaked/session.h"

static void tell(const struct snaked *snaked, enum lockstep_type type, uint64_t player)
{
    if (snaked->listing.is_registered) {
        directory_client_tell(&snaked->lockstep.directory,
                              &(struct lockstep_message){
                                  .type = type, .game = snaked->lockstep.game, .player = player});
    }
}

void listing_add(const struct snaked *snaked, uint64_t player)
{
    tell(snaked, LOCKSTEP_LIST_PLAYER, player);
}

void listing_remove(const struct snaked *snaked, uint64_t player)
{
    tell(snaked, LOCKSTEP_UNLIST_PLAYER, player);
}

/* To ask for the games is also to register. */
void listing_ask_for_games(struct snaked *snaked, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    directory_client_ask(
        &lockstep->directory,
        &(struct lockstep_message){.type = LOCKSTEP_LIST_GAMES, .card = lockstep->peers[0].card},
        now_ns);
}

bool listing_takes_message(struct snaked *snaked, const struct lockstep_message *message,
                           uint64_t now_ns)
{
    struct listing *listing = &snaked->listing;
    bool is_ours = listing->is_registering;
    if (message->type == LOCKSTEP_LIST_END) {
        *listing = (struct listing){.is_registered = true};
        if (snaked->lockstep.phase == PHASE_PLAYING) {
            listing_add(snaked, snaked->lockstep.peers[0].card.id);
        }
    } else if (message->type == LOCKSTEP_NAME_TAKEN && is_ours) {
        *listing = (struct listing){.retry_ns = now_ns + HEARTBEAT_NS};
    }
    return is_ours;
}

void listing_advance(struct snaked *snaked, uint64_t now_ns)
{
    struct listing *listing = &snaked->listing;
    if (directory_client_redial(&snaked->lockstep.directory, now_ns)) {
        *listing = (struct listing){0};
        if (snaked->newcomer.step == JOIN_ASKING) {
            newcomer_restart(snaked, 0, now_ns);
        }
    }
    if (snaked->newcomer.step > JOIN_ASKING && !listing->is_registered &&
        !listing->is_registering && now_ns >= listing->retry_ns) {
        listing->is_registering = true;
        listing_ask_for_games(snaked, now_ns);
    }
}
