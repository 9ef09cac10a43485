/* No message of samples, and no clock that a speaker claims, upsets the delay meter. */
#include "control/delay/delay_meter.h"
#include "fuzz/fuzz.h"
#include "protocol/cs244b/cs244b.h"

enum {
    ROUNDS = 20 /* more than a clock's bounds are kept for */
};

static struct side_channel channel;
static struct delay_meter meter;
static struct samples_message message;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct region region = {0};
    struct side_body body = {data, size};
    struct cursor clocks = cursor_reading(data, size);
    side_channel_init(&channel, &region,
                      &(struct side_config){.protocol = &cs244b_protocol, .hosts_max = 1},
                      &(struct host){0}, NS_PER_S);
    delay_meter_init(&meter, &region, &channel);
    REQUIRE(!region.failed);
    struct speaker *speaker = channel.speakers;
    *speaker = (struct speaker){.id = 2, .address = 2};
    uint32_t samples = samples_decode(body, &message) ? message.samples.count : 0;
    for (uint64_t round = 1; round <= ROUNDS; round++) {
        uint64_t now_ns = round * NS_PER_S;
        uint64_t held_ns = cursor_number(&clocks, 0, 4, UINT32_MAX) * NS_PER_US;
        uint64_t remote_ns = cursor_number(&clocks, 0, 8, UINT64_MAX) >> size % 64;
        speaker->exchange = (struct clock_exchange){remote_ns, now_ns + held_ns, now_ns, held_ns};
        delay_meter_on_report(&meter, speaker);
        delay_meter_on_arrival(&meter, speaker->address, message.samples.of[round].tag, now_ns);
        delay_meter_on_message(&meter, speaker, body, now_ns);
    }
    struct delay_figures figures = delay_meter_describe(&meter, speaker->address);
    REQUIRE(figures.count <= samples && figures.p50_ns <= figures.p99_ns &&
            figures.p99_ns <= figures.max_ns && figures.max_ns <= DELAY_NS_MAX);
    region_release(&region);
    return 0;
}
