/* A set-associative cache from a peer to the address that it called. */
#include "net/called_addresses.h"

#include "base/random.h"
#include "net/entropy.h"

#include <stdlib.h>

enum {
    SETS = 2048,
    WAYS = 8,
};

struct call {
    _Atomic endpoint peer;
    _Atomic ip_address called;
    uint64_t heard_ns;
};

struct called_addresses {
    uint64_t salt;
    struct call sets[SETS][WAYS];
};

struct called_addresses *called_addresses_create(void)
{
    struct called_addresses *table = calloc(1, sizeof *table);
    if (table != NULL) {
        table->salt = entropy_next();
    }
    return table;
}

static size_t set_of(const struct called_addresses *table, endpoint peer)
{
    return hash_fold(table->salt, peer) % SETS;
}

/* The peer's own entry, or else the one that was heard longest ago. */
static struct call *choose_way(struct call set[WAYS], endpoint peer)
{
    struct call *oldest = set;
    for (struct call *call = set; call < set + WAYS; call++) {
        if (call->peer == peer) {
            return call;
        }
        oldest = call->heard_ns < oldest->heard_ns ? call : oldest;
    }
    return oldest;
}

void called_addresses_note(struct called_addresses *table, const struct receive_buffer *reads,
                           unsigned count)
{
    for (const struct receive_buffer *read = reads; table != NULL && read < reads + count; read++) {
        struct call *call = choose_way(table->sets[set_of(table, read->from)], read->from);
        call->heard_ns = read->read_ns;
        if (call->peer != read->from || call->called != read->called) {
            call->peer = 0;
            call->called = read->called;
            call->peer = read->from;
        }
    }
}

ip_address called_addresses_find(const struct called_addresses *table, endpoint peer)
{
    for (size_t way = 0; table != NULL && way < WAYS; way++) {
        const struct call *call = &table->sets[set_of(table, peer)][way];
        if (call->peer == peer) {
            ip_address called = call->called;
            return call->peer == peer ? called : 0;
        }
    }
    return 0;
}
