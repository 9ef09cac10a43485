/* Pictures and the countdown both lapse unless the server renews them. */
#include "protocol/vap1/client_wait.h"

#include "base/units.h"

#define PICTURE_NS NS_PER_S
#define LATE_START_NS NS_PER_S /* the first snapshot may take this long after the countdown */

enum {
    COUNTDOWN_MS_MAX = 10000
};

void client_wait_take_picture(struct client_wait *wait, const struct vap1_message *picture,
                              uint64_t now_ns)
{
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        grid_assign(&wait->picture, cell, picture->owners[cell]);
    }
    wait->watches_until_ns = now_ns + PICTURE_NS;
}

void client_wait_take_countdown(struct client_wait *wait, const struct vap1_message *start,
                                uint64_t now_ns)
{
    if (start->snapshot > 0 && start->snapshot <= COUNTDOWN_MS_MAX) {
        wait->starts_ns = now_ns + start->snapshot * NS_PER_MS;
        wait->watches_until_ns = 0;
    }
}

bool client_wait_is_watching(const struct client_wait *wait, uint64_t now_ns)
{
    return now_ns < wait->watches_until_ns;
}

struct match_clock client_wait_clock(const struct client_wait *wait, uint64_t now_ns)
{
    if (wait->starts_ns == 0 || now_ns >= wait->starts_ns + LATE_START_NS) {
        return (struct match_clock){MATCH_NONE};
    }
    return (struct match_clock){.phase = MATCH_COUNTDOWN,
                                .left_ns = MAX(elapsed(now_ns, wait->starts_ns), 1)};
}
