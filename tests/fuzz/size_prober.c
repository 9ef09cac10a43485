/* No message makes the size prober exceed its own size or its budget, or name an absurd size. */
#include "control/network_test/size_prober.h"
#include "fuzz/fuzz.h"
#include "protocol/registry.h"

enum {
    FULL_SIZE = 1472,
    POLLS = 40,
    ROUND_DATAGRAMS_MAX = 19,
};

static struct side_channel channel;
static uint32_t sent;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)driver;
    REQUIRE(to == EVERYONE && length <= FULL_SIZE && size_prober_is_probe(bytes, length));
    sent++;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct region region = {0};
    struct size_prober prober;
    struct speaker speaker = {.id = 2, .address = 2, .is_counted = true};
    side_channel_init(
        &channel, &region,
        &(struct side_config){.protocol = protocols[0], .game = 7, .speaks = true, .hosts_max = 2},
        &(struct host){.send = on_send}, 0);
    channel.id = 1;
    size_prober_init(&prober, &region, &channel);
    size_prober_offer(&prober, FULL_SIZE, 0);
    REQUIRE(!region.failed);
    size_prober_is_probe(data, size);
    for (uint64_t poll = 1; poll <= POLLS; poll++) {
        sent = 0;
        size_prober_on_message(&prober, &speaker, (struct side_body){data, size}, size + 32,
                               poll * NS_PER_S);
        size_prober_poll(&prober, poll * NS_PER_S);
        REQUIRE(sent <= ROUND_DATAGRAMS_MAX);
    }
    REQUIRE(size_prober_fitting_size(&prober, speaker.address) < 8972);
    region_release(&region);
    return 0;
}
