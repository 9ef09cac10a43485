/*
 * Keeps the directory's list of this game's players true. The directory forgets a player whose
 * connection closes, so one that has dialled again must register again.
 */
#include "protocol/snaked/directory_listing.h"

static void tell(const struct directory_listing *listing, enum lockstep_type type, uint64_t player)
{
    if (listing->is_registered) {
        directory_client_tell(listing->directory,
                              &(struct lockstep_message){
                                  .type = type, .game = listing->rounds->game, .player = player});
    }
}

void directory_listing_add(const struct directory_listing *listing, uint64_t player)
{
    tell(listing, LOCKSTEP_LIST_PLAYER, player);
}

void directory_listing_remove(const struct directory_listing *listing, uint64_t player)
{
    tell(listing, LOCKSTEP_UNLIST_PLAYER, player);
}

/* To ask for the games is also to register. */
void directory_listing_ask_for_games(const struct directory_listing *listing, uint64_t now_ns)
{
    directory_client_ask(listing->directory,
                         &(struct lockstep_message){.type = LOCKSTEP_LIST_GAMES,
                                                    .card = listing->rounds->mesh->peers[0].card},
                         now_ns);
}

static void set_state(struct directory_listing *listing, bool is_registered, uint64_t retry_ns)
{
    listing->is_registered = is_registered;
    listing->is_registering = false;
    listing->retry_ns = retry_ns;
}

bool directory_listing_takes_message(struct directory_listing *listing,
                                     const struct lockstep_message *message, enum phase phase,
                                     uint64_t now_ns)
{
    bool is_ours = listing->is_registering;
    if (message->type == LOCKSTEP_LIST_END) {
        set_state(listing, true, 0);
        if (phase == PHASE_PLAYING) {
            directory_listing_add(listing, listing->rounds->mesh->peers[0].card.id);
        }
    } else if (message->type == LOCKSTEP_NAME_TAKEN && is_ours) {
        set_state(listing, false, now_ns + HEARTBEAT_NS);
    }
    return is_ours;
}

bool directory_listing_redial(struct directory_listing *listing, uint64_t now_ns)
{
    if (!directory_client_redial(listing->directory, now_ns)) {
        return false;
    }
    set_state(listing, false, 0);
    return true;
}

void directory_listing_keep_registered(struct directory_listing *listing, uint64_t now_ns)
{
    if (!listing->is_registered && !listing->is_registering && now_ns >= listing->retry_ns) {
        listing->is_registering = true;
        directory_listing_ask_for_games(listing, now_ns);
    }
}
