/* How robots play, in any game. */
#pragma once

#include <stdint.h>

enum behaviour {
    BEHAVIOUR_HUNT,
    BEHAVIOUR_WANDER,
    BEHAVIOUR_STILL,

    /* To exercise the referee, in the order of enum cheat: */
    BEHAVIOUR_CHEAT_SCORE,
    BEHAVIOUR_CHEAT_MISSILE,
    BEHAVIOUR_CHEAT_MOVE,
};

/* Of a hunting robot in a maze. */
enum skill {
    SKILL_NONE, /* it sees all round, and is cheap enough for a swarm */
    SKILL_EASY,
    SKILL_NORMAL,
    SKILL_HARD,
};

#define SKILL_WORDS "easy|normal|hard"

/* Robots take these in turn. */
struct skill_list {
    uint8_t count;
    uint8_t skills[3];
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
