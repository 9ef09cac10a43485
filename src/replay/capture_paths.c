/*
 * Measures a capture's paths, with the same meter and table as a live run, on the capture's own
 * time.
 */
#include "replay/capture_paths.h"

#include "control/side_channel/path_table.h"
#include "net/arrival_meter.h"

#define START_NS NS_PER_S /* an instant of zero means "never" */
#define READING_INTERVAL_NS (100 * NS_PER_MS)

struct capture_paths {
    struct region region;
    struct traffic_meter meter;
    struct arrivals arrivals;
    struct traffic_reading reading;
    struct path_table table;
    uint64_t read_interval;
    uint64_t latest_ns;
};

struct capture_paths *capture_paths_create(const struct protocol *protocol)
{
    struct region region = {0};
    struct capture_paths *paths = REGION_ARRAY(&region, struct capture_paths, 1);
    if (paths != NULL) {
        arrivals_init(&paths->arrivals, &region, &paths->meter, protocol->sequences);
        path_table_init(&paths->table, &region,
                        protocol->transport == TRANSPORT_GROUP ? PATH_GROUP : PATH_UNICAST,
                        HOSTS_MAX, 0, START_NS);
        paths->region = region;
    }
    if (region.failed) {
        region_release(&region);
        return NULL;
    }
    return paths;
}

void capture_paths_destroy(struct capture_paths *paths)
{
    if (paths != NULL) {
        region_release(&paths->region);
    }
}

static void observe(struct capture_paths *paths)
{
    paths->reading.is_complete = true;
    traffic_meter_read(&paths->meter, &paths->reading);
    path_table_observe(&paths->table, &paths->reading, MAX(paths->latest_ns, START_NS));
}

void capture_paths_take(struct capture_paths *paths, const struct datagram *datagram,
                        uint32_t players)
{
    if (datagram->at_ns / READING_INTERVAL_NS != paths->read_interval) {
        paths->read_interval = datagram->at_ns / READING_INTERVAL_NS;
        observe(paths);
    }
    paths->reading.players = players;
    paths->latest_ns = START_NS + datagram->at_ns;
    arrivals_take(&paths->arrivals,
                  &(struct receive_buffer){.bytes = (uint8_t *)datagram->bytes,
                                           .length = (uint32_t)datagram->length,
                                           .datagram_size = (uint32_t)datagram->length,
                                           .from = datagram->from,
                                           .arrived_ns = paths->latest_ns},
                  1, false);
}

bool capture_paths_describe(struct capture_paths *paths, struct network_figures *figures)
{
    observe(paths);
    return path_table_describe(&paths->table, NEVER, paths->latest_ns, figures);
}
