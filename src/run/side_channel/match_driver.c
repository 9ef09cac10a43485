/* Hands the keeper its events, views and time, and passes its orders back to the nodes. */
#include "run/side_channel/match_driver.h"

#include "base/text/text.h"
#include "control/match/attendance.h"
#include "control/match/order.h"
#include "net/clock.h"

#include <string.h>

#define VIEW_INTERVAL_NS (100 * NS_PER_MS)

static void take_seat(struct match_driver *driver, const char *name)
{
    if (strcmp(name, driver->seated_name) != 0) {
        text_copy(driver->seated_name, NAME_SIZE, name);
        name_lock_take(&driver->name_lock, name);
        driver->keeper.schedule.seat = driver->name_lock.id;
    }
}

static uint32_t wall_s(void)
{
    return (uint32_t)(clock_wall_ns() / NS_PER_S);
}

bool match_driver_equip(struct match_driver *driver, struct node_config *config, uint32_t nodes,
                        uint64_t wanted_length_ns)
{
    driver->seal_bytes = config->udp.has_key ? SEAL_BYTES : 0;
    if (config->session.has_person) {
        take_seat(driver, config->session.person_name);
    }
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
    name_lock_release(&driver->name_lock);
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
    struct side_datagram datagram;
    if (!side_decode(packet->bytes, packet->length, &datagram) ||
        (datagram.match == NULL && datagram.bodies[SIDE_WINS].bytes == NULL)) {
        return;
    }
    bool is_believed = side_channel_believes(channel, &datagram, packet->from);
    if (driver->tap.on_wire != NULL && (is_believed || datagram.speaker == channel->id)) {
        /* Its seal still follows it in memory. */
        driver->tap.on_wire(
            driver->tap.context,
            &(struct datagram){packet->bytes, packet->length + driver->seal_bytes, packet->from,
                               side_group(endpoint_address(channel->config.game), false),
                               clock_now_ns()});
    }
    if (is_believed) {
        win_exchange_on_message(&driver->wins, datagram.bodies[SIDE_WINS]);
    }
    if (is_believed && is_ready(driver, channel)) {
        match_keeper_on_datagram(&driver->keeper, &datagram, clock_now_ns());
    }
}

static void take_events(struct match_driver *driver, uint64_t now_ns)
{
    struct match_keeper *keeper = &driver->keeper;
    for (uint32_t i = 0; i < driver->feed->node_count; i++) {
        for (struct score_event event; score_event_ring_pop(&driver->feed->rings[i], &event);) {
            scoring_take_event(&keeper->schedule, keeper->channel->id, event, now_ns);
            /* A new row must not go out before the view has said whose it is. */
            if (event.kind == EVENT_JOINED && i == 0) {
                driver->view_due_ns = 0;
            }
        }
    }
    struct tally *tally = schedule_advance(&keeper->schedule, now_ns);
    if (tally != NULL && atomic_exchange(&driver->feed->has_overflowed, false)) {
        tally->is_partial = true;
    }
}

void match_driver_take_board(struct match_driver *driver, const struct snapshot *view)
{
    struct win person = {.ended_s = wall_s(),
                         .identity =
                             attendance_identity(driver->name_lock.id, driver->seated_name)};
    memcpy(person.name, driver->seated_name, NAME_SIZE);
    win_exchange_take_grid(&driver->wins, view, person);
}

void match_driver_poll(struct match_driver *driver, struct side_channel *channel,
                       struct node_group *node_group)
{
    struct match_keeper *keeper = &driver->keeper;
    win_exchange_poll(&driver->wins, channel, clock_now_ns());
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
        const struct snapshot *view = node_view(node_group->nodes[0]);
        const struct player_view *person = snapshot_person(view);
        if (person != NULL && person->name[0] != '\0') {
            take_seat(driver, person->name);
        }
        scoring_take_view(&keeper->schedule, channel->id, view, now_ns);
        node_release_view(node_group->nodes[0]);
    }
    if (channel->status.stage == SIDE_GONE) {
        attendance_end(&keeper->schedule, channel->id, now_ns);
        keeper->news_sent_ns = 0;
    }
    match_keeper_poll(keeper, now_ns);
    win_exchange_take_matches(&driver->wins, &keeper->schedule, wall_s());
}
