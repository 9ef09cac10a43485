/* Decides when rows are sent, and which are still wanted. */
#include "control/network_test/row_exchange.h"

#define INTERVAL_MIN_NS (100 * NS_PER_MS)
#define INTERVAL_PER_CELL_NS (100 * NS_PER_US) /* under a megabyte a second for all hosts */

enum {
    REPORTS_PER_ROW = 16, /* while nobody asks */
    ANSWERERS = 8,        /* about so many hosts pass on a row that is asked for */
};

void row_exchange_init(struct row_exchange *rows, struct region *region,
                       struct side_channel *channel)
{
    *rows = (struct row_exchange){.channel = channel};
    matrix_init(&rows->matrix, region, channel->id);
    if (!region->failed) { /* so that strangers cannot take its place */
        matrix_set_row(&rows->matrix, channel->id, NULL, 0, false, 0);
    }
}

static bool takes_part(const struct speaker *speaker)
{
    return speaker->is_believed || speaker->is_member;
}

void row_exchange_on_message(struct row_exchange *rows, const struct speaker *sender,
                             struct side_body body, uint64_t arrived_ns)
{
    struct cursor cursor = cursor_reading(body.bytes, body.length);
    struct row_header header = {0};
    row_transcribe_header(&cursor, &header);
    const struct speaker *owner = side_channel_speaker(rows->channel, header.speaker);
    if (!cursor.failed && owner != NULL && owner->id != rows->channel->id &&
        (owner == sender ? owner->report.sent > 0 || takes_part(owner)
                         : takes_part(owner) && takes_part(sender))) {
        matrix_read(&rows->matrix, header, &cursor, owner == sender, arrived_ns);
    }
}

/* The commands of one host hear the same paths, so they need no rows of each other. */
static bool is_there(const struct row_exchange *rows, const struct speaker *speaker,
                     uint64_t now_ns)
{
    return speaker->address != rows->channel->paths.own_address && speaker->detail.is_present &&
           takes_part(speaker) && speaker->status.stage > SIDE_WAITING &&
           elapsed(speaker->known_ns, now_ns) <= side_channel_patience_ns(rows->channel);
}

/* One that does not end with us has no final row, so any that it made after our end will do. */
static bool is_lacking(const struct row_exchange *rows, const struct speaker *speaker)
{
    const struct matrix_row *row = matrix_find(&rows->matrix, speaker->id);
    if (row == NULL) {
        return rows->matrix.count < MATRIX_ROWS_MAX;
    }
    return row->complete_ns == 0 ||
           !(row->header.is_final ||
             (!speaker->is_member && row->complete_ns > rows->concluded_ns));
}

/* Each is as likely as any other, so that one that nobody has does not hold up the rest. */
static uint64_t choose_wanted(struct row_exchange *rows, uint64_t now_ns)
{
    struct side_channel *channel = rows->channel;
    if (!channel->status.is_swarm || channel->status.stage != SIDE_GONE) {
        return 0;
    }
    uint64_t wanted = rows->concluded_ns == 0 ? channel->id : 0;
    uint32_t lacking = 0;
    EACH_SPEAKER(speaker, channel) {
        if (rows->concluded_ns != 0 && is_there(rows, speaker, now_ns) &&
            is_lacking(rows, speaker) && random_between(&channel->random, 0, lacking++) == 0) {
            wanted = speaker->id;
        }
    }
    return wanted;
}

const struct speaker *row_exchange_find_asker(struct row_exchange *rows, uint64_t now_ns)
{
    const struct speaker *asker = NULL;
    uint32_t askers = 0;
    EACH_SPEAKER(speaker, rows->channel) {
        if (speaker->detail.wanted_row != 0 && is_there(rows, speaker, now_ns) &&
            random_between(&rows->channel->random, 0, askers++) == 0) {
            asker = speaker;
        }
    }
    return asker;
}

uint64_t row_exchange_interval_ns(const struct row_exchange *rows)
{
    uint64_t hosts = MIN(rows->channel->paths.count, MATRIX_ROWS_MAX);
    return MAX(INTERVAL_MIN_NS, hosts * hosts * INTERVAL_PER_CELL_NS);
}

static bool has_audience(const struct row_exchange *rows, uint64_t now_ns)
{
    const struct side_channel *channel = rows->channel;
    EACH_SPEAKER(speaker, channel) {
        if (speaker->status.is_swarm && is_there(rows, speaker, now_ns)) {
            return true;
        }
    }
    return channel->status.hosts > 1; /* who may hear us, although we do not hear them */
}

bool row_exchange_poll(struct row_exchange *rows, uint64_t now_ns)
{
    struct side_channel *channel = rows->channel;
    uint64_t wanted = choose_wanted(rows, now_ns);
    if (wanted == 0 && channel->detail.wanted_row != 0) {
        side_channel_hurry(channel, 3, now_ns);
    } else if (wanted != 0 && channel->hurried == 0) {
        side_channel_hurry(channel, 1, now_ns + side_channel_interval_ns(channel, true));
    }
    channel->detail.wanted_row = wanted;
    if (!channel->config.speaks || channel->status.stage < SIDE_PLAYING || now_ns < rows->due_ns ||
        wanted == channel->id || !has_audience(rows, now_ns)) {
        return false;
    }
    return rows->concluded_ns != 0 || row_exchange_find_asker(rows, now_ns) != NULL ||
           now_ns - rows->sent_ns >= REPORTS_PER_ROW * side_channel_interval_ns(channel, false);
}

void row_exchange_conclude(struct row_exchange *rows, uint64_t now_ns)
{
    uint64_t spread_ns = row_exchange_interval_ns(rows) - INTERVAL_MIN_NS;
    rows->concluded_ns = now_ns;
    rows->due_ns = now_ns + random_between(&rows->channel->random, 0, spread_ns);
    rows->channel->detail.wanted_row = choose_wanted(rows, now_ns);
}

static void send_row(const struct row_exchange *rows, uint64_t speaker)
{
    const struct matrix_row *row = matrix_find(&rows->matrix, speaker);
    uint8_t body[SIDE_BODY_MAX];
    uint32_t next = 0;
    for (bool has_more = row != NULL && row->complete_ns != 0; has_more; has_more = next != 0) {
        side_channel_send(rows->channel, SIDE_ROW, body,
                          matrix_write(row, &next, body, sizeof body));
    }
}

void row_exchange_send(struct row_exchange *rows, bool passes_on, uint64_t now_ns)
{
    struct side_channel *channel = rows->channel;
    const struct speaker *asker = row_exchange_find_asker(rows, now_ns);
    uint64_t interval_ns = row_exchange_interval_ns(rows);
    send_row(rows, channel->id);
    if (passes_on && asker != NULL && asker->detail.wanted_row != channel->id &&
        asker->detail.wanted_row != asker->id &&
        random_between(&channel->random, 1, channel->believed_count + 1) <= ANSWERERS) {
        send_row(rows, asker->detail.wanted_row);
    }
    rows->sent_ns = now_ns;
    rows->due_ns =
        now_ns + random_between(&channel->random, interval_ns * 3 / 4, interval_ns * 5 / 4);
}
