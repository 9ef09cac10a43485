/* Times the recap of a tag, and chooses its picture and words. */
#include "ui/tag_recap.h"

#include "base/units.h"
#include "game/maze/maze.h"

#define PICTURE_NS (1500 * NS_PER_MS)
#define LOCATOR_NS (3 * NS_PER_S)
#define CLOSING_NS (750 * NS_PER_MS)
#define WIDEST_CELLS 4.0F
#define NARROWEST_CELLS 1.0F

/* Face to face, unless it has since turned to a wall. */
static bool find_eye(const struct maze *maze, struct pose shooter, struct pose *eye)
{
    for (unsigned turn = 0; turn < DIRECTIONS; turn++) {
        unsigned direction = shooter.facing ^ turn;
        *eye = pose_moved(shooter, direction);
        eye->facing = direction_opposite(direction);
        if (maze_is_floor(maze, *eye)) {
            return true;
        }
    }
    return false;
}

void tag_recap_begin(struct tag_recap *recap, const struct maze *maze,
                     const struct player_view *shooter, uint64_t now_ns)
{
    recap->picture_until_ns = 0;
    if (shooter != NULL && maze != NULL && find_eye(maze, shooter->pose, &recap->eye)) {
        recap->shooter = *shooter;
        recap->shooter.pose.facing = direction_opposite(recap->eye.facing);
        recap->picture_until_ns = now_ns + PICTURE_NS;
    }
    tag_recap_locate(recap, now_ns, LOCATOR_NS);
}

void tag_recap_locate(struct tag_recap *recap, uint64_t now_ns, uint64_t duration_ns)
{
    recap->locator_until_ns = now_ns + duration_ns;
}

float tag_recap_locator_radius(const struct tag_recap *recap, uint64_t now_ns)
{
    if (!tag_recap_has_locator(recap, now_ns)) {
        return 0;
    }
    float open = (float)((recap->locator_until_ns - now_ns - 1) % CLOSING_NS) / (float)CLOSING_NS;
    return NARROWEST_CELLS + (WIDEST_CELLS - NARROWEST_CELLS) * open * open;
}

void tag_recap_describe_place(struct maze_id maze, struct pose pose, struct note *text)
{
    static const char *const parts[3][3] = {
        {"top left", "top", "top right"},
        {"left", "centre", "right"},
        {"bottom left", "bottom", "bottom right"},
    };
    note_set(text, "you are now at the %s of the maze",
             parts[MIN(3 * pose.y / maze.height, 2)][MIN(3 * pose.x / maze.width, 2)]);
}
