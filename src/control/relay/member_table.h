/* A relay's members, and the cookies by which an address proves that it wants their traffic. */
#pragma once

#include "base/id_map.h"
#include "base/units.h"
#include "control/relay/codec.h"

#define MEMBER_SILENCE_NS (10 * NS_PER_S)

/* What one source has sent in this second. */
struct allowance {
    uint64_t second;
    uint32_t datagrams;
    uint32_t bytes;
    bool was_exceeded;
};

struct member {
    uint64_t id;
    endpoint at;
    ip_address name;
    uint8_t channel;
    uint64_t proved_ns; /* when it last returned a cookie */
    struct allowance allowance;
};

struct member_table {
    struct member members[RELAY_MEMBERS_MAX];
    uint32_t count;
    struct id_map slots; /* by member ID */
    uint8_t secret[16];
};

#define EACH_MEMBER(each, table)                                                                   \
    for (struct member * (each) = (table)->members; (each) < (table)->members + (table)->count;    \
         (each)++)

void member_table_init(struct member_table *table, struct region *region, uint64_t secret);

/* A cookie is good for 10 to 20 s, and for one address and port. Making one stores nothing. */
uint64_t member_table_cookie(const struct member_table *table, endpoint at, uint64_t now_ns);
bool member_table_accepts(const struct member_table *table, uint64_t cookie, endpoint at,
                          uint64_t now_ns);

/* NULL if there is none. */
struct member *member_table_find(struct member_table *table, uint64_t id);

uint32_t member_table_free_seats(struct member_table *table, ip_address address);

/* Adds the member, or moves it to `at`. NULL if there is no seat for it there. */
struct member *member_table_seat(struct member_table *table, uint64_t id, endpoint at);

/* The last member takes its place. */
void member_table_remove(struct member_table *table, struct member *member);

/* False if this datagram is over the limit. */
bool allowance_take(struct allowance *allowance, size_t length, uint64_t now_ns);
