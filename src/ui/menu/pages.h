/* The front screen's pages: what they show, and what the player has chosen on them. */
#pragma once

#include "game/behaviour.h"
#include "ui/menu/menu_page.h"
#include "ui/settings.h"

enum {
    GAME_KINDS_MAX = 8,
    OFFERS_MAX = 64,
};

/* A game that can be started. */
struct game_kind {
    const char *title;
    const char *protocol;
    bool has_maze;
    bool has_maze_sizes; /* those who join learn the maze from the game */
    bool has_matches;
    uint32_t robots_max;
};

/* A game on the LAN. */
struct game_offer {
    uint64_t id;
    char title[MENU_TEXT_SIZE];
    char players[MENU_TEXT_SIZE];
};

/* The terms of a game to start. */
struct new_game {
    uint32_t kind;
    uint32_t maze; /* a place in maze_choices */
    uint32_t robots;
    uint32_t skill; /* a place in skill_choices */
    uint32_t match; /* a place in match_choices */
};

struct choice {
    const char *label;
    const char *word; /* as the command line takes it; NULL to leave the option out */
};

enum {
    MAZE_CHOICES = 4,
    SKILL_CHOICES = 3,
    MATCH_CHOICES = 7,
};

extern const struct choice maze_choices[MAZE_CHOICES];
extern const struct choice skill_choices[SKILL_CHOICES];
extern const struct choice match_choices[MATCH_CHOICES];

enum page {
    PAGE_FRONT,
    PAGE_NEW_GAME,
    PAGE_SETTINGS,
    PAGE_KEYS,
};

/* The IDs of rows. Those of keys follow, and a game on the LAN has its offer's. */
enum item {
    ITEM_PLAY = 1,
    ITEM_FIGHT_ROBOTS,
    ITEM_NEW_GAME,
    ITEM_NAME,
    ITEM_SETTINGS,
    ITEM_KEYS,
    ITEM_QUIT,
    ITEM_START,
    ITEM_KIND,
    ITEM_MAZE,
    ITEM_ROBOTS,
    ITEM_SKILL,
    ITEM_MATCH,
    ITEM_VOLUME,
    ITEM_DISPLAY,
    ITEM_RESET_KEYS,
    ITEM_BACK,
    ITEM_FIRST_KEY,
};

struct menu {
    /* Kept up to date by its owner. */
    struct settings *settings;
    char name[NAME_SIZE]; /* that the player goes by */
    struct game_kind kinds[GAME_KINDS_MAX];
    uint32_t kind_count;
    struct game_offer present; /* the game that the player is in, or is about to enter */
    struct game_offer offers[OFFERS_MAX];
    uint32_t offer_count;

    enum page page;
    uint64_t selected; /* a row's ID */
    bool was_touched;
    char typed[NAME_SIZE];
    struct new_game new_game;
    struct menu_page shown;
};

/* Fills in `menu->shown`. If the selected row has gone, the first is selected. */
void menu_lay_out(struct menu *menu);
