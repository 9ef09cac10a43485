/* No run of Match or Wins messages from a believed host upsets a keeper, or what it sends and adds
 * up. */
#include "control/match/keeper.h"
#include "control/match/win_exchange.h"
#include "fuzz/fuzz.h"
#include "protocol/registry.h"

enum {
    STRANGER = 2
};

static struct side_datagram last_sent;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    struct match_message message;
    (void)driver, (void)to;
    REQUIRE(side_decode(bytes, length, &last_sent));
    REQUIRE(last_sent.match == NULL ||
            match_decode(last_sent.match, last_sent.match_length, &message));
}

static void be_believed(struct side_channel *channel, struct side_datagram datagram)
{
    static struct traffic_reading reading;
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    side_channel_on_reading(channel, &reading, NS_PER_S);
    datagram.has_report = true;
    datagram.echoes[datagram.echo_count++] = (struct side_echo){channel->id, channel->sequence, 0};
    side_channel_on_packet(channel, &(struct packet){bytes, side_encode(&datagram, bytes), 1},
                           NS_PER_S);
    REQUIRE(side_channel_believes(channel, &datagram, 1));
}

/* Each message follows its length in one byte, and is tried as both kinds. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct region region = {0};
    struct side_channel channel;
    struct match_keeper *keeper = REGION_ARRAY(&region, struct match_keeper, 1);
    struct side_datagram datagram = {.protocol = "cs244b", .speaker = STRANGER, .sequence = 1};
    side_channel_init(
        &channel, &region,
        &(struct side_config){.protocol = protocols[0], .speaks = true, .hosts_max = 2},
        &(struct host){.send = on_send}, NS_PER_S);
    REQUIRE(!region.failed);
    be_believed(&channel, datagram);
    match_keeper_init(keeper, &channel, 0);
    struct win_exchange exchange = {.list = REGION_ARRAY(&region, struct win_list, 1)};
    keeper->schedule.seat = 1;
    uint64_t now_ns = NS_PER_S;
    for (size_t at = 0; at < size && at + 1 + data[at] <= size; at += 1 + (size_t)data[at]) {
        uint8_t bytes[SIDE_DATAGRAM_MAX];
        datagram.match = data + at + 1;
        datagram.match_length = data[at];
        match_keeper_on_packet(keeper, &(struct packet){bytes, side_encode(&datagram, bytes), 1},
                               now_ns += 700 * NS_PER_MS);
        scoring_take_event(&keeper->schedule, channel.id,
                           (struct score_event){EVENT_TAG_TAKEN, data[at] % 3U, 1}, now_ns);
        struct player_view own = {.id = data[at] % 3U, .name = "ada", .person = true};
        scoring_take_view(&keeper->schedule, channel.id,
                          &(struct snapshot){.player_count = 1, .players = &own}, now_ns);
        match_keeper_poll(keeper, now_ns);
        win_exchange_on_message(&exchange, (struct side_body){data + at + 1, data[at]});
        win_exchange_take_matches(&exchange, &keeper->schedule, 1);
        win_exchange_poll(&exchange, &channel, now_ns);
    }
    char wins[WINS_TEXT_SIZE];
    win_list_describe(exchange.list, wins);
    struct match_list list = {0};
    REQUIRE(schedule_describe(&keeper->schedule, &list));
    match_list_release(&list);
    match_keeper_release(keeper);
    region_release(&region);
    return 0;
}
