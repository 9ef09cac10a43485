/* Samples the kernel's counters, and moves datagrams from one figure to another by them. */
#include "net/host_counters/host_faults.h"

#include "net/clock.h"

#include <math.h>

#define SAMPLE_INTERVAL_NS (90 * NS_PER_MS)
#define CONGESTED_INTERVAL_NS (5 * NS_PER_MS)

static void sample_link(struct host_faults *faults, bool is_same_link)
{
    uint64_t counter;
    if (interface_crc_errors_read(faults->interface, &counter)) {
        faults->crc_errors += is_same_link ? saturating_sub(counter, faults->crc_counter) : 0;
        faults->crc_counter = counter;
    }
}

static void sample_queues(struct host_faults *faults, struct traffic_meter *meter)
{
    struct queue_sample sample = {.at_ns = faults->sampled_ns, .interface = faults->interface};
    sample.accepted = meter->of[TOTAL_SENT];
    if (interface_queues_read(faults->interface, &sample.queues)) {
        sample.is_batching = !sample.queues.hides_batch_drops && !meter->sends_singly;
        queue_drops_update(&faults->queue, &sample);
        meter->sends_singly = sample.queues.hides_batch_drops || faults->queue.is_congested ||
                              queue_drops_count(&faults->queue) > 0;
    }
}

void host_faults_start(struct host_faults *faults, int interface, struct traffic_meter *meter)
{
    *faults = (struct host_faults){.interface = interface, .sampled_ns = clock_now_ns()};
    checksum_errors_start(&faults->checksums);
    if (interface != 0) {
        sample_link(faults, false);
        sample_queues(faults, meter);
    }
}

static uint64_t scaled(uint64_t count, uint64_t part, uint64_t whole)
{
    return MIN((uint64_t)llround((double)count * ratio((double)part, (double)whole)), count);
}

static void move_queue_drops(struct traffic_reading *reading, uint64_t dropped)
{
    for (uint32_t i = 0; i < reading->host_count; i++) {
        uint64_t *sent_to = &reading->hosts[i].of[HOST_SENT_TO];
        *sent_to -= scaled(*sent_to, dropped, reading->of[TOTAL_SENT]);
    }
    reading->of[TOTAL_SENT] -= dropped;
    reading->of[TOTAL_DROPPED_SEND] += dropped;
}

void host_faults_correct(struct host_faults *faults, struct traffic_meter *meter,
                         struct traffic_reading *reading, uint32_t copies, bool is_urgent)
{
    uint64_t now_ns = clock_now_ns();
    bool is_due =
        is_urgent || now_ns - faults->sampled_ns >=
                         (faults->queue.is_congested ? CONGESTED_INTERVAL_NS : SAMPLE_INTERVAL_NS);
    if (is_due || reading->dropped_socket != faults->socket_drops) {
        faults->socket_drops = reading->dropped_socket;
        checksum_errors_update(&faults->checksums);
    }
    if (is_due && faults->interface != 0) {
        faults->sampled_ns = now_ns;
        sample_link(faults, faults->interface == faults->queue.start.interface);
        sample_queues(faults, meter);
    }
    const struct checksum_errors *checksums = &faults->checksums;
    uint64_t at_sockets = checksum_errors_among(checksums, reading->dropped_socket);
    reading->dropped_socket -= at_sockets;
    reading->knows_corrupted = checksums->is_known;
    reading->corrupted = faults->crc_errors + checksums->since_start.ip_header +
                         (copies > 0 ? checksums->on_arrival + at_sockets / copies
                                     : checksums->since_start.checksum);
    move_queue_drops(reading, MIN(queue_drops_count(&faults->queue), reading->of[TOTAL_SENT]));
}

struct queue_tally host_faults_finish(struct host_faults *faults, const struct traffic_meter *meter,
                                      struct counts *counts)
{
    uint64_t *dropped = &counts->of[COUNT_DROPPED_SOCKET];
    checksum_errors_update(&faults->checksums);
    *dropped -= checksum_errors_among(&faults->checksums, *dropped);
    return (struct queue_tally){meter->of[TOTAL_SENT], queue_drops_count(&faults->queue)};
}

void queue_tally_apply(struct queue_tally tally, struct counts *counts)
{
    uint64_t *of = counts->of;
    uint64_t datagrams = of[COUNT_BUNDLES_SENT] > 0 ? of[COUNT_BUNDLES_SENT] : of[COUNT_SENT];
    uint64_t dropped = scaled(tally.dropped, datagrams, tally.accepted);
    uint64_t packets = scaled(of[COUNT_SENT], dropped, datagrams);
    of[COUNT_DROPPED_SEND] += packets;
    of[COUNT_SENT] -= packets;
    of[COUNT_BYTES_SENT] -= scaled(of[COUNT_BYTES_SENT], dropped, datagrams);
    of[COUNT_BUNDLES_SENT] -= scaled(of[COUNT_BUNDLES_SENT], dropped, datagrams);
}
