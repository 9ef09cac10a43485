/* A cell and a heading. On a map with x to the right and y down, north points right. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <strings.h>

/* The values are those of the CS244B wire. */
enum direction {
    NORTH,
    SOUTH,
    EAST,
    WEST,
    DIRECTIONS
};

struct pose {
    uint16_t x;
    uint16_t y;
    uint16_t facing; /* enum direction */
};

static inline int direction_dx(unsigned direction)
{
    return (direction == NORTH) - (direction == SOUTH);
}

static inline int direction_dy(unsigned direction)
{
    return (direction == EAST) - (direction == WEST);
}

static inline uint16_t direction_opposite(unsigned direction)
{
    return (uint16_t)(direction ^ 1);
}

static inline uint16_t direction_right(unsigned direction)
{
    static const uint16_t right_of[] = {
        [NORTH] = EAST, [EAST] = SOUTH, [SOUTH] = WEST, [WEST] = NORTH};
    return right_of[direction];
}

static inline uint16_t direction_left(unsigned direction)
{
    return direction_opposite(direction_right(direction));
}

static inline const char *direction_name(unsigned direction)
{
    static const char *const names[] = {"north", "south", "east", "west"};
    return names[direction];
}

/* Ignores letter case. */
static inline bool direction_parse(const char *name, uint16_t *direction)
{
    for (unsigned candidate = 0; candidate < DIRECTIONS; candidate++) {
        if (strcasecmp(name, direction_name(candidate)) == 0) {
            *direction = (uint16_t)candidate;
            return true;
        }
    }
    return false;
}

/* Along `direction`, facing as before. Off the edge, it wraps to a cell outside any maze. */
static inline struct pose pose_moved_by(struct pose pose, unsigned direction, int cells)
{
    pose.x = (uint16_t)(pose.x + cells * direction_dx(direction));
    pose.y = (uint16_t)(pose.y + cells * direction_dy(direction));
    return pose;
}

static inline struct pose pose_moved(struct pose pose, unsigned direction)
{
    return pose_moved_by(pose, direction, 1);
}

static inline struct pose pose_ahead(struct pose pose)
{
    return pose_moved(pose, pose.facing);
}

static inline struct pose pose_behind(struct pose pose)
{
    return pose_moved(pose, direction_opposite(pose.facing));
}

static inline bool same_cell(struct pose a, struct pose b)
{
    return a.x == b.x && a.y == b.y;
}

static inline bool same_pose(struct pose a, struct pose b)
{
    return same_cell(a, b) && a.facing == b.facing;
}

/* Steps between two cells if there were no walls. */
static inline int cell_distance(struct pose a, struct pose b)
{
    return abs(a.x - b.x) + abs(a.y - b.y);
}

/* How many cells straight ahead of `from` lies `to`; negative if it is behind or off that line. */
static inline int cells_ahead(struct pose from, struct pose to)
{
    int along =
        (to.x - from.x) * direction_dx(from.facing) + (to.y - from.y) * direction_dy(from.facing);
    return along == cell_distance(from, to) ? along : -1;
}

/* Along the axis on which they are further apart. */
static inline uint16_t direction_towards(struct pose from, struct pose to)
{
    if (abs(to.x - from.x) >= abs(to.y - from.y)) {
        return to.x >= from.x ? NORTH : SOUTH;
    }
    return to.y > from.y ? EAST : WEST;
}

/* One number for a pose, for hashing. */
static inline uint64_t pose_key(struct pose pose)
{
    return (uint64_t)pose.x << 32 | (uint64_t)pose.y << 16 | pose.facing;
}
