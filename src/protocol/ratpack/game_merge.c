/* Decides which of two games on one group stops the other. */
#include "protocol/ratpack/game_merge.h"

/*
 * When two games meet, each would stop the other and nobody would be left to rejoin. So the game
 * with the lowest ID speaks first, after a moment in which it may hear who the strangers are.
 */
#define STOP_FIRST_NS (300 * NS_PER_MS)
#define STOP_SECOND_NS (1000 * NS_PER_MS)
#define STOP_INTERVAL_NS (250 * NS_PER_MS)
#define GREETING_INTERVAL_NS (100 * NS_PER_MS)
#define STRANGER_SILENCE_NS (1500 * NS_PER_MS)

void ratpack_merge_note_stranger(struct ratpack_peer *peer, uint64_t now_ns)
{
    if (peer->stranger_since_ns == 0) {
        peer->stranger_since_ns = now_ns;
    }
}

static bool strangers_have_lowest_id(const struct game_merge *merge)
{
    const struct ratpack_peer *lowest = NULL;
    for (const struct ratpack_peer *peer = merge->roster->peers;
         peer < merge->roster->peers + merge->roster->count; peer++) {
        if ((peer->member || peer->stranger_since_ns != 0) &&
            (lowest == NULL || peer->id < lowest->id)) {
            lowest = peer;
        }
    }
    return lowest != NULL && !lowest->member;
}

static bool strangers_include_original(const struct game_merge *merge)
{
    for (uint32_t slot = merge->roster->local_count; slot < merge->roster->count; slot++) {
        if (merge->roster->peers[slot].stranger_since_ns != 0 &&
            merge->roster->peers[slot].is_original) {
            return true;
        }
    }
    return false;
}

/*
 * The authors' client exits on ForceStopGame, so its game is the one that stays. Our LocationStatus
 * makes it stop us. If it does not, it still counts us as a member, and we rejoin unasked.
 */
enum merge_result ratpack_merge_review_peer(struct game_merge *merge, struct ratpack_peer *peer,
                                            bool just_returned, uint64_t now_ns)
{
    if (peer->stranger_since_ns == 0) {
        return MERGE_STAY;
    }
    if (peer->member || merge->players->seated == 0 ||
        now_ns - peer->located_ns > STRANGER_SILENCE_NS) {
        peer->stranger_since_ns = 0;
        return MERGE_STAY;
    }
    if (merge->players->leaving) {
        return MERGE_STAY;
    }
    if (now_ns - merge->greeted_ns >= GREETING_INTERVAL_NS) {
        merge->greeted_ns = now_ns;
        ratpack_players_send_location(merge->players,
                                      ratpack_players_next_seated(merge->players, 0), now_ns);
    }
    uint64_t known_ns = now_ns - peer->stranger_since_ns;
    if (strangers_include_original(merge)) {
        if (peer->is_original && known_ns >= STOP_SECOND_NS) {
            return MERGE_REJOIN;
        }
    } else if (now_ns - merge->stopped_ns[peer->slot] >= STOP_INTERVAL_NS && !just_returned &&
               known_ns >= (strangers_have_lowest_id(merge) ? STOP_SECOND_NS : STOP_FIRST_NS)) {
        merge->stopped_ns[peer->slot] = now_ns;
        ratpack_sender_send(
            merge->sender, ratpack_players_next_seated(merge->players, 0)->peer,
            (struct ratpack_message){.type = RATPACK_FORCE_STOP, .destination = peer->id});
    }
    return MERGE_STAY;
}

void ratpack_merge_forget_peer(struct game_merge *merge, uint32_t slot)
{
    merge->stopped_ns[slot] = 0;
}
