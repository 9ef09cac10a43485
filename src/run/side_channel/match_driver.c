/* Hands the keeper its events, views and time, and passes its orders back to the nodes. */
#include "run/side_channel/match_driver.h"

#include "control/match/order.h"
#include "net/clock.h"

#define VIEW_INTERVAL_NS (100 * NS_PER_MS)

bool match_driver_equip(struct match_driver *driver, struct node_config *config, uint32_t nodes,
                        uint64_t wanted_length_ns)
{
    if (!config->protocol->has_matches) {
        return true;
    }
    driver->wanted_length_ns = wanted_length_ns;
    driver->feed = score_feed_create(nodes, config_local_players(&config->session));
    if (driver->feed != NULL) {
        driver->feed->is_on = wanted_length_ns > 0;
        driver->feed->order = wanted_length_ns > 0 ? ACTION_HOLD_FIRE : ACTION_NONE;
    }
    config->scores.feed = driver->feed;
    return driver->feed != NULL;
}

void match_driver_release(struct match_driver *driver)
{
    match_keeper_release(&driver->keeper);
    score_feed_destroy(driver->feed);
}

/* A swarm may open its channel, to wait for other hosts, before it has any nodes. */
static bool is_ready(struct match_driver *driver, struct side_channel *channel)
{
    if (driver->feed != NULL && driver->keeper.channel == NULL) {
        match_keeper_init(&driver->keeper, channel, driver->wanted_length_ns);
    }
    return driver->feed != NULL;
}

bool match_driver_replace(struct match_driver *driver, struct side_channel *channel,
                          uint64_t length_ns)
{
    return is_ready(driver, channel) && channel->config.speaks &&
           match_keeper_replace(&driver->keeper, length_ns, clock_wall_ns() / NS_PER_MS,
                                clock_now_ns());
}

void match_driver_on_packet(struct match_driver *driver, struct side_channel *channel,
                            const struct packet *packet)
{
    if (is_ready(driver, channel)) {
        match_keeper_on_packet(&driver->keeper, packet, clock_now_ns());
    }
}

static void take_events(struct match_driver *driver, uint64_t now_ns)
{
    struct match_keeper *keeper = &driver->keeper;
    for (uint32_t i = 0; i < driver->feed->node_count; i++) {
        for (struct score_event event; score_event_ring_pop(&driver->feed->rings[i], &event);) {
            scoring_take_event(&keeper->schedule, keeper->channel->id, event, now_ns);
        }
    }
    struct tally *tally = schedule_advance(&keeper->schedule, now_ns);
    if (tally != NULL && atomic_exchange(&driver->feed->has_overflowed, false)) {
        tally->is_partial = true;
    }
}

void match_driver_poll(struct match_driver *driver, struct side_channel *channel,
                       struct node_group *node_group)
{
    struct match_keeper *keeper = &driver->keeper;
    if (!is_ready(driver, channel) || node_group == NULL) {
        return;
    }
    uint64_t now_ns = clock_now_ns();
    if (channel->status.stage == SIDE_PLAYING) {
        match_keeper_start(keeper, clock_wall_ns() / NS_PER_MS, now_ns);
    }
    if (keeper->schedule.id == 0 && !driver->feed->is_on) {
        return;
    }
    driver->feed->is_on = true;
    driver->feed->order = match_order(keeper, now_ns);
    take_events(driver, now_ns);
    if (now_ns >= driver->view_due_ns && channel->config.speaks) {
        driver->view_due_ns = now_ns + VIEW_INTERVAL_NS;
        scoring_take_view(&keeper->schedule, channel->id, node_view(node_group->nodes[0]), now_ns);
        node_release_view(node_group->nodes[0]);
    }
    if (channel->status.stage == SIDE_GONE) {
        keeper->news_sent_ns = 0;
    }
    match_keeper_poll(keeper, now_ns);
}
