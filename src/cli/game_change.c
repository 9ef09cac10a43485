/* Turns the menu's terms into a plan, and a party's move into the next game. */
#include "cli/game_change.h"

#include "base/ports.h"
#include "base/text/text.h"
#include "cli/party_text.h"
#include "game/maze/generator.h"
#include "net/address.h"
#include "net/clock.h"
#include "net/entropy.h"
#include "protocol/registry.h"

/*
 * When a game changes its maze and keeps its port, its leader says so for a moment before it
 * leaves, and nobody enters the new maze until all have left the old.
 */
#define FAREWELL_NS (300 * NS_PER_MS)
#define CHANGEOVER_NS (700 * NS_PER_MS)

#define FOLLOWERS_LIMIT_NS (8 * NS_PER_S)

enum {
    SERVER_PORTS = 6 /* the last of the range, which games on a group take last */
};

void game_change_init(struct game_change *change, const struct options *given)
{
    *change = (struct game_change){.given = given};
    party_init(&change->party.party, entropy_next());
}

void game_change_begin(struct game_change *change, struct run *run)
{
    change->party.key_path = run->options->text[OPTION_KEY_FILE];
    change->is_opening = true;
    change->opening_due_ns = clock_now_ns() + FOLLOWERS_LIMIT_NS;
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
    change->party.is_pinned = change->wants_matches = change->starts_lobby = false;
}

static uint32_t own_robots(const struct run *run)
{
    return run->config.session.robots + run->added_robots.wanted;
}

static enum skill own_skill(const struct run *run)
{
    return run->added_robots.wanted > 0 ? run->added_robots.skill
                                        : (enum skill)run->config.session.skills.skills[0];
}

/* The choice that is nearest to the running matches. */
static uint32_t present_match(const struct game_change *change, const struct run *run)
{
    const struct schedule *schedule = run_schedule(run);
    uint64_t length_ns = change->wants_matches            ? change->match_ns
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
                                            .robots = own_robots(run),
                                            .skill = own_skill(run) - SKILL_EASY,
                                            .match = present_match(change, run)};
    menu->has_begun = has_begun(run);
    menu->has_usual_maze = !option_given(run->options, OPTION_MAZE);
    party_text_company(&change->party.party, &names);
    text_copy(menu->company, sizeof menu->company, names.text);
    menu->stayers = party_count_stayers(&change->party.party, run);
}

/* Every maze but the usual one is new each time. */
static bool draw_maze(struct game_plan *plan, const struct maze_size_choice *size)
{
    bool is_usual = size == &maze_choices[MAZE_CHOICE_USUAL] || size->width == 0;
    struct maze *maze = is_usual ? maze_default()
                                 : maze_generate(size->width, size->height,
                                                 1 + (uint32_t)(entropy_next() % 999999));
    bool is_made = maze != NULL;
    plan->maze = is_made ? maze->id : plan->maze;
    free(maze);
    return is_made;
}

/* NULL if the port has no game but our own. */
static const struct found_game *game_at(const struct game_offers *offers, const struct run *run,
                                        uint16_t port)
{
    EACH_OFFER(game, offers, run)
    {
        if (endpoint_port(game->address) == port) {
            return game;
        }
    }
    return NULL;
}

/* The port that the user asked for, if any; else a protocol's usual one, if the rule opens it. */
static uint16_t home_port(const struct options *given, const struct protocol *protocol)
{
    uint16_t usual = protocol->default_port;
    if (protocol == given->protocol && !option_given(given, OPTION_SERVER)) {
        return given->port != 0 ? (uint16_t)given->port : usual;
    }
    return usual >= FIREWALL_PORT_FIRST && usual <= FIREWALL_PORT_LAST ? usual : 0;
}

/* A party that comes home to the same maze joins whoever stayed there. */
static bool choose_group_port(struct game_plan *plan, const struct options *given,
                              const struct game_offers *offers, const struct run *run,
                              struct error *error)
{
    uint16_t present = run->config.protocol->transport != TRANSPORT_STREAMS
                           ? endpoint_port(run_socket(run)->config.group)
                           : 0;
    plan->port = home_port(given, plan->protocol);
    const struct found_game *home = game_at(offers, run, plan->port);
    plan->is_running = home != NULL && !plan->is_separate && home->protocol == plan->protocol &&
                       maze_id_equal(home->about.listing.maze, plan->maze);
    if (plan->port != 0 && plan->port != present && (home == NULL || plan->is_running)) {
        return true;
    }
    plan->is_running = false;
    for (plan->port = SPARE_PORT_FIRST; plan->port <= FIREWALL_PORT_LAST; plan->port++) {
        if (plan->port != present && game_at(offers, run, plan->port) == NULL) {
            return true;
        }
    }
    return FAIL(error, "every port from %d to %d has a game; join one, or use --port",
                FIREWALL_PORT_FIRST, FIREWALL_PORT_LAST);
}

/*
 * Zero leaves the choice to the server. A game is known by its server's port, so a restart takes
 * another. Two players of one machine may choose at once.
 */
static uint16_t choose_server_port(const struct game_change *change,
                                   const struct protocol *protocol)
{
    const struct options *given = change->given;
    struct party_place present = change->party.party.own.place;
    if (protocol->transport == TRANSPORT_STREAMS) {
        return present.protocol != protocol || present.server_port == 0 ? 0
               : present.server_port == FIREWALL_PORT_LAST              ? FIREWALL_PORT_LAST - 1
                                                                        : FIREWALL_PORT_LAST;
    }
    uint16_t home = home_port(given, protocol);
    if (home != 0 && udp_port_is_free(home)) {
        return home;
    }
    uint64_t first = entropy_next();
    for (uint64_t i = 0; i < SERVER_PORTS; i++) {
        uint16_t port = (uint16_t)(FIREWALL_PORT_LAST - (first + i) % SERVER_PORTS);
        if (udp_port_is_free(port)) {
            return port;
        }
    }
    return 0;
}

static bool can_take_all(const struct game_change *change, struct run *run, struct game_plan *plan,
                         struct error *error)
{
    const struct party *party = &change->party.party;
    const struct protocol *protocol = plan->protocol;
    struct party_count count = party_count(party, clock_now_ns());
    const struct udp_config *side = &run->side->socket.udp.config;
    if (count.people >= protocol->usual_players_max) {
        return FAIL(error, "that game has %u seats, and you are %u", protocol->usual_players_max,
                    count.people + 1);
    }
    plan->robots = MIN(plan->robots, protocol->usual_players_max - count.people - 1);
    if (count.has_relay && count.people > 0 && protocol != run->config.protocol) {
        return FAIL(error, "someone plays through a relay, which carries no other kind of game; "
                           "pick a maze, or a separate game");
    }
    if (count.has_relay && party_count_stayers(party, run) > 0) {
        return FAIL(error,
                    "a relay carries one maze, and not everyone here could change to another");
    }
    if (count.people > 0 && protocol->server != NULL &&
        side->group != side_group(side->interface.address, false)) {
        return FAIL(error, "on this network the others would not find that game; start it as a "
                           "separate game");
    }
    return true;
}

static bool make_plan(const struct game_change *change, struct run *run, const struct menu *menu,
                      struct game_plan *plan, struct error *error)
{
    const struct new_game *terms = &menu->new_game;
    const struct game_kind *kind = &menu->kinds[terms->kind];
    const struct udp_config *udp = &run_socket(run)->config;
    *plan = (struct game_plan){.protocol = protocols[terms->kind],
                               .is_separate = terms->is_separate,
                               .group = change->party.own_group,
                               .robots = terms->robots,
                               .skill = SKILL_EASY + terms->skill,
                               .match_minutes =
                                   kind->has_matches ? match_choices[terms->match].minutes : 0};
    if (plan->protocol->transport == TRANSPORT_STREAMS &&
        (udp->has_key || udp->interface.is_ipv6)) {
        return FAIL(error, "that game %s",
                    udp->has_key ? "cannot be private, as this one is"
                                 : "needs IPv4, and this one is on IPv6");
    }
    if (plan->protocol->game == GAME_MAZEWAR &&
        !draw_maze(plan, &maze_choices[kind->has_maze_sizes ? terms->maze : MAZE_CHOICE_USUAL])) {
        return FAIL(error, "out of memory for the maze");
    }
    return plan->is_separate || can_take_all(change, run, plan, error);
}

static void add_to_game(struct game_change *change, struct run *run, const struct menu *menu)
{
    const struct new_game *terms = &menu->new_game;
    uint32_t fixed = run->config.session.robots;
    change->is_opening = false;
    if (terms->robots < fixed) {
        run_say(run, "the robots of --robots stay until the next game");
    }
    run->added_robots.wanted = (uint32_t)saturating_sub(terms->robots, fixed);
    run->added_robots.skill = SKILL_EASY + terms->skill;
    if (terms->match != menu->present_terms.match) {
        change->wants_matches = true;
        change->match_ns = match_choices[terms->match].minutes * 60 * NS_PER_S;
    }
}

static bool is_alone(const struct game_change *change, struct run *run)
{
    const struct party *party = &change->party.party;
    return party_count(party, clock_now_ns()).people == 0 && party_count_stayers(party, run) == 0;
}

enum change_outcome game_change_start(struct game_change *change, struct run *run,
                                      const struct menu *menu, const struct game_offers *offers,
                                      struct next_game *next, struct error *error)
{
    struct party *party = &change->party.party;
    struct game_plan plan;
    bool is_on_group = run->config.protocol->server == NULL;
    bool is_lone = is_alone(change, run);
    /* Someone who is alone and still listening for others need not wait that out. */
    if (menu_keeps_game(menu) && (run->all_are_in || !is_lone || !is_on_group)) {
        add_to_game(change, run, menu);
        return CHANGE_UNDER_WAY;
    }
    if (!make_plan(change, run, menu, &plan, error)) {
        return CHANGE_REFUSED;
    }
    plan.keeps_maze = menu_keeps_game(menu);
    plan.keeps_port = is_lone && is_on_group && plan.protocol == run->config.protocol;
    if (plan.protocol->server != NULL) {
        plan.port = choose_server_port(change, plan.protocol);
    } else if (!plan.keeps_port && !choose_group_port(&plan, change->given, offers, run, error)) {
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

/* The port is kept unless someone stays on it. */
static struct game_plan plan_to_lead(const struct game_change *change, struct run *run)
{
    const struct party *party = &change->party.party;
    struct party_count count = party_count(party, clock_now_ns());
    struct game_plan plan = change->proposed;
    if (party->is_rescuing) {
        plan = (struct game_plan){.protocol = run->config.protocol,
                                  .port = choose_server_port(change, run->config.protocol),
                                  .robots = own_robots(run),
                                  .skill = own_skill(run)};
    }
    bool is_same_kind = plan.protocol == run->config.protocol;
    plan.keeps_port = is_same_kind && plan.protocol->server == NULL &&
                      (count.has_relay || (count.going_people == count.people &&
                                           party_count_stayers(party, run) == 0));
    plan.is_running = plan.is_running && !plan.keeps_port;
    plan.has_followers = count.going_people > 0 && !plan.is_running;
    return plan;
}

/* Robots come along to another maze. For another game, whoever proposed it has chosen them. */
static struct game_plan plan_to_follow(const struct party *party, const struct run *run)
{
    struct party_place place = party->destination;
    bool is_same_kind = place.protocol == run->config.protocol;
    return (struct game_plan){.protocol = place.protocol,
                              .is_running = true,
                              .keeps_port = is_same_kind && place.game == party->own.place.game,
                              .group = endpoint_address(place.game),
                              .server = party->server,
                              .port = place.protocol->server != NULL ? place.server_port
                                                                     : endpoint_port(place.game),
                              .maze = place.maze,
                              .robots = is_same_kind ? party->own.robots : 0,
                              .skill = own_skill(run)};
}

static bool go(struct game_change *change, struct run *run, struct next_game *next)
{
    struct party *party = &change->party.party;
    bool leads = party->state == PARTY_LEADS;
    struct game_plan plan = leads ? plan_to_lead(change, run) : plan_to_follow(party, run);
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
    EACH_PARTY_MEMBER(member, party)
    {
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

static void begin_play(struct game_change *change, struct run *run)
{
    const struct game_opening *opening = &change->opening;
    if (opening->robots.wanted > 0) {
        run->added_robots = opening->robots;
    }
    if (opening->match_ns > 0) {
        change->wants_matches = true;
        change->match_ns = opening->match_ns;
    }
    change->starts_lobby = opening->has_followers && run->config.protocol->usual_quorum > 0;
}

/* A lobby is started for those who came, once all their robots have seats too. */
static void start_lobby(struct game_change *change, struct run *run, bool is_overdue)
{
    struct node *server = run->node_group.server;
    struct party_count count = party_count(&change->party.party, clock_now_ns());
    const struct game_listing *lobby =
        snapshot_find_listing(node_view(server), run->config.protocol->name);
    bool is_open = lobby != NULL && lobby->in_lobby;
    bool has_all = is_open && lobby->players >= 1 + own_robots(run) + count.people + count.robots;
    node_release_view(server);
    change->starts_lobby = !has_all && !is_overdue;
    if (is_open && !change->starts_lobby && count.people > 0) {
        node_input(server, (struct input){.action = ACTION_START});
    }
}

static void open_game(struct game_change *change, struct run *run)
{
    uint64_t now_ns = clock_now_ns();
    bool is_overdue = now_ns >= change->opening_due_ns;
    if (change->starts_lobby) {
        start_lobby(change, run, is_overdue);
    } else if (change->is_opening && (!change->opening.has_followers || is_overdue ||
                                      !party_awaits_anyone(&change->party.party, now_ns))) {
        change->is_opening = false;
        change->opening_due_ns = now_ns + FOLLOWERS_LIMIT_NS;
        begin_play(change, run);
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
    open_game(change, run);
    text_copy(party->own.name, NAME_SIZE, name);
    party->own.robots = (uint8_t)MIN(own_robots(run), (uint32_t)PARTY_ROBOTS_MAX);
    if (party_text_news(party, &news)) {
        run_say(run, "%s", news.text);
    }
    tell_of_latecomers(change, run);
    if (change->wants_matches && run->all_are_in) {
        change->wants_matches = false;
        if (!run_start_matches(run, change->match_ns)) {
            run_say(run, "the matches of this game cannot be changed");
        }
    }
    return party->state >= PARTY_LEADS && go(change, run, next);
}

bool game_change_rescues(struct game_change *change, const struct run *run)
{
    struct party *party = &change->party.party;
    return run->failed && party->member_count > 0 &&
           (run->node_group.server_is_gone || party->state != PARTY_IDLE) &&
           party_on_game_lost(party, clock_now_ns()) == RESCUE_WAIT;
}
