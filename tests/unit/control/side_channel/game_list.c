/* Which game a player joins, and who hosts when there is none. */
#include "control/side_channel/game_list.h"

#include "protocol/registry.h"

#include <criterion/criterion.h>

static struct game_list list;

static void want_snake(void)
{
    list.own_id = 5;
    list.wanted = protocol_find("snaked");
}

TestSuite(game_list, .init = want_snake);

static void hear(ip_address host, struct game_listing listing, uint64_t now_ns)
{
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    struct side_datagram datagram = {.game = endpoint_of(0x08080808, 5246),
                                     .speaker = 1,
                                     .sequence = 1,
                                     .has_announcement = true,
                                     .announcement.listing = listing};
    struct packet packet = {bytes, side_encode(&datagram, bytes), endpoint_of(host, SIDE_PORT)};
    game_list_on_packet(&list, &packet, 1, false, now_ns);
}

static bool is_rival(struct game_list other)
{
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    list.rival_heard_ns = 0;
    game_list_on_packet(&list, &(struct packet){bytes, game_list_query(&other, bytes), 0}, 1, false,
                        7);
    return list.rival_heard_ns == 7;
}

Test(game_list, chooses_the_fullest_game_that_has_room_for_all_of_us)
{
    hear(1, (struct game_listing){"snaked", .players = 1, .free_seats = 3}, 1);
    hear(2, (struct game_listing){"snaked", .players = 3, .free_seats = 1}, 1);
    hear(3, (struct game_listing){"vap1", .players = 9, .free_seats = 9}, 1);
    hear(4, (struct game_listing){"snaked", .is_private = true, .players = 9, .free_seats = 9}, 1);
    cr_assert_eq(game_list_choose(&list, 1)->address, endpoint_of(2, 5246));
    cr_assert_eq(game_list_choose(&list, 2)->address, endpoint_of(1, 5246));
    cr_assert_null(game_list_choose(&list, 4));
}

Test(game_list, is_bounded_and_forgets_games_that_fall_silent)
{
    for (ip_address host = 1; host <= 1000; host++) {
        hear(host, (struct game_listing){.protocol = "snaked"}, host);
    }
    cr_assert(list.count == GAMES_MAX && list.is_partial);
    game_list_tidy(&list, GAMES_MAX);
    cr_assert(list.count == 1 && list.games[0].host == GAMES_MAX);
}

Test(game_list, lists_no_unknown_protocol_and_no_group_that_is_one_machine)
{
    hear(1, (struct game_listing){.protocol = "quake"}, 1);
    hear(1, (struct game_listing){.protocol = "cs244b"}, 1);
    cr_assert_eq(list.count, 0);
}

Test(game_list, waits_only_for_a_lower_id_that_wants_the_same_game)
{
    cr_assert(is_rival((struct game_list){.own_id = 3, .wanted = list.wanted}));
    cr_assert_not(is_rival((struct game_list){.own_id = 7, .wanted = list.wanted}));
    cr_assert_not(is_rival((struct game_list){.own_id = 3, .wanted = protocol_find("vap1")}));
    cr_assert_not(
        is_rival((struct game_list){.own_id = 3, .wanted = list.wanted, .has_key = true}));
    cr_assert_not(is_rival((struct game_list){.own_id = 3}));
}
