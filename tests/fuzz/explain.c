/* Each protocol has a whole reason for every packet that it calls malformed. */
#include "protocol/cs244b/explain.h"

#include "fuzz/fuzz.h"
#include "protocol/cs244b/packet_checks.h"
#include "protocol/explainer.h"
#include "protocol/lockstep/explain.h"
#include "protocol/ratpack/ratpack.h"
#include "protocol/spectator.h"
#include "protocol/vap1/vap1.h"

static void require_whole(const struct rejection *why)
{
    REQUIRE(why->field[0] != '\0' && why->value[0] != '\0' && why->expected[0] != '\0');
    REQUIRE((why->slip == SLIP_NONE) == (why->hint[0] == '\0'));
}

static void check_cs244b(const struct dialect *dialect, const struct maze *maze,
                         const struct packet *datagram)
{
    struct mazewar_cs244b_packet packet;
    struct rejection why = {0};
    bool is_good =
        mazewar_cs244b_decode(dialect->layout, datagram->bytes, datagram->length, &packet) &&
        !packet_is_from_outside(&packet, maze) && packet_is_in_range(&packet, maze);
    REQUIRE(cs244b_explain(dialect, maze, datagram, &why) == !is_good);
    if (!is_good) {
        require_whole(&why);
    }
}

/* A session is slow to make, so each serves every input. */
static void check_spectator(struct spectator *spectator, const struct protocol *protocol,
                            const struct maze *maze, const struct packet *packet)
{
    struct rejection why = {0};
    REQUIRE(spectator->session != NULL ||
            spectator_open(spectator, protocol, &(struct session_config){.maze = maze}, NS_PER_S,
                           &(struct error){0}));
    if (protocol->on_packet(spectator->session, packet, NS_PER_S) == VERDICT_MALFORMED) {
        REQUIRE(explain_packet(protocol, spectator->session, packet, &why));
        require_whole(&why);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct maze *maze;
    static struct spectator ratpack;
    static struct spectator vap1;
    struct packet packet = {data, size, 1};
    maze = maze != NULL ? maze : maze_default();
    check_cs244b(&cs244b_published_dialect, maze, &packet);
    check_cs244b(&cs244b_legacy_dialect, maze, &packet);
    check_spectator(&ratpack, &ratpack_protocol, maze, &packet);
    check_spectator(&vap1, vap1_protocol.spectator, maze, &packet);
    struct rejection why = {0};
    REQUIRE(lockstep_explain(NULL, &packet, &why));
    require_whole(&why);
    return 0;
}
