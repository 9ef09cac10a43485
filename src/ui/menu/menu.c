/* Moves through the front screen's rows and pages, and edits their values. */
#include "ui/menu/menu.h"

#include "base/text/text.h"

#include <string.h>

enum {
    VOLUME_STEP = 10,
    ROBOTS_TO_FIGHT = 3,
};

static void turn_to(struct menu *menu, enum page page, uint64_t selected)
{
    menu->page = page;
    menu->selected = selected;
    menu->shown.is_editing = false;
}

void menu_reset(struct menu *menu)
{
    turn_to(menu, PAGE_FRONT, ITEM_PLAY);
    menu->shown.note.text[0] = '\0';
    menu_lay_out(menu);
}

static enum menu_outcome go_back(struct menu *menu)
{
    static const enum item ways_in[] = {[PAGE_FRONT] = ITEM_PLAY,
                                        [PAGE_NEW_GAME] = ITEM_NEW_GAME,
                                        [PAGE_SETTINGS] = ITEM_SETTINGS,
                                        [PAGE_KEYS] = ITEM_KEYS};
    enum page page = menu->page;
    turn_to(menu, PAGE_FRONT, ways_in[page]);
    return page == PAGE_FRONT ? MENU_CLOSE : MENU_NOTHING;
}

static uint32_t step_round(uint32_t place, int step, uint32_t count)
{
    return (place + count + (uint32_t)step) % count;
}

static void move(struct menu *menu, int step)
{
    const struct menu_page *page = &menu->shown;
    uint32_t place = page->selected;
    do {
        place = step_round(place, step, page->row_count);
    } while (page->rows[place].is_heading);
    menu->selected = page->rows[place].id;
}

static bool can_keep_maze(const struct menu *menu)
{
    return menu->new_game.kind == menu->present_terms.kind && !menu->new_game.is_separate;
}

/* Matches begin with the first robots, unless they are on already. */
static struct new_game with_more_robots(const struct menu *menu)
{
    struct new_game game = menu->present_terms;
    const struct game_kind *kind = &menu->kinds[game.kind];
    if (game.robots == 0 && game.match == 0 && kind->has_matches) {
        game.match = MATCH_CHOICE_USUAL;
    }
    game.robots = MAX(game.robots, MIN(game.robots + ROBOTS_TO_FIGHT, kind->robots_max));
    return game;
}

/* Someone alone in an empty game is offered opponents. Others start from what they have. */
static struct new_game first_terms(const struct menu *menu)
{
    struct new_game game = menu->present_terms;
    if (menu->company[0] == '\0' && menu->stayers == 0 && game.robots == 0 && game.match == 0) {
        game = with_more_robots(menu);
        game.maze = menu->has_usual_maze ? MAZE_CHOICE_USUAL : game.maze;
    }
    return game;
}

static enum menu_outcome change(struct menu *menu, int step)
{
    struct new_game *game = &menu->new_game;
    struct settings *settings = menu->settings;
    switch (menu->selected) {
    case ITEM_KIND:
        game->kind = step_round(game->kind, step, menu->kind_count);
        game->robots = MIN(game->robots, menu->kinds[game->kind].robots_max);
        game->maze = can_keep_maze(menu) ? MAZE_CHOICE_PRESENT : MAZE_CHOICE_USUAL;
        return MENU_NOTHING;
    case ITEM_WHO:
        game->is_separate = !game->is_separate;
        game->maze = game->maze == MAZE_CHOICE_PRESENT ? MAZE_CHOICE_USUAL : game->maze;
        return MENU_NOTHING;
    case ITEM_MAZE:
        game->maze =
            step_round(game->maze, step, can_keep_maze(menu) ? MAZE_CHOICES : MAZE_CHOICE_PRESENT);
        return MENU_NOTHING;
    case ITEM_ROBOTS:
        game->robots = step_round(game->robots, step, menu->kinds[game->kind].robots_max + 1);
        return MENU_NOTHING;
    case ITEM_SKILL:
        game->skill = step_round(game->skill, step, SKILL_CHOICES);
        return MENU_NOTHING;
    case ITEM_MATCH:
        game->match = step_round(game->match, step, MATCH_CHOICES);
        return MENU_NOTHING;
    case ITEM_VOLUME:
        settings->volume =
            (uint32_t)CLAMP((int)settings->volume + step * VOLUME_STEP, 0, VOLUME_MAX);
        return MENU_SETTINGS;
    case ITEM_DISPLAY:
        settings->display = step_round(settings->display, step, DISPLAY_SETTINGS);
        return MENU_SETTINGS;
    default:
        return MENU_NOTHING;
    }
}

static enum menu_outcome choose(struct menu *menu)
{
    if (menu->selected == ITEM_BACK) {
        return go_back(menu);
    }
    if (menu->page == PAGE_NEW_GAME) {
        return MENU_START;
    }
    if (menu->page == PAGE_SETTINGS) {
        return change(menu, 1);
    }
    switch (menu->selected) {
    case ITEM_PLAY:
        return MENU_CLOSE;
    case ITEM_QUIT:
        return MENU_QUIT;
    case ITEM_FIGHT_ROBOTS:
        menu->new_game = with_more_robots(menu);
        return MENU_START;
    case ITEM_NEW_GAME:
        menu->new_game = first_terms(menu);
        turn_to(menu, PAGE_NEW_GAME, 0);
        return MENU_NOTHING;
    case ITEM_SETTINGS:
    case ITEM_KEYS:
        turn_to(menu, menu->selected == ITEM_SETTINGS ? PAGE_SETTINGS : PAGE_KEYS, 0);
        return MENU_NOTHING;
    case ITEM_RESET_KEYS:
        menu->settings->keymap = keymap_usual();
        return MENU_SETTINGS;
    default:
        menu->shown.is_editing = menu->selected == ITEM_NAME || menu->page == PAGE_KEYS;
        menu->typed[0] = '\0';
        return menu->shown.is_editing ? MENU_NOTHING : MENU_JOIN;
    }
}

/* A terminal gives a character a byte at a time, so the end may hold a part of one. */
static void drop_last_character(char *text, bool only_if_cut)
{
    size_t length = strlen(text);
    size_t start = length;
    while (start > 0 && ((unsigned char)text[--start] & 0xc0) == 0x80) {
    }
    const char *at = text + start;
    if (length > 0 && (!only_if_cut || (*at != '?' && text_decode(&at, text + length) == '?'))) {
        text[start] = '\0';
    }
}

static enum menu_outcome type_name(struct menu *menu, struct key key)
{
    size_t length = strlen(menu->typed);
    if (key.text[0] != '\0') {
        snprintf(menu->typed + length, NAME_SIZE - length, "%s",
                 length > 0 || key.text[0] != ' ' ? key.text : "");
    } else if (key.code == PRESS_BACKSPACE) {
        drop_last_character(menu->typed, false);
    } else if (key.code == '\n' || (key.typed == 0 && key.code == ' ')) {
        drop_last_character(menu->typed, true);
        for (length = strlen(menu->typed); length > 0 && menu->typed[length - 1] == ' ';) {
            menu->typed[--length] = '\0';
        }
        menu->shown.is_editing = false;
        if (length > 0) {
            text_copy(menu->name, NAME_SIZE, menu->typed);
            memcpy(menu->settings->name, menu->name, NAME_SIZE);
            return MENU_RENAME;
        }
    }
    return MENU_NOTHING;
}

static enum menu_outcome rebind(struct menu *menu, struct key key)
{
    if (!keymap_can_bind(key.typed)) {
        return MENU_NOTHING;
    }
    keymap_bind(&menu->settings->keymap, (enum binding)(menu->selected - ITEM_FIRST_KEY),
                key.typed);
    menu->shown.is_editing = false;
    return MENU_SETTINGS;
}

static enum menu_outcome point(struct menu *menu, struct key key)
{
    const struct menu_page *page = &menu->shown;
    uint32_t place = page->first_shown + key.cell.y;
    if (place >= page->row_count || page->rows[place].is_heading) {
        return MENU_NOTHING;
    }
    menu->selected = page->rows[place].id;
    if (key.code == PRESS_POINT) {
        return MENU_NOTHING;
    }
    return page->rows[place].has_choices ? change(menu, 1) : choose(menu);
}

static enum menu_outcome navigate(struct menu *menu, struct key key)
{
    switch (key_as_arrow(key.code)) {
    case PRESS_UP:
        move(menu, -1);
        return MENU_NOTHING;
    case PRESS_DOWN:
        move(menu, 1);
        return MENU_NOTHING;
    case PRESS_LEFT:
        return change(menu, -1);
    case PRESS_RIGHT:
        return change(menu, 1);
    case '\n':
    case ' ':
        return choose(menu);
    case PRESS_ESCAPE:
    case 'x':
        return go_back(menu);
    case 'q':
        return MENU_QUIT_KEY;
    case PRESS_CLICK:
    case PRESS_POINT:
        return point(menu, key);
    default:
        return MENU_NOTHING;
    }
}

enum menu_outcome menu_take_key(struct menu *menu, struct key key)
{
    if (key.code == PRESS_CLOSE) {
        return MENU_QUIT;
    }
    if (key.code < PRESS_POINT) {
        menu->was_touched = true;
        menu->shown.note.text[0] = '\0';
    }
    enum menu_outcome outcome = MENU_NOTHING;
    if (!menu->shown.is_editing) {
        outcome = navigate(menu, key);
    } else if (key.code == PRESS_ESCAPE) {
        menu->shown.is_editing = false;
    } else {
        outcome = menu->page == PAGE_KEYS ? rebind(menu, key) : type_name(menu, key);
    }
    menu_lay_out(menu);
    return outcome;
}
