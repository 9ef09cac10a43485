/* Writes and reads lists of reports that are passed on. */
#include "control/network_test/gossip.h"

enum {
    ENTRIES_MAX = 32,
    SENT_PER_MS_MAX = 100000, /* far beyond any machine */
};

struct gossip_entry {
    uint64_t id;
    ip_address address;
    bool is_believed;
    uint16_t age_ms; /* since it came from its speaker */
    struct speaker_state state;
};

static void transcribe_entry(struct cursor *cursor, struct gossip_entry *entry)
{
    struct speaker_state *state = &entry->state;
    cursor_u64(cursor, &entry->id);
    cursor_short_address(cursor, &entry->address);
    cursor_bool(cursor, &entry->is_believed);
    cursor_u16(cursor, &entry->age_ms, UINT16_MAX);
    cursor_u32(cursor, &state->sequence);
    side_transcribe_state(cursor, &state->report, &state->status, &state->detail);
}

static bool is_plausible(const struct gossip_entry *entry)
{
    const struct side_report *report = &entry->state.report;
    uint64_t most = (report->age_ms + UINT64_C(1)) * SENT_PER_MS_MAX;
    return entry->id != 0 && entry->address != 0 && !address_is_multicast(entry->address) &&
           entry->state.sequence != 0 && report->sent <= most && report->dropped <= most &&
           report->repeated <= report->sent + report->dropped;
}

static bool is_current(const struct side_channel *channel, const struct speaker *speaker,
                       uint64_t now_ns)
{
    return speaker->id != channel->id &&
           elapsed(speaker->known_ns, now_ns) <= side_channel_lately_ns(channel);
}

bool gossip_is_needed(const struct side_channel *channel, uint64_t now_ns)
{
    uint32_t known = 0;
    uint32_t fewest = channel->detail.hears;
    bool has_swarm = channel->status.is_swarm;
    EACH_SPEAKER(speaker, channel) {
        if (is_current(channel, speaker, now_ns)) {
            known++;
            fewest = speaker->detail.is_present ? MIN(fewest, speaker->detail.hears) : fewest;
            has_swarm = has_swarm || speaker->status.is_swarm;
            fewest = speaker->is_believed ? fewest : 0;
        } else if (speaker->is_member && speaker->status.stage != SIDE_GONE) {
            fewest = 0; /* if it was known only through gossip, nothing else brings it back */
        }
    }
    return has_swarm && fewest < known;
}

/* False, with nothing written, if it does not fit. */
static bool append(struct cursor *cursor, struct gossip_entry entry)
{
    struct cursor longer = *cursor;
    transcribe_entry(&longer, &entry);
    *cursor = longer.failed ? *cursor : longer;
    return !longer.failed;
}

/* Each list starts at a random speaker, so that many hosts' lists cover them all. */
size_t gossip_write(struct side_channel *channel, uint8_t *body, size_t room, uint64_t now_ns)
{
    struct cursor cursor = cursor_writing(body, room);
    uint64_t age_ms = MIN(elapsed(channel->detail.clock_ns, now_ns) / NS_PER_MS, UINT16_MAX);
    bool fits = append(&cursor, (struct gossip_entry){channel->id,
                                                      channel->paths.own_address,
                                                      true,
                                                      (uint16_t)age_ms,
                                                      {channel->sequence, channel->report,
                                                       channel->status, channel->detail}});
    uint64_t first = random_next(&channel->random) >> 1;
    for (uint32_t i = 0; i < channel->speaker_count && fits; i++) {
        const struct speaker *speaker = &channel->speakers[(first + i) % channel->speaker_count];
        uint64_t age_ns = elapsed(speaker->known_ns, now_ns);
        if (speaker->id != channel->id && age_ns <= side_channel_patience_ns(channel)) {
            fits =
                append(&cursor, (struct gossip_entry){speaker->id,
                                                      speaker->address,
                                                      speaker->is_believed,
                                                      (uint16_t)MIN(age_ns / NS_PER_MS, UINT16_MAX),
                                                      {speaker->known_sequence, speaker->report,
                                                       speaker->status, speaker->detail}});
        }
    }
    return cursor.used;
}

/* A list that names us shows, as an echo does, that its sender is no recording. */
void gossip_read(struct side_channel *channel, uint64_t sender, struct side_body body,
                 uint64_t arrived_ns)
{
    struct gossip_entry entries[ENTRIES_MAX];
    uint32_t count = 0;
    const struct speaker *known = side_channel_speaker(channel, sender);
    bool is_believed = known != NULL && known->is_believed;
    for (struct cursor cursor = cursor_reading(body.bytes, body.length);
         cursor.used < body.length && count < ENTRIES_MAX && !cursor.failed;) {
        entries[count] = (struct gossip_entry){0};
        transcribe_entry(&cursor, &entries[count]);
        if (!cursor.failed && is_plausible(&entries[count])) {
            is_believed = is_believed || entries[count].id == channel->id;
            count++;
        }
    }
    for (const struct gossip_entry *entry = entries; entry < entries + count; entry++) {
        side_channel_on_passed_report(channel, entry->id, entry->address, &entry->state,
                                      is_believed && entry->is_believed,
                                      saturating_sub(arrived_ns, entry->age_ms * NS_PER_MS));
    }
}
