/* One host sends a padded load to another, on virtual time, over a path that a test describes. */
#include "control/network_test/size_prober.h"
#include "base/trailers.h"
#include "protocol/cs244b/cs244b.h"

#include <criterion/criterion.h>

#define POLL_NS (100 * NS_PER_MS)

struct trial_path {
    uint16_t size;
    uint16_t seal;
    uint16_t carries;
    uint32_t loss_percent; /* in both directions */
    bool is_one_way;
    bool bundles; /* and every other one is small */
    bool drops_game;
};

static struct trial_path path;
static struct side_channel channels[2];
static struct size_prober probers[2];
static struct traffic_reading readings[2];
static struct random dice;
static uint64_t now_ns;
static uint32_t size_messages;

static bool passes(size_t size)
{
    return size <= path.carries && random_between(&dice, 0, 99) >= path.loss_percent;
}

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    ip_address from = driver == &channels[0] ? 1 : 2;
    struct side_datagram datagram;
    cr_assert(to == EVERYONE && side_decode(bytes, length, &datagram));
    struct side_body body = datagram.bodies[SIDE_SIZES];
    size_messages += body.bytes != NULL;
    if (!passes(length + path.seal) || (from == 2 && path.is_one_way)) {
        return;
    }
    side_channel_on_datagram(&channels[from % 2], &datagram, from, now_ns);
    const struct speaker *speaker = side_channel_sender(&channels[from % 2], &datagram, from);
    if (speaker != NULL && body.bytes != NULL) {
        size_prober_on_message(&probers[from % 2], speaker, body, length, now_ns);
    }
}

static void send_load(void)
{
    uint64_t *seen = readings[1].hosts[0].of;
    for (int i = 0; i < 10; i++) {
        bool arrives = !path.drops_game && passes(path.bundles && i % 2 ? 100 : path.size);
        readings[0].of[TOTAL_SENT]++;
        seen[HOST_RECEIVED] += arrives;
        seen[HOST_BUNDLES] += arrives && path.bundles;
    }
}

/* The load starts after a second in which the hosts meet. */
static uint32_t find(struct trial_path described, uint64_t seconds, uint64_t seed)
{
    struct region region = {0};
    path = described;
    dice = random_seeded(seed);
    size_messages = 0;
    now_ns = NS_PER_S;
    for (uint32_t i = 0; i < 2; i++) {
        struct side_config config = {.protocol = &cs244b_protocol,
                                     .game = 7,
                                     .own_address = i + 1,
                                     .speaks = true,
                                     .datagram_size = path.bundles ? 0 : path.size,
                                     .hosts_max = 4,
                                     .identity_seed = 2 * seed + i};
        side_channel_init(&channels[i], &region, &config,
                          &(struct host){.driver = &channels[i], .send = on_send}, now_ns);
        channels[i].listening_ns = now_ns;
        channels[i].status = (struct side_status){.is_swarm = true, .hosts = 2};
        size_prober_init(&probers[i], &region, &channels[i]);
        size_prober_offer(&probers[i], path.size, path.seal);
        readings[i] = (struct traffic_reading){
            .is_complete = true, .host_count = i, .hosts = {{.address = 1}}};
    }
    for (; now_ns < (2 + seconds) * NS_PER_S; now_ns += POLL_NS) {
        if (now_ns >= 2 * NS_PER_S) {
            channels[0].status.stage = channels[1].status.stage = SIDE_PLAYING;
            send_load();
        }
        for (uint32_t i = 0; i < 2; i++) {
            side_channel_on_reading(&channels[i], &readings[i], now_ns);
            size_prober_poll(&probers[i], now_ns);
        }
    }
    uint32_t found = size_prober_fitting_size(&probers[1], 1);
    region_release(&region);
    return found;
}

Test(size_prober, sends_nothing_on_a_healthy_path)
{
    cr_assert_eq(find((struct trial_path){.size = 1472, .carries = 1472}, 10, 1), 0);
    cr_assert_eq(size_messages, 0);
}

Test(size_prober, finds_any_limit_to_the_byte_in_three_seconds)
{
    for (uint16_t carries = 300; carries < 8972; carries += 299) {
        struct trial_path narrow = {.size = 8972,
                                    .seal = carries % 2 ? SEAL_BYTES : 0,
                                    .carries = carries,
                                    .bundles = carries % 3 == 0};
        cr_assert_eq(find(narrow, 3, carries), carries);
    }
    cr_assert_eq(find((struct trial_path){.size = 1472, .carries = 1471}, 3, 1), 1471);
}

Test(size_prober, is_exact_when_a_fifth_is_lost_too)
{
    for (uint64_t seed = 0; seed < 30; seed++) {
        struct trial_path lossy = {.size = 1472, .carries = 1371, .loss_percent = 20};
        cr_assert_eq(find(lossy, 5, seed), 1371);
    }
}

Test(size_prober, needs_no_reverse_direction)
{
    struct trial_path one_way = {.size = 1472, .carries = 1372, .is_one_way = true};
    cr_assert_eq(find(one_way, 4, 1), 1372);
    one_way.carries = 1371;
    cr_assert_eq(find(one_way, 14, 1), 1371);
}

Test(size_prober, finds_nothing_in_loss_that_ignores_size)
{
    for (uint32_t seed = 0; seed < 96; seed++) {
        struct trial_path lossy = {.size = 1472,
                                   .carries = 1472,
                                   .loss_percent = seed,
                                   .is_one_way = seed % 5 == 0,
                                   .bundles = seed % 2 == 0,
                                   .drops_game = seed % 3 == 0};
        cr_assert_eq(find(lossy, 20, seed), 0);
    }
}
