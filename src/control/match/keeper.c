/* Sends and receives Match messages. */
#include "control/match/keeper.h"

#define REST_NS (500 * NS_PER_MS) /* before which a difference may be only rows on their way */
#define AGREED_AFTER_NS (1200 * NS_PER_MS)

enum {
    MESSAGES_AT_A_TIME = 16,
    STARTER_BITS = 20, /* of a series' ID, below its rank */
};

static uint64_t length_on_wire(uint64_t length_ns)
{
    uint64_t whole_ns = length_ns / NS_PER_MS * NS_PER_MS;
    return whole_ns == FREE_PLAY_NS ? whole_ns + NS_PER_MS : whole_ns;
}

void match_keeper_init(struct match_keeper *keeper, struct side_channel *channel,
                       uint64_t wanted_length_ns)
{
    keeper->channel = channel;
    keeper->wanted_length_ns = length_on_wire(wanted_length_ns);
    keeper->schedule.salt = scramble(~channel->config.identity_seed);
}

void match_keeper_release(struct match_keeper *keeper)
{
    schedule_release(&keeper->schedule);
}

/* The lower ID goes on, so a series that is to replace another ranks just before it. */
bool match_keeper_replace(struct match_keeper *keeper, uint64_t length_ns, uint64_t wall_ms,
                          uint64_t now_ns)
{
    struct schedule *schedule = &keeper->schedule;
    keeper->wanted_length_ns = 0;
    if (length_ns == 0 && !schedule_has_matches(schedule)) {
        return true;
    }
    uint64_t rank = schedule->id != 0 ? schedule->id >> STARTER_BITS : wall_ms + 1;
    uint64_t id = (rank - 1) << STARTER_BITS | keeper->channel->id % (1 << STARTER_BITS);
    if (rank == 0 || id == 0) {
        return false;
    }
    schedule_advance(schedule, now_ns);
    schedule_consider(schedule, id, length_ns > 0 ? length_on_wire(length_ns) : FREE_PLAY_NS,
                      length_ns > 0 ? 0 : MATCH_COUNTDOWN_MS * NS_PER_MS, now_ns);
    keeper->round_due_ns = 0;
    return true;
}

void match_keeper_start(struct match_keeper *keeper, uint64_t wall_ms, uint64_t now_ns)
{
    if (keeper->wanted_length_ns > 0 && !schedule_has_matches(&keeper->schedule)) {
        match_keeper_replace(keeper, keeper->wanted_length_ns, wall_ms, now_ns);
    }
    keeper->wanted_length_ns = 0;
}

/* A row that someone else has just sent need not be sent again by us. */
static void take_row(struct match_keeper *keeper, struct tally *tally, const struct match_row *row,
                     uint64_t now_ns)
{
    struct tally_entry *entry = tally_enter(tally, row);
    if (entry == NULL || row->version == 0) {
        return;
    }
    if (row->version > entry->row.version && row->author != keeper->channel->id) {
        tally_replace(tally, entry, row, now_ns);
    }
    tally_set_unsent(tally, entry, row->version < entry->row.version);
}

void match_keeper_on_packet(struct match_keeper *keeper, const struct packet *packet,
                            uint64_t now_ns)
{
    struct side_datagram datagram;
    if (side_decode(packet->bytes, packet->length, &datagram) &&
        side_channel_believes(keeper->channel, &datagram, packet->from)) {
        match_keeper_on_datagram(keeper, &datagram, now_ns);
    }
}

void match_keeper_on_datagram(struct match_keeper *keeper, const struct side_datagram *datagram,
                              uint64_t now_ns)
{
    struct match_message message;
    if (datagram->match == NULL ||
        !match_decode(datagram->match, datagram->match_length, &message)) {
        return;
    }
    schedule_advance(&keeper->schedule, now_ns);
    schedule_consider(&keeper->schedule, message.schedule, message.length_ms * NS_PER_MS,
                      message.age_ms * NS_PER_MS, now_ns);
    schedule_advance(&keeper->schedule, now_ns);
    keeper->heard_ns = message.schedule == keeper->schedule.id ? now_ns : keeper->heard_ns;
    struct tally *tally = schedule_find(&keeper->schedule, message.match);
    if (tally == NULL) {
        return;
    }
    for (uint32_t i = 0; i < message.row_count; i++) {
        take_row(keeper, tally, &message.rows[i], now_ns);
    }
    if (message.digest != tally->digest) {
        tally->disputed_by = datagram->speaker;
        keeper->disputed_ns = now_ns;
    } else if (tally->disputed_by == datagram->speaker) {
        tally->disputed_by = 0;
    }
}

/* Sends the next few rows from where the last message stopped: any, or only the unsent. */
static void send_rows(struct match_keeper *keeper, struct tally *tally, bool takes_any,
                      uint64_t now_ns)
{
    const struct schedule *schedule = &keeper->schedule;
    struct match_message message = {
        .schedule = schedule->id,
        .length_ms = (uint32_t)(schedule->length_ns / NS_PER_MS),
        .age_ms = MIN((now_ns - schedule->start_ns) / NS_PER_MS, MATCH_AGE_MAX_MS),
        .match = tally->key,
        .digest = tally->digest};
    for (uint32_t i = 0; i < tally->count && message.row_count < MATCH_ROWS_PER_MESSAGE; i++) {
        tally->cursor = (tally->cursor + 1) % tally->count;
        struct tally_entry *entry = &tally->entries[tally->cursor];
        if (entry->is_unsent || (takes_any && entry->row.version > 0)) {
            message.rows[message.row_count++] = entry->row;
            tally_set_unsent(tally, entry, false);
        }
    }
    uint8_t body[MATCH_MESSAGE_MAX];
    side_channel_send_match(keeper->channel, body, match_encode(&message, body));
}

static void answer_dispute(struct tally *tally, uint64_t now_ns)
{
    if (tally->disputed_by == 0 || tally->unsent_count > 0 ||
        elapsed(tally->changed_ns, now_ns) < REST_NS) {
        return;
    }
    tally->disputed_by = 0;
    for (uint32_t slot = 0; slot < tally->count; slot++) {
        tally_set_unsent(tally, &tally->entries[slot], tally->entries[slot].row.version > 0);
    }
}

/* A little news goes out at once. More waits for the channel's own pace, and goes in a bounded run.
 */
static void send_news(struct match_keeper *keeper, uint64_t now_ns)
{
    struct schedule *schedule = &keeper->schedule;
    uint32_t unsent = 0;
    for (uint32_t i = 0; i < schedule->tally_count; i++) {
        answer_dispute(&schedule->tallies[i], now_ns);
        unsent += schedule->tallies[i].unsent_count;
    }
    uint64_t wait_ns = side_channel_interval_ns(keeper->channel, unsent <= MATCH_ROWS_PER_MESSAGE);
    if (unsent == 0 || now_ns < keeper->news_sent_ns + wait_ns) {
        return;
    }
    keeper->news_sent_ns = now_ns;
    uint32_t messages = 0;
    for (uint32_t i = schedule->tally_count; i-- > 0;) {
        for (; schedule->tallies[i].unsent_count > 0 && messages < MESSAGES_AT_A_TIME; messages++) {
            send_rows(keeper, &schedule->tallies[i], false, now_ns);
        }
    }
}

/* Tells of the running match, and of an earlier one: the last and each of the others by turns. */
static void send_round(struct match_keeper *keeper, uint64_t now_ns)
{
    struct schedule *schedule = &keeper->schedule;
    uint32_t earlier = schedule->tally_count - 1;
    keeper->rounds++;
    keeper->round_due_ns = now_ns + side_channel_interval_ns(keeper->channel, false);
    send_rows(keeper, &schedule->tallies[earlier], true, now_ns);
    if (earlier > 0) {
        uint32_t first = schedule->trimmed_count;
        uint32_t place =
            keeper->rounds % 2 == 0 ? earlier - 1 : first + keeper->rounds / 2 % (earlier - first);
        send_rows(keeper, &schedule->tallies[place], true, now_ns);
    }
}

/* A spectator cannot teach its series to the next game, so it drops one that has fallen silent. */
void match_keeper_poll(struct match_keeper *keeper, uint64_t now_ns)
{
    if (!keeper->channel->config.speaks &&
        elapsed(keeper->heard_ns, now_ns) > side_channel_patience_ns(keeper->channel)) {
        keeper->schedule.id = 0;
    }
    if (schedule_advance(&keeper->schedule, now_ns) != NULL && keeper->channel->config.speaks) {
        send_news(keeper, now_ns);
        if (now_ns >= keeper->round_due_ns) {
            send_round(keeper, now_ns);
        }
    }
}

bool match_keeper_holds_fire(const struct match_keeper *keeper, uint64_t now_ns)
{
    enum match_phase phase = schedule_clock(&keeper->schedule, now_ns).phase;
    return phase == MATCH_NONE ? keeper->wanted_length_ns > 0 : phase != MATCH_PLAY;
}

bool match_keeper_is_agreed(const struct match_keeper *keeper, uint64_t now_ns)
{
    return keeper->disputed_ns == 0 || elapsed(keeper->disputed_ns, now_ns) >= AGREED_AFTER_NS;
}
