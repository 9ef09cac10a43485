/* Listens on a game's group and on its side channel, with sockets that no filter or fault is on. */
#include "discovery/firewall.h"

#include "base/ports.h"
#include "control/side_channel/codec.h"
#include "net/datagram_reader.h"

#include <string.h>

enum {
    DATAGRAMS_PER_LISTEN = 64
};

/* Of the two, only ufw is usually set to refuse what goes out. */
void firewall_advice(uint16_t port, bool is_outward, struct note *advice)
{
    bool is_other = port < FIREWALL_PORT_FIRST || port > FIREWALL_PORT_LAST;
    const char *ufw = is_outward ? "sudo ufw allow out" : "sudo ufw allow";
    note_set(advice, "`%s %d:%d/udp; %s %d:%d/tcp", ufw, FIREWALL_PORT_FIRST, FIREWALL_PORT_LAST,
             ufw, FIREWALL_PORT_FIRST, FIREWALL_PORT_LAST);
    if (is_other) {
        note_append(advice, "; %s %u/udp", ufw, port);
    }
    if (!is_outward) {
        note_append(advice, "` or `sudo firewall-cmd --add-port=%d-%d/{udp,tcp}",
                    FIREWALL_PORT_FIRST, FIREWALL_PORT_LAST);
    }
    if (!is_outward && is_other) {
        note_append(advice, " --add-port=%u/udp", port);
    }
    note_append(advice, "`");
}

bool firewall_check_open(struct firewall_check *check, const struct udp_config *game,
                         const char *protocol)
{
    ip_address group = endpoint_address(game->group);
    struct udp_config udp = *game;
    udp.no_offload = true;
    *check = (struct firewall_check){.protocol = protocol};
    if (!udp_open(&check->sockets[FIREWALL_GAME], &udp, &(struct error){0})) {
        return false;
    }
    udp.group = side_group(group, !address_is_multicast(group));
    check->is_open = udp_open(&check->sockets[FIREWALL_SIDE], &udp, &(struct error){0});
    if (!check->is_open) {
        udp_close(&check->sockets[FIREWALL_GAME]);
    }
    return check->is_open;
}

void firewall_check_close(struct firewall_check *check)
{
    for (int i = 0; check->is_open && i < FIREWALL_CHECKED; i++) {
        udp_close(&check->sockets[i]);
    }
    check->is_open = false;
}

static bool is_from_player(const struct firewall_check *check, const struct packet *packet)
{
    struct side_datagram datagram;
    return side_decode(packet->bytes, packet->length, &datagram) && datagram.has_report &&
           datagram.status.stage == SIDE_PLAYING && datagram.report.sent > 0 &&
           datagram.game == check->sockets[FIREWALL_GAME].config.group &&
           strcmp(datagram.protocol, check->protocol) == 0;
}

void firewall_check_listen(struct firewall_check *check)
{
    uint8_t room[RECEIVE_BUFFER_BYTES];
    struct counters uncounted = {0};
    for (int which = 0; which < FIREWALL_CHECKED; which++) {
        struct datagram_reader reader = {
            .counters = &uncounted, .hears_relays = true, .trusts_seals = true};
        for (int i = 0; i < DATAGRAMS_PER_LISTEN &&
                        datagram_reader_receive(&reader, check->sockets[which].fd, room);
             i++) {
            struct packet packet;
            check->has_heard[which] = true;
            for (enum unwrapped kind; (kind = datagram_reader_next(&reader, &packet));) {
                check->has_heard_player = check->has_heard_player ||
                                          (which == FIREWALL_SIDE && kind == UNWRAPPED_PACKET &&
                                           is_from_player(check, &packet));
            }
        }
    }
}

uint16_t firewall_check_blocked_port(const struct firewall_check *check, bool has_sent)
{
    if (!check->has_heard[FIREWALL_GAME] && (has_sent || check->has_heard_player)) {
        return endpoint_port(check->sockets[FIREWALL_GAME].config.group);
    }
    return has_sent && !check->has_heard[FIREWALL_SIDE] ? SIDE_PORT : 0;
}
