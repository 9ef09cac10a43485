/* IPv6 addresses as numbers, and what a flood of them can and cannot do. */
#include "base/endpoint.h"

#include "base/big_endian.h"
#include "base/stream_framing.h"

#include <criterion/criterion.h>
#include <string.h>

static ip_address parsed(const char *text)
{
    ip_address address;
    cr_assert(address_parse(text, &address));
    return address;
}

static ip_address invented(uint64_t number)
{
    uint8_t bytes[ADDRESS_BYTES] = {0x20, 0x01, 0x0d, 0xb8};
    store_u64(bytes + 8, number);
    return address_from_bytes(bytes, 0);
}

Test(ip_address, keeps_its_text_and_its_kind_in_an_endpoint)
{
    char text[ENDPOINT_TEXT_SIZE];
    cr_assert_str_eq(endpoint_text(endpoint_of(parsed("FE80:0::7"), 80), text), "[fe80::7]:80");
    cr_assert_str_eq(endpoint_text(endpoint_of(parsed("::ffff:1.2.3.4"), 80), text), "1.2.3.4:80");
    cr_assert(address_is_link_scoped(parsed("fe80::7")) &&
              address_is_link_scoped(parsed("ff02::1")));
    cr_assert(address_is_multicast(parsed("ff15::1")) &&
              !address_is_link_scoped(parsed("ff15::1")));
    cr_assert(address_is_loopback(parsed("::1")) && !address_is_multicast(parsed("2001:db8::1")));
}

Test(ip_address, is_never_mistaken_for_a_stream)
{
    endpoint stream = stream_of(STREAM_NUMBERS - 1, endpoint_of(parsed("1.2.3.4"), 80));
    cr_assert_eq(endpoint_address(stream), parsed("1.2.3.4"));
}

Test(ip_address, is_ordered_by_its_bytes)
{
    cr_assert_lt(address_compare(parsed("255.0.0.1"), parsed("::1")), 0);
    for (uint64_t i = 0; i < 100; i++) {
        cr_assert_lt(address_compare(invented(i), invented(i + 1)), 0);
    }
}

Test(ip_address, outlasts_a_flood_if_it_is_kept_and_never_becomes_another)
{
    char text[ADDRESS_TEXT_SIZE];
    ip_address kept = parsed("fe80::7");
    ip_address unkept = invented(0);
    for (uint64_t i = 1; i < 1000000; i++) {
        invented(i);
    }
    cr_assert_str_eq(address_text(kept, text), "fe80::7");
    address_text(unkept, text);
    cr_assert(strcmp(text, "::") == 0 || strcmp(text, "2001:db8::") == 0, "%s", text);
    cr_assert_eq(invented(0), unkept);
    cr_assert_str_eq(address_text(unkept, text), "2001:db8::");
}
