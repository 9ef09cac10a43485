/* Gives each datagram of a simulated test its fate. */
#include "simulator/network_test/test_network.h"

#include "base/units.h"

#include <stdlib.h>
#include <string.h>

#define WIRE_NS (100 * NS_PER_US)
#define WIRE_JITTER_NS (50 * NS_PER_US)
#define SPIKE_PERIOD_NS (2 * NS_PER_S)

void test_network_init(struct test_network *network, struct region *region,
                       const struct test_plan *plan)
{
    *network =
        (struct test_network){.plan = plan,
                              .random = random_seeded(hash_fold(plan->seed, 'w')),
                              .books = REGION_ARRAY(region, struct path_books,
                                                    (size_t)plan->host_count * plan->host_count),
                              .play_ns = NEVER};
    delay_line_init(&network->wire, region, DELAY_LINE_MAX);
}

void test_network_release(struct test_network *network)
{
    uint32_t hosts = network->books != NULL ? network->plan->host_count : 0;
    for (uint32_t i = 0; i < hosts * hosts; i++) {
        free(network->books[i].delays_ns);
    }
}

/* Beyond the wire's own delay. NEVER for a datagram that is lost. */
static uint64_t hold_time(struct test_network *network, const struct link_plan *link,
                          uint64_t now_ns)
{
    uint64_t played_ns = elapsed(network->play_ns, now_ns);
    uint64_t since_onset_ns = elapsed(link->onset_ns, played_ns);
    switch (link->fault) {
    case LINK_DEAD:
        return NEVER;
    case LINK_DYING:
        return since_onset_ns > 0 ? NEVER : 0;
    case LINK_LOSSY:
        return random_chance(&network->random, link->loss) ? NEVER : 0;
    case LINK_DELAYED:
        return link->delay_ns;
    case LINK_QUEUED:
        return saturating_sub(MIN(since_onset_ns, link->delay_ns),
                              elapsed(network->plan->duration_ns, played_ns) / 2);
    case LINK_SPIKING:
        return since_onset_ns > 0 ? elapsed(since_onset_ns % SPIKE_PERIOD_NS, link->delay_ns) : 0;
    default:
        return 0;
    }
}

static void book_sending(struct path_books *books, bool is_lost, int second)
{
    if (!is_lost) {
        books->carried++;
        books->lost_last = 0;
    } else if (second >= 0) {
        books->lost++;
        books->lost_first += books->carried == books->unheard;
        books->lost_last++;
        books->lost_in[MIN(second, BOOKED_SECONDS - 1)]++;
    }
}

void test_network_carry(struct test_network *network, const struct test_datagram *datagram,
                        int second)
{
    struct path_books *books = test_network_books(network, datagram->from, datagram->to);
    uint64_t held_ns = hold_time(
        network, test_plan_link(network->plan, datagram->from, datagram->to, datagram->flow),
        datagram->sent_ns);
    if (datagram->flow == FLOW_GAME) {
        book_sending(books, held_ns == NEVER, second);
    }
    if (held_ns != NEVER) {
        uint64_t due_ns = datagram->sent_ns + held_ns + WIRE_NS +
                          random_between(&network->random, 0, WIRE_JITTER_NS);
        network->has_overflowed |=
            !delay_line_push(&network->wire, (struct held){.due_ns = due_ns,
                                                           .length = sizeof *datagram,
                                                           .bytes = (const uint8_t *)datagram});
    }
}

bool test_network_next(struct test_network *network, uint64_t until_ns,
                       struct test_datagram *datagram, uint64_t *arrived_ns)
{
    struct held held;
    if (!delay_line_pop(&network->wire, until_ns, &held)) {
        return false;
    }
    memcpy(datagram, held.bytes, sizeof *datagram);
    *arrived_ns = held.due_ns;
    return true;
}

static bool book_delay(struct path_books *books, uint64_t delay_ns)
{
    if (books->delay_count == books->delay_room) {
        uint32_t room = MAX(2 * books->delay_room, 256U);
        uint64_t *delays_ns = realloc(books->delays_ns, room * sizeof *delays_ns);
        if (delays_ns == NULL) {
            return false;
        }
        books->delays_ns = delays_ns;
        books->delay_room = room;
    }
    books->delays_ns[books->delay_count++] = delay_ns;
    return true;
}

void test_network_book_arrival(struct test_network *network, const struct test_datagram *datagram,
                               bool is_heard, uint64_t arrived_ns)
{
    struct path_books *books = test_network_books(network, datagram->from, datagram->to);
    uint64_t delay_ns = arrived_ns - datagram->sent_ns;
    if (datagram->flow == FLOW_SIDE) {
        books->side_most_ns = MAX(books->side_most_ns, delay_ns);
    } else if (datagram->flow == FLOW_GAME && is_heard) {
        books->arrived++;
        network->has_overflowed |= datagram->is_in_play && !book_delay(books, delay_ns);
    } else if (datagram->flow == FLOW_GAME) {
        books->unheard += books->arrived == 0;
    }
}
