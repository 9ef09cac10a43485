/* The table of a relay's members. A cookie is a SipHash of an endpoint and the time. */
#include "control/relay/member_table.h"

#include "base/big_endian.h"

#include <sodium/crypto_shorthash.h>

#define COOKIE_PERIOD_NS (10 * NS_PER_S)

void member_table_init(struct member_table *table, struct region *region, uint64_t secret)
{
    struct random random = random_seeded(secret);
    store_u64(table->secret, random_next(&random));
    store_u64(table->secret + 8, random_next(&random));
    id_map_init(&table->slots, region, RELAY_MEMBERS_MAX, random_next(&random));
}

uint64_t member_table_cookie(const struct member_table *table, endpoint at, uint64_t now_ns)
{
    uint8_t text[16];
    uint8_t cookie[crypto_shorthash_BYTES];
    store_u64(text, at);
    store_u64(text + 8, now_ns / COOKIE_PERIOD_NS);
    crypto_shorthash(cookie, text, sizeof text, table->secret);
    return load_u64(cookie);
}

bool member_table_accepts(const struct member_table *table, uint64_t cookie, endpoint at,
                          uint64_t now_ns)
{
    return cookie == member_table_cookie(table, at, now_ns) ||
           cookie == member_table_cookie(table, at, elapsed(COOKIE_PERIOD_NS, now_ns));
}

struct member *member_table_find(struct member_table *table, uint64_t id)
{
    uint32_t slot = id_map_get(&table->slots, id);
    return slot != NO_SLOT ? &table->members[slot] : NULL;
}

static uint32_t seats_left_at(struct member_table *table, ip_address address)
{
    uint32_t left = RELAY_MEMBERS_PER_ADDRESS;
    EACH_MEMBER(member, table) {
        left -= endpoint_address(member->at) == address;
    }
    return left;
}

uint32_t member_table_free_seats(struct member_table *table, ip_address address)
{
    uint32_t left = seats_left_at(table, address);
    return MIN(left, RELAY_MEMBERS_MAX - table->count);
}

/* A port that is used again is another member, and must not be sent everything twice. */
static void vacate(struct member_table *table, endpoint at)
{
    EACH_MEMBER(member, table) {
        if (member->at == at) {
            member_table_remove(table, member);
            return;
        }
    }
}

struct member *member_table_seat(struct member_table *table, uint64_t id, endpoint at)
{
    uint32_t slot = id_map_get(&table->slots, id);
    if (slot != NO_SLOT && table->members[slot].at == at) {
        return &table->members[slot];
    }
    vacate(table, at);
    slot = id_map_get(&table->slots, id);
    bool has_seat_there =
        slot != NO_SLOT && endpoint_address(table->members[slot].at) == endpoint_address(at);
    if ((!has_seat_there && seats_left_at(table, endpoint_address(at)) == 0) ||
        (slot == NO_SLOT && table->count == RELAY_MEMBERS_MAX)) {
        return NULL;
    }
    if (slot == NO_SLOT) {
        slot = table->count++;
        id_map_put(&table->slots, id, slot);
        table->members[slot] = (struct member){.id = id};
    }
    struct member *member = &table->members[slot];
    member->at = at;
    return member;
}

void member_table_remove(struct member_table *table, struct member *member)
{
    id_map_remove(&table->slots, member->id);
    const struct member *last = &table->members[--table->count];
    if (member != last) {
        *member = *last;
        id_map_put(&table->slots, member->id, (uint32_t)(member - table->members));
    }
}

bool allowance_take(struct allowance *allowance, size_t length, uint64_t now_ns)
{
    if (allowance->second != now_ns / NS_PER_S) {
        *allowance = (struct allowance){.second = now_ns / NS_PER_S,
                                        .was_exceeded = allowance->was_exceeded};
    }
    if (allowance->datagrams == RELAY_DATAGRAMS_PER_S ||
        allowance->bytes + length > RELAY_BYTES_PER_S) {
        return false;
    }
    allowance->datagrams++;
    allowance->bytes += (uint32_t)length;
    return true;
}
