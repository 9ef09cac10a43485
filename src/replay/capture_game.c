/*
 * Finds the game in a capture. Every packet votes for each game that it could belong to: a
 * protocol, a group and a port.
 */
#include "replay/capture_game.h"

#include "base/id_map.h"
#include "control/probe.h"
#include "control/side_channel/codec.h"
#include "net/address.h"
#include "protocol/registry.h"
#include "replay/datagram_size.h"

/* A counter stays below this. Text and ciphertext that are read as one hardly ever do. */
#define SEQUENCE_PLAUSIBLE (UINT64_C(1) << 40)

enum {
    CANDIDATES_MAX = 16384,
    SENDERS_KEPT = 1 << 16,
    EXACT_VOTES = 8, /* for a datagram of the usual length; any other that can be read has one */
};

struct candidate {
    struct capture_game_choice game;
    uint64_t votes;
    uint64_t fit; /* the votes, weighted to choose among protocols at one group and port */
};

struct detection {
    struct capture_game_choice choice;
    struct id_map places;
    struct candidate *candidates;
    uint32_t count;
    uint64_t *senders; /* hashes of those heard lately, as each protocol reads them */
};

static void unwrap(struct capture_game *capture, const struct protocol *protocol)
{
    const struct datagram *captured = &capture->captured;
    capture->unwrapper.hears_relays = protocol->transport == TRANSPORT_GROUP;
    datagram_reader_take(
        &capture->unwrapper,
        &(struct receive_buffer){.bytes = (uint8_t *)captured->bytes,
                                 .length = (uint32_t)captured->length,
                                 .datagram_size = (uint32_t)datagram_size_find(protocol, captured),
                                 .from = captured->from});
}

/* A game's port also carries doctor's probes, and a relay's own messages and side channel. */
static bool next_packet(struct capture_game *capture, struct packet *packet)
{
    for (enum unwrapped kind; (kind = datagram_reader_next(&capture->unwrapper, packet));) {
        if (kind == UNWRAPPED_PACKET && !packet_is_probe(packet) &&
            !(capture->unwrapper.was_relayed && side_is_present(packet->bytes, packet->length))) {
            return true;
        }
    }
    return false;
}

/* A relay sends the whole game to each member, so any one member's share is a copy of it. */
static bool goes_to_member(const struct datagram *packet)
{
    ip_address to = endpoint_address(packet->to);
    return origin_trailer_length(packet->bytes, packet->length) > 0 && !address_is_multicast(to) &&
           (address_is_ipv6(to) || (to & 0xff) != 0xff);
}

/* A server's or a relay's port is at either end of its traffic; a group's is where that goes. */
static bool belongs(struct capture_game_choice game, const struct protocol *protocol,
                    const struct datagram *packet)
{
    bool has_server = protocol->server != NULL;
    if (game.member != 0) {
        return packet->to == game.member;
    }
    return (game.port == 0 || endpoint_port(packet->to) == game.port ||
            ((has_server || (game.group == 0 && goes_to_member(packet))) &&
             endpoint_port(packet->from) == game.port)) &&
           (game.group == 0 || has_server || endpoint_address(packet->to) == game.group);
}

/* A server's game is known by its port alone, since its traffic has many addresses. */
static void cast(struct detection *detection, size_t kind, endpoint place, endpoint member,
                 uint64_t votes, bool is_steady)
{
    struct capture_game_choice game = {protocols[kind], endpoint_address(place),
                                       endpoint_port(place), member};
    uint64_t group = game.protocol->server == NULL ? game.group : 0;
    uint64_t key = hash_fold(hash_fold(endpoint_of(group, game.port), member), kind);
    uint32_t slot = id_map_get(&detection->places, key);
    if (slot == NO_SLOT && detection->count < CANDIDATES_MAX) {
        slot = detection->count++;
        id_map_put(&detection->places, key, slot);
        detection->candidates[slot].game = game;
    }
    if (slot != NO_SLOT) {
        bool is_at_home = game.port == game.protocol->default_port ||
                          (group != 0 && group == protocol_default_group(game.protocol));
        detection->candidates[slot].votes += votes;
        detection->candidates[slot].fit += votes * (1U + is_at_home + 2U * is_steady);
    }
}

/* Read at another dialect's offsets, a sender's identity may change with every packet. */
static bool was_heard_before(struct detection *detection, size_t kind, endpoint from,
                             uint64_t player)
{
    uint64_t sender = hash_fold(hash_fold(scramble(from), player), kind);
    uint64_t *kept = &detection->senders[sender % SENDERS_KEPT];
    bool was_heard = *kept == sender;
    *kept = sender;
    return was_heard;
}

/*
 * Read at another dialect's offsets, a sequence number has some other field in its upper half. So
 * has that of a client with the wrong byte order, which counts if its identity stays the same.
 */
static uint64_t count_votes(const struct detection *detection, const struct protocol *protocol,
                            const struct packet *packet, const struct packet_summary *summary,
                            bool is_steady, uint16_t port)
{
    uint64_t sequence = summary->sequence;
    if (sequence < SEQUENCE_PLAUSIBLE || detection->choice.port != 0) {
        return !datagram_size_is_usual(protocol, packet, summary) ? 1
               : sequence > UINT32_MAX                            ? EXACT_VOTES
                                                                  : 2 * EXACT_VOTES;
    }
    bool is_exact = packet->length == summary->usual_length;
    bool is_swapped_counter = __builtin_bswap64(sequence) < (is_exact ? UINT32_MAX : UINT16_MAX);
    if (!is_steady || (port != protocol->default_port && !is_swapped_counter)) {
        return 0;
    }
    return is_exact ? EXACT_VOTES / 2 : 1;
}

static void vote(struct detection *detection, size_t kind, struct capture_game *capture)
{
    const struct protocol *protocol = protocols[kind];
    const struct datagram *captured = &capture->captured;
    endpoint member = protocol->server == NULL && goes_to_member(captured) ? captured->to : 0;
    unwrap(capture, protocol);
    for (struct packet packet; next_packet(capture, &packet);) {
        struct packet_summary summary;
        if (!protocol->inspect(packet.bytes, packet.length, false, &summary)) {
            continue;
        }
        bool is_from_server = member != 0 || (protocol->server != NULL &&
                                              protocol->is_update(packet.bytes, packet.length));
        endpoint place = is_from_server ? captured->from : captured->to;
        bool is_steady = was_heard_before(detection, kind, packet.from, summary.player);
        uint64_t votes =
            count_votes(detection, protocol, &packet, &summary, is_steady, endpoint_port(place));
        if (votes > 0) {
            cast(detection, kind, place, member, votes, is_steady);
        }
    }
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
    for (uint32_t i = 0; i < detection->count; i++) {
        const struct candidate *rival = &detection->candidates[i];
        if (rival->game.group == best.game.group && rival->game.port == best.game.port &&
            rival->game.member == best.game.member && rival->fit > best.fit) {
            best = *rival;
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
                : protocol->server != NULL || goes_to_many || address_is_loopback(to) ||
                      mark_is_a_relays(trailer_mark(packet->bytes, packet->length)));
}

static bool recognise(struct capture_game *capture, struct capture_game_choice choice,
                      struct error *error)
{
    struct region region = {0};
    struct detection detection = {.choice = choice,
                                  .candidates =
                                      REGION_ARRAY(&region, struct candidate, CANDIDATES_MAX),
                                  .senders = REGION_ARRAY(&region, uint64_t, SENDERS_KEPT)};
    id_map_init(&detection.places, &region, CANDIDATES_MAX, 0);
    if (region.failed) {
        region_release(&region);
        return FAIL(error, "out of memory");
    }
    uint64_t packets = 0;
    for (; capture_read(&capture->reader, &capture->captured); packets++) {
        for (size_t kind = 0; protocols[kind] != NULL; kind++) {
            if (could_be_game(protocols[kind], choice, &capture->captured)) {
                vote(&detection, kind, capture);
            }
        }
    }
    capture->game = winner(&detection);
    address_keep(capture->game.group);
    address_keep(endpoint_address(capture->game.member));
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
    int64_t sealed_less_plain = 0;
    for (struct datagram datagram; capture_game_next(capture, &datagram);) {
        capture->length_ns = datagram.at_ns;
        sealed_less_plain += capture->unwrapper.seal == SEAL_GOOD ? 1 : -1;
    }
    capture->is_private = sealed_less_plain > 0;
    return capture_game_rewind(capture, error);
}

bool capture_game_rewind(struct capture_game *capture, struct error *error)
{
    capture_game_close(capture);
    capture->unwrapper =
        (struct datagram_reader){.counters = &capture->counters, .trusts_seals = true};
    capture->first_ns = NEVER;
    capture->at_ns = 0;
    return capture_reader_open(&capture->reader, capture->path, error);
}

static bool read_on(struct capture_game *capture)
{
    const struct datagram *captured = &capture->captured;
    do {
        if (!capture_read(&capture->reader, &capture->captured)) {
            return false;
        }
    } while (!belongs(capture->game, capture->game.protocol, captured));
    unwrap(capture, capture->game.protocol);
    return true;
}

bool capture_game_next(struct capture_game *capture, struct datagram *datagram)
{
    struct datagram_reader *unwrapper = &capture->unwrapper;
    struct packet packet;
    capture->opens_wire = unwrapper->bundle_left.next == unwrapper->bundle_left.end;
    unwrapper->bundle.length *= !capture->opens_wire;
    while (!next_packet(capture, &packet)) {
        if (!read_on(capture)) {
            return false;
        }
    }
    capture->first_ns = capture->first_ns == NEVER ? capture->captured.at_ns : capture->first_ns;
    capture->at_ns = MAX(capture->at_ns, elapsed(capture->first_ns, capture->captured.at_ns));
    *datagram = (struct datagram){packet.bytes, packet.length, packet.from, capture->captured.to,
                                  capture->at_ns};
    capture->wire = *datagram;
    if (unwrapper->bundle.length > 0) {
        capture->wire.bytes = unwrapper->bundle.bytes;
        capture->wire.length = unwrapper->bundle.length;
    }
    return true;
}

void capture_game_close(struct capture_game *capture)
{
    capture_reader_close(&capture->reader);
}
