/*
 * The relay's rules. It forwards a group's game and side channel between its members, and between
 * them and its own LAN. It reads no game's packet, so it holds no game state and no key.
 */
#pragma once

#include "control/relay/forward_queue.h"
#include "protocol/protocol.h"

/* What a relay carries, and the LAN that it bridges that to. */
struct relay_terms {
    const struct protocol *game;
    endpoint group;
    endpoint side_group;
    endpoint earlier_group; /* that members may have been told of before the relay moved; or zero */
    ip_address lan_address;
    uint32_t lan_netmask;
};

struct relay {
    struct host host;
    struct relay_terms terms;
    bool carries_seals;
    struct allowance lan_allowance;
    struct member_table members;
    struct forward_queue queue;
};

/* `relay` is all zero, and stays where it is. It only sends and notifies through `host`. */
void relay_init(struct relay *relay, struct region *region, const struct relay_terms *terms,
                const struct host *host, uint64_t secret);

/* Bridges to another LAN or group from now on, and keeps its members. */
void relay_move(struct relay *relay, const struct relay_terms *terms);

/* A datagram that came to the members' port, or from a group on the LAN. */
enum verdict relay_on_packet(struct relay *relay, const struct packet *packet, uint64_t now_ns);
enum verdict relay_on_lan_packet(struct relay *relay, const struct packet *packet,
                                 enum relay_channel channel, uint64_t now_ns);

/* Sends on what those two have queued. */
void relay_flush(struct relay *relay);
void relay_expire_members(struct relay *relay, uint64_t now_ns);
