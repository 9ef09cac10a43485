/* Takes a game's opening through its steps. */
#include "cli/game_opening.h"

#include "net/clock.h"

#define STEP_LIMIT_NS (8 * NS_PER_S)

static void await_people(struct game_opening *opening, const struct party *party, struct run *run,
                         bool is_overdue)
{
    if (opening->has_followers && !is_overdue && party_awaits_anyone(party, clock_now_ns())) {
        return;
    }
    if (opening->robots.wanted > 0) {
        run->added_robots = opening->robots;
    }
    bool starts_lobby = opening->has_followers && run->config.protocol->usual_quorum > 0;
    opening->step = starts_lobby ? OPENING_AWAITS_ROBOTS : OPENING_DONE;
    opening->due_ns = 0;
}

static void await_robots(struct game_opening *opening, const struct party *party, struct run *run,
                         bool is_overdue)
{
    struct node *server = run->node_group.server;
    struct party_count count = party_count(party, clock_now_ns());
    const struct game_listing *lobby =
        snapshot_find_listing(node_view(server), run->config.protocol->name);
    bool is_open = lobby != NULL && lobby->in_lobby;
    bool has_all = is_open && lobby->players >= 1 + run_robots(run) + count.people + count.robots;
    node_release_view(server);
    if (has_all || is_overdue) {
        opening->step = OPENING_DONE;
        if (is_open && count.people > 0) {
            node_input(server, (struct input){.action = ACTION_START});
        }
    }
}

void game_opening_poll(struct game_opening *opening, const struct party *party, struct run *run)
{
    uint64_t now_ns = clock_now_ns();
    opening->due_ns = opening->due_ns != 0 ? opening->due_ns : now_ns + STEP_LIMIT_NS;
    if (opening->step == OPENING_AWAITS_PEOPLE) {
        await_people(opening, party, run, now_ns >= opening->due_ns);
    } else if (opening->step == OPENING_AWAITS_ROBOTS) {
        await_robots(opening, party, run, now_ns >= opening->due_ns);
    } else if (opening->sets_matches && run->all_are_in) {
        opening->sets_matches = false;
        if (!run_start_matches(run, opening->match_ns)) {
            run_say(run, "the matches of this game cannot be changed");
        }
    }
}
