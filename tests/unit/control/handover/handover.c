/* Hosts in one Snake game, on virtual time. The first runs the directory. */
#include "control/handover/handover.h"

#include "protocol/snaked/snaked.h"

#include <criterion/criterion.h>

#define NETMASK 0xffffff00U

enum {
    HOSTS = 5,
    GAME = 77,
    PORT = 5245,
};

static struct member {
    struct side_channel channel;
    struct handover handover;
    bool plays; /* as all views show */
    bool is_heard;
} members[HOSTS];

static struct region region;
static struct random losses;
static unsigned loss_percent;
static uint64_t now_ns;

static endpoint directory_at(int host)
{
    return endpoint_of((ip_address)host + 1, PORT);
}

static void deliver(struct member *member, const struct packet *packet)
{
    side_channel_on_packet(&member->channel, packet, now_ns);
    endpoint next = handover_on_packet(&member->handover, packet, NETMASK, now_ns);
    if (next != 0) {
        member->channel.config.game = next;
        member->channel.status.serves = false;
    }
}

static void broadcast(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)to;
    int from = (int)((struct member *)driver - members);
    for (int host = 0; host < HOSTS && members[from].is_heard; host++) {
        if (random_below(&losses, 100) >= loss_percent) {
            deliver(&members[host], &(struct packet){bytes, length, directory_at(from)});
        }
    }
}

static void step(int host)
{
    static struct traffic_reading reading;
    struct member *member = &members[host];
    struct player_view players[HOSTS];
    struct snapshot view = {.phase = PHASE_PLAYING, .progress.game = GAME, .players = players};
    for (int i = 0; i < HOSTS; i++) {
        players[view.player_count] =
            (struct player_view){.id = 1U + (unsigned)i, .local = i == host};
        view.player_count += members[i].plays;
    }
    side_channel_on_reading(&member->channel, &reading, now_ns);
    if (member->plays) {
        handover_on_view(&member->handover, &view, now_ns);
    }
    if (member->plays && handover_takes_over(&member->handover, now_ns)) {
        member->channel.config.game = directory_at(host);
        member->channel.status.serves = true;
    }
    handover_poll(&member->handover, now_ns);
}

static void pass_s(uint64_t seconds)
{
    for (uint64_t steps = 0; steps < 20 * seconds; steps++, now_ns += 50 * NS_PER_MS) {
        for (int host = 0; host < HOSTS; host++) {
            step(host);
        }
    }
}

static void leave_world(void)
{
    region_release(&region);
    region = (struct region){0};
}

static void gather(uint64_t seed)
{
    leave_world();
    now_ns = 100 * NS_PER_S;
    losses = random_seeded(seed);
    loss_percent = 0;
    for (int host = 0; host < HOSTS; host++) {
        struct member *member = &members[host];
        *member =
            (struct member){.handover.channel = &member->channel, .plays = true, .is_heard = true};
        struct side_config config = {.protocol = &snaked_protocol,
                                     .game = directory_at(0),
                                     .own_address = endpoint_address(directory_at(host)),
                                     .speaks = true,
                                     .hosts_max = HOSTS,
                                     .identity_seed = random_next(&losses)};
        side_channel_init(&member->channel, &region, &config,
                          &(struct host){member, .send = broadcast}, now_ns);
        member->channel.status.serves = host == 0;
    }
    pass_s(2);
}

TestSuite(handover, .fini = leave_world);

static void kill_host(int host)
{
    members[host].plays = members[host].is_heard = false;
}

/* Returns the one player that serves, at whose directory all the players are. */
static int expect_one_directory(void)
{
    int server = -1;
    for (int host = 0; host < HOSTS; host++) {
        if (members[host].plays && members[host].channel.status.serves) {
            cr_assert_eq(server, -1, "hosts %d and %d both serve", server, host);
            server = host;
        }
    }
    cr_assert_neq(server, -1, "nobody serves");
    for (int host = 0; host < HOSTS; host++) {
        cr_assert(!members[host].plays ||
                  members[host].channel.config.game == directory_at(server));
    }
    return server;
}

Test(handover, settles_on_one_directory_after_each_host_although_half_is_lost)
{
    for (uint64_t seed = 1; seed <= 100; seed++) {
        gather(seed);
        loss_percent = 50;
        for (int left = HOSTS; left > 1; left--) {
            kill_host(expect_one_directory());
            pass_s(8);
        }
        expect_one_directory();
    }
}

Test(handover, follows_a_host_that_lost_power_and_was_dropped_later)
{
    gather(1);
    members[0].is_heard = false;
    pass_s(11);
    cr_assert_eq(expect_one_directory(), 0);
    kill_host(0);
    pass_s(1);
    cr_assert_eq(expect_one_directory(), 1);
}

Test(handover, leaves_the_directory_alone_when_another_player_goes)
{
    gather(1);
    kill_host(1);
    pass_s(30);
    cr_assert_eq(expect_one_directory(), 0);
}

Test(handover, waits_for_a_directory_that_had_no_player)
{
    gather(1);
    members[0].plays = false;
    pass_s(5);
    kill_host(0);
    pass_s(30);
    for (int host = 1; host < HOSTS; host++) {
        cr_assert_eq(members[host].channel.config.game, directory_at(0));
    }
}

Test(handover, brings_along_a_host_that_was_only_unheard)
{
    gather(1);
    members[0].is_heard = false;
    kill_host(4);
    pass_s(3);
    members[0].is_heard = true;
    cr_assert_eq(expect_one_directory(), 1);
}

static bool follows_stranger(uint8_t game, ip_address sender, ip_address named)
{
    uint8_t body[HANDOVER_MESSAGE_BYTES] = {[7] = game, [11] = 9};
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    struct side_datagram datagram = {.game = endpoint_of(named, PORT), .speaker = 2, .sequence = 1};
    datagram.bodies[SIDE_DIRECTORY] = (struct side_body){body, sizeof body};
    struct packet packet = {bytes, side_encode(&datagram, bytes), endpoint_of(sender, PORT)};
    return handover_on_packet(&members[1].handover, &packet, NETMASK, now_ns) != 0;
}

Test(handover, follows_a_stranger_only_to_itself_on_this_lan_once_the_directory_is_lost)
{
    gather(1);
    cr_assert_not(follows_stranger(GAME, 9, 9));
    members[0].is_heard = false;
    pass_s(2);
    cr_assert_not(follows_stranger(GAME + 1, 9, 9));
    cr_assert_not(follows_stranger(GAME, 9, 8));
    cr_assert_not(follows_stranger(GAME, 0x109, 0x109));
    cr_assert(follows_stranger(GAME, 9, 9));
}
