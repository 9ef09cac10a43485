/* Discovery's deadline, and the check that a game has room for this node's players. */
#include "protocol/cs244b/discovery.h"

/* Every player sends a State within a heartbeat; the rest is for its way here. */
#define HEAR_ALL_NS (HEARTBEAT_NS + 100 * NS_PER_MS)

/* A player that was missed could make us the ninth, so a 2012 client's game is heard out longer. */
#define COUNT_AGAIN_NS (3 * HEARTBEAT_NS)

struct discovery discovery_begin(const struct session_config *config, uint64_t now_ns)
{
    uint64_t listening_ns = config->founds_game ? 0 : DISCOVERY_NS;
    return (struct discovery){.deadline_ns = now_ns + listening_ns + config->entry_delay_ns,
                              .earliest_ns = config->is_known_game
                                                 ? now_ns + HEAR_ALL_NS + config->entry_delay_ns
                                                 : NEVER};
}

void discovery_wait_for_nickname(struct discovery *discovery)
{
    discovery->extension_ns = NICKNAME_NS;
    discovery->deadline_ns += discovery->extension_ns;
}

/* States from outside the old maze were dropped, so listen for one more round of them. */
void discovery_on_maze_adopted(struct discovery *discovery, uint64_t now_ns)
{
    uint64_t heard_all_ns = now_ns + HEARTBEAT_NS;
    discovery->deadline_ns = MAX(discovery->deadline_ns - discovery->extension_ns, heard_all_ns);
    discovery->extension_ns = 0;
    discovery->earliest_ns = MAX(discovery->earliest_ns, now_ns + HEAR_ALL_NS);
}

/* Its padding can happen to be clean. Its random numbers, made of two of 31 bits, always show. */
static bool may_be_original(const struct peer *peer)
{
    return peer->leaves_garbage || ((peer->guid | peer->entry.crt) & NOT_IN_2012_RANDOM) == 0;
}

uint64_t discovery_end_ns(const struct discovery *discovery, const struct roster *roster,
                          const struct dialect *dialect, bool is_maze_settled, uint64_t now_ns)
{
    if (discovery->earliest_ns >= discovery->deadline_ns) {
        return discovery->deadline_ns;
    }
    bool has_heard = false;
    uint64_t end_ns = discovery->earliest_ns;
    for (uint32_t slot = roster->local_count; slot < roster->peer_count; slot++) {
        const struct peer *peer = &roster->peers[slot];
        has_heard = has_heard || roster_is_visible(roster, peer);
        if (dialect->players_max < PLAYERS_MAX && may_be_original(peer)) {
            end_ns = discovery->earliest_ns + COUNT_AGAIN_NS;
        }
    }
    return now_ns < end_ns || (has_heard && is_maze_settled) ? MIN(end_ns, discovery->deadline_ns)
                                                             : discovery->deadline_ns;
}

/*
 * The authors' client crashes on a ninth player. A swarm's other nodes are silent in their own
 * discovery, so they are counted unheard until near its end, when the first may have entered.
 */
bool discovery_check_room(const struct discovery *discovery, const struct roster *roster,
                          const struct dialect *dialect, const struct session_config *config,
                          uint64_t now_ns, struct error *error)
{
    uint32_t limit = config->players_max > 0 ? config->players_max : dialect->players_max;
    uint32_t players = roster->local_count +
                       (now_ns + NS_PER_S < discovery->deadline_ns ? config->players_elsewhere : 0);
    bool has_original = false;
    for (uint32_t slot = roster->local_count; slot < roster->peer_count; slot++) {
        const struct peer *peer = &roster->peers[slot];
        players += roster_is_visible(roster, peer);
        has_original = has_original || (roster_is_visible(roster, peer) && may_be_original(peer));
    }
    if (has_original && players > limit) {
        return FAIL(
            error,
            "could not join: that makes %u players, and the 2012 client in this game crashes "
            "beyond %u; wait for a seat, use fewer --robots, or risk it with --max-players %u",
            players, dialect->players_max, players);
    }
    return true;
}
