/* Whether a speaker's first datagram came while we listened. */
#include "control/side_channel/report_counter.h"

#include "base/units.h"

#include <criterion/criterion.h>

/* We listen from 1 s on. Its report of having sent nothing comes 10 ms later. */
static bool sees_start(uint64_t round_trip_ms)
{
    struct speaker speaker = {.known_ns = 1010 * NS_PER_MS,
                              .report.age_ms = 500,
                              .exchange.latest_ns = round_trip_ms * NS_PER_MS};
    report_note_start(&(struct path_table){.kind = PATH_GROUP},
                      (struct report_reader){.listening_ns = NS_PER_S}, &speaker, 0);
    return speaker.saw_start;
}

Test(report_counter, a_report_that_may_have_left_before_we_listened_shows_no_start)
{
    cr_expect(sees_start(1));
    cr_expect_not(sees_start(100));
    cr_expect_not(sees_start(0)); /* there has been no echo */
}
