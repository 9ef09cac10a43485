/* Weighs the people in our own game against those in the others on the LAN. */
#include "cli/people_search.h"

#include "net/clock.h"

#include <string.h>

#define ANSWERS_NS (700 * NS_PER_MS) /* by when every game has been asked three times */
#define LOOK_INTERVAL_NS (100 * NS_PER_MS)
#define COUNTDOWN_NS (3 * NS_PER_S)
#define GIVE_WAY_NS (8 * NS_PER_S) /* for another to find us, count down and come */

/* The options that say where or what to play. */
#define PLACE_OR_TERMS                                                                             \
    (OPTION_BIT(PROTOCOL) | OPTION_BIT(SERVER) | OPTION_BIT(NEW) | OPTION_BIT(GROUP) |             \
     OPTION_BIT(PORT) | OPTION_BIT(TTL) | OPTION_BIT(MAZE) | OPTION_BIT(AT) | OPTION_BIT(MATCH) |  \
     OPTION_BIT(ROBOTS) | OPTION_BIT(PLAYERS) | OPTION_BIT(MAX_PLAYERS) | OPTION_BIT(SIZE) |       \
     OPTION_BIT(BUNDLE))

/* A watcher's recording is of one game, from its start. */
void people_search_init(struct people_search *search, const struct options *given)
{
    *search = (struct people_search){.given = given,
                                     .is_wanted = given->command != COMMAND_WATCH ||
                                                  !option_given(given, OPTION_RECORD)};
    for (int option = 0; option < OPTIONS; option++) {
        if (option_given(given, option) && option_set_has(PLACE_OR_TERMS, option)) {
            search->is_wanted = false;
        }
    }
    search->may_move = search->is_wanted;
}

void people_search_close(struct people_search *search)
{
    game_offers_close(&search->offers);
    search->goal.id = 0;
}

void people_search_settle(struct people_search *search)
{
    search->may_move = false;
    search->goal.id = 0;
}

bool people_search_counts_down(const struct people_search *search)
{
    return search->goal.id != 0 && clock_now_ns() >= search->countdown_ns;
}

void people_search_prompt(const struct people_search *search, struct note *text)
{
    uint64_t left_ns = elapsed(clock_now_ns(), search->countdown_ns + COUNTDOWN_NS);
    if (people_search_counts_down(search)) {
        note_set(text, "You join the people in %s in %u. ESC stays here.", search->goal.title,
                 (unsigned)(saturating_sub(left_ns, 1) / NS_PER_S) + 1);
    }
}

enum company {
    COMPANY_NONE,
    COMPANY_UNNAMED, /* a program with no side channel may play for seconds before it says */
    COMPANY_PEOPLE,
};

static enum company find_company(struct run *run)
{
    struct node *node = run->node_group.nodes[0];
    struct speaker_census census = announcer_count_others(&run->side->channel, clock_now_ns());
    const struct snapshot *view = node_view(node);
    bool has_people = census.people > 0;
    bool has_unnamed = false;
    EACH_PLAYER(player, view) {
        bool is_named = player->name[0] != '\0';
        has_people = has_people || (!player->local && is_named && name_is_of_person(player->name));
        has_unnamed = has_unnamed || (!player->local && !is_named && !census.has_swarm);
    }
    node_release_view(node);
    return has_people ? COMPANY_PEOPLE : has_unnamed ? COMPANY_UNNAMED : COMPANY_NONE;
}

/* Someone with a key has come for a private game, and is never put in an open one. */
static bool has_our_people(const struct people_search *search, const struct found_game *game)
{
    return found_game_people(game) > 0 &&
           (option_given(search->given, OPTION_KEY_FILE) ? game->is_unlocked
                                                         : !game->about.listing.is_private);
}

/* Returns how many other games have people. `fullest` is the one that has most. */
static uint32_t find_people(const struct people_search *search, const struct game_offers *offers,
                            const struct run *run, const struct found_game **fullest)
{
    uint32_t count = 0;
    EACH_OFFER(game, offers, run) {
        if (has_our_people(search, game) && count++ == 0) {
            *fullest = game;
        }
    }
    return count;
}

static bool has_heard_all(const struct game_offers *offers)
{
    return offers->finder != NULL && clock_now_ns() - offers->finder->opened_ns >= ANSWERS_NS;
}

static bool go_to(const struct people_search *search, const struct game_offers *offers,
                  const struct found_game *game, struct next_game *next, struct error *error)
{
    if (!next_game_join(next, search->given, offers->finder, game, error)) {
        return false;
    }
    note_set(&next->greeting, "people are playing %s, so we have gone there",
             game_offers_describe(offers, game).title);
    return true;
}

enum arrival_choice people_search_arrive(struct people_search *search,
                                         const struct game_offers *list, struct run *run,
                                         struct next_game *next, struct note *news)
{
    const struct found_game *game = NULL;
    uint32_t count = search->is_wanted ? find_people(search, list, run, &game) : 0;
    struct error error;
    if (count == 0) {
        return ARRIVAL_STAY;
    }
    if (!has_heard_all(list)) {
        return ARRIVAL_WAIT;
    }
    if (count > 1 || find_company(run) != COMPANY_NONE) {
        note_set(news, "people are in several games: choose one");
        return ARRIVAL_CHOOSE;
    }
    if (!go_to(search, list, game, next, &error)) {
        note_set(news, "%.300s; you join when it has room", error.text);
        return ARRIVAL_WAIT;
    }
    return ARRIVAL_GO;
}

/* True if it is news. */
static bool learn(struct people_search *search, uint64_t id)
{
    for (uint32_t i = 0; i < PEOPLE_SEARCH_KNOWN_MAX; i++) {
        if (search->known[i] == id) {
            return false;
        }
    }
    search->known[search->known_count++ % PEOPLE_SEARCH_KNOWN_MAX] = id;
    return true;
}

/* Looks for games while nobody is with us. True if it has a fresh list of them. */
static bool look(struct people_search *search, struct run *run, enum offers_reach reach)
{
    uint64_t now_ns = clock_now_ns();
    if (!search->is_wanted || now_ns < search->due_ns) {
        return false;
    }
    search->due_ns = now_ns + LOOK_INTERVAL_NS;
    enum company company = find_company(run);
    if (company == COMPANY_PEOPLE) {
        people_search_settle(search);
        memset(search->known, 0, sizeof search->known); /* where they go next is news */
    }
    if (company != COMPANY_NONE) {
        people_search_close(search);
    } else if (search->offers.finder == NULL) {
        search->is_wanted =
            game_offers_open(&search->offers, search->given, reach, &(struct note){""});
    }
    game_offers_poll(&search->offers, run, NULL);
    return has_heard_all(&search->offers);
}

static void tell(struct people_search *search, struct run *run)
{
    EACH_OFFER(game, &search->offers, run) {
        struct game_offer offer = game_offers_describe(&search->offers, game);
        if (has_our_people(search, game) && learn(search, offer.id)) {
            run_say(run, "people are playing %s: %s. ESC lists the games", offer.title,
                    offer.players);
        }
    }
}

/*
 * Someone alone in the usual game of another interface or family may be about to come to us. The
 * higher ID goes first. The lower goes too in the end, since the other may have chosen to stay.
 */
static bool gives_way(const struct run *run, const struct found_game *game)
{
    bool is_so = false;
    for (size_t i = 0; i < GAME_REPORTERS_MAX; i++) {
        is_so = is_so || game->reporters[i].speaker > run->side->channel.id;
    }
    return is_so && found_game_people(game) == 1 && game->protocol == run->options->protocol &&
           endpoint_port(game->address) == game->protocol->default_port;
}

bool people_search_guide(struct people_search *search, struct run *run, struct next_game *next)
{
    const struct found_game *game = NULL;
    if (!look(search, run, OFFERS_ANNOUNCED)) {
        return false;
    }
    if (!search->may_move || find_people(search, &search->offers, run, &game) != 1 ||
        !go_to(search, &search->offers, game, next, &(struct error){0})) {
        search->goal.id = 0;
        tell(search, run);
        return false;
    }
    uint64_t now_ns = clock_now_ns();
    struct game_offer offer = game_offers_describe(&search->offers, game);
    if (offer.id != search->goal.id) {
        search->countdown_ns = now_ns + (gives_way(run, game) ? GIVE_WAY_NS : 0);
    }
    search->goal = offer;
    /* A game that has ended stays listed for longer than the countdown. */
    return now_ns >= search->countdown_ns + COUNTDOWN_NS &&
           elapsed(game->heard_ns, now_ns) < FINDER_LISTEN_NS;
}

bool people_search_follow(struct people_search *search, struct run *run, bool keeps_robots,
                          struct next_game *next)
{
    if (keeps_robots && search->is_wanted &&
        node_hearing(run->node_group.nodes[0]).player_ns != 0) {
        search->is_wanted = false;
        people_search_close(search);
    }
    if (!look(search, run, OFFERS_OVERHEARD)) {
        return false;
    }
    EACH_OFFER(game, &search->offers, run) {
        if (has_our_people(search, game) && !found_game_has_server(game)) {
            return go_to(search, &search->offers, game, next, &(struct error){0});
        }
    }
    return false;
}
