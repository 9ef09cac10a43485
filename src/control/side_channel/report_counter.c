/* Turns a speaker's running counts into its path's, from the point where we began to listen. */
#include "control/side_channel/report_counter.h"

#include "base/units.h"

enum {
    DRIFT_DIVISOR = 16 /* two clocks' rates differ by less than one part in so many */
};

/* A report that left before we listened may have been overtaken by datagrams that we missed. */
static bool left_while_listening(const struct speaker *speaker, struct report_reader reader,
                                 uint64_t left_ns)
{
    uint64_t round_trip_ns =
        speaker->exchange.latest_ns != 0
            ? elapsed(speaker->exchange.earliest_ns, speaker->exchange.latest_ns)
            : UNTIMED_TRANSIT_NS;
    return (left_ns != 0 ? left_ns : saturating_sub(speaker->known_ns, round_trip_ns)) >=
           reader.listening_ns;
}

void report_note_start(const struct path_table *paths, struct report_reader reader,
                       struct speaker *speaker, uint64_t left_ns)
{
    if (speaker->saw_start || speaker->known_ns < reader.listening_ns) {
        return;
    }
    uint64_t age_ns = (speaker->report.age_ms + UINT64_C(1)) * NS_PER_MS;
    speaker->saw_start = (speaker->report.sent == 0 && paths->kind != PATH_TCP &&
                          left_while_listening(speaker, reader, left_ns)) ||
                         age_ns + age_ns / DRIFT_DIVISOR <= elapsed(reader.listening_ns, left_ns);
}

/* Where datagrams go to one host, only the count for ours matters. False if there is none. */
static bool narrow_to_us(const struct path_table *paths, const struct side_datagram *datagram,
                         struct side_report *report)
{
    for (uint32_t i = 0; datagram != NULL && i < datagram->destination_count; i++) {
        const struct side_destination *destination = &datagram->destinations[i];
        if (destination->address == paths->own_address) {
            report->sent = paths->kind == PATH_TCP ? destination->resent : destination->sent;
            return true;
        }
    }
    return paths->kind == PATH_GROUP;
}

/*
 * A server's datagrams are counted by host, which will not do where this host has several clients.
 * And what another client sends to this host is for the server, if that is here too.
 */
static bool speaks_of_our_traffic(struct path_table *paths, bool serves,
                                  const struct speaker *speaker, struct path *path)
{
    if (paths->kind != PATH_UNICAST) {
        return true;
    }
    const struct path *own = path_table_from(paths, paths->own_address);
    path->is_shared = own != NULL && own->speakers > 1 && (path == own || !serves);
    return serves || speaker->status.serves;
}

/* A count may fall: its sender can learn late that a datagram never left. */
static void follow_count(uint64_t *sum, uint64_t *counted, uint64_t reported)
{
    *sum = MIN(saturating_sub(*sum, *counted) + reported, INT64_MAX / 2);
    *counted = reported;
}

void report_count(struct path_table *paths, struct report_reader reader, struct speaker *speaker,
                  const struct side_datagram *datagram)
{
    struct path *path = path_table_from(paths, speaker->address);
    struct side_report report = speaker->report;
    if (path == NULL) {
        return;
    }
    bool is_gone = speaker->status.stage == SIDE_GONE;
    path->speakers += !speaker->is_counted;
    path->speakers_gone += is_gone - speaker->is_counted_gone;
    speaker->is_counted = true;
    speaker->is_counted_gone = is_gone;
    path->has_member = path->has_member || speaker->is_member;
    path->reported_ns = MAX(path->reported_ns, speaker->known_ns);
    path->knows_dscp = speaker->detail.is_present;
    path->dscp = speaker->detail.dscp;
    if (reader.listening_ns != NEVER &&
        speaks_of_our_traffic(paths, reader.serves, speaker, path) &&
        narrow_to_us(paths, datagram, &report)) {
        path->missed_start = path->missed_start || (!speaker->saw_start && report.sent > 0);
        speaker->saw_start = speaker->saw_start || (report.sent == 0 && paths->kind != PATH_GROUP);
        if (!speaker->saw_start && speaker->counted.sent == 0) { /* we saw none of these */
            speaker->counted.repeated = report.repeated;
            speaker->counted.dropped = report.dropped;
        }
        follow_count(&path->sent, &speaker->counted.sent, report.sent);
        follow_count(&path->repeated, &speaker->counted.repeated, report.repeated);
        follow_count(&path->dropped_by_sender, &speaker->counted.dropped, report.dropped);
        path->datagram_size = report.datagram_size;
        path->has_our_size = report.datagram_size == paths->own_size;
        path->wants_sample = true;
    }
}
