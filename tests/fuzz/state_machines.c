/*
 * Any protocol, in a small simulated game, takes any bytes at any moment. Most are corrupted copies
 * of packets in flight, because only those carry the identifiers that lead deep into a session.
 */
#include "base/big_endian.h"
#include "fuzz/fuzz.h"
#include "game/maze/generator.h"
#include "protocol/registry.h"
#include "simulator/driver.h"
#include "simulator/network.h"

enum {
    NODES = 2,
    STEP_BYTES = 12
};

static void ignore_event(void *context, const struct sim_node *node, const struct event *event)
{
    (void)context, (void)node, (void)event;
}

static void run_for(struct world *world, unsigned milliseconds)
{
    for (unsigned i = 0; i < milliseconds; i++) {
        world_step(world);
    }
}

static void corrupt_frame(struct world *world, const uint8_t step[STEP_BYTES])
{
    for (int waited_ms = 0; waited_ms < 300; waited_ms++, world_step(world)) {
        for (uint32_t i = 0; i < world->streams.pipe_count; i++) {
            struct sim_frame *frame =
                world->streams.pipes[(i + step[1]) % world->streams.pipe_count].first;
            if (frame != NULL && frame->length > 0) {
                uint32_t at = step[2] % frame->length;
                memcpy(frame->bytes + at, step + 4, MIN(1U + step[3] % 8, frame->length - at));
                return;
            }
        }
    }
}

static void corrupt(struct world *world, const uint8_t step[STEP_BYTES])
{
    for (int waited_ms = 0; world->wire.count == 0 && waited_ms < 600; waited_ms++) {
        world_step(world);
    }
    if (world->wire.count > 0) {
        uint8_t bytes[HELD_BYTES_MAX + 256 + 8] = {0};
        struct held copy = world->wire.heap[step[1] % world->wire.count];
        memcpy(bytes, copy.bytes, copy.length);
        memcpy(bytes + step[2] % (copy.length + 1), step + 4, 1 + step[3] % 8);
        copy.bytes = bytes;
        copy.length = step[3] >= 240 ? step[2] : copy.length;
        delay_line_push(&world->wire, copy);
    }
}

static void take_step(struct world *world, const uint8_t *step, size_t left)
{
    struct sim_node *node = &world->nodes[step[1] % world->node_count];
    bool has_streams = world->streams.pipes != NULL;
    switch (has_streams && step[0] % 8 == 2 ? 3 : step[0] % 8) {
    case 0:
        run_for(world, step[2] * 8U);
        break;
    case 1:
        world_input(node, step[2] % (ACTION_LEAVE + 1));
        break;
    case 2:
        delay_line_push(&world->wire, (struct held){.from = network_endpoint(step[2] % 4),
                                                    .label = sim_node_index(node),
                                                    .bytes = step + 4,
                                                    .length = (uint32_t)MIN(step[3], left - 4)});
        break;
    default:
        (has_streams ? corrupt_frame : corrupt)(world, step);
    }
    world_step(world);
    const struct snapshot *view = world_view(node);
    for (const struct player_view *player = view->players;
         player < view->players + view->player_count; player++) {
        REQUIRE(player->pose.facing < DIRECTIONS && memchr(player->name, '\0', NAME_SIZE) != NULL);
        REQUIRE(view->maze == NULL || !player->local || maze_is_floor(view->maze, player->pose));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t protocol_count = 1;
    while (protocols[protocol_count] != NULL) {
        protocol_count++;
    }
    struct maze *maze = maze_generate(9, 7, 1);
    struct scenario scenario = {
        .protocol = protocols[size > 0 ? data[0] % protocol_count : 0],
        .session = {.robots = NODES,
                    .robot_stem = "r",
                    .action_interval_ns = 100 * NS_PER_MS,
                    .quorum = NODES,
                    .round_ns = 50 * NS_PER_MS,
                    .founds_game = size > 1 && data[1] % 4 != 0,
                    .maze = maze},
        .nodes = NODES,
        .tick_hz = 50,
    };
    static struct measures measures;
    struct world world;
    REQUIRE(world_init(&world, &scenario, (struct world_observer){.on_event = ignore_event},
                       &measures));
    for (uint32_t i = 0; i < participants_size(&scenario); i++) {
        participants_enter(&world, i);
    }
    for (int waited_ms = 0;
         scenario.session.founds_game && world.nodes[world.node_count - 1].phase != PHASE_PLAYING &&
         waited_ms < 9000;
         waited_ms++) {
        world_step(&world);
    }
    for (size_t at = 2; at + STEP_BYTES <= size; at += STEP_BYTES) {
        take_step(&world, data + at, size - at);
    }
    run_for(&world, 300);
    world_destroy(&world);
    free(maze);
    return 0;
}
