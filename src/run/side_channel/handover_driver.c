/* Hands the handover its views, datagrams and time, and carries out what it decides. */
#include "run/side_channel/handover_driver.h"

#include "net/clock.h"

#define VIEW_INTERVAL_NS (50 * NS_PER_MS)

void handover_driver_open(struct handover_driver *driver, struct side_channel *channel,
                          const struct node_config *config)
{
    if (config->protocol->has_leader) {
        driver->handover.channel = channel;
        driver->config = *config;
    }
}

static void move_to(struct handover_driver *driver, struct node_group *nodes, endpoint directory)
{
    struct side_channel *channel = driver->handover.channel;
    channel->config.game = directory;
    channel->status.serves = nodes->server != NULL;
    for (size_t i = 0; i < nodes->count; i++) {
        node_socket(nodes->nodes[i])->config.group = directory;
        node_input(nodes->nodes[i],
                   (struct input){.action = ACTION_CHANGE_SERVER, .server = directory});
    }
}

void handover_driver_on_packet(struct handover_driver *driver, struct node_group *nodes,
                               const struct packet *packet)
{
    if (driver->handover.channel == NULL || nodes == NULL) {
        return;
    }
    endpoint directory = handover_on_packet(&driver->handover, packet,
                                            driver->config.udp.interface.netmask, clock_now_ns());
    if (directory != 0) {
        if (nodes->server != NULL) {
            node_stop(nodes->server, NULL);
            nodes->server = NULL;
        }
        move_to(driver, nodes, directory);
    }
}

/* If no directory can be started here, the next player's turn comes. */
static void take_over(struct handover_driver *driver, struct node_group *nodes)
{
    struct node_config config = driver->config;
    config.udp.local =
        endpoint_of(endpoint_address(config.udp.local), config.protocol->default_port);
    if (node_group_serve_anywhere(nodes, &config, &(struct error){0})) {
        move_to(driver, nodes, config.udp.group);
    }
}

/* A swarm follows its game's directory, and starts none. */
void handover_driver_poll(struct handover_driver *driver, struct node_group *nodes)
{
    struct handover *handover = &driver->handover;
    uint64_t now_ns = clock_now_ns();
    if (handover->channel == NULL || nodes == NULL || nodes->count == 0 ||
        now_ns < driver->view_due_ns) {
        return;
    }
    driver->view_due_ns = now_ns + VIEW_INTERVAL_NS;
    handover_on_view(handover, node_view(nodes->nodes[0]), now_ns);
    node_release_view(nodes->nodes[0]);
    const struct side_status *status = &handover->channel->status;
    if (!status->is_swarm && status->stage != SIDE_GONE && handover_takes_over(handover, now_ns)) {
        take_over(driver, nodes);
    }
    handover_poll(handover, now_ns);
}
