/*
 * Which of this machine's interfaces lead to one LAN, as its cable and its Wi-Fi often do.
 * Addresses cannot tell, since two LANs may use the same ones. A datagram that arrives on both can.
 */
#pragma once

#include <stdint.h>

enum {
    LAN_MAP_INTERFACES_MAX = 32,
    LAN_MAP_ARRIVALS_MAX = 64,
};

/* All zero knows of no interface. */
struct lan_map {
    struct {
        int index;
        uint32_t best; /* the place here of the best one on its LAN */
    } interfaces[LAN_MAP_INTERFACES_MAX];
    uint32_t interface_count;
    struct lan_arrival {
        uint64_t digest;
        int interface;
        uint64_t at_ns;
    } arrivals[LAN_MAP_ARRIVALS_MAX];
    uint32_t arrival_count; /* ever; the oldest are overwritten */
};

/* Add the best first. */
void lan_map_add_interface(struct lan_map *map, int interface);

/* `digest` is of a datagram that its sender sends on one interface only. */
void lan_map_on_arrival(struct lan_map *map, struct lan_arrival arrival);

/* The best interface that is known to lead to the same LAN, which may be this one. */
int lan_map_lan_of(const struct lan_map *map, int interface);

/* Lower is better. */
uint32_t lan_map_rank(const struct lan_map *map, int interface);
