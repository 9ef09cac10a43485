/* Keeps the standings that a scene points to. */
#include "cli/match_display.h"

void match_display_update(struct match_display *display, struct scene *scene,
                          const struct schedule *schedule, const struct win_list *wins,
                          uint64_t now_ns)
{
    if (wins->changes != display->wins_changes) {
        display->wins_changes = wins->changes;
        win_list_describe(wins, scene->scoreboard.wins);
        scene->redraw = true;
    }
    if (!display->has_told_scoring && !scene->spectating && scene->scoreboard.count > 0 &&
        scene->menu == NULL) {
        display->has_told_scoring = true;
        feed_say(&scene->feed, TONE_DIM, scene->now_ns, "scoring: %s", scene->scoreboard.scoring);
    }
    scene->match_clock = schedule_clock(schedule, now_ns);
    if (!schedule_has_matches(schedule) || schedule->tally_count == 0) {
        scene->match = NULL;
        display->digest = 0;
        return;
    }
    /* The clock may have reached the whistle since the schedule last advanced. */
    struct tally tally = schedule->tallies[schedule->tally_count - 1];
    tally.is_finished = scene->match_clock.phase == MATCH_PODIUM;
    uint64_t digest = hash_fold(hash_fold(tally.digest, tally.key.schedule),
                                (uint64_t)tally.key.number << 1 | tally.is_finished);
    if (digest != display->digest) {
        display->digest = digest;
        match_list_release(&display->list);
        scene->match = tally_add_up(&tally, &display->list) ? &display->list.items[0] : NULL;
        scene->redraw = scene->redraw || tally.is_finished;
    }
}

void match_display_release(struct match_display *display, struct scene *scene)
{
    scene->match = NULL;
    match_list_release(&display->list);
    *display = (struct match_display){0};
}
