/* Where a Party message may lead a player. */
#include "run/side_channel/party_driver.h"

#include "protocol/cs244b/cs244b.h"
#include "protocol/vap1/vap1.h"

#include <criterion/criterion.h>

static const struct party_driver driver = {.own_group = 0xef010203};
static const struct interface lan = {.address = 0x0a000002, .netmask = 0xffffff00};

static bool allows_group(ip_address group, uint16_t port, uint16_t maze_side)
{
    struct party_place place = {
        &cs244b_protocol, endpoint_of(group, port), {maze_side, 12, 1, 1}, 0};
    return party_driver_allows(&driver, &lan, place, 0x0a000003);
}

static bool allows_server(ip_address from, uint16_t port)
{
    return party_driver_allows(&driver, &lan, (struct party_place){&vap1_protocol, 0, {0}, port},
                               from);
}

Test(party_driver, allows_only_the_usual_group_and_our_own)
{
    cr_assert(allows_group(0xefff1804, 5246, 20));
    cr_assert(allows_group(0xef010203, 5246, 20));
    cr_assert_not(allows_group(0xe00000fb, 5353, 20));
    cr_assert_not(allows_group(0x08080808, 5246, 20));
}

Test(party_driver, refuses_a_reserved_port_and_a_vast_maze)
{
    cr_assert_not(allows_group(0xefff1804, 53, 20));
    cr_assert_not(allows_group(0xefff1804, SIDE_PORT, 20));
    cr_assert_not(allows_group(0xefff1804, 5246, 4096));
    cr_assert_not(allows_server(0x0a000003, 22));
}

Test(party_driver, allows_only_a_server_on_our_subnet)
{
    cr_assert(allows_server(0x0a000003, 5259));
    cr_assert_not(allows_server(0x0a000103, 5259));
    cr_assert_not(allows_server(0x7f000001, 5259));
}
