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
    bool has_maze_sizes; /* those who join learn the maze from the game */
    bool has_matches;
    bool closes; /* for good, once it has begun */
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
    uint32_t maze;    /* a place in maze_choices */
    uint32_t robots;  /* that this machine runs */
    uint32_t skill;   /* a place in skill_choices */
    uint32_t match;   /* a place in match_choices */
    bool is_separate; /* the others do not come along */
};

struct choice {
    const char *label;
    const char *word; /* as the command line takes it; NULL to leave the option out */
};

struct maze_size_choice {
    const char *label;
    uint16_t width;
    uint16_t height;
};

struct match_choice {
    const char *label;
    uint32_t minutes; /* zero for free play */
};

enum {
    MAZE_CHOICE_USUAL = 1,
    MAZE_CHOICE_PRESENT = 4, /* the last, and only for the kind of game that is being played */
    MAZE_CHOICES = 5,
    SKILL_CHOICES = 3,
    MATCH_CHOICE_USUAL = 4,
    MATCH_CHOICES = 7,
};

extern const struct maze_size_choice maze_choices[MAZE_CHOICES];
extern const struct choice skill_choices[SKILL_CHOICES];
extern const struct match_choice match_choices[MATCH_CHOICES];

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
    ITEM_WHO,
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
    struct new_game present_terms;
    bool has_begun;      /* a match that admits nobody more, so that a start is a restart */
    bool has_usual_maze; /* the player has asked for no other */
    char company[MENU_TEXT_SIZE]; /* the names of those who would come along; or empty */
    uint32_t stayers;             /* players who could not */
    struct game_offer offers[OFFERS_MAX];
    uint32_t offer_count;

    enum page page;
    uint64_t selected; /* a row's ID */
    bool was_touched;
    char typed[NAME_SIZE];
    struct new_game new_game;
    struct menu_page shown;
};

/* Whether the new game is the present one, but for its robots and matches. */
static inline bool menu_keeps_game(const struct menu *menu)
{
    const struct new_game *game = &menu->new_game;
    return !game->is_separate && !menu->has_begun && game->kind == menu->present_terms.kind &&
           (game->maze == MAZE_CHOICE_PRESENT || !menu->kinds[game->kind].has_maze_sizes);
}

/* Fills in `menu->shown`. If the selected row has gone, the first is selected. */
void menu_lay_out(struct menu *menu);
