/* The local players: creating and seating them, and sending their locations. */
#include "protocol/ratpack/local_players.h"

/* A second is the most, so aim early and out of step. */
#define HEARTBEAT_MIN_NS (700 * NS_PER_MS)
#define HEARTBEAT_MAX_NS (850 * NS_PER_MS)

void ratpack_players_start(struct ratpack_players *players, struct ratpack_roster *roster)
{
    for (uint32_t slot = 0; slot < players->count; slot++) {
        players->items[slot].peer = &roster->peers[slot];
        local_rat_init(&players->rats, &players->items[slot].own, slot);
        ratpack_roster_assign_new_id(roster, slot);
    }
    if (players->rats.config->has_person) {
        local_rat_place(&players->rats, &players->items[0].own);
    }
}

struct ratpack_player *ratpack_players_find(const struct ratpack_players *players,
                                            const struct ratpack_roster *roster, uint32_t id)
{
    uint32_t slot = id_map_get(&roster->slots, id);
    return slot < players->count ? &players->items[slot] : NULL;
}

void ratpack_players_seat(struct ratpack_players *players, struct ratpack_player *player,
                          uint64_t now_ns)
{
    players->seated++;
    player->seat = SEAT_TAKEN;
    player->has_played = true;
    local_rat_enter(&players->rats, &player->own, now_ns);
    ratpack_players_send_location(players, player, now_ns);
}

void ratpack_players_send_location(struct ratpack_players *players, struct ratpack_player *player,
                                   uint64_t now_ns)
{
    if (player->seat == SEAT_TAKEN && !players->leaving) {
        player->location_due_ns =
            now_ns + random_between(players->rats.random, HEARTBEAT_MIN_NS, HEARTBEAT_MAX_NS);
        ratpack_sender_send(players->sender, player->peer,
                            (struct ratpack_message){.type = RATPACK_LOCATION,
                                                     .pose = player->own.rat.pose,
                                                     .score = rat_score(&player->own.rat)});
    }
}

void ratpack_players_line_up(struct ratpack_players *players, uint64_t now_ns)
{
    for (uint32_t slot; line_up_next(&players->rats.line_up, &slot, now_ns);) {
        struct ratpack_player *player = &players->items[slot];
        struct pose place;
        if (local_rat_find_place(&players->rats, &player->own, &place)) {
            rat_place(&player->own.rat, place);
            ratpack_players_send_location(players, player, now_ns);
        }
    }
}

void ratpack_players_send_updates(struct ratpack_players *players, uint32_t count, uint64_t now_ns)
{
    for (; count > 0 && players->count > 0; count--) {
        ratpack_players_send_location(
            players, &players->items[players->next_update++ % players->count], now_ns);
    }
}

void ratpack_players_forget_peer(struct ratpack_players *players, uint32_t slot)
{
    for (uint32_t i = 0; i < players->count; i++) {
        players->items[i].tags_by[slot] = (struct tag_tally){0};
        players->items[i].tags_on[slot] = (struct tag_tally){0};
    }
}
