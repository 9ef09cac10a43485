/* Adds to the present game or proposes another, and turns a party's move into the next game. */
#include "cli/game_change.h"

#include "base/text/text.h"
#include "cli/party_text.h"
#include "net/clock.h"
#include "net/entropy.h"
#include "protocol/registry.h"

/*
 * When a game changes its maze and keeps its port, its leader says so for a moment before it
 * leaves, and nobody enters the new maze until all have left the old.
 */
#define FAREWELL_NS (300 * NS_PER_MS)
#define CHANGEOVER_NS (700 * NS_PER_MS)

void game_change_init(struct game_change *change, const struct options *given)
{
    *change = (struct game_change){.given = given};
    party_init(&change->party.party, entropy_next());
}

void game_change_begin(struct game_change *change, struct run *run)
{
    change->party.key_path = run->options->text[OPTION_KEY_FILE];
    run->side->party = &change->party;
}

/* A game that fails for us alone would fail again if we followed the others back into it. */
void game_change_end(struct game_change *change, struct run *run)
{
    struct party *party = &change->party.party;
    if (run->failed && party->state < PARTY_LEADS && !run->node_group.server_is_gone) {
        party_leave(party);
    }
    if (run->side != NULL) {
        run->side->party = NULL;
    }
    party_depart(party);
    change->party.is_pinned = false;
}

/* The choice that is nearest to the running matches. */
static uint32_t present_match(const struct game_change *change, const struct run *run)
{
    const struct schedule *schedule = run_schedule(run);
    uint64_t length_ns = change->opening.sets_matches     ? change->opening.match_ns
                         : schedule_has_matches(schedule) ? schedule->length_ns
                         : schedule->id == 0              ? run->options->match_ns
                                                          : 0;
    uint32_t choice = 0;
    while (choice + 1 < MATCH_CHOICES &&
           match_choices[choice].minutes * 60 * NS_PER_S < length_ns) {
        choice++;
    }
    return choice;
}

/* Whether the game has a lobby, and has left it. */
static bool has_begun(struct run *run)
{
    struct node *node = run->node_group.nodes[0];
    bool is_in_lobby = node_view(node)->in_lobby;
    node_release_view(node);
    return run->config.protocol->usual_quorum > 0 && !is_in_lobby;
}

void game_change_describe(const struct game_change *change, struct run *run, struct menu *menu)
{
    struct note names;
    uint32_t kind = 0;
    while (protocols[kind] != run->config.protocol) {
        kind++;
    }
    menu->present_terms = (struct new_game){.kind = kind,
                                            .maze = MAZE_CHOICE_PRESENT,
                                            .robots = run_robots(run),
                                            .skill = run_robot_skill(run) - SKILL_EASY,
                                            .match = present_match(change, run)};
    menu->has_begun = has_begun(run);
    menu->has_usual_maze = !option_given(run->options, OPTION_MAZE);
    party_text_company(&change->party.party, &names);
    text_copy(menu->company, sizeof menu->company, names.text);
    menu->stayers = party_count_stayers(&change->party.party, run);
}

static void add_to_game(struct game_change *change, struct run *run, const struct menu *menu)
{
    const struct new_game *terms = &menu->new_game;
    uint32_t fixed = run->config.session.robots;
    change->opening.robots.wanted = 0;
    if (terms->robots < fixed) {
        run_say(run, "the robots of --robots stay until the next game");
    }
    run->added_robots.wanted = (uint32_t)saturating_sub(terms->robots, fixed);
    run->added_robots.skill = SKILL_EASY + terms->skill;
    if (terms->match != menu->present_terms.match) {
        change->opening.sets_matches = true;
        change->opening.match_ns = match_choices[terms->match].minutes * 60 * NS_PER_S;
    }
}

static struct plan_source source_of(const struct game_change *change, struct run *run)
{
    return (struct plan_source){change->given, &change->party, run};
}

enum change_outcome game_change_start(struct game_change *change, struct run *run,
                                      const struct menu *menu, const struct game_offers *offers,
                                      struct next_game *next, struct error *error)
{
    struct party *party = &change->party.party;
    struct game_plan plan;
    bool is_on_group = run->config.protocol->server == NULL;
    bool is_lone = party_is_alone(party, run);
    /* Someone who is alone and still listening for others need not wait that out. */
    if (menu_keeps_game(menu) && (run->all_are_in || !is_lone || !is_on_group)) {
        add_to_game(change, run, menu);
        return CHANGE_UNDER_WAY;
    }
    if (!game_plan_make(&plan, source_of(change, run), menu, offers, error)) {
        return CHANGE_REFUSED;
    }
    if (plan.is_separate || plan.keeps_maze) {
        party_leave(party);
        return next_game_plan(next, change->given, run, &plan, error) ? CHANGE_GOES
                                                                      : CHANGE_REFUSED;
    }
    struct party_proposal proposal = {0, plan.protocol, plan.maze.width, plan.maze.height};
    if (!party_propose(party, proposal, clock_now_ns())) {
        error_set(error, "%s has already proposed a change", party->leader_name);
        return CHANGE_REFUSED;
    }
    change->proposed = plan;
    return CHANGE_UNDER_WAY;
}

static bool go(struct game_change *change, struct run *run, struct next_game *next)
{
    struct party *party = &change->party.party;
    bool leads = party->state == PARTY_LEADS;
    struct game_plan plan = leads ? game_plan_to_lead(source_of(change, run), change->proposed)
                                  : game_plan_to_follow(source_of(change, run));
    bool has_company = party_count(party, clock_now_ns()).people > 0;
    struct error error;
    if (!next_game_plan(next, change->given, run, &plan, &error)) {
        run_say(run, "you stay here: %s", error.text);
        party_leave(party);
        return false;
    }
    party_text_greeting(party, &next->greeting);
    if (!plan.keeps_port || (leads && !has_company)) {
        return true;
    }
    next->start_ns = clock_now_ns() + CHANGEOVER_NS;
    if (leads) {
        struct party_place place = party->own.place;
        place.maze = plan.maze;
        party_depart(party);
        party_arrive(party, place, clock_now_ns());
        change->party.is_pinned = true;
        change->leave_ns = clock_now_ns() + FAREWELL_NS;
    }
    return !leads;
}

/* Nothing on the game's own wire shows that someone is waiting for its next match. */
static void tell_of_latecomers(struct game_change *change, struct run *run)
{
    const struct party *party = &change->party.party;
    uint64_t now_ns = clock_now_ns();
    uint32_t waiting = 0;
    const char *name = NULL;
    EACH_PARTY_MEMBER(member, party) {
        if (party_is_here(party, member, now_ns) && !member->latest.is_playing) {
            waiting++;
            name = member->latest.name;
        }
    }
    if (waiting <= change->waiting_told || !party->own.is_playing || !has_begun(run)) {
        change->waiting_told = MIN(change->waiting_told, waiting);
        change->waiting_since_ns = now_ns;
    } else if (now_ns - change->waiting_since_ns >= NS_PER_S) {
        change->waiting_told = waiting;
        run_say(run,
                "%s is waiting for the next match; \"Start a game\" in the menu begins one now",
                name);
    }
}

bool game_change_poll(struct game_change *change, struct run *run, const char *name,
                      struct next_game *next)
{
    struct party *party = &change->party.party;
    struct note news;
    if (change->party.is_pinned) {
        return clock_now_ns() >= change->leave_ns;
    }
    game_opening_poll(&change->opening, party, run);
    added_robots_poll(run);
    text_copy(party->own.name, NAME_SIZE, name);
    party->own.robots = (uint8_t)MIN(run_robots(run), (uint32_t)PARTY_ROBOTS_MAX);
    if (party_text_news(party, &news)) {
        run_say(run, "%s", news.text);
    }
    tell_of_latecomers(change, run);
    return party->state >= PARTY_LEADS && go(change, run, next);
}

bool game_change_rescues(struct game_change *change, const struct run *run)
{
    struct party *party = &change->party.party;
    return run->failed && party->member_count > 0 &&
           (run->node_group.server_is_gone || party->state != PARTY_IDLE) &&
           party_on_game_lost(party, clock_now_ns()) == RESCUE_WAIT;
}
