/* The network of a simulated test: it carries datagrams as its plan says, and books what it did. */
#pragma once

#include "net/delay_line.h"
#include "simulator/network_test/test_plan.h"

enum {
    BOOKED_SECONDS = 32 /* the last stands for all later ones */
};

/* What became of one host's load on its way to another. */
struct path_books {
    uint64_t arrived;
    uint64_t lost;                    /* while its receiver listened */
    uint64_t lost_first;              /* of those, before the first that got through */
    uint64_t lost_last;               /* and since the latest */
    uint64_t unheard;                 /* it got through, and nobody listened yet */
    uint64_t carried;                 /* it got through, or is on its way */
    uint64_t side_most_ns;            /* the longest that the side channel's datagrams took */
    uint32_t lost_in[BOOKED_SECONDS]; /* of play */
    uint32_t delay_count;
    uint32_t delay_room;
    uint64_t *delays_ns; /* of those sent in play */
};

struct test_datagram {
    enum flow flow;
    uint32_t from;
    uint32_t to;
    bool is_in_play;
    uint64_t sent_ns;
    const uint8_t *bytes; /* not copied */
    size_t length;
    uint32_t sequence; /* the load has this in place of bytes */
};

struct test_network {
    const struct test_plan *plan;
    struct random random;
    struct delay_line wire;
    struct path_books *books;
    uint64_t play_ns; /* when the first host began to play; or NEVER */
    bool has_overflowed;
};

void test_network_init(struct test_network *network, struct region *region,
                       const struct test_plan *plan);
void test_network_release(struct test_network *network);

/* `second` is that of the receiver's play, or negative if the receiver is not listening. */
void test_network_carry(struct test_network *network, const struct test_datagram *datagram,
                        int second);

/* The next datagram to arrive by `until_ns`. */
bool test_network_next(struct test_network *network, uint64_t until_ns,
                       struct test_datagram *datagram, uint64_t *arrived_ns);
void test_network_book_arrival(struct test_network *network, const struct test_datagram *datagram,
                               bool is_heard, uint64_t arrived_ns);

static inline struct path_books *test_network_books(const struct test_network *network,
                                                    uint32_t from, uint32_t to)
{
    return &network->books[(size_t)from * network->plan->host_count + to];
}
