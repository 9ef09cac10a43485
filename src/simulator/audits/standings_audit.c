/* Drives a match keeper for each node, and checks what they end with. */
#include "simulator/audits/standings_audit.h"

#include "control/match/order.h"
#include "game/snake/field.h"
#include "simulator/driver.h"

#include <inttypes.h>
#include <string.h>

#define POLL_NS (10 * NS_PER_MS)
#define GONE_BEFORE_NS (1600 * NS_PER_MS) /* the whistle */
#define SAME_TIME_NS (500 * NS_PER_MS)

enum {
    ROUNDS_UNTIL_REST = 2 /* that a snake may still move in, once it is told to rest */
};

struct keeping_node {
    struct match_keeper keeper;
    enum action order;
    bool is_between_matches;     /* by its clock, at the last poll */
    uint64_t following_since_ns; /* its present series, by the world's clock */
    uint64_t followed;
    uint32_t late_meals;       /* since play last stopped */
    struct match_list matches; /* at the end: all that it has a tally of */
};

/* What befell a player while its node, or its victim's, was in a series of matches. */
struct counted_player {
    uint64_t id;
    uint64_t entrant; /* the same after a restart; zero until a view has shown it */
    uint64_t last_series;
    uint64_t last_age_ns; /* of that series, when its node last had it in play */
    uint32_t shots;
    uint32_t deaths;
    uint32_t tags;
    uint32_t meals; /* during play */

    /* Where the victim was in none yet, only the shooter can count the tag. */
    uint32_t unscheduled_tags;
    uint32_t unscheduled_deaths;
};

void standings_audit_init(struct standings_audit *audit, struct region *region, struct world *world,
                          const struct scenario *scenario, struct path_audit *paths)
{
    *audit = (struct standings_audit){.world = world, .paths = paths};
    if (scenario->match_ns > 0 && paths->nodes != NULL) {
        audit->nodes = REGION_ARRAY(region, struct keeping_node, scenario_nodes_max(scenario));
        audit->player_capacity = 64 + 4 * scenario->session.robots * scenario_nodes_max(scenario);
        audit->players = REGION_ARRAY(region, struct counted_player, audit->player_capacity);
        id_map_init(&audit->player_slots, region, audit->player_capacity, 0);
    }
}

void standings_audit_release(struct standings_audit *audit)
{
    for (uint32_t i = 0; i < audit->node_count; i++) {
        match_keeper_release(&audit->nodes[i].keeper);
        match_list_release(&audit->nodes[i].matches);
    }
}

static struct counted_player *count_of(struct standings_audit *audit, uint64_t id)
{
    uint32_t slot = id_map_get(&audit->player_slots, id);
    if (slot == NO_SLOT && audit->player_count == audit->player_capacity) {
        world_fail(audit->world, "there are too many players in the matches to audit");
        return &audit->players[0];
    }
    if (slot == NO_SLOT) {
        slot = audit->player_count++;
        audit->players[slot].id = id;
        id_map_put(&audit->player_slots, id, slot);
    }
    return &audit->players[slot];
}

void standings_audit_on_event(struct standings_audit *audit, struct sim_node *node,
                              const struct event *event)
{
    if (sim_node_index(node) >= audit->node_count || !event_scores(event)) {
        return;
    }
    struct keeping_node *keeping = &audit->nodes[sim_node_index(node)];
    struct match_keeper *keeper = &keeping->keeper;
    bool is_scheduled = keeper->schedule.id != 0;
    if (event->kind == EVENT_FIRED) {
        count_of(audit, event->player)->shots += is_scheduled;
        if (keeping->is_between_matches) {
            world_fail(audit->world, "node %u fired between two matches", sim_node_index(node));
        }
    } else if (event->kind == EVENT_ATE) {
        count_of(audit, event->player)->meals +=
            schedule_clock(&keeper->schedule, sim_node_clock(node)).phase == MATCH_PLAY;
        keeping->late_meals += keeping->is_between_matches;
        if (keeping->late_meals > ROUNDS_UNTIL_REST) {
            world_fail(audit->world, "node %u ate on between two matches", sim_node_index(node));
        }
    } else if (event->kind == EVENT_TAG_TAKEN) {
        count_of(audit, event->player)->deaths += is_scheduled;
        count_of(audit, event->player)->unscheduled_deaths += !is_scheduled;
        count_of(audit, event->shooter)->tags += is_scheduled;
        count_of(audit, event->shooter)->unscheduled_tags += !is_scheduled;
    }
    scoring_take_event(&keeper->schedule, keeper->channel->id,
                       (struct score_event){event->kind, event->player, event->shooter},
                       sim_node_clock(node));
}

void standings_audit_view(struct standings_audit *audit, struct sim_node *node,
                          const struct snapshot *view)
{
    if (sim_node_index(node) >= audit->node_count || view->phase != PHASE_PLAYING ||
        audit->world->now_ns < node->paused_until_ns) {
        return;
    }
    struct match_keeper *keeper = &audit->nodes[sim_node_index(node)].keeper;
    uint64_t now_ns = sim_node_clock(node);
    keeper->schedule.seat = node->seat;
    match_keeper_start(keeper, audit->world->now_ns / NS_PER_MS, now_ns);
    for (uint32_t i = 0; i < view->player_count; i++) {
        if (view->players[i].local) {
            const char *name = view->players[i].name;
            struct counted_player *player = count_of(audit, view->players[i].id);
            player->entrant = hash_fold(node->seat, hash_bytes(name, strlen(name)));
            player->last_series = keeper->schedule.id;
            player->last_age_ns = now_ns - keeper->schedule.start_ns;
            scoring_take_event(&keeper->schedule, keeper->channel->id,
                               (struct score_event){EVENT_JOINED, view->players[i].id, 0}, now_ns);
        }
    }
    scoring_take_view(&keeper->schedule, keeper->channel->id, view, now_ns);
}

/* Every other latecomer has no --match of its own. */
void standings_audit_step(struct standings_audit *audit)
{
    struct world *world = audit->world;
    if (audit->nodes == NULL) {
        return;
    }
    for (; audit->node_count < audit->paths->node_count; audit->node_count++) {
        bool has_flag = !world->nodes[audit->node_count].is_latecomer || audit->node_count % 2 == 0;
        path_audit_attach(audit->paths, audit->node_count, &audit->nodes[audit->node_count].keeper,
                          has_flag ? world->scenario->match_ns : 0);
    }
    for (uint32_t i = 0; i < audit->node_count && world->now_ns % POLL_NS == 0; i++) {
        struct keeping_node *keeping = &audit->nodes[i];
        struct sim_node *node = &world->nodes[i];
        if (node->session == NULL || node->leaving || world->now_ns < node->paused_until_ns) {
            continue;
        }
        match_keeper_poll(&keeping->keeper, sim_node_clock(node));
        if (keeping->followed != keeping->keeper.schedule.id) {
            keeping->followed = keeping->keeper.schedule.id;
            keeping->following_since_ns = world->now_ns;
        }
        enum match_phase phase = schedule_clock(&keeping->keeper.schedule, node->clock_ns).phase;
        keeping->is_between_matches = phase == MATCH_COUNTDOWN || phase == MATCH_PODIUM;
        keeping->late_meals = keeping->is_between_matches ? keeping->late_meals : 0;
        enum action wanted = match_order(&keeping->keeper, node->clock_ns);
        while (keeping->order != wanted) {
            keeping->order = match_order_next(keeping->order, wanted);
            world_input(node, keeping->order);
        }
    }
}

static uint64_t age_at(struct standings_audit *audit, uint32_t node)
{
    return sim_node_clock(&audit->world->nodes[node]) - audit->nodes[node].keeper.schedule.start_ns;
}

static void compare_nodes(struct standings_audit *audit, uint32_t a, uint32_t b)
{
    const struct keeping_node *one = &audit->nodes[a];
    const struct keeping_node *other = &audit->nodes[b];
    if (one->followed != other->followed ||
        (one->followed != 0 && elapsed(age_at(audit, a), age_at(audit, b)) > SAME_TIME_NS)) {
        world_fail(audit->world, "nodes %u and %u are not on one schedule of matches", a, b);
    }
    for (uint32_t i = 0; i < one->matches.count; i++) {
        const struct match_result *match = &one->matches.items[i];
        const struct match_result *same = match_list_find(&other->matches, match);
        if (same != NULL && match->is_finished && same->is_finished) {
            audit->compared += a < b;
            if (!match_results_agree(match, same)) {
                world_fail(audit->world, "nodes %u and %u ended match %u with different standings",
                           a, b, match->number);
            }
        }
    }
}

/* A node that never stopped has seen a whistle for each cycle of the world's own clock. */
static void check_pace(struct standings_audit *audit, uint32_t node)
{
    const struct scenario *scenario = audit->world->scenario;
    const struct keeping_node *keeping = &audit->nodes[node];
    double followed_ns = (double)(audit->world->now_ns - keeping->following_since_ns);
    double cycles = followed_ns / (double)match_cycle_ns(scenario->match_ns);
    uint32_t finished = 0;
    for (uint32_t i = 0; i < keeping->matches.count; i++) {
        const struct match_result *match = &keeping->matches.items[i];
        finished += match->is_finished && match->schedule == keeping->followed;
    }
    if (keeping->followed != 0 && !scenario_has_incidents(scenario) &&
        (finished + 1 < cycles * (1 - scenario->drift) ||
         finished > cycles * (1 + scenario->drift) + 2)) {
        world_fail(audit->world, "node %u finished %u matches in the time for %.1f", node, finished,
                   cycles);
    }
}

static uint64_t entrant_of(struct standings_audit *audit, uint64_t id)
{
    uint32_t slot = id_map_get(&audit->player_slots, id);
    return slot != NO_SLOT && audit->players[slot].entrant != 0 ? audit->players[slot].entrant : id;
}

/* Adds up the audit's own counts for all the runs of a player. */
static struct counted_player count_all_runs(struct standings_audit *audit, uint64_t id)
{
    struct counted_player all = {.id = id};
    for (const struct counted_player *run = audit->players;
         run < audit->players + audit->player_count; run++) {
        if (entrant_of(audit, run->id) == entrant_of(audit, id)) {
            all.meals += run->meals;
            all.shots += run->shots;
            all.deaths += run->deaths;
            all.tags += run->tags;
            all.unscheduled_tags += run->unscheduled_tags;
            all.unscheduled_deaths += run->unscheduled_deaths;
        }
    }
    return all;
}

/* Takes each match from the first node that has it. */
static struct standing sum_of(struct standings_audit *audit, uint64_t id)
{
    struct standing sum = {0};
    for (uint32_t node = 0; node < audit->node_count; node++) {
        const struct match_list *matches = &audit->nodes[node].matches;
        for (uint32_t i = 0; i < matches->count; i++) {
            const struct match_result *match = &matches->items[i];
            bool is_first = true;
            for (uint32_t earlier = 0; earlier < node; earlier++) {
                is_first =
                    is_first && match_list_find(&audit->nodes[earlier].matches, match) == NULL;
            }
            for (uint32_t place = 0; place < match->player_count && is_first; place++) {
                const struct standing *standing = &match->standings[place];
                if (entrant_of(audit, standing->id) == entrant_of(audit, id)) {
                    sum.score += standing->has_counts ? standing->score : 0;
                    sum.shots += standing->shots;
                    sum.tags += standing->tags;
                    sum.deaths += standing->deaths;
                }
            }
        }
    }
    return sum;
}

/*
 * Nothing may count twice. Where every node is still there and in touch, nothing may be missing
 * either; a node that died may have taken its last rows with it.
 */
static void check_sums(struct standings_audit *audit, bool is_whole)
{
    for (uint32_t i = 0; i < audit->player_count; i++) {
        const struct counted_player all = count_all_runs(audit, audit->players[i].id);
        const struct counted_player *player = &all;
        struct standing sum = sum_of(audit, player->id);
        int64_t for_food = FOOD_POINTS * (int64_t)player->meals;
        if (audit->world->scenario->protocol->game == GAME_SNAKE &&
            (sum.score > for_food || (is_whole && sum.score < for_food))) {
            world_fail(audit->world, "the matches give %016" PRIx64 " %d points for %u meals",
                       player->id, sum.score, player->meals);
        }
        if (sum.shots > player->shots || sum.deaths > player->deaths + player->unscheduled_deaths ||
            sum.tags > player->tags + player->unscheduled_tags ||
            (is_whole && (sum.shots < player->shots || sum.deaths < player->deaths ||
                          sum.tags < player->tags))) {
            world_fail(audit->world,
                       "the matches give %016" PRIx64
                       " %u shots, %u tags and %u deaths, and it had "
                       "%u, %u and %u",
                       player->id, sum.shots, sum.tags, sum.deaths, player->shots, player->tags,
                       player->deaths);
        }
    }
}

/* Scores follow from the counts. With no row missing, both sides of each tag are in one match. */
static void check_match(struct world *world, const struct match_result *match, bool is_whole)
{
    int64_t balance = 0;
    for (uint32_t i = 0; i < match->player_count; i++) {
        const struct standing *standing = &match->standings[i];
        int64_t points = POINTS_FOR_FIRING * (int64_t)standing->shots +
                         POINTS_FOR_TAGGING * (int64_t)standing->tags +
                         POINTS_FOR_BEING_TAGGED * (int64_t)standing->deaths;
        if (world->scenario->protocol->game == GAME_MAZEWAR && standing->has_counts &&
            standing->score != points) {
            world_fail(world, "%s has %d points in match %u, and its counts add up to %" PRId64,
                       standing->name, standing->score, match->number, points);
        }
        balance += (int64_t)standing->tags - standing->deaths;
    }
    if (is_whole && balance != 0) {
        world_fail(world, "the tags and the deaths of match %u differ by %" PRId64, match->number,
                   balance);
    }
}

/* Nobody is listed twice for having restarted, and nobody who had gone may win. */
static void check_attendance(struct standings_audit *audit, const struct match_result *match)
{
    uint64_t whistle_ns = (match->number - 1) * match_cycle_ns(match->length_ns) +
                          MATCH_COUNTDOWN_MS * NS_PER_MS + match->length_ns;
    for (uint32_t i = 0; i < match->player_count && match->is_finished; i++) {
        const struct standing *standing = &match->standings[i];
        if (!standing->has_counts) {
            continue;
        }
        const struct counted_player *player = count_of(audit, standing->id);
        if (!standing->has_left && player->last_series == match->schedule &&
            player->last_age_ns + GONE_BEFORE_NS < whistle_ns) {
            world_fail(audit->world, "%s may win match %u, though it had gone", standing->name,
                       match->number);
        }
        for (const struct standing *other = match->standings; other < standing; other++) {
            if (other->has_counts && strcmp(other->name, standing->name) == 0 &&
                entrant_of(audit, other->id) == player->entrant &&
                (other->has_left || standing->has_left)) {
                world_fail(audit->world, "%s is in match %u twice", standing->name, match->number);
            }
        }
    }
}

void standings_audit_close(struct standings_audit *audit, struct match_list *matches)
{
    struct world *world = audit->world;
    bool is_whole = true;
    for (uint32_t i = 0; i < audit->node_count; i++) {
        const struct schedule *schedule = &audit->nodes[i].keeper.schedule;
        bool is_there = world->nodes[i].session != NULL;
        bool has_room = !is_there || matches->count > 0 || schedule_describe(schedule, matches);
        is_whole = is_whole && is_there && world->nodes[i].island == world->nodes[0].island &&
                   schedule->tally_count < MATCHES_KEPT && schedule->trimmed_count == 0;
        for (uint32_t j = 0; j < schedule->tally_count && is_there; j++) {
            has_room = has_room && tally_add_up(&schedule->tallies[j], &audit->nodes[i].matches);
        }
        if (!has_room) {
            world_fail(world, "out of memory");
        }
    }
    for (uint32_t a = 0; a < audit->node_count; a++) {
        for (uint32_t b = 0; b < audit->node_count && world->nodes[a].session != NULL; b++) {
            if (world->nodes[b].session != NULL &&
                world->nodes[a].island == world->nodes[b].island) {
                compare_nodes(audit, a, b);
            }
        }
        if (world->nodes[a].session != NULL) {
            check_pace(audit, a);
        }
    }
    for (uint32_t i = 0; i < matches->count; i++) {
        check_match(world, &matches->items[i], is_whole);
        check_attendance(audit, &matches->items[i]);
    }
    check_sums(audit, is_whole);
}
