/* Puts the running match, its scoring and the evening's wins in a scene, for a game or a replay. */
#pragma once

#include "control/match/schedule.h"
#include "game/wins.h"
#include "ui/scene.h"

/* Each is added up again only when it has changed. All zero is ready for use. */
struct match_display {
    struct match_list list;
    uint64_t digest;
    uint32_t wins_changes;
    bool has_told_scoring;
};

/* Before scene_update. `now_ns` is on the schedule's clock. */
void match_display_update(struct match_display *display, struct scene *scene,
                          const struct schedule *schedule, const struct win_list *wins,
                          uint64_t now_ns);
void match_display_release(struct match_display *display, struct scene *scene);
