/* How robots play, in any game. */
#pragma once

enum behaviour {
    BEHAVIOUR_HUNT,
    BEHAVIOUR_WANDER,
    BEHAVIOUR_STILL,
};
