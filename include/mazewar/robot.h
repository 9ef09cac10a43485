/* What a robot sees, and what it may do. A brain turns the one into the other. */
#ifndef MAZEWAR_ROBOT_H
#define MAZEWAR_ROBOT_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum mazewar_action {
    MAZEWAR_WAIT,
    MAZEWAR_FORWARD,
    MAZEWAR_BACK,
    MAZEWAR_TURN_LEFT,
    MAZEWAR_TURN_RIGHT,
    MAZEWAR_TURN_ABOUT,
    MAZEWAR_FIRE,
    MAZEWAR_AUTOPILOT, /* whatever the robot's --behaviour would do */
};

/* One of the four corridors that meet in the robot's cell, in cells and up to 32. */
struct mazewar_corridor {
    int open;       /* floor before the first wall or rat */
    int rat;        /* to the nearest rat; 0 if there is none */
    int projectile; /* to the nearest that is coming this way; 0 if there is none */
};

/* Later releases may add members at the end. */
struct mazewar_sight {
    uint32_t robot; /* which of the node's robots this is, from 0 */
    int x;
    int y;
    int direction; /* 0 north (+x), 1 south (-x), 2 east (+y), 3 west (-y) */
    int32_t score;
    bool can_fire; /* it has no projectile in flight */
    struct mazewar_corridor ahead;
    struct mazewar_corridor left;
    struct mazewar_corridor right;
    struct mazewar_corridor behind;
};

/*
 * Called for each robot, --rate times a second, on a simulation thread. It must return quickly, and
 * call no mazewar_node function. Calls for one robot never overlap; under --protocol bucket, calls
 * for different robots may.
 */
typedef enum mazewar_action mazewar_brain(const struct mazewar_sight *sight, void *context);

#ifdef __cplusplus
}
#endif

#endif
