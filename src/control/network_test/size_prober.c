/*
 * Asks for probes, sends them, and judges them. The bodies of SIDE_SIZES, big-endian:
 *
 *   Ask               | kind 1 | for each sender: | speaker 8 | above 2 |
 *   Control or Trial  | kind 1 | size 2 | full size 2 | above 2 | zeros |
 */
#include "control/network_test/size_prober.h"

#include "base/trailers.h"

#define REST_NS (2 * NS_PER_S)     /* after a full probe has come */
#define STALL_NS (300 * NS_PER_MS) /* without one padded datagram */
#define DEAF_NS NS_PER_S           /* of missing some host, before a sweep */
#define SWEEP_INTERVAL_NS (90 * NS_PER_MS)
#define ROUND_COST_NS NS_PER_S          /* one round is earned in this time, */
#define CREDIT_NS (300 * ROUND_COST_NS) /* and this much may be spent ahead */

enum size_message {
    SIZES_ASK = 1,
    SIZES_CONTROL, /* as small as can be */
    SIZES_TRIAL,
};

enum {
    FULL_SIZE_MAX = 8972,
    PROBE_FIELDS_BYTES = 3 + 7, /* the message's header, and its body without the zeros */
    ASK_BYTES = 10,
    ASKS_PER_MESSAGE = 32,
    ASKS_PER_SEARCH = 200,

    /* If loss ignores size, the chance that so many come before one full probe is 2^-32. */
    CONTROLS_NEEDED = 32,
    ROUND_PAIRS = 4,
    SWEEP_PAIRS = 2,
    SWEEP_TRIALS = 12,
    SWEEP_BITS = 14,
};

struct size_probe {
    uint8_t kind;
    uint16_t size; /* of this datagram, with its seal */
    uint16_t full_size;
    uint16_t above; /* what its round's ask said */
};

static void transcribe_probe(struct cursor *cursor, struct size_probe *probe)
{
    cursor_u8(cursor, &probe->kind, SIZES_TRIAL);
    cursor_u16(cursor, &probe->size, FULL_SIZE_MAX);
    cursor_u16(cursor, &probe->full_size, FULL_SIZE_MAX);
    cursor_u16(cursor, &probe->above, FULL_SIZE_MAX);
    cursor_require(cursor, probe->kind >= SIZES_CONTROL && probe->size <= probe->full_size);
}

void size_prober_init(struct size_prober *prober, struct region *region,
                      struct side_channel *channel)
{
    *prober = (struct size_prober){
        .channel = channel,
        .searches = REGION_ARRAY(region, struct size_search, channel->paths.capacity),
        .random = random_seeded(channel->id)};
}

void size_prober_offer(struct size_prober *prober, uint16_t full_size, uint16_t seal_bytes)
{
    prober->full_size = (uint16_t)MIN(full_size, FULL_SIZE_MAX);
    prober->seal_bytes = seal_bytes;
}

bool size_prober_is_probe(const uint8_t *bytes, size_t length)
{
    struct side_datagram datagram;
    const struct side_body *body = &datagram.bodies[SIDE_SIZES];
    return side_decode(bytes, length, &datagram) && body->length > 0 && body->bytes[0] != SIZES_ASK;
}

/* A control is as small as it can be. A trial that is too small for its fields is left out. */
static void send_probe(const struct size_prober *prober, uint8_t kind, uint32_t size,
                       uint16_t above)
{
    uint8_t bytes[FULL_SIZE_MAX] = {0};
    struct side_datagram datagram = side_channel_datagram(prober->channel);
    size_t header = side_encode(&datagram, bytes);
    size_t least = header + PROBE_FIELDS_BYTES + prober->seal_bytes;
    size = kind == SIZES_CONTROL ? (uint32_t)least : size;
    if (size < least || size > prober->full_size) {
        return;
    }
    size_t length = size - prober->seal_bytes;
    struct cursor cursor = cursor_writing(bytes + header, length - header);
    cursor_number(&cursor, SIDE_SIZES, 1, UINT8_MAX);
    cursor_number(&cursor, length - header - 3, 2, UINT16_MAX);
    transcribe_probe(&cursor, &(struct size_probe){kind, (uint16_t)size, prober->full_size, above});
    host_send(&prober->channel->host, EVERYONE, bytes, length);
}

/* Each pair's order is drawn, so that no pattern of loss can favour the controls. */
static void send_pairs(struct size_prober *prober, uint32_t pairs, uint16_t above)
{
    for (uint32_t i = 0; i < pairs; i++) {
        bool control_leads = random_between(&prober->random, 0, 1);
        send_probe(prober, control_leads ? SIZES_CONTROL : SIZES_TRIAL, prober->full_size, above);
        send_probe(prober, control_leads ? SIZES_TRIAL : SIZES_CONTROL, prober->full_size, above);
    }
}

static bool pay_for_round(struct size_prober *prober, uint64_t now_ns)
{
    if (prober->paid_until_ns > now_ns + CREDIT_NS) {
        return false;
    }
    prober->paid_until_ns = MAX(prober->paid_until_ns, now_ns) + ROUND_COST_NS;
    return true;
}

/* Doubling steps need no upper bound, which a lost probe would make wrong. */
static void send_round(struct size_prober *prober)
{
    uint16_t above = prober->asked_above;
    for (uint32_t step = 1; above + step < prober->full_size; step *= 2) {
        send_probe(prober, SIZES_TRIAL, above + step, above);
    }
    send_pairs(prober, ROUND_PAIRS, above);
}

/* Counting with the bits reversed gives every size once, the roundest first. */
static void send_sweep(struct size_prober *prober)
{
    for (uint32_t sent = 0; sent < SWEEP_TRIALS && prober->sweep_position < 1U << SWEEP_BITS;
         prober->sweep_position++) {
        uint32_t size = 0;
        for (int bit = 0; bit < SWEEP_BITS; bit++) {
            size = size << 1 | (prober->sweep_position >> bit & 1);
        }
        if (size < prober->full_size) {
            send_probe(prober, SIZES_TRIAL, size, 0);
            sent++;
        }
    }
    send_pairs(prober, SWEEP_PAIRS, 0);
}

/* Whether a swarm in play may have a listener whose asks cannot reach it. */
static bool misses_a_host(const struct side_channel *channel, uint64_t now_ns)
{
    if (!channel->status.is_swarm || channel->status.step > 0 ||
        channel->status.stage == SIDE_WAITING || channel->status.stage > SIDE_SETTLING ||
        address_is_loopback(channel->paths.own_address)) {
        return false;
    }
    uint32_t heard = 1;
    uint32_t expected = channel->status.hosts;
    EACH_SPEAKER(speaker, channel) {
        bool is_silent = elapsed(speaker->heard_ns, now_ns) > side_channel_patience_ns(channel);
        if (speaker->id != channel->id && (!is_silent || speaker->status.stage == SIDE_GONE)) {
            heard++;
            expected = MAX(expected, speaker->is_counted ? speaker->detail.hears : 0U);
        }
    }
    return heard < expected;
}

static void send_probes(struct size_prober *prober, uint64_t now_ns)
{
    if (prober->heard_all_ns == 0 || !misses_a_host(prober->channel, now_ns)) {
        prober->heard_all_ns = now_ns;
    }
    if (prober->asks > 0 && pay_for_round(prober, now_ns)) {
        send_round(prober);
    }
    prober->asks = 0;
    if (elapsed(prober->heard_all_ns, now_ns) >= DEAF_NS && now_ns >= prober->sweep_due_ns &&
        prober->sweep_position < 1U << SWEEP_BITS && pay_for_round(prober, now_ns)) {
        send_sweep(prober);
        prober->sweep_due_ns = now_ns + SWEEP_INTERVAL_NS;
    }
}

static void take_ask(struct size_prober *prober, struct cursor *cursor)
{
    while (cursor->size - cursor->used >= ASK_BYTES) {
        uint64_t speaker = cursor_number(cursor, 0, 8, UINT64_MAX);
        uint16_t above = (uint16_t)cursor_number(cursor, 0, 2, UINT16_MAX);
        if (speaker == prober->channel->id && above < prober->full_size) {
            bool is_drawn = random_between(&prober->random, 0, prober->asks++) == 0;
            prober->asked_above = is_drawn ? above : prober->asked_above;
            return;
        }
    }
}

static void clear_search(struct size_search *search)
{
    search->largest = 0;
    search->controls = search->controls_at_largest = search->asks_left = 0;
}

static void take_probe(struct size_search *search, const struct size_probe *probe, uint64_t now_ns)
{
    if (probe->full_size < search->full_size) { /* from another command on that host */
        return;
    }
    search->full_size = probe->full_size;
    if (probe->size == probe->full_size) {
        clear_search(search);
        search->resting_until_ns = now_ns + REST_NS;
        return;
    }
    if (probe->size > search->largest) {
        search->largest = probe->size;
        search->controls_at_largest = 0;
    }
    if (probe->kind == SIZES_CONTROL) {
        search->controls++;
        search->controls_at_largest += probe->above == search->largest;
    }
}

static struct size_search *find_search(const struct size_prober *prober, ip_address from)
{
    uint32_t slot = id_map_get(&prober->channel->paths.slots, from);
    return slot != NO_SLOT ? &prober->searches[slot] : NULL;
}

void size_prober_on_message(struct size_prober *prober, const struct speaker *speaker,
                            struct side_body body, size_t datagram_length, uint64_t arrived_ns)
{
    struct cursor cursor = cursor_reading(body.bytes, body.length);
    if (body.length == 0 || speaker->id == prober->channel->id) {
        return;
    }
    if (body.bytes[0] == SIZES_ASK) {
        cursor.used = 1;
        if (speaker->is_counted) {
            take_ask(prober, &cursor);
        }
        return;
    }
    struct size_probe probe = {0};
    transcribe_probe(&cursor, &probe);
    bool is_as_long = probe.size == datagram_length || probe.size == datagram_length + SEAL_BYTES;
    if (!cursor.failed && is_as_long &&
        path_table_from(&prober->channel->paths, speaker->address) != NULL) {
        take_probe(find_search(prober, speaker->address), &probe, arrived_ns);
    }
}

/* Padded datagrams that are too large are all lost. Of bundles, the smaller ones still come. */
static void watch_path(struct size_search *search, const struct path *path, uint64_t now_ns)
{
    uint64_t missing = saturating_sub(path_missing(path, PATH_GROUP), path->dropped_socket);
    bool is_losing = missing > search->missing;
    bool is_padded = path->datagram_size > 0;
    bool shows_sizes = is_padded && path->speakers <= 1; /* all that comes is of the full size */
    search->missing = missing;
    if (path->seen.of[HOST_RECEIVED] > search->received) {
        search->received = path->seen.of[HOST_RECEIVED];
        search->received_ns = now_ns;
        if (shows_sizes) {
            clear_search(search);
        }
    }
    bool is_suspect = shows_sizes ? elapsed(search->received_ns, now_ns) >= STALL_NS
                                  : is_padded || path->seen.of[HOST_BUNDLES] > 0;
    if (is_losing && is_suspect && search->asks_left == 0 && now_ns >= search->resting_until_ns) {
        search->asks_left = ASKS_PER_SEARCH;
    }
}

static void send_asks(struct size_prober *prober, uint64_t now_ns)
{
    const struct side_channel *channel = prober->channel;
    uint8_t body[1 + ASKS_PER_MESSAGE * ASK_BYTES];
    struct cursor cursor = cursor_writing(body, sizeof body);
    cursor_number(&cursor, SIZES_ASK, 1, UINT8_MAX);
    EACH_SPEAKER(speaker, channel) {
        struct size_search *search = find_search(prober, speaker->address);
        if (search != NULL && search->asks_left > 0 && cursor.used < cursor.size &&
            search->controls_at_largest < CONTROLS_NEEDED && speaker->id != channel->id &&
            speaker->detail.is_present && speaker->status.stage != SIDE_GONE) {
            search->asks_left--;
            search->resting_until_ns = now_ns + REST_NS;
            cursor_number(&cursor, speaker->id, 8, UINT64_MAX);
            cursor_number(&cursor, search->largest, 2, UINT16_MAX);
        }
    }
    if (cursor.used > 1) {
        side_channel_send(channel, SIDE_SIZES, body, cursor.used);
    }
}

void size_prober_poll(struct size_prober *prober, uint64_t now_ns)
{
    const struct side_channel *channel = prober->channel;
    if (now_ns < prober->due_ns || !channel->config.speaks || channel->paths.kind != PATH_GROUP) {
        return;
    }
    prober->due_ns = now_ns + side_channel_interval_ns(channel, true);
    EACH_PATH(path, &channel->paths) {
        watch_path(&prober->searches[path - channel->paths.paths], path, now_ns);
    }
    send_asks(prober, now_ns);
    if (prober->full_size > 0) {
        send_probes(prober, now_ns);
    }
}

uint32_t size_prober_fitting_size(const struct size_prober *prober, ip_address from)
{
    const struct size_search *search = find_search(prober, from);
    return search != NULL && search->controls >= CONTROLS_NEEDED ? search->largest : 0;
}
