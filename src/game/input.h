/* What a player, or the program that runs a node, can ask of a game. */
#pragma once

#include "base/endpoint.h"
#include "game/listing.h"
#include "game/pose.h"

enum action {
    ACTION_NONE,
    ACTION_FORWARD,
    ACTION_BACK,
    ACTION_TURN_LEFT,
    ACTION_TURN_RIGHT,
    ACTION_TURN_ABOUT,
    ACTION_FIRE,
    ACTION_STEER,  /* a snake, to `at.facing` */
    ACTION_CLAIM,  /* the cell `at` */
    ACTION_LET_GO, /* of a held key, on a device that can tell */
    ACTION_PLAY_AGAIN,
    ACTION_RENAME, /* to `name` */

    /* For the whole node: */
    ACTION_START,     /* a server starts its match with those who are in the lobby */
    ACTION_HOLD_FIRE, /* between timed matches */
    ACTION_LINE_UP,   /* follows that, when the next match's countdown begins */
    ACTION_OPEN_FIRE,
    ACTION_CHANGE_SERVER, /* to `server`, which has taken over from the last */
    ACTION_SETTLE, /* robots stand still and take their projectiles back, so traffic dies down */
    ACTION_LEAVE,  /* say goodbye; the phase becomes PHASE_LEFT when that is done */
};

/* A player's action is that of the node's person, if it has one. */
struct input {
    enum action action;
    bool is_repeat;     /* of a held key, on a device that can tell */
    bool hides_release; /* typed on a terminal that cannot tell */
    struct pose at;
    char name[NAME_SIZE];
    endpoint server;
};
