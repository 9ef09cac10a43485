/* Which key does what. The rest of the UI knows each job by the key that usually has it. */
#pragma once

#include "ui/key.h"

enum binding {
    BIND_FORWARD,
    BIND_LEFT,
    BIND_BACK,
    BIND_RIGHT,
    BIND_ABOUT,
    BIND_FIRE,
    BIND_PEEK_LEFT,
    BIND_PEEK_RIGHT,
    BIND_MUTE,
    BIND_FOLLOW,
    BIND_FOLLOW_ACTION,
    BIND_QUIT,
    BINDINGS
};

struct binding_spec {
    const char *name; /* in the settings file, after "key." */
    const char *label;
    int usual_code;
    const char *button; /* on a gamepad */
};

extern const struct binding_spec binding_specs[BINDINGS];

struct keymap {
    int codes[BINDINGS]; /* all different */
};

struct key_name {
    char text[8];
};

struct keymap keymap_usual(void);

/* The arrows, Enter and Escape work the menus, and keep their jobs. */
bool keymap_can_bind(int code);

/* A job that had this key gets the old key of `binding`. */
void keymap_bind(struct keymap *keymap, enum binding binding, int code);

/* The usual key of the job that `code` has. */
int keymap_translate(const struct keymap *keymap, int code);

/* In capitals, as in "W" or "SPACE". */
struct key_name keymap_name(const struct keymap *keymap, enum binding binding);

/* The code with that name, in any case; zero if there is none. */
int keymap_parse_name(const char *name);
