/* Checks each move of a simulated party, and where its players end. */
#include "simulator/party/party_audit.h"

#define WARNING_NS (2 * NS_PER_S)
#define SETTLING_NS (4 * NS_PER_S) /* after a move, in which a rival's may win unannounced */
#define AT_REST_NS (10 * NS_PER_S)

void party_audit_following(struct evening *evening, const struct evening_player *player,
                           struct party_place place)
{
    uint32_t index = evening_index(evening, player);
    uint64_t now_ns = evening->now_ns;
    bool was_warned = player->warned_ns != 0 && now_ns - player->warned_ns >= WARNING_NS;
    bool has_just_moved = player->moved_ns != 0 && now_ns - player->moved_ns < SETTLING_NS;
    if (!was_warned && !has_just_moved) {
        error_set(evening->failure, "at %.3f s, player %u was moved with no countdown",
                  to_seconds(now_ns), index);
    } else if (player->party.own.move.id == player->declined_id &&
               place.game != player->place.game) {
        error_set(evening->failure, "at %.3f s, player %u was taken along though it declined",
                  to_seconds(now_ns), index);
    }
}

static bool counts(const struct evening_player *player)
{
    return player->presence != PRESENCE_GONE && player->presence != PRESENCE_EXPECTED &&
           player->declined_id == 0;
}

void party_audit_end(struct evening *evening)
{
    EACH_EVENING_PLAYER(player, evening) {
        uint32_t index = evening_index(evening, player);
        if (player->moved_ns + AT_REST_NS > evening->now_ns) {
            error_set(evening->failure, "player %u never came to rest", index);
        }
        for (uint32_t i = 0; i < index && counts(player); i++) {
            const struct evening_player *other = &evening->players[i];
            bool have_met = player->has_met[i] && other->has_met[index];
            evening->account->pairs_together += counts(other) && have_met;
            evening->account->pairs_unmet += counts(other) && !have_met;
            if (counts(other) && have_met && !evening_same_place(player->place, other->place)) {
                error_set(evening->failure, "players %u and %u ended apart, in %s and %s", i, index,
                          other->place.protocol->name, player->place.protocol->name);
            }
        }
    }
}
