/* Checks that everyone could come, and picks a maze and a free port. */
#include "cli/game_plan.h"

#include "base/ports.h"
#include "cli/party_text.h"
#include "game/maze/generator.h"
#include "net/address.h"
#include "net/clock.h"
#include "net/entropy.h"
#include "protocol/registry.h"
#include "run/added_robots.h"

enum {
    SERVER_PORTS = 6 /* the last of the range, which games on a group take last */
};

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
    EACH_OFFER(game, offers, run) {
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
static uint16_t choose_server_port(struct plan_source source, const struct protocol *protocol)
{
    const struct options *given = source.given;
    struct party_place present = source.party->party.own.place;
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

static bool can_take_all(struct plan_source source, struct game_plan *plan, struct error *error)
{
    const struct party *party = &source.party->party;
    const struct protocol *protocol = plan->protocol;
    struct run *run = source.run;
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

static bool take_terms(struct plan_source source, const struct menu *menu, struct game_plan *plan,
                       struct error *error)
{
    const struct new_game *terms = &menu->new_game;
    const struct game_kind *kind = &menu->kinds[terms->kind];
    const struct udp_config *udp = &run_socket(source.run)->config;
    *plan = (struct game_plan){.protocol = protocols[terms->kind],
                               .is_separate = terms->is_separate,
                               .group = source.party->own_group,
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
    return plan->is_separate || can_take_all(source, plan, error);
}

bool game_plan_make(struct game_plan *plan, struct plan_source source, const struct menu *menu,
                    const struct game_offers *offers, struct error *error)
{
    const struct protocol *present = source.run->config.protocol;
    if (!take_terms(source, menu, plan, error)) {
        return false;
    }
    plan->keeps_maze = menu_keeps_game(menu);
    plan->keeps_port = present->server == NULL && plan->protocol == present &&
                       party_is_alone(&source.party->party, source.run);
    if (plan->protocol->server != NULL) {
        plan->port = choose_server_port(source, plan->protocol);
        return true;
    }
    return plan->keeps_port || choose_group_port(plan, source.given, offers, source.run, error);
}

/* The port is kept unless someone stays on it. */
struct game_plan game_plan_to_lead(struct plan_source source, struct game_plan proposed)
{
    struct run *run = source.run;
    const struct party *party = &source.party->party;
    struct party_count count = party_count(party, clock_now_ns());
    struct game_plan plan = proposed;
    if (party->is_rescuing) {
        plan = (struct game_plan){.protocol = run->config.protocol,
                                  .port = choose_server_port(source, run->config.protocol),
                                  .robots = run_robots(run),
                                  .skill = run_robot_skill(run)};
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
struct game_plan game_plan_to_follow(struct plan_source source)
{
    const struct party *party = &source.party->party;
    const struct run *run = source.run;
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
                              .skill = run_robot_skill(run)};
}
