/* Matches the latest arrivals on each interface against those on the others. */
#include "control/side_channel/lan_map.h"

#include "base/units.h"

#define APART_MAX_NS (500 * NS_PER_MS) /* an access point holds multicast for a few beacons */

uint32_t lan_map_rank(const struct lan_map *map, int interface)
{
    uint32_t place = 0;
    while (place < map->interface_count && map->interfaces[place].index != interface) {
        place++;
    }
    return place;
}

void lan_map_add_interface(struct lan_map *map, int interface)
{
    uint32_t place = lan_map_rank(map, interface);
    if (place == map->interface_count && place < LAN_MAP_INTERFACES_MAX) {
        map->interfaces[place].index = interface;
        map->interfaces[place].best = map->interface_count++;
    }
}

int lan_map_lan_of(const struct lan_map *map, int interface)
{
    uint32_t place = lan_map_rank(map, interface);
    return place < map->interface_count ? map->interfaces[map->interfaces[place].best].index
                                        : interface;
}

static void merge(struct lan_map *map, int one, int other)
{
    uint32_t a = lan_map_rank(map, lan_map_lan_of(map, one));
    uint32_t b = lan_map_rank(map, lan_map_lan_of(map, other));
    for (uint32_t i = 0; i < map->interface_count; i++) {
        if (map->interfaces[i].best == MAX(a, b)) {
            map->interfaces[i].best = MIN(a, b);
        }
    }
}

void lan_map_on_arrival(struct lan_map *map, struct lan_arrival arrival)
{
    struct lan_arrival *room = NULL;
    for (uint32_t i = 0; i < MIN(map->arrival_count, (uint32_t)LAN_MAP_ARRIVALS_MAX); i++) {
        struct lan_arrival *known = &map->arrivals[i];
        if (known->digest != arrival.digest) {
            continue;
        }
        if (known->interface == arrival.interface) {
            room = known;
        } else if (MAX(known->at_ns, arrival.at_ns) - MIN(known->at_ns, arrival.at_ns) <=
                   APART_MAX_NS) {
            merge(map, known->interface, arrival.interface);
        }
    }
    *(room != NULL ? room : &map->arrivals[map->arrival_count++ % LAN_MAP_ARRIVALS_MAX]) = arrival;
}
