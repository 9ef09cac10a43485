/* Empties the delay feed into the meter. */
#include "run/side_channel/delay_driver.h"

#include "net/clock.h"

/* Only on a group is a datagram's identity the same for its sender and for one receiver. */
bool delay_driver_equip(struct delay_driver *driver, struct node_config *config, uint32_t processes)
{
    if (config->protocol->transport != TRANSPORT_GROUP) {
        return true;
    }
    delay_driver_release(driver);
    driver->feed = config->delays = delay_feed_create(MAX(processes, 1U));
    return driver->feed != NULL;
}

void delay_driver_release(struct delay_driver *driver)
{
    delay_feed_destroy(driver->feed);
    driver->feed = NULL;
}

static void take(struct delay_meter *meter, const struct sighting *sighting)
{
    switch (sighting->kind) {
    case SIGHTING_SENT:
        sample_reporter_on_sent(&meter->reporter, sighting->hash, sighting->at_ns);
        break;
    case SIGHTING_REPEAT:
        sample_reporter_on_repeat(&meter->reporter, sighting->hash, sighting->at_ns);
        break;
    case SIGHTING_ARRIVAL:
        delay_meter_on_arrival(meter, sighting->from, sighting->hash, sighting->at_ns);
        break;
    }
}

void delay_driver_poll(struct delay_driver *driver, struct delay_meter *meter)
{
    struct delay_feed *feed = driver->feed;
    if (feed == NULL) {
        return;
    }
    uint64_t drained_ns = clock_now_ns();
    for (uint32_t i = 0; i < feed->node_count; i++) {
        for (struct sighting sighting; sighting_ring_pop(&feed->rings[i], &sighting);) {
            take(meter, &sighting);
        }
    }
    meter->reporter.informed_ns = drained_ns;
    if (atomic_exchange(&feed->has_lost_repeat, false)) {
        sample_reporter_on_overflow(&meter->reporter, clock_now_ns());
    }
    feed->budget = sample_reporter_budget(&meter->reporter);
}
