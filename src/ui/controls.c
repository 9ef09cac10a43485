/* Turns keys into actions. It may not look at the scene's snapshot, which is released by now. */
#include "ui/controls.h"

#include "base/text/text.h"

#include <stdio.h>

/* A terminal may not say that a key was let go, so a peek lasts until a repeat could renew it. */
#define PEEK_NS (900 * NS_PER_MS)
#define RESPONSE_NS (100 * NS_PER_MS)

enum {
    PAN_CELLS = 8
};

static enum action steer_rat(struct scene *scene, int code)
{
    scene->peek = code == 'z' || code == ','   ? PEEK_LEFT
                  : code == 'c' || code == '.' ? PEEK_RIGHT
                                               : PEEK_NONE;
    scene->peek_until_ns = scene->now_ns + PEEK_NS;
    switch (code) {
    case PRESS_UP:
        return ACTION_FORWARD;
    case PRESS_DOWN:
        return ACTION_BACK;
    case PRESS_LEFT:
        return ACTION_TURN_LEFT;
    case PRESS_RIGHT:
        return ACTION_TURN_RIGHT;
    case 'x':
        return ACTION_TURN_ABOUT;
    case ' ':
    case 'f':
        return ACTION_FIRE;
    case PRESS_RELEASE:
        return ACTION_LET_GO;
    default:
        return ACTION_NONE;
    }
}

static struct input steer_snake(int code)
{
    static const uint16_t directions[] = {WEST, EAST, SOUTH, NORTH}; /* up, down, left, right */
    bool is_arrow = code >= PRESS_UP && code <= PRESS_RIGHT;
    return is_arrow
               ? (struct input){.action = ACTION_STEER, .at.facing = directions[code - PRESS_UP]}
               : (struct input){.action = ACTION_NONE};
}

static void spectate(struct scene *scene, int code)
{
    struct follower *follower = &scene->follower;
    if (code == '\t') {
        follower->mode = FOLLOW_PLAYER;
        follower->wants_next = true;
    } else if (code == 'v' || code == PRESS_ESCAPE) {
        follower->mode =
            code == 'v' && follower->mode != FOLLOW_ACTION ? FOLLOW_ACTION : FOLLOW_NOBODY;
    }
    scene->pan_x += PAN_CELLS * ((code == PRESS_RIGHT) - (code == PRESS_LEFT));
    scene->pan_y += PAN_CELLS / 2 * ((code == PRESS_DOWN) - (code == PRESS_UP));
}

struct input controls_apply(struct scene *scene, struct key key)
{
    int code = key_as_arrow(key.code);
    scene->redraw = true;
    scene->busy_until_ns = scene->now_ns + RESPONSE_NS;
    if (code == 'q' || code == PRESS_CLOSE) {
        return (struct input){.action = ACTION_LEAVE};
    }
    if (code == PRESS_REDRAW || code == PRESS_TEXT) {
        return (struct input){.action = ACTION_NONE};
    }
    if (scene->can_start && (code == '\n' || code == ' ')) {
        return (struct input){.action = ACTION_START};
    }
    if (scene->board_kind == BOARD_SNAKE) {
        return steer_snake(code);
    }
    if (scene->board_kind == BOARD_GRID) {
        return grid_cursor_take_key(&scene->cursor, key, scene->now_ns);
    }
    if (scene->spectating) {
        spectate(scene, code);
        return (struct input){.action = ACTION_NONE};
    }
    return (struct input){.action = steer_rat(scene, code),
                          .is_repeat = key.is_repeat,
                          .hides_release = key.typed != 0 && key.hold == HOLD_UNKNOWN};
}

const char *controls_help(const struct scene *scene, char text[HELP_SIZE])
{
    struct key_name names[BINDINGS];
    for (int binding = 0; binding < BINDINGS; binding++) {
        names[binding] = keymap_name(&scene->keymap, binding);
    }
    char moves[sizeof names[0] * 4];
    snprintf(moves, sizeof moves, "%s%s%s%s", names[BIND_FORWARD].text, names[BIND_LEFT].text,
             names[BIND_BACK].text, names[BIND_RIGHT].text);
    const char *fire = names[BIND_FIRE].text;
    const char *follow = names[BIND_FOLLOW].text;
    const char *action = names[BIND_FOLLOW_ACTION].text;
    struct note line;
    if (scene->menu != NULL) {
        note_set(&line, "%s", scene->menu->help);
    } else if (scene->is_replay) {
        note_set(&line, "%s pause   left/right/0-9 seek   up/down speed", fire);
        if (scene->board_kind == BOARD_NONE) {
            note_append(&line, "   %s/%s follow", follow, action);
        }
    } else if (scene->board_kind == BOARD_SNAKE) {
        note_set(&line, "arrows/%s steer   eat food, avoid walls and snakes", moves);
    } else if (scene->board_kind == BOARD_GRID) {
        note_set(&line, "arrows/%s move   hold %s, or %s, to claim cells", moves, fire,
                 scene->has_drag ? "drag the mouse" : "click");
    } else if (scene->spectating && scene->has_menu) {
        note_set(&line, "waiting to play");
    } else if (scene->spectating && scene->viewer != NULL) {
        note_set(&line, "%s next player   %s follow the action   ESC map", follow, action);
    } else if (scene->spectating) {
        note_set(&line, "arrows/%s pan   %s follow a player   %s follow the action", moves, follow,
                 action);
    } else {
        note_set(&line, "arrows/%s move   %s fire   %s turn about   %s/%s peek", moves, fire,
                 names[BIND_ABOUT].text, names[BIND_PEEK_LEFT].text, names[BIND_PEEK_RIGHT].text);
    }
    if (scene->has_menu && scene->menu == NULL) {
        note_append(&line, "   ESC menu");
    }
    if (scene->menu == NULL || !scene->menu->is_editing) {
        note_append(&line, "   %s quit", names[BIND_QUIT].text);
    }
    text_copy(text, HELP_SIZE, line.text);
    return text;
}
