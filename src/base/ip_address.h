/*
 * An IPv4 or IPv6 address as one 48-bit number, so that pure code can hold, compare and hash it.
 *
 * An IPv4 address is itself, in host byte order. An IPv6 address is a salted hash of its 16 bytes,
 * which are kept in a table that any thread may use. Such a number means nothing to another
 * program, so wires and files carry the bytes or the text. Zero is no address.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t ip_address;

#define ADDRESS_IPV6 (UINT64_C(0xf) << 44)
#define ADDRESS_IPV6_MULTICAST (UINT64_C(1) << 43)
#define ADDRESS_IPV6_LINK (UINT64_C(1) << 42) /* it means something on one link only */
#define ADDRESS_IPV6_LOOPBACK (UINT64_C(1) << 41)

enum {
    ADDRESS_BYTES = 16,
    ADDRESS_TEXT_SIZE = 46,
};

static inline bool address_is_ipv6(ip_address address)
{
    return address >= ADDRESS_IPV6;
}

static inline bool address_is_loopback(ip_address address)
{
    return address_is_ipv6(address) ? address & ADDRESS_IPV6_LOOPBACK : address >> 24 == 127;
}

static inline bool address_is_multicast(ip_address address)
{
    return address_is_ipv6(address) ? address & ADDRESS_IPV6_MULTICAST : address >> 28 == 0xe;
}

static inline bool address_is_link_scoped(ip_address address)
{
    return address_is_ipv6(address) && (address & ADDRESS_IPV6_LINK);
}

/*
 * ::ffff:a.b.c.d is IPv4, and :: is zero. `scope` is the index of the interface that a link-local
 * address was heard on, or zero if that is not known.
 */
ip_address address_from_bytes(const uint8_t bytes[ADDRESS_BYTES], uint32_t scope);

/*
 * Writes the bytes, IPv4 as ::ffff:a.b.c.d, and returns the scope. The table is bounded: after a
 * flood of other addresses, one that was neither kept nor heard again comes back as ::.
 */
uint32_t address_to_bytes(ip_address address, uint8_t bytes[ADDRESS_BYTES]);

/* Protects the address from such a flood. For a few thousand at most. */
void address_keep(ip_address address);

/* Reads either family's usual text, and keeps the address. */
bool address_parse(const char *text, ip_address *address);
const char *address_text(ip_address address, char text[ADDRESS_TEXT_SIZE]);

/* An order that is the same in every program: IPv4 first, and then by the bytes. */
int address_compare(ip_address a, ip_address b);

/* The IPv6 group that stands for an IPv4 one: ff15::a.b.c.d, or ff12::a.b.c.d for one link only. */
ip_address address_ipv6_group(ip_address ipv4_group, bool is_link_scoped);
