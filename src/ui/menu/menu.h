/* What the keys do on the front screen. */
#pragma once

#include "ui/menu/pages.h"

/* What its owner must now do. */
enum menu_outcome {
    MENU_NOTHING,
    MENU_CLOSE,
    MENU_QUIT,
    MENU_QUIT_KEY, /* which may have been a slip */
    MENU_JOIN,     /* the offer whose ID is `selected` */
    MENU_START,    /* `new_game` */
    MENU_SETTINGS, /* they have changed */
    MENU_RENAME,   /* the name among them has */
};

/* Shows the first page, with the first row selected. */
void menu_reset(struct menu *menu);

enum menu_outcome menu_take_key(struct menu *menu, struct key key);
