/* Which game a player joins, and who hosts when there is none. */
#include "control/side_channel/game_list.h"

#include "protocol/registry.h"

#include <criterion/criterion.h>
#include <stdio.h>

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

static void hear_on(int interface, struct side_datagram datagram, uint64_t now_ns)
{
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    struct packet packet = {bytes, side_encode(&datagram, bytes), endpoint_of(1, SIDE_PORT)};
    game_list_on_packet(&list, &packet, interface, false, now_ns);
}

static struct side_datagram report_of(uint64_t speaker, uint16_t port, struct side_status status)
{
    return (struct side_datagram){.protocol = "cs244b",
                                  .game = endpoint_of(0xefff1804, port),
                                  .speaker = speaker,
                                  .sequence = 1,
                                  .has_report = true,
                                  .status = status};
}

static const struct side_status playing = {.stage = SIDE_PLAYING};

Test(game_list, knows_our_own_game_by_our_voice_until_others_have_carried_it_on)
{
    list.own_speaker = 7;
    hear_on(1, report_of(7, 5244, playing), NS_PER_S);
    hear_on(1, report_of(8, 5246, playing), NS_PER_S);
    hear_on(1, report_of(9, 5244, playing), 2 * NS_PER_S);
    cr_assert(list.count == 2 && list.games[0].own_heard_ns != 0);
    cr_assert_eq(list.games[1].own_heard_ns, 0);
    hear_on(1, report_of(9, 5244, playing), 6 * NS_PER_S);
    cr_assert_eq(list.games[0].own_heard_ns, 0);
}

Test(game_list, puts_two_people_before_a_hundred_robots)
{
    hear(1, (struct game_listing){"snaked", .players = 100, .free_seats = 1}, 1);
    hear(2, (struct game_listing){"snaked", .players = 2, .people = 2, .free_seats = 1}, 1);
    game_list_tidy(&list, 0);
    cr_assert_eq(list.games[0].host, 2);
    cr_assert_eq(game_list_choose(&list, 1)->host, 2);
}

Test(game_list, names_the_people_however_many_robots_came_first)
{
    struct game_listing listing = {0};
    struct note text = {""};
    for (int i = 1; i <= 20; i++) {
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "r-%d", i);
        listing_add_player(&listing, name);
    }
    listing_add_player(&listing, "ada");
    listing_add_player(&listing, "");
    listing_add_player(&listing, "10.0.0.1");
    listing_add_player(&listing, "mary-jo");
    listing_append_names(&listing, &text);
    cr_assert_str_eq(text.text, "ada, mary-jo, r-1, r-2, r-3, r-4, r-5, r-6 and 16 more");
    cr_assert_eq(listing.people, 2);
}

Test(game_list, counts_the_people_of_0_2_by_their_names)
{
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    struct side_datagram datagram = {
        .speaker = 1,
        .sequence = 1,
        .has_announcement = true,
        .announcement.listing = {.players = 9, .name_count = 2, .names = {"robot-1", "ada"}}};
    size_t length = side_encode(&datagram, bytes) - sizeof(uint32_t);
    size_t body_length = 1 + 4 + 4 + 2 + 12 + 1 + 1 + sizeof "robot-1" + sizeof "ada";
    bytes[length - body_length - 1] = (uint8_t)body_length;
    cr_assert(side_decode(bytes, length, &datagram));
    const struct game_listing *listing = &datagram.announcement.listing;
    cr_assert(listing->players == 9 && listing->people == 1);
    cr_assert_str_eq(listing->names[0], "ada");
}

Test(game_list, counts_each_person_who_reports_once_and_no_swarm_or_newcomer)
{
    hear_on(1, report_of(1, 5244, (struct side_status){SIDE_PLAYING, .is_swarm = true}), 1);
    hear_on(1, report_of(2, 5244, (struct side_status){.stage = SIDE_JOINING}), 1);
    hear_on(1, report_of(3, 5246, playing), 1);
    hear_on(1, report_of(4, 5246, playing), 2);
    hear_on(1, report_of(4, 5246, playing), 3);
    cr_assert(list.count == 1 && found_game_people(&list.games[0]) == 2);
    game_list_tidy(&list, 2);
    cr_assert_eq(found_game_people(&list.games[0]), 1);
}

Test(game_list, has_a_game_once_for_each_lan_on_its_best_interface)
{
    for (int interface = 9; interface >= 7; interface--) {
        lan_map_add_interface(&list.lans, interface);
    }
    hear_on(8, report_of(1, 5244, playing), 1);
    hear_on(9, report_of(1, 5244, playing), 100 * NS_PER_MS);
    hear_on(7, report_of(2, 5244, playing), 1); /* another LAN, with the very same addresses */
    hear_on(8, report_of(3, 5250, playing), 1); /* it reaches the worse interface alone */
    game_list_tidy(&list, 0);
    cr_assert_eq(list.count, 3);
    cr_assert(list.games[0].interface == 7 && list.games[1].interface == 9);
    cr_assert_eq(list.games[2].interface, 8);
}
