/* Three keepers that hear each other, on virtual time. */
#include "control/match/keeper.h"

#include "protocol/registry.h"

#include <criterion/criterion.h>

enum {
    HOSTS = 3,
    WALL_MS = 1000000,
};

static struct peer {
    struct side_channel channel;
    struct match_keeper keeper;
    bool is_cut_off;
} peers[HOSTS];

static struct region region;
static uint64_t now_ns = 100 * NS_PER_S;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    const struct peer *sender = driver;
    struct packet packet = {bytes, length, endpoint_of((ip_address)(sender - peers) + 1, 1)};
    (void)to;
    for (struct peer *peer = peers; peer < peers + HOSTS && !sender->is_cut_off; peer++) {
        if (!peer->is_cut_off &&
            side_channel_on_packet(&peer->channel, &packet, now_ns) == VERDICT_IGNORED) {
            match_keeper_on_packet(&peer->keeper, &packet, now_ns);
        }
    }
}

static void pass(uint64_t ms)
{
    static struct traffic_reading reading;
    for (uint64_t end_ns = now_ns + ms * NS_PER_MS; now_ns < end_ns; now_ns += 50 * NS_PER_MS) {
        for (struct peer *peer = peers; peer < peers + HOSTS; peer++) {
            side_channel_on_reading(&peer->channel, &reading, now_ns);
            match_keeper_poll(&peer->keeper, now_ns);
        }
    }
}

static void boot(int host, uint64_t wanted_length_ns)
{
    static uint64_t seed;
    struct peer *peer = &peers[host];
    match_keeper_release(&peer->keeper);
    memset(peer, 0, sizeof *peer);
    side_channel_init(&peer->channel, &region,
                      &(struct side_config){.protocol = protocols[0],
                                            .own_address = (ip_address)host + 1,
                                            .speaks = true,
                                            .hosts_max = 8,
                                            .identity_seed = ++seed},
                      &(struct host){.driver = peer, .send = on_send}, now_ns);
    match_keeper_init(&peer->keeper, &peer->channel, wanted_length_ns);
}

static void set_up(void)
{
    for (int host = 0; host < HOSTS; host++) {
        boot(host, 0);
    }
    pass(3000);
}

static void tear_down(void)
{
    for (int host = 0; host < HOSTS; host++) {
        match_keeper_release(&peers[host].keeper);
    }
    region_release(&region);
}

TestSuite(match_keeper, .init = set_up, .fini = tear_down);

static void replace(int host, uint64_t length_s)
{
    cr_assert(match_keeper_replace(&peers[host].keeper, length_s * NS_PER_S,
                                   WALL_MS + now_ns / NS_PER_MS, now_ns));
}

static void expect_all_in(enum match_phase phase)
{
    for (int host = 0; host < HOSTS; host++) {
        const struct match_keeper *keeper = &peers[host].keeper;
        cr_assert_eq(keeper->schedule.id, peers[0].keeper.schedule.id);
        cr_assert_eq(schedule_clock(&keeper->schedule, now_ns).phase, phase);
        cr_assert_eq(match_keeper_holds_fire(keeper, now_ns),
                     phase == MATCH_COUNTDOWN || phase == MATCH_PODIUM);
    }
}

Test(match_keeper, two_who_start_or_replace_matches_at_once_end_on_one_fresh_series)
{
    for (int round = 0; round < 3; round++) {
        replace(round, 60);
        replace((round + 1) % HOSTS, 90);
        pass(1000);
        expect_all_in(MATCH_COUNTDOWN);
        pass(10000);
        expect_all_in(MATCH_PLAY);
    }
}

Test(match_keeper, goes_back_to_free_play_until_someone_wants_matches)
{
    replace(0, 60);
    pass(5000);
    replace(1, 0);
    pass(1000);
    expect_all_in(MATCH_NONE);
    struct match_list list = {0};
    cr_assert(schedule_describe(&peers[2].keeper.schedule, &list));
    cr_assert_eq(list.count, 0);

    boot(2, 30 * NS_PER_S);
    pass(3000);
    match_keeper_start(&peers[2].keeper, WALL_MS + now_ns / NS_PER_MS, now_ns);
    pass(1000);
    expect_all_in(MATCH_COUNTDOWN);
    replace(0, 0);
    pass(1000);
    match_keeper_start(&peers[2].keeper, WALL_MS + now_ns / NS_PER_MS, now_ns);
    expect_all_in(MATCH_NONE);
}
