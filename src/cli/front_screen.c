/* Keeps the menu's list of games fresh, and carries out what is chosen on it. */
#include "cli/front_screen.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "cli/party_text.h"
#include "net/clock.h"
#include "ui/menu/menu.h"

#include <string.h>

void front_screen_init(struct front_screen *front, const struct options *given,
                       struct screen *screen, const char *name)
{
    *front =
        (struct front_screen){.given = given, .menu.settings = &screen->settings_file.settings};
    front->menu.kind_count = next_game_list_kinds(front->menu.kinds);
    text_copy(front->menu.name, NAME_SIZE, name);
    people_search_init(&front->people, given);
    game_change_init(&front->change, given);
}

static void open_menu(struct front_screen *front, struct screen *screen, bool is_asked_for)
{
    menu_reset(&front->menu);
    front->menu.was_touched = is_asked_for;
    screen->scene.menu = &front->menu.shown;
    game_offers_open(&front->offers, front->given, OFFERS_ALL, &front->menu.shown.note);
}

static void close_menu(struct front_screen *front, struct screen *screen)
{
    game_offers_close(&front->offers);
    people_search_close(&front->people);
    front->wants_start = false;
    screen->scene.menu = NULL;
    screen->scene.redraw = true;
}

void front_screen_end(struct front_screen *front, struct screen *screen, struct run *run)
{
    close_menu(front, screen);
    people_search_settle(&front->people);
    game_change_end(&front->change, run);
    front->quit = (struct quit_question){0};
}

/* Someone who has said where to stand wants to look around from there. */
void front_screen_begin(struct front_screen *front, struct screen *screen, struct run *run)
{
    bool has_trouble = front->trouble.text[0] != '\0';
    if (front_screen_is_watchers(front)) {
        return;
    }
    screen->scene.has_menu = true;
    game_change_begin(&front->change, run);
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

/* Until a key is pressed, the menu makes way by itself: for the people's game, or for this one. */
static void arrive(struct front_screen *front, struct screen *screen, struct run *run,
                   enum phase phase)
{
    struct menu *menu = &front->menu;
    struct note news = {""};
    enum arrival_choice arrival =
        people_search_arrive(&front->people, &front->offers, run, front->next, &news);
    front->has_next = arrival == ARRIVAL_GO;
    if (front->has_next) {
        party_leave(&front->change.party.party);
    }
    menu->was_touched = arrival == ARRIVAL_CHOOSE;
    if (news.text[0] != '\0') {
        menu->shown.note = news;
    }
    if (arrival == ARRIVAL_STAY && phase != PHASE_JOINING) {
        close_menu(front, screen);
    }
}

static void show_prompt(struct front_screen *front, struct scene *scene, struct run *run)
{
    struct note text = {QUIT_QUESTION};
    if (!quit_question_is_open(&front->quit)) {
        party_text_countdown(&front->change.party.party, run, scene->menu != NULL, &text);
        people_search_prompt(&front->people, &text);
    }
    if (strcmp(text.text, scene->prompt.text) != 0) {
        scene->prompt = text;
        scene->redraw = true;
        if (text.text[0] != '\0') {
            listener_add(&scene->listener, SOUND_TICK);
        }
    }
}

/* A new game must not take another's port, so it waits until the finder has heard them all. */
static void start(struct front_screen *front, struct screen *screen, struct run *run)
{
    struct menu *menu = &front->menu;
    const struct game_finder *finder = front->offers.finder;
    struct error error;
    if (finder != NULL && clock_now_ns() - finder->opened_ns < FINDER_LISTEN_NS &&
        !(menu_keeps_game(menu) && run->all_are_in)) {
        return;
    }
    enum change_outcome outcome =
        game_change_start(&front->change, run, menu, &front->offers, front->next, &error);
    front->wants_start = false;
    front->has_next = outcome == CHANGE_GOES;
    screen->scene.redraw = true;
    if (outcome == CHANGE_REFUSED) {
        menu->shown.note = error_as_note(&error);
    } else {
        people_search_settle(&front->people);
        close_menu(front, screen);
    }
}

bool front_screen_update(struct front_screen *front, struct screen *screen, struct run *run)
{
    struct menu *menu = &front->menu;
    if (front_screen_is_watchers(front)) {
        front->has_next = people_search_follow(&front->people, run, false, front->next);
        return !front->has_next;
    }
    front->has_next = game_change_poll(&front->change, run, menu->name, front->next);
    if (front->has_next || front->change.party.is_pinned) {
        return !front->has_next;
    }
    if (screen->scene.menu != NULL || quit_question_is_open(&front->quit) ||
        party_counts_down(&front->change.party.party)) {
        people_search_close(&front->people);
    } else if (people_search_guide(&front->people, run, front->next)) {
        party_leave(&front->change.party.party);
        front->has_next = true;
    }
    show_prompt(front, &screen->scene, run);
    if (screen->scene.menu == NULL) {
        front->has_played = front->has_played || run->playing_since_ns > 0;
        return !front->has_next;
    }
    enum phase phase = describe_present(&menu->present, run);
    game_change_describe(&front->change, run, menu);
    game_offers_poll(&front->offers, run, menu);
    menu_lay_out(menu);
    if (!menu->was_touched) {
        arrive(front, screen, run, phase);
    }
    if (front->wants_start) {
        start(front, screen, run);
    }
    return !front->has_next;
}

static void join(struct front_screen *front, const struct run *run)
{
    EACH_OFFER(game, &front->offers, run) {
        if (game_offers_describe(&front->offers, game).id == front->menu.selected) {
            struct error error;
            front->has_next =
                next_game_join(front->next, front->given, front->offers.finder, game, &error);
            front->menu.shown.note =
                front->has_next ? front->menu.shown.note : error_as_note(&error);
        }
    }
    if (front->has_next) {
        party_leave(&front->change.party.party);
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

bool front_screen_wants_key(const struct front_screen *front, const struct screen *screen,
                            struct key key)
{
    if (front_screen_is_watchers(front)) {
        return false;
    }
    return screen->scene.menu != NULL || key.code == PRESS_ESCAPE || key.code == 'q' ||
           (quit_question_is_open(&front->quit) && key.code != PRESS_CLOSE &&
            key.code != PRESS_RELEASE);
}

static bool take_menu_key(struct front_screen *front, struct screen *screen, struct run *run,
                          struct key key)
{
    struct menu *menu = &front->menu;
    if (screen->scene.menu == NULL) {
        describe_present(&menu->present, run);
        game_change_describe(&front->change, run, menu);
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
        close_menu(front, screen);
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
    return outcome == MENU_QUIT_KEY ? quit_question_ask(&front->quit, run)
                                    : outcome != MENU_QUIT && !front->has_next;
}

bool front_screen_take_key(struct front_screen *front, struct screen *screen, struct run *run,
                           struct key key)
{
    struct party *party = &front->change.party.party;
    screen->scene.redraw = true;
    if (quit_question_is_open(&front->quit) && key.code != PRESS_CLOSE) {
        return !quit_question_take_key(&front->quit, key);
    }
    if (key.code == 'q' && screen->scene.menu == NULL) {
        return quit_question_ask(&front->quit, run);
    }
    if (key.code == PRESS_ESCAPE && party_counts_down(party) && screen->scene.menu == NULL) {
        run_say(run, party->state == PARTY_PROPOSING ? "you have called it off" : "you stay here");
        party_decline(party, clock_now_ns());
        return true;
    }
    if (key.code == PRESS_ESCAPE && people_search_counts_down(&front->people)) {
        run_say(run, "you stay here");
        people_search_settle(&front->people);
        return true;
    }
    return take_menu_key(front, screen, run, key);
}
