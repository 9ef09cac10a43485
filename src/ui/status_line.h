/* The status line and the network figures. */
#pragma once

#include "base/endpoint.h"
#include "base/statistics/counters.h"
#include "base/statistics/network_figures.h"
#include "ui/event_feed.h"

enum {
    STATUS_LINE_SIZE = 200,
    PATHS_SHOWN = 4,
    FIGURES_MAX = 6 + PATHS_SHOWN,
};

/* How the node stands on the network. */
struct link_status {
    char interface[16];
    endpoint group;
    bool loopback;
    bool offline;
    struct counts counts;
    uint32_t path_count;
    struct path_figures paths[PATHS_SHOWN]; /* the worst */
    char caption[96]; /* in place of the interface, for what is not live; else empty */
};

struct figure {
    char label[ADDRESS_TEXT_SIZE];
    char value[28];
};

/* Traffic over the last whole second; loss over the last few. */
struct traffic {
    uint64_t since_ns;
    struct counts counts_then;
    uint64_t heard_then;
    uint64_t missed_then;
    double recently_heard;
    double recently_missed;
    struct figure figures[FIGURES_MAX];
    uint32_t figure_count;
};

void status_measure(struct traffic *traffic, const struct snapshot *snapshot,
                    const struct link_status *link, uint64_t now_ns);

/* Writes the line, and returns its tone. */
enum tone status_describe(const struct traffic *traffic, const struct link_status *link,
                          const char *protocol, uint32_t peers, char text[STATUS_LINE_SIZE]);
