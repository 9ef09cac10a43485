/*
 * Finds the game in a capture. Every packet votes for each game that it could belong to: a
 * protocol, a group and a port.
 */
#include "replay/capture_game.h"

#include "base/id_map.h"
#include "net/address.h"
#include "net/seal.h"
#include "protocol/registry.h"

/* A counter stays below this. Text and ciphertext that are read as one hardly ever do. */
#define SEQUENCE_PLAUSIBLE (UINT64_C(1) << 40)

enum {
    CANDIDATES_MAX = 16384,
    EXACT_VOTES = 8, /* for a datagram of the usual length; any other that can be read has one */
};

struct candidate {
    struct capture_game_choice game;
    uint64_t votes;
};

struct detection {
    struct capture_game_choice choice;
    struct id_map places;
    struct candidate *candidates;
    uint32_t count;
};

/* The length of each datagram in the packet, or zero if this protocol would not send it so. */
static size_t exact_stride(const struct protocol *protocol, const struct datagram *packet,
                           const struct packet_summary *first)
{
    size_t stride = first->usual_length;
    if (stride + SEAL_BYTES <= packet->length &&
        seal_is_present(packet->bytes, stride + SEAL_BYTES)) {
        stride += SEAL_BYTES;
    }
    bool is_exact = packet->length % stride == 0;
    for (size_t at = stride; at < packet->length && is_exact; at += stride) {
        struct packet_summary summary;
        is_exact = protocol->inspect(packet->bytes + at, stride, false, &summary);
    }
    return is_exact ? stride : 0;
}

/* A server's port is at either end of its traffic; a group's is where the traffic goes. */
static bool belongs(struct capture_game_choice game, const struct protocol *protocol,
                    const struct datagram *packet)
{
    bool has_server = protocol->server != NULL;
    return (game.port == 0 || endpoint_port(packet->to) == game.port ||
            (has_server && endpoint_port(packet->from) == game.port)) &&
           (game.group == 0 || has_server || endpoint_address(packet->to) == game.group);
}

/* A server's game is known by its port alone, since its traffic has many addresses. */
static void cast(struct detection *detection, size_t kind, endpoint place, uint64_t votes)
{
    struct capture_game_choice game = {protocols[kind], endpoint_address(place),
                                       endpoint_port(place)};
    uint64_t group = game.protocol->server == NULL ? game.group : 0;
    uint64_t key = hash_fold(endpoint_of(group, game.port), kind);
    uint32_t slot = id_map_get(&detection->places, key);
    if (slot == NO_SLOT && detection->count < CANDIDATES_MAX) {
        slot = detection->count++;
        id_map_put(&detection->places, key, slot);
        detection->candidates[slot].game = game;
    }
    if (slot != NO_SLOT) {
        detection->candidates[slot].votes += votes;
    }
}

static void vote(struct detection *detection, size_t kind, const struct datagram *packet)
{
    const struct protocol *protocol = protocols[kind];
    struct packet_summary first;
    struct datagram inner = *packet;
    bundle_peek(&inner.bytes, &inner.length);
    packet = &inner;
    if (!protocol->inspect(packet->bytes, packet->length, false, &first) ||
        (first.sequence >= SEQUENCE_PLAUSIBLE && detection->choice.port == 0)) {
        return;
    }
    size_t stride = exact_stride(protocol, packet, &first);
    uint64_t votes = stride > 0 ? EXACT_VOTES * packet->length / stride : 1;
    bool is_from_server =
        protocol->server != NULL && protocol->is_update(packet->bytes, packet->length);
    cast(detection, kind, is_from_server ? packet->from : packet->to, votes);
}

/* Unless the user names its protocol, a game takes at least one exact datagram's worth of votes. */
static struct capture_game_choice winner(const struct detection *detection)
{
    struct candidate best = {.votes = detection->choice.protocol != NULL ? 0 : EXACT_VOTES - 1};
    for (uint32_t i = 0; i < detection->count; i++) {
        const struct candidate *candidate = &detection->candidates[i];
        if (candidate->votes > best.votes &&
            (detection->choice.port == 0 || detection->choice.port == candidate->game.port)) {
            best = *candidate;
        }
    }
    return best.game;
}

/* Other traffic may read as a wire with no magic number, but it seldom goes to a group. */
static bool could_be_game(const struct protocol *protocol, struct capture_game_choice choice,
                          const struct datagram *packet)
{
    ip_address to = endpoint_address(packet->to);
    bool goes_to_many = address_is_multicast(to) || (!address_is_ipv6(to) && (to & 3) == 3);
    return protocol->inspect != NULL && belongs(choice, protocol, packet) &&
           (choice.protocol != NULL
                ? choice.protocol == protocol
                : protocol->server != NULL || goes_to_many || address_is_loopback(to));
}

static bool recognise(struct capture_game *capture, struct capture_game_choice choice,
                      struct error *error)
{
    struct region region = {0};
    struct detection detection = {
        .choice = choice, .candidates = REGION_ARRAY(&region, struct candidate, CANDIDATES_MAX)};
    id_map_init(&detection.places, &region, CANDIDATES_MAX, 0);
    if (region.failed) {
        region_release(&region);
        return FAIL(error, "out of memory");
    }
    uint64_t packets = 0;
    for (struct datagram packet; capture_read(&capture->reader, &packet); packets++) {
        for (size_t kind = 0; protocols[kind] != NULL; kind++) {
            if (could_be_game(protocols[kind], choice, &packet)) {
                vote(&detection, kind, &packet);
            }
        }
    }
    capture->game = winner(&detection);
    address_keep(capture->game.group);
    region_release(&region);
    capture->clipped = capture->reader.clipped;
    capture->damage = capture->reader.damage;
    if (capture->game.protocol == NULL) {
        error_set(error, "%s has no %s game among its %llu UDP packets", capture->path,
                  choice.protocol != NULL ? choice.protocol->name : "Mazewar or Grid Clash",
                  (unsigned long long)packets);
        error_append(error, "%s",
                     capture->damage.text[0] != '\0' ? "; the file is truncated"
                     : capture->clipped > 0
                         ? "; some were cut short, so capture with a longer snapshot length"
                         : "");
    }
    return capture->game.protocol != NULL;
}

bool capture_game_open(struct capture_game *capture, const char *path,
                       struct capture_game_choice choice, struct error *error)
{
    *capture = (struct capture_game){.path = path};
    if (!capture_game_rewind(capture, error) || !recognise(capture, choice, error) ||
        !capture_game_rewind(capture, error)) {
        return false;
    }
    for (struct datagram datagram; capture_game_next(capture, &datagram);) {
        capture->length_ns = datagram.at_ns;
    }
    return capture_game_rewind(capture, error);
}

bool capture_game_rewind(struct capture_game *capture, struct error *error)
{
    capture_game_close(capture);
    capture->batch.length = 0;
    capture->bundle = (struct bundle_reader){0};
    capture->first_ns = NEVER;
    capture->at_ns = 0;
    return capture_reader_open(&capture->reader, capture->path, error);
}

static bool read_batch(struct capture_game *capture)
{
    const struct protocol *protocol = capture->game.protocol;
    struct datagram packet;
    do {
        if (!capture_read(&capture->reader, &packet)) {
            return false;
        }
    } while (!belongs(capture->game, protocol, &packet));
    struct packet_summary first;
    size_t stride = protocol->inspect(packet.bytes, packet.length, false, &first)
                        ? exact_stride(protocol, &packet, &first)
                        : 0;
    capture->stride = stride > 0 ? stride : packet.length;
    capture->batch = packet;
    capture->first_ns = capture->first_ns == NEVER ? packet.at_ns : capture->first_ns;
    capture->at_ns = MAX(capture->at_ns, elapsed(capture->first_ns, packet.at_ns));
    return true;
}

/* Bundles in an offloaded batch each say how long they are. */
static size_t next_length(const struct capture_game *capture)
{
    const struct datagram *batch = &capture->batch;
    struct bundle_reader bundle;
    if (!bundle_open(&bundle, batch->bytes, batch->length)) {
        return MIN(capture->stride, batch->length);
    }
    size_t length = (size_t)(bundle.end - batch->bytes);
    bool is_sealed =
        length + SEAL_BYTES <= batch->length && seal_is_present(batch->bytes, length + SEAL_BYTES);
    return length + (is_sealed ? SEAL_BYTES : 0);
}

bool capture_game_next(struct capture_game *capture, struct datagram *datagram)
{
    capture->opens_wire = capture->bundle.next == capture->bundle.end;
    if (capture->opens_wire) {
        if (capture->batch.length == 0 && !read_batch(capture)) {
            return false;
        }
        size_t length = next_length(capture);
        capture->wire = capture->batch;
        capture->wire.at_ns = capture->at_ns;
        capture->wire.length =
            length - (seal_is_present(capture->wire.bytes, length) ? SEAL_BYTES : 0);
        capture->batch.bytes += length;
        capture->batch.length -= length;
        bundle_open(&capture->bundle, capture->wire.bytes, capture->wire.length);
    }
    *datagram = capture->wire;
    bundle_next(&capture->bundle, &datagram->bytes, &datagram->length);
    return true;
}

void capture_game_close(struct capture_game *capture)
{
    capture_reader_close(&capture->reader);
}
