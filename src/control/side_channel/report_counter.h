/* Enters what each speaker says that it has sent in the path from its host. */
#pragma once

#include "control/side_channel/path_table.h"
#include "control/side_channel/speaker.h"

/* The most that a report is assumed to take, by a route that no echo has timed. */
#define UNTIMED_TRANSIT_NS NS_PER_S

/* What the counting needs to know of this host. */
struct report_reader {
    bool serves;
    uint64_t listening_ns; /* since when the game's socket has been open, or NEVER */
};

/* `left_ns` is a time, on our clock, at which the speaker's latest report had not yet left. */
void report_note_start(const struct path_table *paths, struct report_reader reader,
                       struct speaker *speaker, uint64_t left_ns);

/* Counts that report. `datagram` is the one that it came in, or NULL if it was passed on. */
void report_count(struct path_table *paths, struct report_reader reader, struct speaker *speaker,
                  const struct side_datagram *datagram);
