/* Speakers on virtual time. Speaker N has address N + 1. */
#include "control/names/name_exchange.h"
#include "base/text/text.h"
#include "protocol/vap1/seat_names.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    SPEAKERS = 80,
    SERVER = 0,
    ADA = 1,
    BOB = 2,
    EVE = 3,
    PORT = 4000,
    LONGEST_REPORT = 1220, /* with every echo and destination, and no names */
};

struct naming_host {
    struct side_channel channel;
    struct name_exchange names;
    struct names_message says;
    enum naming_stage stage;
    bool is_deaf;
    bool is_off;
    size_t length; /* of its datagram that is on the wire */
    uint8_t bytes[SIDE_DATAGRAM_MAX];
};

static struct region region;
static struct naming_host *all;
static uint32_t count;
static uint64_t now_ns = NS_PER_S;
static uint32_t datagrams;
static struct name_book book;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    struct naming_host *host = driver;
    cr_assert(to == EVERYONE && length <= LONGEST_REPORT, "%zu bytes", length);
    memcpy(host->bytes, bytes, host->length = length);
    datagrams++;
}

static void add_speakers(uint32_t more)
{
    all = all != NULL ? all : REGION_ARRAY(&region, struct naming_host, SPEAKERS);
    for (; more > 0; more--, count++) {
        struct naming_host *host = &all[count];
        struct side_config config = {.protocol = &vap1_protocol,
                                     .game = endpoint_of(SERVER + 1, 8888),
                                     .own_address = count + 1,
                                     .speaks = true,
                                     .hosts_max = 128,
                                     .identity_seed = count};
        side_channel_init(&host->channel, &region, &config,
                          &(struct host){.driver = host, .send = on_send}, now_ns);
        host->names.channel = &host->channel;
        host->names.wire_lacks_names = true;
    }
}

static void hear(struct naming_host *sender)
{
    struct side_datagram datagram;
    ip_address from = (ip_address)(sender - all) + 1;
    cr_assert(side_decode(sender->bytes, sender->length, &datagram));
    for (struct naming_host *host = all; host < all + count; host++) {
        if (!host->is_deaf &&
            side_channel_on_datagram(&host->channel, &datagram, from, now_ns) == VERDICT_APPLIED) {
            name_exchange_on_datagram(&host->names, &datagram, from, now_ns);
        }
    }
    sender->length = 0;
}

static void pass_ms(uint64_t duration_ms)
{
    static struct traffic_reading reading = {.is_complete = true, .host_count = 12};
    for (uint64_t end_ns = now_ns + duration_ms * NS_PER_MS; now_ns < end_ns;) {
        now_ns += 10 * NS_PER_MS;
        for (struct naming_host *host = all; host < all + count; host++) {
            if (!host->is_off) {
                name_exchange_say(&host->names, &host->says, host->stage, now_ns);
            }
            if (!host->is_off && now_ns >= host->channel.due_ns) {
                side_channel_on_reading(&host->channel, &reading, now_ns);
                hear(host);
            }
        }
    }
}

static struct named_player player(uint64_t id, const char *name, bool is_human)
{
    struct named_player named = {.id = id, .address = PORT, .is_human = is_human};
    text_copy(named.name, NAME_SIZE, name);
    return named;
}

static void plays(uint32_t speaker, uint64_t id, const char *name)
{
    all[speaker].says.own = (struct name_list){1, {player(id, name, true)}};
}

static void seats(uint32_t speaker, uint64_t id, const char *name)
{
    all[speaker].channel.status.serves = all[speaker].says.has_seats = true;
    all[speaker].says.seats = (struct name_list){1, {player(id, name, true)}};
}

static const char *name_at(uint32_t speaker, uint64_t id)
{
    name_exchange_write_book(&all[speaker].names, &book);
    const struct named_player *named = name_book_find(&book, id);
    return named != NULL ? named->name : "";
}

static void set_up(void)
{
    add_speakers(4);
    plays(ADA, 1, "ada");
    plays(BOB, 2, "bob");
    pass_ms(1000);
}

static void tear_down(void)
{
    region_release(&region);
}

TestSuite(names, .init = set_up, .fini = tear_down);

Test(names, reach_a_newcomer_in_answer_to_its_first_report)
{
    add_speakers(1);
    pass_ms(100);
    cr_assert_str_eq(name_at(4, 1), "ada");
    cr_assert_str_eq(name_at(4, 2), "bob");
}

Test(names, bring_a_servers_countdown_picture_leavers_and_goodbye_and_nobody_elses)
{
    seats(SERVER, 1, "ada");
    seats(EVE, 1, "fool");
    all[SERVER].says.has_news = all[EVE].says.has_news = true;
    all[EVE].says.news.leavers = 1;
    struct server_news *news = &all[SERVER].says.news;
    *news = (struct server_news){.countdown_ms = 3000, .leavers = 2, .has_picture = true};
    news->picture[0] = 1;
    news->picture[GRID_CELLS - 1] = NEWS_PICTURE_OWNER_MAX;
    uint64_t starts_ns = now_ns + 3 * NS_PER_S;
    all[EVE].channel.status.stage = SIDE_GONE;
    pass_ms(600);
    const struct server_word *word = &book.server;
    name_exchange_write_book(&all[BOB].names, &book);
    cr_assert(word->starts_ns >= starts_ns && word->starts_ns <= starts_ns + 300 * NS_PER_MS);
    cr_assert(word->news.leavers == 2 && word->is_undecided && word->left_ns == 0);
    cr_assert_arr_eq(word->news.picture, news->picture, GRID_CELLS);

    all[SERVER].channel.status.stage = SIDE_GONE;
    pass_ms(400);
    name_exchange_write_book(&all[BOB].names, &book);
    cr_assert(word->left_ns != 0 && word->starts_ns == 0 && !word->news.has_picture);
}

Test(names, follow_a_rename_and_stay_text)
{
    plays(ADA, 1, "");
    strcpy(all[ADA].says.own.players[0].name, "a\x1b[2J\xff");
    pass_ms(400);
    cr_assert_str_eq(name_at(BOB, 1), "a?[2J?");
}

Test(names, are_not_taken_over_by_a_later_speaker_until_their_own_has_lapsed)
{
    plays(EVE, 1, "fool");
    pass_ms(2000);
    cr_assert_str_eq(name_at(BOB, 1), "ada");
    all[ADA].is_off = true;
    pass_ms(7000);
    cr_assert_str_eq(name_at(BOB, 1), "fool");
}

Test(names, are_not_believed_from_a_speaker_that_has_not_shown_that_it_hears_us)
{
    add_speakers(1);
    all[4].is_deaf = true;
    plays(4, 5, "recording");
    pass_ms(2000);
    cr_assert_str_eq(name_at(BOB, 5), "");
}

Test(names, of_those_who_left_stay_until_the_next_lobby)
{
    all[ADA].is_off = true;
    pass_ms(10000);
    cr_assert_str_eq(name_at(BOB, 1), "ada");
    all[BOB].stage = NAMING_LOBBY;
    pass_ms(10);
    cr_assert_str_eq(name_at(BOB, 1), "");
}

Test(names, come_only_from_the_server_if_it_speaks_and_only_from_its_address)
{
    seats(EVE, 1, "fool");
    pass_ms(1000);
    cr_assert_str_eq(name_at(BOB, 1), "ada");
    seats(SERVER, 1, "Ada");
    plays(EVE, 3, "eve");
    pass_ms(1000);
    cr_assert_str_eq(name_at(BOB, 1), "Ada");
    cr_assert_str_eq(name_at(BOB, 3), "");
}

Test(names, of_a_servers_seats_go_by_address_whatever_ids_are_claimed)
{
    plays(EVE, 3, "fool");
    pass_ms(1000);
    name_exchange_write_book(&all[SERVER].names, &book);
    struct seat held[] = {{.client = endpoint_of(BOB + 1, PORT), .ready = true},
                          {.client = endpoint_of(ADA + 1, PORT + 1), .ready = true},
                          {.client = endpoint_of(99, PORT)},
                          {.client = endpoint_of(ADA + 1, PORT), .ready = true}};
    struct game_listing listing = {0};
    struct lobby_view lobby = {0};
    struct note text = {""};
    vap1_list_seats(&book, held, COUNT_OF(held), &listing, &lobby);
    listing_append_names(&listing, &text);
    cr_assert_str_eq(text.text, "bob, ada, player 2, player 3");
    cr_assert_str_eq(lobby.unready, "player 3");
}

Test(names, on_a_result_stay_while_the_next_match_gives_out_their_ids)
{
    seats(SERVER, 1, "ada");
    all[SERVER].says.is_finished = true;
    all[BOB].stage = NAMING_RESULT;
    pass_ms(1000);
    seats(SERVER, 1, "cy");
    all[SERVER].says.is_finished = false;
    pass_ms(1000);
    all[SERVER].says.is_finished = true;
    pass_ms(1000);
    cr_assert_str_eq(name_at(BOB, 1), "ada");
    all[BOB].stage = NAMING_PLAY;
    pass_ms(500);
    cr_assert_str_eq(name_at(BOB, 1), "cy");
}

Test(names, of_a_crowd_keep_to_the_channels_rate_and_leave_room_for_people)
{
    add_speakers(SPEAKERS - 5);
    for (uint32_t i = 4; i < count; i++) {
        all[i].channel.status.is_swarm = true;
        for (uint64_t robot = 1; robot <= 1000; robot++) {
            name_list_add(&all[i].says.own, player(i * 1000 + robot, "a robot's long name", false));
        }
    }
    pass_ms(6000);
    add_speakers(1);
    all[count - 1].says = all[4].says;
    name_list_add(&all[count - 1].says.own, player(7, "late", true));
    pass_ms(6000);
    cr_assert_str_eq(name_at(BOB, 7), "late");
    datagrams = 0;
    pass_ms(5000);
    cr_assert_leq(datagrams, 5 * 60);
}

Test(names, fill_in_only_what_the_wire_has_not_said)
{
    struct player_view players[] = {{.id = 1}, {.id = 2, .name = "robert"}, {.id = 9}};
    struct snapshot view = {.player_count = COUNT_OF(players), .players = players};
    name_exchange_write_book(&all[EVE].names, &book);
    name_book_fill(&book, false, &view);
    cr_assert_str_eq(players[0].name, "ada");
    cr_assert_str_eq(players[1].name, "robert");
    cr_assert(players[1].is_human && !players[2].is_human && players[2].name[0] == '\0');
    players[0] = (struct player_view){.id = 1, .name = "mine", .local = true};
    name_book_fill(&book, true, &view);
    cr_assert_str_eq(players[0].name, "mine");
    cr_assert_str_eq(players[1].name, "bob");
}

Test(names, bring_a_lobby_that_outlasts_a_directorys_silence_but_not_a_grid_servers)
{
    book = (struct name_book){.lobby.players = 2};
    struct snapshot bucket = {.taken_ns = 60 * NS_PER_S, .in_lobby = true};
    struct snapshot grid = bucket;
    grid.board.kind = BOARD_GRID;
    name_book_fill(&book, false, &bucket);
    name_book_fill(&book, true, &grid);
    cr_assert(bucket.lobby.players == 2 && grid.lobby.players == 0);
}
