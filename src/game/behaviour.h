/* How robots play, in any game. */
#pragma once

enum behaviour {
    BEHAVIOUR_HUNT,
    BEHAVIOUR_WANDER,
    BEHAVIOUR_STILL,

    /* To exercise the referee, in the order of enum cheat: */
    BEHAVIOUR_CHEAT_SCORE,
    BEHAVIOUR_CHEAT_MISSILE,
    BEHAVIOUR_CHEAT_MOVE,
};

enum cheat {
    CHEAT_SCORE,
    CHEAT_MISSILE,
    CHEAT_MOVE,
    CHEATS
};

static inline const char *cheat_name(enum cheat cheat)
{
    static const char *const names[] = {"score", "missile", "move"};
    return names[cheat];
}
