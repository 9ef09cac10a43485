/*
 * An attendee is this host, a member, a named host, or a host whose datagrams any of those heard.
 * Where a host has several commands, the one that told the most speaks for it.
 */
#include "control/network_test/attendance.h"

#include "base/text/text.h"
#include "control/side_channel/barrier.h"

#include <stdlib.h>

struct attendee {
    struct host_figures figures;
    const struct matrix_row *row; /* NULL without figures */
    bool is_member;               /* from the start */
    bool has_lost_a_swarm;
    bool has_other_swarm;
    uint32_t host_id;
    uint64_t sent; /* by all of its commands, as far as we know */
    uint64_t dropped;
    uint32_t datagram_size;
    bool has_ended; /* all of them have, so those counts are final */
};

struct roll {
    struct region region;
    const struct side_channel *channel;
    struct id_map slots;
    struct attendee *attendees;
    uint32_t count;
};

static struct attendee *find(const struct roll *roll, ip_address address)
{
    uint32_t slot = id_map_get(&roll->slots, address);
    return slot != NO_SLOT ? &roll->attendees[slot] : NULL;
}

static ip_address host_of(const struct roll *roll, const struct speaker *speaker)
{
    return side_channel_host_at(roll->channel, speaker->address);
}

/* NULL when the roll is full. */
static struct attendee *enrol(struct roll *roll, ip_address address)
{
    if (find(roll, address) == NULL && roll->count < HOSTS_MAX) {
        id_map_put(&roll->slots, address, roll->count);
        roll->attendees[roll->count++] = (struct attendee){
            .figures = {.address = address, .presence = PRESENCE_HEARD}, .has_ended = true};
    }
    return find(roll, address);
}

static enum host_presence presence_of(const struct side_channel *channel,
                                      const struct speaker *speaker, const struct matrix_row *row,
                                      uint64_t now_ns)
{
    if (row == NULL || !row->was_complete) {
        return speaker->detail.is_present ? PRESENCE_HEARD : PRESENCE_OLDER;
    }
    bool is_there = elapsed(speaker->known_ns, now_ns) <= side_channel_patience_ns(channel);
    bool should_have_ended = speaker->is_member && channel->status.stage == SIDE_GONE;
    return (row->header.is_final && row->complete_ns != 0) || (is_there && !should_have_ended)
               ? PRESENCE_MEASURED
               : PRESENCE_PARTIAL;
}

static void add_speaker(struct roll *roll, const struct speaker *speaker,
                        const struct matrix *matrix, uint64_t now_ns)
{
    struct attendee *attendee = find(roll, host_of(roll, speaker));
    const struct matrix_row *row = matrix_find(matrix, speaker->id);
    if (attendee == NULL || speaker->id == roll->channel->id ||
        speaker->status.stage == SIDE_WAITING) {
        return;
    }
    uint32_t host_id = speaker->is_counted ? speaker->detail.host_id : 0;
    if (host_id != 0 && attendee->host_id != 0 && host_id != attendee->host_id) {
        attendee->figures.caveats |= 1U << CAVEAT_SHARED;
    }
    attendee->host_id = host_id != 0 ? host_id : attendee->host_id;
    enum host_presence presence = presence_of(roll->channel, speaker, row, now_ns);
    attendee->has_lost_a_swarm |=
        speaker->was_gathered && speaker->status.stage < SIDE_VIEWED &&
        elapsed(speaker->known_ns, now_ns) > side_channel_patience_ns(roll->channel);
    attendee->has_other_swarm |= presence == PRESENCE_MEASURED && speaker->status.is_swarm;
    if (attendee->has_lost_a_swarm && attendee->has_other_swarm) {
        attendee->figures.caveats |= 1U << CAVEAT_RESTARTED;
    }
    if (presence < attendee->figures.presence ||
        (presence == PRESENCE_OLDER && attendee->figures.presence == PRESENCE_HEARD)) {
        attendee->figures.presence = presence;
        attendee->row = presence <= PRESENCE_PARTIAL ? row : NULL;
    }
    attendee->sent += speaker->report.sent;
    attendee->dropped += speaker->report.dropped;
    attendee->datagram_size = speaker->report.datagram_size;
    attendee->has_ended = attendee->has_ended && speaker->status.stage == SIDE_GONE;
}

/* One that came after the others had started is late, and not missing. Returns how many did not. */
static uint32_t enrol_expected(struct roll *roll)
{
    const struct side_channel *channel = roll->channel;
    bool has_come[HOSTS_MAX] = {0};
    uint32_t here = 1;
    uint32_t gathered = 1;
    EACH_SPEAKER(speaker, channel) {
        gathered += speaker->was_gathered;
    }
    EACH_SPEAKER(speaker, channel) {
        bool is_expected =
            speaker->id != channel->id && barrier_is_expected(channel, speaker) &&
            (speaker->is_member || (speaker->is_believed && speaker->report.sent > 0));
        struct attendee *attendee =
            is_expected || speaker->is_member ? enrol(roll, host_of(roll, speaker)) : NULL;
        uint32_t name = is_expected ? side_channel_name_of(channel, speaker) : NO_SLOT;
        here += is_expected && (name == NO_SLOT || !has_come[name]);
        if (attendee != NULL) {
            attendee->is_member = attendee->is_member || speaker->was_gathered;
        }
        if (attendee != NULL && is_expected && !speaker->was_gathered &&
            gathered < channel->status.hosts) {
            attendee->figures.caveats |= 1U << CAVEAT_LATE;
        }
        if (attendee != NULL && name != NO_SLOT) {
            has_come[name] = true;
            text_copy(attendee->figures.name, HOST_LABEL_SIZE, channel->named[name].name);
        }
    }
    for (uint32_t i = 0; i < channel->named_count; i++) {
        const struct host_figures *named = &channel->named[i];
        bool is_own = named->address == channel->detail.name;
        bool was_heard = find(roll, named->address) != NULL;
        struct attendee *attendee = is_own        ? roll->attendees
                                    : has_come[i] ? NULL
                                                  : enrol(roll, named->address);
        if (attendee != NULL) {
            text_copy(attendee->figures.name, HOST_LABEL_SIZE, named->name);
            attendee->figures.presence =
                is_own || was_heard ? attendee->figures.presence : PRESENCE_MISSING;
        }
    }
    return (uint32_t)saturating_sub(channel->status.hosts, here);
}

static void call_roll(struct roll *roll, const struct matrix *matrix, uint64_t now_ns,
                      struct network_figures *figures)
{
    const struct side_channel *channel = roll->channel;
    *enrol(roll, channel->paths.own_address) = (struct attendee){
        .figures = {.address = channel->paths.own_address, .presence = PRESENCE_MEASURED},
        .is_member = true,
        .host_id = channel->detail.host_id,
        .sent = channel->report.sent,
        .dropped = channel->report.dropped,
        .datagram_size = channel->report.datagram_size,
        .has_ended = channel->status.stage == SIDE_GONE};
    for (uint32_t i = 0; i < figures->path_count; i++) {
        enrol(roll, figures->paths[i].from);
    }
    figures->missing_hosts = enrol_expected(roll);
    EACH_SPEAKER(speaker, channel) {
        const struct matrix_row *row = matrix_find(matrix, speaker->id);
        for (uint32_t i = 0;
             row != NULL && find(roll, host_of(roll, speaker)) != NULL && i < row->count; i++) {
            enrol(roll, row->cells[i].figures.from);
        }
    }
    EACH_SPEAKER(speaker, channel) {
        add_speaker(roll, speaker, matrix, now_ns);
    }
}

/* Its receiver lost touch with the sender, whose last count we know all the same. */
static void complete_from_sender(struct path_figures *path, const struct attendee *sender)
{
    uint64_t arrived = saturating_sub(path->received, path->duplicated) + path->dropped_socket;
    path->lost = MAX(path->lost, saturating_sub(sender->sent, arrived));
    path->loss_source = LOSS_BY_COUNT;
    path->knows_order = path->knows_sender = path->is_cut = true;
    path->fell_silent = false;
    path->dropped_by_sender = sender->dropped;
    path->datagram_size = sender->datagram_size;
}

/* Two members played at the same time, so a path between them that has no cell carried nothing. */
static void add_row(const struct roll *roll, const struct attendee *to,
                    struct network_figures *figures)
{
    uint32_t count = to->row != NULL ? to->row->count : figures->path_count;
    bool has_cell[HOSTS_MAX] = {0};
    bool is_whole = figures->is_group && to->is_member && to->figures.presence == PRESENCE_MEASURED;
    for (uint32_t i = 0; i < count; i++) {
        struct path_figures cell = to->row != NULL ? to->row->cells[i].figures : figures->paths[i];
        const struct attendee *from = find(roll, cell.from);
        cell.to = to->figures.address;
        if (from != NULL) {
            has_cell[from - roll->attendees] = true;
            if (is_whole && cell.fell_silent && cell.loss_source == LOSS_BY_COUNT &&
                from->is_member && from->has_ended && from->sent > 0) {
                complete_from_sender(&cell, from);
            }
            figures->matrix[figures->matrix_count++] = cell;
        }
    }
    for (uint32_t i = 0; i < roll->count && is_whole && count < MATRIX_ROWS_MAX; i++) {
        const struct attendee *from = &roll->attendees[i];
        if (from != to && !has_cell[i] && from->is_member && from->sent > 0) {
            struct path_figures *path = &figures->matrix[figures->matrix_count++];
            *path = (struct path_figures){.from = from->figures.address,
                                          .to = to->figures.address,
                                          .longest_gap_ns = figures->second_count * NS_PER_S};
            complete_from_sender(path, from);
        }
    }
}

static bool fill(const struct roll *roll, struct network_figures *figures)
{
    size_t rows = 1;
    for (uint32_t i = 0; i < roll->count; i++) {
        rows += roll->attendees[i].row != NULL;
    }
    free(figures->attendees);
    free(figures->matrix);
    figures->attendees = calloc(roll->count + 1, sizeof *figures->attendees);
    figures->matrix = calloc(rows * roll->count + 1, sizeof *figures->matrix);
    if (figures->attendees == NULL || figures->matrix == NULL) {
        return false;
    }
    for (const struct attendee *to = roll->attendees; to < roll->attendees + roll->count; to++) {
        figures->attendees[figures->attendee_count++] = to->figures;
        if (to->row != NULL || to == roll->attendees) {
            add_row(roll, to, figures);
        }
    }
    qsort(figures->matrix, figures->matrix_count, sizeof *figures->matrix, path_compare);
    return true;
}

bool attendance_describe(const struct side_channel *channel, const struct matrix *matrix,
                         uint64_t now_ns, struct network_figures *figures)
{
    struct roll roll = {.channel = channel};
    roll.attendees = REGION_ARRAY(&roll.region, struct attendee, HOSTS_MAX);
    id_map_init(&roll.slots, &roll.region, HOSTS_MAX, channel->id);
    bool is_described = !roll.region.failed;
    if (is_described) {
        call_roll(&roll, matrix, now_ns, figures);
        is_described = fill(&roll, figures);
    }
    region_release(&roll.region);
    return is_described;
}
