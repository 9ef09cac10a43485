/* Every packet votes for each protocol that it could belong to, on its port. */
#include "replay/tape.h"

#include "net/seal.h"

enum {
    PORTS = 65536,
    EXACT_VOTES =
        8, /* for a datagram of the protocol's own length; one for any other that it can read */
};

struct ballot {
    uint64_t votes;
    uint32_t group; /* of the first to vote */
};

/* The length of each datagram in the packet, or zero if they are not as this protocol would send
 * them. */
static size_t exact_stride(const struct protocol *protocol, const struct datagram *packet,
                           bool *is_readable)
{
    struct remark remark;
    *is_readable = protocol->inspect(packet->bytes, packet->length, false, &remark);
    if (!*is_readable) {
        return 0;
    }
    size_t stride = remark.usual_length;
    stride +=
        stride + SEAL_BYTES <= packet->length && seal_is_present(packet->bytes, stride + SEAL_BYTES)
            ? SEAL_BYTES
            : 0;
    bool is_exact = packet->length % stride == 0;
    for (size_t at = stride; at < packet->length && is_exact; at += stride) {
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

static void vote(struct ballot *ballots, const struct protocol *protocol,
                 const struct datagram *packet)
{
    bool is_readable;
    size_t stride = exact_stride(protocol, packet, &is_readable);
    uint64_t votes = stride > 0 ? EXACT_VOTES * packet->length / stride : is_readable;
    struct ballot *ballot = &ballots[endpoint_port(packet->to)];
    ballot->group = ballot->votes == 0 ? endpoint_address(packet->to) : ballot->group;
    ballot->votes += votes;
    if (protocol->server != NULL && protocol->is_update(packet->bytes, packet->length)) {
        ballots[endpoint_port(packet->from)].votes += 2 * votes;
    }
}

/* Unless the user names its protocol, a game takes at least one exact datagram's worth of votes. */
static void count_votes(struct tape *tape, const struct ballot *ballots, size_t protocol_count,
                        struct tape_choice choice)
{
    uint64_t most = choice.protocol != NULL ? 0 : EXACT_VOTES - 1;
    for (size_t i = 0; i < protocol_count * PORTS; i++) {
        if (ballots[i].votes > most && (choice.port == 0 || choice.port == i % PORTS)) {
            most = ballots[i].votes;
            tape->game =
                (struct tape_choice){protocols[i / PORTS], ballots[i].group, (uint16_t)(i % PORTS)};
        }
    }
}

/* Much other traffic could be read as a wire with no magic number, but it does not go to a group.
 */
static bool could_be_game(const struct protocol *protocol, struct tape_choice choice,
                          const struct datagram *packet)
{
    uint32_t to = endpoint_address(packet->to);
    bool goes_to_many = to >> 28 == 0xe || (to & 3) == 3;
    return protocol->inspect != NULL && belongs(choice, protocol, packet) &&
           (choice.protocol != NULL
                ? choice.protocol == protocol
                : protocol->server != NULL || goes_to_many || address_is_loopback(to));
}

static bool recognise(struct tape *tape, struct tape_choice choice, struct error *error)
{
    size_t protocol_count = 1;
    while (protocols[protocol_count] != NULL) {
        protocol_count++;
    }
    struct ballot *ballots = calloc(protocol_count * PORTS, sizeof *ballots);
    if (ballots == NULL) {
        return FAIL(error, "out of memory");
    }
    uint64_t packets = 0;
    for (struct datagram packet; capture_read(&tape->reader, &packet); packets++) {
        for (size_t i = 0; i < protocol_count; i++) {
            if (could_be_game(protocols[i], choice, &packet)) {
                vote(ballots + i * PORTS, protocols[i], &packet);
            }
        }
    }
    count_votes(tape, ballots, protocol_count, choice);
    free(ballots);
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
    tape->first_ns = NEVER;
    tape->at_ns = 0;
    return capture_reader_open(&tape->reader, tape->path, error);
}

bool tape_next(struct tape *tape, struct datagram *datagram)
{
    while (tape->batch.length == 0) {
        struct datagram packet;
        if (!capture_read(&tape->reader, &packet)) {
            return false;
        }
        if (belongs(tape->game, tape->game.protocol, &packet)) {
            bool is_readable;
            size_t stride = exact_stride(tape->game.protocol, &packet, &is_readable);
            tape->stride = stride > 0 ? stride : packet.length;
            tape->batch = packet;
            tape->first_ns = tape->first_ns == NEVER ? packet.at_ns : tape->first_ns;
            tape->at_ns = MAX(tape->at_ns, elapsed(tape->first_ns, packet.at_ns));
        }
    }
    *datagram = tape->batch;
    datagram->at_ns = tape->at_ns;
    datagram->length =
        tape->stride - (seal_is_present(datagram->bytes, tape->stride) ? SEAL_BYTES : 0);
    tape->batch.bytes += tape->stride;
    tape->batch.length -= tape->stride;
    return true;
}

void tape_close(struct tape *tape)
{
    capture_reader_close(&tape->reader);
}
