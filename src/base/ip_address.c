/*
 * The table of IPv6 addresses, and their text. It takes no lock: a reader hashes the bytes that it
 * has read, so it never believes an entry that another thread was overwriting.
 */
#include "base/ip_address.h"

#include "base/big_endian.h"
#include "base/random.h"
#include "base/units.h"

#include <arpa/inet.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/auxv.h>

#define KEPT (UINT64_C(1) << 63)

enum {
    ENTRIES = 16384,
    PROBES = 16,
    LINK_SCOPE = 2,
    SITE_SCOPE = 5,
};

static struct entry {
    _Atomic uint64_t holder; /* the address, perhaps with KEPT; zero while free */
    _Atomic uint64_t high;
    _Atomic uint64_t low;
    _Atomic uint32_t scope;
} table[ENTRIES];

/* The kernel gives each program 16 random bytes, so a stranger cannot choose what collides. */
static ip_address number_of(uint64_t high, uint64_t low)
{
    const uint8_t *salt = (const uint8_t *)getauxval(AT_RANDOM); /* NOLINT(*-int-to-ptr) */
    uint64_t hash = scramble(scramble(high ^ load_u64(salt)) + scramble(low ^ load_u64(salt + 8)));
    bool is_multicast = high >> 56 == 0xff;
    bool is_link = is_multicast ? (high >> 48 & 15) <= LINK_SCOPE : high >> 54 == 0xfe80 >> 6;
    return ADDRESS_IPV6 | (is_multicast ? ADDRESS_IPV6_MULTICAST : 0) |
           (is_link ? ADDRESS_IPV6_LINK : 0) | (high == 0 && low == 1 ? ADDRESS_IPV6_LOOPBACK : 0) |
           (hash & (ADDRESS_IPV6_LOOPBACK - 1));
}

static struct entry *find(ip_address address)
{
    for (uint32_t i = 0; i < PROBES; i++) {
        struct entry *entry = &table[(address + i) % ENTRIES];
        if ((entry->holder & ~KEPT) == address) {
            return entry;
        }
    }
    return NULL;
}

/* Takes a free entry or, failing that, one that nobody has asked to keep. */
static struct entry *claim(ip_address address)
{
    for (uint32_t i = 0; i < 2 * PROBES; i++) {
        uint64_t step = i < PROBES ? i : (address / ENTRIES + i) % PROBES;
        struct entry *entry = &table[(address + step) % ENTRIES];
        uint64_t holder = entry->holder;
        if ((i < PROBES ? holder == 0 : !(holder & KEPT)) &&
            atomic_compare_exchange_strong(&entry->holder, &holder, address)) {
            entry->scope = 0;
            return entry;
        }
    }
    return NULL;
}

ip_address address_from_bytes(const uint8_t bytes[ADDRESS_BYTES], uint32_t scope)
{
    uint64_t high = load_u64(bytes);
    uint64_t low = load_u64(bytes + 8);
    if (high == 0 && (low == 0 || low >> 32 == 0xffff)) {
        return (uint32_t)low;
    }
    ip_address address = number_of(high, low);
    struct entry *entry = find(address);
    entry = entry != NULL ? entry : claim(address);
    if (entry != NULL && (entry->high != high || entry->low != low)) {
        entry->high = high;
        entry->low = low;
    }
    if (entry != NULL && scope != 0 && entry->scope != scope) {
        entry->scope = scope;
    }
    return address;
}

uint32_t address_to_bytes(ip_address address, uint8_t bytes[ADDRESS_BYTES])
{
    memset(bytes, 0, ADDRESS_BYTES);
    if (!address_is_ipv6(address)) {
        store_u64(bytes + 8, UINT64_C(0xffff) << 32 | address);
        return 0;
    }
    const struct entry *entry = find(address);
    uint64_t high = entry != NULL ? entry->high : 0;
    uint64_t low = entry != NULL ? entry->low : 0;
    if (entry == NULL || number_of(high, low) != address) {
        return 0;
    }
    store_u64(bytes, high);
    store_u64(bytes + 8, low);
    return entry->scope;
}

void address_keep(ip_address address)
{
    struct entry *entry = address_is_ipv6(address) ? find(address) : NULL;
    if (entry != NULL) {
        atomic_compare_exchange_strong(&entry->holder, &address, address | KEPT);
    }
}

bool address_parse(const char *text, ip_address *address)
{
    uint8_t bytes[ADDRESS_BYTES] = {[10] = 0xff, 0xff};
    if (inet_pton(AF_INET, text, bytes + 12) != 1 && inet_pton(AF_INET6, text, bytes) != 1) {
        return false;
    }
    *address = address_from_bytes(bytes, 0);
    address_keep(*address);
    return true;
}

const char *address_text(ip_address address, char text[ADDRESS_TEXT_SIZE])
{
    uint8_t bytes[ADDRESS_BYTES];
    address_to_bytes(address, bytes);
    return address_is_ipv6(address) ? inet_ntop(AF_INET6, bytes, text, ADDRESS_TEXT_SIZE)
                                    : inet_ntop(AF_INET, bytes + 12, text, ADDRESS_TEXT_SIZE);
}

int address_compare(ip_address a, ip_address b)
{
    if (!address_is_ipv6(a) || !address_is_ipv6(b)) {
        return COMPARE(a, b);
    }
    uint8_t bytes[2][ADDRESS_BYTES];
    address_to_bytes(a, bytes[0]);
    address_to_bytes(b, bytes[1]);
    return memcmp(bytes[0], bytes[1], ADDRESS_BYTES);
}

ip_address address_ipv6_group(ip_address ipv4_group, bool is_link_scoped)
{
    uint8_t bytes[ADDRESS_BYTES] = {0xff, 0x10 | (is_link_scoped ? LINK_SCOPE : SITE_SCOPE)};
    store_u32(bytes + 12, (uint32_t)ipv4_group);
    ip_address group = address_from_bytes(bytes, 0);
    address_keep(group);
    return group;
}
