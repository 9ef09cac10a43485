/*
 * Carries simulated TCP frames. Each pipe is a queue, and only its first frame is ever looked at.
 */
#include "simulator/streams.h"

#include "simulator/network.h"

#include <string.h>

#define RETRY_NS (20 * NS_PER_MS) /* a frame that cannot get through tries this often */

static struct pipe *pipe_named(const struct world *world, endpoint stream)
{
    return &world->streams.pipes[stream_number(stream) - 1];
}

static struct pipe *reverse_of(const struct world *world, const struct pipe *pipe)
{
    return &world->streams.pipes[(pipe - world->streams.pipes) ^ 1];
}

static endpoint name_of(const struct world *world, const struct pipe *written)
{
    return stream_of((uint32_t)(written - world->streams.pipes) + 1,
                     network_endpoint(reverse_of(world, written)->from));
}

static void append(struct world *world, struct pipe *pipe, const uint8_t *bytes, size_t length)
{
    if (pipe->ended || pipe->unread) {
        return;
    }
    struct sim_frame *frame = malloc(sizeof *frame + length);
    if (frame == NULL) {
        world_fail(world, "out of memory");
        return;
    }
    unsigned stalls;
    struct sim_node *to = &world->nodes[reverse_of(world, pipe)->from];
    *frame = (struct sim_frame){.sent_ns = world->now_ns, .length = (uint32_t)length};
    frame->due_ns =
        world->now_ns + LAN_DELAY_NS + faults_stall(&world->faults, &to->reception, &stalls);
    world->measures->counts.of[COUNT_STALLS] += stalls > 0;
    if (length > 0) {
        memcpy(frame->bytes, bytes, length);
    }
    *(pipe->first != NULL ? &pipe->last->next : &pipe->first) = frame;
    pipe->last = frame;
    pipe->ended = length == 0;
    world->streams.next_due_ns = MIN(world->streams.next_due_ns, frame->due_ns);
}

static void truncate_pipe(struct pipe *pipe, uint32_t kept)
{
    struct sim_frame **link = &pipe->first;
    for (; *link != NULL && kept > 0; link = &(*link)->next, kept--) {
        pipe->last = *link;
    }
    while (*link != NULL) {
        struct sim_frame *lost = *link;
        *link = lost->next;
        free(lost);
    }
}

static void sever(struct world *world, struct pipe *pipe)
{
    if (!pipe->ended) {
        truncate_pipe(pipe, random_below(&world->random, 3));
        append(world, pipe, NULL, 0);
    }
}

static void let_go(struct world *world, struct pipe *written)
{
    append(world, written, NULL, 0);
    reverse_of(world, written)->unread = true;
    truncate_pipe(reverse_of(world, written), 0);
}

endpoint streams_connect(struct sim_node *node, endpoint to)
{
    struct world *world = node->world;
    struct sim_streams *streams = &world->streams;
    uint32_t callee = network_node_at(to);
    if (streams->pipe_count == PIPES_MAX || callee >= world->node_count) {
        return 0;
    }
    struct pipe *pipes = &streams->pipes[streams->pipe_count];
    streams->pipe_count += 2;
    pipes[0].from = sim_node_index(node);
    pipes[1].from = callee;
    if (world->nodes[callee].session == NULL && world->nodes[callee].loses_power) {
        pipes[0].unread = true;
    } else if (world->nodes[callee].session == NULL) {
        pipes[1].refused = true;
        let_go(world, &pipes[1]);
    }
    return name_of(world, pipes);
}

void streams_send(struct sim_node *node, endpoint stream, const uint8_t *bytes, size_t length)
{
    uint64_t *counts = node->world->measures->counts.of;
    counts[COUNT_SENT]++;
    counts[COUNT_BYTES_SENT] += FRAME_PREFIX + length;
    outages_note_sent(&node->world->outages, sim_node_index(node), network_node_at(stream),
                      node->world->now_ns);
    append(node->world, pipe_named(node->world, stream), bytes, length);
}

void streams_close(struct sim_node *node, endpoint stream)
{
    let_go(node->world, pipe_named(node->world, stream));
}

void streams_abandon(struct sim_node *node)
{
    struct world *world = node->world;
    for (uint32_t i = 0; i < world->streams.pipe_count; i++) {
        struct pipe *pipe = &world->streams.pipes[i];
        if (pipe->from == sim_node_index(node) && node->loses_power) {
            truncate_pipe(pipe, random_below(&world->random, 3));
            pipe->ended = true;
            let_go(world, pipe);
        } else if (pipe->from == sim_node_index(node)) {
            sever(world, pipe);
            let_go(world, pipe);
        }
    }
}

void streams_break(struct world *world, uint64_t choice)
{
    struct sim_streams *streams = &world->streams;
    for (uint32_t i = 0; i < streams->pipe_count; i++) {
        struct pipe *pipe = &streams->pipes[(choice + i) % streams->pipe_count];
        if (!pipe->ended && !pipe->unread && !reverse_of(world, pipe)->ended) {
            sever(world, pipe);
            sever(world, reverse_of(world, pipe));
            return;
        }
    }
}

void streams_end_stalls(struct world *world)
{
    uint64_t latest_ns =
        world->now_ns + RETRANSMISSION_NS + world->faults.delay_ns + world->faults.jitter_ns;
    for (uint32_t i = 0; i < world->streams.pipe_count; i++) {
        for (struct sim_frame *frame = world->streams.pipes[i].first; frame != NULL;
             frame = frame->next) {
            frame->due_ns = MIN(frame->due_ns, latest_ns);
        }
    }
    world->streams.next_due_ns = 0;
}

static void hand_over(struct world *world, struct pipe *pipe, const struct sim_frame *frame)
{
    struct pipe *reverse = reverse_of(world, pipe);
    struct sim_node *node = &world->nodes[reverse->from];
    struct packet packet = {frame->bytes, frame->length, name_of(world, reverse)};
    if (frame->length > 0) {
        world->measures->counts.of[COUNT_RECEIVED]++;
        world->measures->counts.of[COUNT_BYTES_RECEIVED] += FRAME_PREFIX + frame->length;
        enum verdict verdict = network_apply(node, &packet, frame->sent_ns);
        if (pipe->first != NULL) {
            outages_note_sent(&world->outages, pipe->from, reverse->from, world->now_ns);
        }
        if (verdict != VERDICT_MALFORMED || pipe->unread) {
            return;
        }
    }
    outages_note_closed(&world->outages, pipe->from, reverse->from, world->now_ns);
    outages_note_closed(&world->outages, reverse->from, pipe->from, world->now_ns);
    let_go(world, reverse);
    enum closure closure = frame->length > 0 ? CLOSURE_MISCONDUCT
                           : pipe->refused   ? CLOSURE_REFUSED
                                             : CLOSURE_BY_PEER;
    node->protocol->on_closed(node->session, packet.from, closure, sim_node_clock(node));
}

/* Acknowledgements need the way back, so a one-way partition stops a stream in both directions. */
static bool is_held_up(const struct world *world, const struct pipe *pipe)
{
    const struct sim_node *from = &world->nodes[pipe->from];
    const struct sim_node *to = &world->nodes[reverse_of(world, pipe)->from];
    return (to->dead && to->session != NULL) || network_is_cut(from, to) ||
           network_is_cut(to, from) || world->now_ns < to->paused_until_ns;
}

void streams_deliver(struct world *world)
{
    struct sim_streams *streams = &world->streams;
    if (world->now_ns < streams->next_due_ns) {
        return;
    }
    streams->next_due_ns = NEVER;
    for (uint32_t i = 0; i < streams->pipe_count; i++) {
        struct pipe *pipe = &streams->pipes[i];
        while (pipe->first != NULL && pipe->first->due_ns <= world->now_ns) {
            struct sim_frame *frame = pipe->first;
            if (is_held_up(world, pipe)) {
                frame->due_ns = world->now_ns + RETRY_NS;
                break;
            }
            pipe->first = frame->next;
            hand_over(world, pipe, frame);
            free(frame);
        }
        if (pipe->first != NULL) {
            streams->next_due_ns = MIN(streams->next_due_ns, pipe->first->due_ns);
        }
    }
}

void streams_destroy(struct sim_streams *streams)
{
    for (uint32_t i = 0; i < streams->pipe_count; i++) {
        truncate_pipe(&streams->pipes[i], 0);
    }
}
