/* The frames that are on their way along simulated TCP streams. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct sim_frame {
    struct sim_frame *next;
    uint64_t sent_ns;
    uint64_t due_ns;
    uint32_t length; /* zero is the closure */
    uint8_t bytes[];
};

/*
 * One direction. Pipes 2n and 2n + 1 make a stream, and a node names it by the pipe that it writes.
 */
struct pipe {
    uint32_t from; /* a node */
    bool ended;    /* its closure has been sent */
    bool refused;  /* and that is the answer to a call */
    bool unread;   /* the node at the far end has let go of the stream */
    struct sim_frame *first;
    struct sim_frame *last;
};

struct sim_streams {
    struct pipe *pipes;
    uint32_t pipe_count;
    uint64_t next_due_ns;
};

enum {
    PIPES_MAX = STREAM_NUMBERS - 2
};
