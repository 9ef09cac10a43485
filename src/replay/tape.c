/* Every packet votes for each game that it could belong to: a protocol, a group and a port. */
#include "replay/tape.h"

#include "base/id_map.h"
#include "net/address.h"
#include "net/seal.h"

/* A counter stays below this. Text and ciphertext that are read as one hardly ever do. */
#define SEQUENCE_PLAUSIBLE (UINT64_C(1) << 40)

enum {
    BALLOTS_MAX = 16384,
    EXACT_VOTES = 8, /* for a datagram of the usual length; any other that can be read has one */
};

struct ballot {
    struct tape_choice game;
    uint64_t votes;
};

struct election {
    struct tape_choice choice;
    struct id_map places;
    struct ballot *ballots;
    uint32_t count;
};

/* The length of each datagram in the packet, or zero if this protocol would not send it so. */
static size_t exact_stride(const struct protocol *protocol, const struct datagram *packet,
                           const struct remark *first)
{
    size_t stride = first->usual_length;
    if (stride + SEAL_BYTES <= packet->length &&
        seal_is_present(packet->bytes, stride + SEAL_BYTES)) {
        stride += SEAL_BYTES;
    }
    bool is_exact = packet->length % stride == 0;
    for (size_t at = stride; at < packet->length && is_exact; at += stride) {
        struct remark remark;
        is_exact = protocol->inspect(packet->bytes + at, stride, false, &remark);
    }
    return is_exact ? stride : 0;
}

/* A server's port is at either end of its traffic; a group's is where the traffic goes. */
static bool belongs(struct tape_choice game, const struct protocol *protocol,
                    const struct datagram *packet)
{
    bool has_server = protocol->server != NULL;
    return (game.port == 0 || endpoint_port(packet->to) == game.port ||
            (has_server && endpoint_port(packet->from) == game.port)) &&
           (game.group == 0 || has_server || endpoint_address(packet->to) == game.group);
}

/* A server's game is known by its port alone, since its traffic has many addresses. */
static void cast(struct election *election, size_t kind, endpoint place, uint64_t votes)
{
    struct tape_choice game = {protocols[kind], endpoint_address(place), endpoint_port(place)};
    uint64_t group = game.protocol->server == NULL ? game.group : 0;
    uint64_t key = (uint64_t)kind << 48 | group << 16 | game.port;
    uint32_t slot = id_map_get(&election->places, key);
    if (slot == NO_SLOT && election->count < BALLOTS_MAX) {
        slot = election->count++;
        id_map_put(&election->places, key, slot);
        election->ballots[slot].game = game;
    }
    if (slot != NO_SLOT) {
        election->ballots[slot].votes += votes;
    }
}

static void vote(struct election *election, size_t kind, const struct datagram *packet)
{
    const struct protocol *protocol = protocols[kind];
    struct remark first;
    struct datagram inner = *packet;
    bundle_peek(&inner.bytes, &inner.length);
    packet = &inner;
    if (!protocol->inspect(packet->bytes, packet->length, false, &first) ||
        (first.sequence >= SEQUENCE_PLAUSIBLE && election->choice.port == 0)) {
        return;
    }
    size_t stride = exact_stride(protocol, packet, &first);
    uint64_t votes = stride > 0 ? EXACT_VOTES * packet->length / stride : 1;
    bool is_from_server =
        protocol->server != NULL && protocol->is_update(packet->bytes, packet->length);
    cast(election, kind, is_from_server ? packet->from : packet->to, votes);
}

/* Unless the user names its protocol, a game takes at least one exact datagram's worth of votes. */
static struct tape_choice winner(const struct election *election)
{
    struct ballot best = {.votes = election->choice.protocol != NULL ? 0 : EXACT_VOTES - 1};
    for (uint32_t i = 0; i < election->count; i++) {
        const struct ballot *ballot = &election->ballots[i];
        if (ballot->votes > best.votes &&
            (election->choice.port == 0 || election->choice.port == ballot->game.port)) {
            best = *ballot;
        }
    }
    return best.game;
}

/* Other traffic may read as a wire with no magic number, but it seldom goes to a group. */
static bool could_be_game(const struct protocol *protocol, struct tape_choice choice,
                          const struct datagram *packet)
{
    uint32_t to = endpoint_address(packet->to);
    bool goes_to_many = address_is_multicast(to) || (to & 3) == 3;
    return protocol->inspect != NULL && belongs(choice, protocol, packet) &&
           (choice.protocol != NULL
                ? choice.protocol == protocol
                : protocol->server != NULL || goes_to_many || address_is_loopback(to));
}

static bool recognise(struct tape *tape, struct tape_choice choice, struct error *error)
{
    struct region region = {0};
    struct election election = {.choice = choice,
                                .ballots = REGION_ARRAY(&region, struct ballot, BALLOTS_MAX)};
    id_map_init(&election.places, &region, BALLOTS_MAX, 0);
    if (region.failed) {
        region_release(&region);
        return FAIL(error, "out of memory");
    }
    uint64_t packets = 0;
    for (struct datagram packet; capture_read(&tape->reader, &packet); packets++) {
        for (size_t kind = 0; protocols[kind] != NULL; kind++) {
            if (could_be_game(protocols[kind], choice, &packet)) {
                vote(&election, kind, &packet);
            }
        }
    }
    tape->game = winner(&election);
    region_release(&region);
    tape->clipped = tape->reader.clipped;
    tape->damage = tape->reader.damage;
    if (tape->game.protocol == NULL) {
        error_set(error, "%s has no %s game among its %llu UDP packets", tape->path,
                  choice.protocol != NULL ? choice.protocol->name : "Mazewar or Grid Clash",
                  (unsigned long long)packets);
        error_append(error, "%s",
                     tape->damage.text[0] != '\0' ? "; the file is truncated"
                     : tape->clipped > 0
                         ? "; some were cut short, so capture with a longer snapshot length"
                         : "");
    }
    return tape->game.protocol != NULL;
}

bool tape_open(struct tape *tape, const char *path, struct tape_choice choice, struct error *error)
{
    *tape = (struct tape){.path = path};
    if (!tape_rewind(tape, error) || !recognise(tape, choice, error) || !tape_rewind(tape, error)) {
        return false;
    }
    for (struct datagram datagram; tape_next(tape, &datagram);) {
        tape->length_ns = datagram.at_ns;
    }
    return tape_rewind(tape, error);
}

bool tape_rewind(struct tape *tape, struct error *error)
{
    tape_close(tape);
    tape->batch.length = 0;
    tape->bundle = (struct bundle_reader){0};
    tape->first_ns = NEVER;
    tape->at_ns = 0;
    return capture_reader_open(&tape->reader, tape->path, error);
}

static bool read_batch(struct tape *tape)
{
    const struct protocol *protocol = tape->game.protocol;
    struct datagram packet;
    do {
        if (!capture_read(&tape->reader, &packet)) {
            return false;
        }
    } while (!belongs(tape->game, protocol, &packet));
    struct remark first;
    size_t stride = protocol->inspect(packet.bytes, packet.length, false, &first)
                        ? exact_stride(protocol, &packet, &first)
                        : 0;
    tape->stride = stride > 0 ? stride : packet.length;
    tape->batch = packet;
    tape->first_ns = tape->first_ns == NEVER ? packet.at_ns : tape->first_ns;
    tape->at_ns = MAX(tape->at_ns, elapsed(tape->first_ns, packet.at_ns));
    return true;
}

/* Bundles in an offloaded batch each say how long they are. */
static size_t next_length(const struct tape *tape)
{
    const struct datagram *batch = &tape->batch;
    struct bundle_reader bundle;
    if (!bundle_open(&bundle, batch->bytes, batch->length)) {
        return MIN(tape->stride, batch->length);
    }
    size_t length = (size_t)(bundle.end - batch->bytes);
    bool is_sealed =
        length + SEAL_BYTES <= batch->length && seal_is_present(batch->bytes, length + SEAL_BYTES);
    return length + (is_sealed ? SEAL_BYTES : 0);
}

bool tape_next(struct tape *tape, struct datagram *datagram)
{
    tape->opens_wire = tape->bundle.next == tape->bundle.end;
    if (tape->opens_wire) {
        if (tape->batch.length == 0 && !read_batch(tape)) {
            return false;
        }
        size_t length = next_length(tape);
        tape->wire = tape->batch;
        tape->wire.at_ns = tape->at_ns;
        tape->wire.length = length - (seal_is_present(tape->wire.bytes, length) ? SEAL_BYTES : 0);
        tape->batch.bytes += length;
        tape->batch.length -= length;
        bundle_open(&tape->bundle, tape->wire.bytes, tape->wire.length);
    }
    *datagram = tape->wire;
    bundle_next(&tape->bundle, &datagram->bytes, &datagram->length);
    return true;
}

void tape_close(struct tape *tape)
{
    capture_reader_close(&tape->reader);
}
