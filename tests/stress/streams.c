/*
 * Streams for ThreadSanitizer. The receive and simulation threads hand each socket between them, so
 * in each idle mode a SnakeD game runs while visitors join and die, and strangers send bad frames.
 */
#include "engine/node_group.h"
#include "net/address.h"
#include "protocol/snaked/snaked.h"
#include "report/checks/checks.h"
#include "stress/tally.h"
#include "unit/net/loopback.h"

enum {
    PLAYERS = 3,
    VISITS = 4,
    STRANGERS = 8
};

static bool all_see(struct node_group *node_group, uint32_t players)
{
    bool agreed = false;
    for (uint64_t since_ns = clock_now_ns(); !agreed && keep_waiting(since_ns);) {
        node_group_maintain(node_group);
        agreed = true;
        for (size_t i = 0; i < node_group->count; i++) {
            agreed = node_view(node_group->nodes[i])->player_count == players && agreed;
            node_release_view(node_group->nodes[i]);
        }
    }
    return agreed;
}

/* True once the node has hung up. */
static bool pester(struct node *node, const char bad_frame[3])
{
    const struct udp_config *udp = &node_socket(node)->config;
    union socket_address address;
    socklen_t length = endpoint_to_socket(
        endpoint_of(udp->interface.address, endpoint_port(udp->local)), &address);
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    if (fd < 0) {
        return false;
    }
    char answer;
    bool hung_up = connect(fd, &address.any, length) == 0 &&
                   send(fd, bad_frame, 3, MSG_NOSIGNAL) == 3 && recv(fd, &answer, 1, 0) <= 0;
    close(fd);
    return hung_up;
}

static void visit(struct node_group *node_group, struct node_config config, uint32_t serial,
                  const char *mode)
{
    struct node_group visitor = {0};
    struct error error = {0};
    config.session.robots = 1;
    config.session.robots_before = PLAYERS + serial;
    config.session.identity_seed = 1000 + serial;
    check(node_group_add_players(&visitor, &config, &error), mode, error.text);
    bool all_cut = true;
    for (int i = 0; i < STRANGERS; i++) {
        all_cut =
            pester(node_group->nodes[i % PLAYERS], i % 2 == 0 ? "\0\1?" : "\xff\xff?") && all_cut;
    }
    check(all_cut, mode, "a bad frame ends its stream");
    check(all_see(node_group, PLAYERS + 1), mode, "a visitor gets in");
    node_group_stop(&visitor, NULL);
    check(all_see(node_group, PLAYERS), mode, "the game goes on without it");
}

static void settle_and_check(struct node_group *node_group, const char *mode)
{
    uint64_t since_ns = clock_now_ns();
    node_group_settle(node_group, since_ns);
    while (!node_group_has_settled(node_group, clock_now_ns()) && keep_waiting(since_ns)) {
        node_group_maintain(node_group);
    }
    struct result *result = result_create("stress", snaked_protocol.name);
    bool complete = result != NULL;
    for (size_t i = 0; i < node_group->count && complete; i++) {
        complete = result_add_snapshot(result, node_view(node_group->nodes[i]));
        node_release_view(node_group->nodes[i]);
    }
    check(complete && result_games(result) == 1 && checks_run(result), mode, "the players agree");
    result_destroy(result);
}

static void run(const struct maze *maze, enum idle_mode idle, const char *mode)
{
    struct node_config config = {.protocol = &snaked_protocol,
                                 .session = {.robots = PLAYERS,
                                             .robot_stem = "robot",
                                             .action_interval_ns = 20 * NS_PER_MS,
                                             .round_ns = 20 * NS_PER_MS,
                                             .quorum = PLAYERS,
                                             .maze = maze},
                                 .udp = loopback_config(),
                                 .tick_hz = TICK_HZ_DEFAULT,
                                 .idle = idle};
    config.udp.group = 0;
    config.udp.local = endpoint_of(config.udp.interface.address, 0);
    config.faults.delay_ns = idle == IDLE_BLOCK ? NS_PER_MS : 0;
    struct node_group node_group = {0};
    struct error error = {0};
    if (check(node_group_serve(&node_group, &config, &error) &&
                  node_group_add_players(&node_group, &config, &error),
              mode, error.text) &&
        check(all_see(&node_group, PLAYERS), mode, "everyone plays")) {
        for (uint32_t serial = 0; serial < VISITS; serial++) {
            visit(&node_group, config, serial, mode);
        }
        settle_and_check(&node_group, mode);
    }
    struct measures measures = {0};
    node_group_leave(&node_group);
    node_group_stop(&node_group, &measures);
    check(measures.counts.of[COUNT_STREAMS_CUT] == (uint64_t)VISITS * STRANGERS, mode,
          "no other stream is cut");
}

int main(void)
{
    struct maze *maze = maze_default();
    run(maze, IDLE_BLOCK, "block");
    run(maze, IDLE_SPIN, "spin");
    run(maze, IDLE_BATCH, "batch");
    free(maze);
    printf("%u passed, %u failed\n", passed, failed);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
