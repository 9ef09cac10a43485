/* A relay and its members on virtual time. */
#include "control/relay/server.h"

#include "base/trailers.h"
#include "control/relay/client.h"
#include "control/side_channel/codec.h"
#include "protocol/cs244b/cs244b.h"

#include <criterion/criterion.h>

#define GROUP endpoint_of(0xefff1804, 5244)
#define AT(host) endpoint_of(0x0b000000 + (host), 1000)

enum {
    HOSTS = RELAY_MEMBERS_MAX + 1,
    PAYLOAD = 64,
};

static struct region region;
static struct relay *relay;
static uint64_t now_ns = 100 * NS_PER_S;
static struct relay_client clients[HOSTS];
static uint64_t forwarded[HOSTS];
static uint64_t bridged;
static size_t bridged_length;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)driver;
    uint64_t host = endpoint_address(to) - endpoint_address(AT(0));
    if (host >= HOSTS) {
        bridged++;
        bridged_length = length;
    } else if (trailer_mark(bytes, length) == RELAY_MARK_CONTROL) {
        relay_client_on_datagram(&clients[host], bytes, length, now_ns);
    } else {
        forwarded[host]++;
    }
}

static void on_notify(void *driver, const struct event *event)
{
    (void)driver;
    (void)event;
}

static void start(void)
{
    struct relay_terms terms = {
        .game = &cs244b_protocol, .group = GROUP, .side_group = side_group(0, false)};
    region = (struct region){0};
    relay = REGION_ARRAY(&region, struct relay, 1);
    relay_init(relay, &region, &terms, &(struct host){.send = on_send, .notify = on_notify},
               now_ns);
}

static void stop(void)
{
    region_release(&region);
}

TestSuite(relay, .init = start, .fini = stop);

static enum verdict deliver(uint32_t host, const uint8_t *bytes, size_t length)
{
    enum verdict verdict =
        relay_on_packet(relay, &(struct packet){bytes, length, AT(host)}, now_ns);
    relay_flush(relay);
    return verdict;
}

static void say_hello(uint32_t host)
{
    uint8_t bytes[RELAY_MESSAGE_BYTES];
    for (size_t length; (length = relay_client_hello(&clients[host], bytes, now_ns)) > 0;) {
        deliver(host, bytes, length);
    }
}

static bool join(uint32_t host, enum relay_channel channel)
{
    relay_client_init(&clients[host], "cs244b", channel, host + 1, 0);
    say_hello(host);
    return relay_client_is_member(&clients[host], now_ns);
}

static enum verdict play(uint32_t host, size_t length, uint32_t last_word)
{
    uint8_t bytes[RELAY_PAYLOAD_MAX + MEMBER_TRAILER_BYTES] = {0};
    store_u32(bytes + length - 4, last_word);
    member_trailer_write(bytes + length, host + 1);
    return deliver(host, bytes, length + MEMBER_TRAILER_BYTES);
}

Test(relay, forwards_to_the_members_of_the_same_channel_and_to_the_lan)
{
    cr_assert(join(0, RELAY_GAME) && join(1, RELAY_GAME) && join(2, RELAY_SIDE) &&
              join(3, RELAY_ENQUIRY));
    play(0, PAYLOAD, 0);
    cr_assert_arr_eq(forwarded, ((uint64_t[]){1, 1, 0, 0}), 4 * sizeof *forwarded);
    cr_assert(bridged == 1 && bridged_length == PAYLOAD + 8);
}

Test(relay, leaves_a_seal_at_the_end_on_the_lan)
{
    join(0, RELAY_GAME);
    play(0, PAYLOAD + SEAL_BYTES, SEAL_MARK);
    cr_assert_eq(bridged_length, PAYLOAD + SEAL_BYTES);
}

Test(relay, never_sends_the_lan_what_came_from_it)
{
    uint8_t bytes[PAYLOAD] = {0};
    join(0, RELAY_GAME);
    relay_on_lan_packet(relay, &(struct packet){bytes, sizeof bytes, AT(9)}, RELAY_GAME, now_ns);
    relay_flush(relay);
    cr_assert(forwarded[0] == 1 && bridged == 0);
}

Test(relay, keeps_other_games_off_its_side_channel)
{
    join(0, RELAY_SIDE);
    cr_assert_eq(play(0, PAYLOAD, 0), VERDICT_IGNORED);
    cr_assert_eq(bridged, 0);
}

Test(relay, holds_each_member_to_its_own_rate)
{
    join(0, RELAY_GAME);
    join(1, RELAY_GAME);
    for (int i = 0; i < RELAY_DATAGRAMS_PER_S + 10; i++) {
        play(0, PAYLOAD, 0);
    }
    cr_assert_eq(bridged, RELAY_DATAGRAMS_PER_S);
    for (int i = 0; i < RELAY_DATAGRAMS_PER_S; i++) {
        play(1, RELAY_PAYLOAD_MAX, 0);
    }
    cr_assert_eq(bridged - RELAY_DATAGRAMS_PER_S,
                 RELAY_BYTES_PER_S / (RELAY_PAYLOAD_MAX + MEMBER_TRAILER_BYTES));
    now_ns += NS_PER_S;
    cr_assert_eq(play(0, PAYLOAD, 0), VERDICT_APPLIED);
}

Test(relay, is_full_until_someone_says_goodbye)
{
    for (uint32_t host = 0; host < RELAY_MEMBERS_MAX; host++) {
        cr_assert(join(host, RELAY_GAME));
    }
    cr_assert_not(join(RELAY_MEMBERS_MAX, RELAY_GAME));
    cr_assert_eq(clients[RELAY_MEMBERS_MAX].answer.type, RELAY_FULL);
    uint8_t bytes[RELAY_MESSAGE_BYTES];
    deliver(7, bytes, relay_client_goodbye(&clients[7], bytes));
    cr_assert(join(RELAY_MEMBERS_MAX, RELAY_GAME));
    cr_assert_eq(play(RELAY_MEMBERS_MAX - 1, PAYLOAD, 0), VERDICT_APPLIED);
    cr_assert(forwarded[7] == 0 && forwarded[RELAY_MEMBERS_MAX] == 1);
}

Test(relay, stops_sending_to_an_address_that_only_replays_an_old_hello)
{
    uint8_t hello[RELAY_MESSAGE_BYTES];
    join(0, RELAY_GAME);
    join(1, RELAY_GAME);
    size_t length = relay_encode(clients[0].hello, hello);
    for (int second = 0; second < 32; second++, now_ns += NS_PER_S) {
        deliver(0, hello, length);
        say_hello(1);
        relay_expire_members(relay, now_ns);
    }
    play(1, PAYLOAD, 0);
    cr_assert(forwarded[0] == 0 && forwarded[1] == 1);
}

Test(relay, takes_a_member_back_after_one_datagram_when_it_has_restarted)
{
    join(0, RELAY_GAME);
    stop();
    now_ns += NS_PER_MS;
    start();
    cr_assert_eq(play(0, PAYLOAD, 0), VERDICT_IGNORED);
    say_hello(0);
    cr_assert_eq(play(0, PAYLOAD, 0), VERDICT_APPLIED);
}
