/* The rows and words of each page of the front screen. */
#include "ui/menu/pages.h"

#include "base/text/text.h"
#include "game/maze/maze.h"

const struct maze_size_choice maze_choices[MAZE_CHOICES] = {
    {"small, 20x12", 20, 12},
    [MAZE_CHOICE_USUAL] = {"usual, 32x16", MAZE_DEFAULT_WIDTH, MAZE_DEFAULT_HEIGHT},
    {"large, 48x24", 48, 24},
    {"huge, 64x32", 64, 32},
    [MAZE_CHOICE_PRESENT] = {"this one", 0, 0}};
const struct choice skill_choices[SKILL_CHOICES] = {
    {"easy", "easy"}, {"normal", "normal"}, {"hard", "hard"}};
const struct match_choice match_choices[MATCH_CHOICES] = {{"endless", 0},
                                                          {"1 minute", 1},
                                                          {"2 minutes", 2},
                                                          {"3 minutes", 3},
                                                          [MATCH_CHOICE_USUAL] = {"5 minutes", 5},
                                                          {"10 minutes", 10},
                                                          {"20 minutes", 20}};

static struct menu_row *add_row(struct menu_page *page, uint64_t id, const char *label,
                                const char *value)
{
    struct menu_row *row = &page->rows[page->row_count++];
    *row = (struct menu_row){.id = id, .is_heading = id == 0};
    text_copy(row->label, sizeof row->label, label);
    text_copy(row->value, sizeof row->value, value);
    return row;
}

static void add_choice(struct menu_page *page, enum item item, const char *label, const char *value)
{
    add_row(page, item, label, value)->has_choices = true;
}

static void add_number(struct menu_page *page, enum item item, const char *label, uint32_t number)
{
    char text[NUMBER_TEXT_SIZE];
    add_choice(page, item, label, text_grouped(number, text));
}

static const char *describe_fight(const struct menu *menu)
{
    const struct new_game *now = &menu->present_terms;
    return menu->has_begun   ? "three more, in a new match"
           : now->robots > 0 ? "three more of them"
           : now->match == 0 && menu->kinds[now->kind].has_matches
               ? "three of them, for five minutes"
               : "three of them, in this game";
}

static void lay_out_front(const struct menu *menu, struct menu_page *page)
{
    char typed[NAME_SIZE + 1];
    snprintf(typed, sizeof typed, "%s_", menu->typed);
    page->title = "MAZEWAR";
    page->help = menu->shown.is_editing ? "type a name   ENTER keeps it   ESC cancels"
                                        : "up/down choose   ENTER select   ESC back to the game";
    add_row(page, ITEM_PLAY, menu->present.title, menu->present.players);
    add_row(page, ITEM_FIGHT_ROBOTS, "Fight robots", describe_fight(menu));
    add_row(page, 0, menu->offer_count > 0 ? "Other games on the LAN" : "No other game on the LAN",
            "");
    for (uint32_t i = 0; i < menu->offer_count; i++) {
        add_row(page, menu->offers[i].id, menu->offers[i].title, menu->offers[i].players);
    }
    add_row(page, 0, "", "");
    add_row(page, ITEM_NEW_GAME, "Start a game", "a match, a new maze, Snake or Grid Clash");
    add_row(page, ITEM_NAME, "Your name", menu->shown.is_editing ? typed : menu->name);
    add_row(page, ITEM_SETTINGS, "Settings", "");
    add_row(page, ITEM_KEYS, "Keys", "");
    add_row(page, ITEM_QUIT, "Quit", "");
}

static void describe_start(const struct menu *menu, struct note *text)
{
    if (menu_keeps_game(menu)) {
        note_set(text, "here, with these robots and matches");
    } else if (menu->new_game.is_separate || menu->company[0] == '\0') {
        note_set(text, "others on the LAN can join");
    } else {
        note_set(text, "with %s", menu->company);
    }
}

static void lay_out_new_game(const struct menu *menu, struct menu_page *page)
{
    const struct new_game *game = &menu->new_game;
    const struct game_kind *kind = &menu->kinds[game->kind];
    char title[MENU_TEXT_SIZE];
    snprintf(title, sizeof title, "%s (%s)", kind->title, kind->protocol);
    page->title = "Start a game";
    page->help = "up/down choose   left/right change   ENTER start   ESC back";
    struct note text;
    describe_start(menu, &text);
    add_row(page, ITEM_START, "Start", text.text);
    add_choice(page, ITEM_KIND, "Game", title);
    if (kind->has_maze_sizes) {
        add_choice(page, ITEM_MAZE, "Maze", maze_choices[game->maze].label);
    }
    add_number(page, ITEM_ROBOTS, "Robots", game->robots);
    add_choice(page, ITEM_SKILL, "Their skill", skill_choices[game->skill].label);
    if (kind->has_matches) {
        add_choice(page, ITEM_MATCH, "Match length", match_choices[game->match].label);
    }
    if (menu->company[0] != '\0' || menu->stayers > 0 || game->is_separate) {
        add_choice(page, ITEM_WHO, "For",
                   game->is_separate ? "me: a separate game" : "everyone here");
    }
    if (kind->closes) {
        add_row(page, 0, "Latecomers", "cannot join this game once it has begun");
    }
    if (menu->stayers > 0 && !menu_keeps_game(menu) && !game->is_separate) {
        note_set(&text, "%u player%s", menu->stayers, plural(menu->stayers));
        add_row(page, 0, text.text, "cannot follow, and will stay here");
    }
}

static void lay_out_settings(const struct menu *menu, struct menu_page *page)
{
    page->title = "Settings";
    page->help = "up/down choose   left/right change   ESC back";
    add_number(page, ITEM_VOLUME, "Volume", menu->settings->volume);
    add_choice(page, ITEM_DISPLAY, "Display, from the next start",
               display_setting_names[menu->settings->display]);
}

static void lay_out_keys(const struct menu *menu, struct menu_page *page)
{
    page->title = "Keys, and gamepad buttons";
    page->help = menu->shown.is_editing ? "press the new key   ESC cancels"
                                        : "the arrows always move   ENTER changes a key   ESC back";
    for (int binding = 0; binding < BINDINGS; binding++) {
        uint64_t id = ITEM_FIRST_KEY + (uint64_t)binding;
        struct menu_row *row = add_row(page, id, binding_specs[binding].label,
                                       menu->shown.is_editing && menu->selected == id
                                           ? "..."
                                           : keymap_name(&menu->settings->keymap, binding).text);
        row->names_key = true;
        row->aside = binding_specs[binding].button;
    }
    add_row(page, ITEM_RESET_KEYS, "Restore the usual keys", "");
}

void menu_lay_out(struct menu *menu)
{
    static void (*const pages[])(const struct menu *,
                                 struct menu_page *) = {[PAGE_FRONT] = lay_out_front,
                                                        [PAGE_NEW_GAME] = lay_out_new_game,
                                                        [PAGE_SETTINGS] = lay_out_settings,
                                                        [PAGE_KEYS] = lay_out_keys};
    struct menu_page *page = &menu->shown;
    page->row_count = 0;
    page->selected = 0;
    pages[menu->page](menu, page);
    if (menu->page != PAGE_FRONT) {
        add_row(page, ITEM_BACK, "Back", "");
    }
    for (uint32_t i = 0; i < page->row_count; i++) {
        page->selected =
            page->rows[i].id == menu->selected && !page->rows[i].is_heading ? i : page->selected;
    }
    menu->selected = page->rows[page->selected].id;
}
