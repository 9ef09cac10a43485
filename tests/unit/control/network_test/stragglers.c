/* How long a host waits, after the last counts, for datagrams that a queue may hold. */
#include "control/network_test/network_test.h"

#include <criterion/criterion.h>

Test(stragglers, are_awaited_where_the_counts_cannot_show_that_all_came)
{
    static struct network_test test;
    struct region region = {0};
    struct side_channel channel = {.config.hosts_max = 2};
    path_table_init(&channel.paths, &region, PATH_GROUP, 2, 1, 0);
    network_test_init(&test, &region, &channel);
    struct path *path = path_table_from(&channel.paths, 1);
    path->speakers = path->speakers_gone = 1;
    path->last_sent_ns = NS_PER_S;
    cr_expect_not(network_test_awaits_stragglers(&test, 1100 * NS_PER_MS));

    path->missed_start = true;
    cr_expect(network_test_awaits_stragglers(&test, 1100 * NS_PER_MS));
    cr_expect_not(network_test_awaits_stragglers(&test, 2 * NS_PER_S));
    region_release(&region);
}
