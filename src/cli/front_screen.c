/* Keeps the menu's list of games fresh, and carries out what is chosen on it. */
#include "cli/front_screen.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "net/clock.h"
#include "ui/controls.h"
#include "ui/menu/menu.h"

#include <string.h>

void front_screen_init(struct front_screen *front, const struct options *given,
                       struct screen *screen, const char *name)
{
    *front = (struct front_screen){.given = given,
                                   .menu.settings = &screen->settings_file.settings,
                                   .menu.new_game = menu_usual_game()};
    front->menu.kind_count = next_game_list_kinds(front->menu.kinds);
    text_copy(front->menu.name, NAME_SIZE, name);
    people_search_init(&front->people, given);
}

static void open_menu(struct front_screen *front, struct screen *screen, bool is_asked_for)
{
    menu_reset(&front->menu);
    front->menu.was_touched = is_asked_for;
    screen->scene.menu = &front->menu.shown;
    game_offers_open(&front->offers, front->given, OFFERS_ALL, &front->menu.shown.note);
}

void front_screen_close(struct front_screen *front, struct screen *screen)
{
    game_offers_close(&front->offers);
    people_search_close(&front->people);
    front->wants_start = false;
    screen->scene.menu = NULL;
    screen->scene.redraw = true;
}

/* Someone who has said where to stand wants to look around from there. */
void front_screen_begin(struct front_screen *front, struct screen *screen, struct run *run)
{
    bool has_trouble = front->trouble.text[0] != '\0';
    if (front_screen_is_watchers(front)) {
        return;
    }
    screen->scene.has_menu = true;
    if (has_trouble || (!front->has_begun && run->options->protocol->server == NULL &&
                        !option_given(run->options, OPTION_AT))) {
        open_menu(front, screen, has_trouble);
        front->menu.shown.note = has_trouble ? error_as_note(&front->trouble) : screen->note;
    }
    front->trouble.text[0] = '\0';
    front->has_begun = true;
}

/* Returns the phase of the player's node. */
static enum phase describe_present(struct game_offer *present, struct run *run)
{
    struct node *node = run->node_group.nodes[0];
    const struct snapshot *view = node_view(node);
    struct game_listing others = {0};
    struct note text;
    for (uint32_t i = 0; i < view->player_count; i++) {
        char spare[NAME_SIZE];
        if (!view->players[i].person) {
            listing_add_player(&others, player_view_name(&view->players[i], spare));
        }
    }
    enum phase phase = view->phase;
    note_set(&text, "%s", phase == PHASE_JOINING ? "Play" : "Resume");
    if (view->countdown_ns > 0) {
        note_append(&text, ": you enter in %u",
                    (unsigned)((view->countdown_ns + NS_PER_S - 1) / NS_PER_S));
    }
    text_copy(present->title, sizeof present->title, text.text);
    note_set(&text, "%s",
             others.players > 0        ? "with "
             : view->status[0] != '\0' ? view->status
                                       : "nobody else is here yet");
    listing_append_names(&others, &text);
    text_copy(present->players, sizeof present->players, text.text);
    node_release_view(node);
    return phase;
}

struct known_games {
    const struct game_offers *offers;
    const struct run *run;
};

/* Our own game leaves its port free, unless others stay in it. */
static bool is_taken(void *context, uint16_t port)
{
    const struct known_games *known = context;
    struct node *node = known->run->node_group.nodes[0];
    const struct snapshot *view = node_view(node);
    bool is_so = false;
    for (uint32_t i = 0; i < view->player_count; i++) {
        is_so =
            is_so || (!view->players[i].local && known->run->options->protocol->server == NULL &&
                      endpoint_port(node_socket(node)->config.group) == port);
    }
    node_release_view(node);
    EACH_OFFER(game, known->offers, known->run)
    {
        is_so = is_so || endpoint_port(game->address) == port;
    }
    return is_so;
}

/* Until a key is pressed, the menu makes way by itself: for the people's game, or for this one. */
static void arrive(struct front_screen *front, struct screen *screen, struct run *run,
                   enum phase phase)
{
    struct menu *menu = &front->menu;
    struct note news = {""};
    enum arrival arrival =
        people_search_arrive(&front->people, &front->offers, run, front->next, &news);
    front->has_next = arrival == ARRIVAL_GO;
    menu->was_touched = arrival == ARRIVAL_CHOOSE;
    if (news.text[0] != '\0') {
        menu->shown.note = news;
    }
    if (arrival == ARRIVAL_STAY && phase != PHASE_JOINING) {
        front_screen_close(front, screen);
    }
}

bool front_screen_update(struct front_screen *front, struct screen *screen, struct run *run)
{
    struct menu *menu = &front->menu;
    if (front_screen_is_watchers(front)) {
        front->has_next = people_search_follow(&front->people, run, false, front->next);
        return !front->has_next;
    }
    if (screen->scene.menu == NULL) {
        front->has_played = front->has_played || run->playing_since_ns > 0;
        people_search_tell(&front->people, run);
        return true;
    }
    enum phase phase = describe_present(&menu->present, run);
    game_offers_poll(&front->offers, run, menu);
    people_search_on_list(&front->people, &front->offers, run);
    menu_lay_out(menu);
    if (!menu->was_touched) {
        arrive(front, screen, run, phase);
    }
    const struct game_finder *finder = front->offers.finder;
    if (front->wants_start &&
        (finder == NULL || clock_now_ns() - finder->opened_ns >= FINDER_LISTEN_NS)) {
        struct error error;
        front->wants_start = false;
        front->has_next = next_game_start(front->next, front->given, &menu->new_game, is_taken,
                                          &(struct known_games){&front->offers, run}, &error);
        menu->shown.note = front->has_next ? menu->shown.note : error_as_note(&error);
        screen->scene.redraw = true;
    }
    return !front->has_next;
}

static void join(struct front_screen *front, const struct run *run)
{
    EACH_OFFER(game, &front->offers, run)
    {
        if (game_offers_describe(&front->offers, game).id == front->menu.selected) {
            struct error error;
            front->has_next =
                next_game_join(front->next, front->given, front->offers.finder, game, &error);
            front->menu.shown.note =
                front->has_next ? front->menu.shown.note : error_as_note(&error);
        }
    }
}

static void rename_person(struct menu *menu, struct run *run)
{
    struct input input = {.action = ACTION_RENAME};
    memcpy(input.name, menu->name, NAME_SIZE);
    if (run->options->protocol->can_rename) {
        node_input(run->node_group.nodes[0], input);
    } else {
        note_set(&menu->shown.note, "the new name is for your next game");
    }
}

bool front_screen_take_key(struct front_screen *front, struct screen *screen, struct run *run,
                           struct key key)
{
    struct menu *menu = &front->menu;
    if (front_screen_is_watchers(front)) {
        return controls_apply(&screen->scene, key).action != ACTION_LEAVE;
    }
    screen->scene.redraw = true;
    if (screen->scene.menu == NULL) {
        describe_present(&menu->present, run);
        menu->offer_count = 0;
        open_menu(front, screen, true);
        return true;
    }
    if (front->wants_start && key.code != PRESS_ESCAPE && key.code != PRESS_CLOSE) {
        return true;
    }
    front->wants_start = false;
    enum menu_outcome outcome = menu_take_key(menu, key);
    if (outcome == MENU_CLOSE) {
        front_screen_close(front, screen);
    } else if (outcome == MENU_JOIN) {
        join(front, run);
    } else if (outcome == MENU_START) {
        front->wants_start = true;
        note_set(&menu->shown.note, "starting...");
    } else if (outcome == MENU_RENAME) {
        rename_person(menu, run);
    }
    if (outcome == MENU_SETTINGS || outcome == MENU_RENAME) {
        screen->scene.keymap = menu->settings->keymap;
        listener_add(&screen->scene.listener, SOUND_TICK);
        struct error error;
        if (!settings_file_save(&screen->settings_file, &error)) {
            menu->shown.note = error_as_note(&error);
        }
    }
    return outcome != MENU_QUIT && !front->has_next;
}
