/* Sound carries down a straight corridor, and only faintly round corners. */
#include "ui/sound/listener.h"

#include "base/units.h"

#include <math.h>
#include <string.h>

#define ROUND_A_CORNER 0.45F
#define OWN_STEP 0.3F
#define WIDEST_PAN 0.9F

enum {
    EARSHOT_CELLS = 12,
    TICKING_S = 5, /* before the whistle */
};

static void add_cue(struct listener *listener, struct cue cue)
{
    if (listener->cue_count < CUES_MAX) {
        listener->cues[listener->cue_count++] = cue;
    }
}

void listener_add(struct listener *listener, enum sound sound)
{
    add_cue(listener, (struct cue){sound, 1, 1});
}

static struct cue cue_from(enum sound sound, const struct maze *maze, struct pose ears,
                           struct pose source)
{
    int distance = cell_distance(ears, source);
    unsigned right = direction_right(ears.facing);
    int aside =
        (source.x - ears.x) * direction_dx(right) + (source.y - ears.y) * direction_dy(right);
    float pan = distance > 0 ? WIDEST_PAN * (float)aside / (float)distance : 0;
    float gain = 1 - (float)distance / (EARSHOT_CELLS + 1);
    gain *= distance == 0 && sound == SOUND_STEP        ? OWN_STEP
            : maze_is_clear_between(maze, ears, source) ? 1
                                                        : ROUND_A_CORNER;
    return (struct cue){sound, gain * sqrtf((1 - pan) / 2), gain * sqrtf((1 + pan) / 2)};
}

static void hear(struct listener *listener, const struct maze *maze, struct pose ears,
                 const struct neighbour *before, const struct neighbour *now)
{
    if (cell_distance(before->pose, now->pose) == 1) {
        add_cue(listener, cue_from(SOUND_STEP, maze, ears, now->pose));
    }
    if ((now->has_projectile && !before->has_projectile) || now->shots > before->shots) {
        add_cue(listener, cue_from(SOUND_SHOT, maze, ears, now->pose));
    }
}

void listener_take_view(struct listener *listener, const struct snapshot *snapshot,
                        const struct player_view *ears)
{
    if (ears != NULL && snapshot->board.kind != BOARD_NONE && ears->score > listener->score) {
        listener_add(listener, SOUND_POINT);
    }
    listener->score = ears != NULL ? ears->score : 0;

    struct neighbour near[NEIGHBOURS_MAX];
    uint32_t count = 0;
    bool is_in_maze = ears != NULL && snapshot->board.kind == BOARD_NONE;
    for (uint32_t i = 0; is_in_maze && i < snapshot->player_count && count < NEIGHBOURS_MAX; i++) {
        const struct player_view *player = &snapshot->players[i];
        if (cell_distance(ears->pose, player->pose) > EARSHOT_CELLS) {
            continue;
        }
        near[count] =
            (struct neighbour){player->id, player->pose, player->has_projectile, player->shots};
        for (uint32_t j = 0; j < listener->neighbour_count; j++) {
            if (listener->neighbours[j].id == player->id) {
                hear(listener, snapshot->maze, ears->pose, &listener->neighbours[j], &near[count]);
            }
        }
        count++;
    }
    memcpy(listener->neighbours, near, count * sizeof *near);
    listener->neighbour_count = count;
}

void listener_take_clock(struct listener *listener, struct match_clock clock)
{
    struct match_clock before = listener->clock;
    listener->clock = clock;
    bool is_ticking = clock.phase == MATCH_COUNTDOWN ||
                      (clock.phase == MATCH_PLAY && match_seconds_left(clock) <= TICKING_S);
    if (before.phase == MATCH_COUNTDOWN && clock.phase == MATCH_PLAY) {
        listener_add(listener, SOUND_START);
    } else if (before.phase == MATCH_PLAY && clock.phase == MATCH_PODIUM) {
        listener_add(listener, SOUND_WHISTLE);
    } else if (is_ticking && match_seconds_left(clock) != match_seconds_left(before)) {
        listener_add(listener, SOUND_TICK);
    }
}
