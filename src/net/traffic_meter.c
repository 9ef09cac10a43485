/* The table of hosts, with open addressing. A slot is claimed once, and never freed. */
#include "net/traffic_meter.h"

#include "base/random.h"

struct metered_host *traffic_meter_host(struct traffic_meter *meter, ip_address address)
{
    if (meter == NULL || address == 0) {
        return NULL;
    }
    for (uint32_t slot = scramble(address) % METER_SLOTS;; slot = (slot + 1) % METER_SLOTS) {
        struct metered_host *host = &meter->slots[slot];
        ip_address holder = atomic_load_explicit(&host->address, memory_order_relaxed);
        if (holder == 0 && atomic_load(&meter->host_count) >= HOSTS_MAX) {
            return NULL;
        }
        if (holder == 0 && atomic_compare_exchange_strong(&host->address, &holder, address)) {
            address_keep(address);
            uint32_t place = atomic_fetch_add(&meter->host_count, 1);
            if (place < HOSTS_MAX) {
                atomic_store(&meter->slot_plus_one[place], (uint16_t)(slot + 1));
            }
            return host;
        }
        if (holder == address) {
            return host;
        }
    }
}

void traffic_meter_read(const struct traffic_meter *meter, struct traffic_reading *reading)
{
    for (int count = 0; count < TOTAL_COUNTS; count++) {
        reading->of[count] = meter->of[count];
    }
    reading->host_count = 0;
    while (reading->host_count < HOSTS_MAX && meter->slot_plus_one[reading->host_count] != 0) {
        const struct metered_host *host =
            &meter->slots[meter->slot_plus_one[reading->host_count] - 1];
        struct host_traffic *copy = &reading->hosts[reading->host_count++];
        *copy = (struct host_traffic){.address = host->address,
                                      .largest_batch = host->largest_batch,
                                      .last_arrival_ns = host->last_arrival_ns,
                                      .longest_gap_ns = host->longest_gap_ns,
                                      .tcp_round_trip_ns = host->tcp_round_trip_ns,
                                      .marks = host->marks};
        host_traffic_choose_dscp(copy, 0);
        for (int count = 0; count < HOST_COUNTS; count++) {
            copy->of[count] = host->of[count];
        }
    }
}
