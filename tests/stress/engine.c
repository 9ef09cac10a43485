/*
 * Work for ThreadSanitizer, under which Criterion does not start. In each idle mode, nodes of
 * robots tag one another on loopback while a second thread reads their views, a person presses
 * keys, and other nodes start and stop.
 */
#include "engine/node_group.h"
#include "game/maze/rat.h"
#include "protocol/registry.h"
#include "report/checks/checks.h"
#include "stress/tally.h"
#include "unit/net/loopback.h"

#include <pthread.h>

enum {
    NODES = 3,
    INDEPENDENT_NODE = 1,
    ROBOTS = 24,
    TAGS_WANTED = 40,
    VISITS_WANTED = 5,
};

struct reader {
    const struct node_group *node_group;
    atomic_bool stop;
    uint64_t views;
    uint64_t torn;
};

/* A node of independent robots has only the first one's own account of its score. */
static bool is_whole(const struct snapshot *view, bool is_independent)
{
    uint64_t digest = snapshot_digest(view);
    bool whole = true;
    for (uint32_t i = 0; i < view->player_count; i++) {
        const struct player_view *player = &view->players[i];
        whole &= !player->local || (is_independent && i > 0) ||
                 player->score == score_for(player->shots, player->tags, player->tagged);
    }
    clock_sleep(NS_PER_MS); /* gives a writer its chance */
    return whole && snapshot_digest(view) == digest;
}

static void *read_views(void *argument)
{
    struct reader *reader = argument;
    while (!reader->stop) {
        uint64_t index = reader->views++ % NODES;
        struct node *node = reader->node_group->nodes[index];
        reader->torn += !is_whole(node_view(node), index == INDEPENDENT_NODE);
        node_release_view(node);
        node_add_counts(node, &(struct counts){0});
    }
    return NULL;
}

static unsigned drain_events(struct node_group *node_group)
{
    unsigned count = 0;
    node_group_maintain(node_group);
    for (size_t i = 0; i < node_group->count; i++) {
        for (struct event event; node_next_event(node_group->nodes[i], &event);) {
            count++;
        }
    }
    return count;
}

/* A spectator comes, and is stopped in the middle of the traffic. */
static bool visit(struct node_config config)
{
    config.session = (struct session_config){.maze = config.session.maze};
    struct node *node = node_start(&config, &(struct error){0});
    if (node == NULL) {
        return false;
    }
    struct counts counts = {0};
    for (uint64_t since_ns = clock_now_ns();
         counts.of[COUNT_APPLIED] == 0 && keep_waiting(since_ns);) {
        node_add_counts(node, &counts);
    }
    node_stop(node, NULL);
    return counts.of[COUNT_APPLIED] > 0;
}

static void play(struct node_group *node_group, const struct node_config *config, const char *mode)
{
    struct random random = random_seeded(1);
    unsigned tags = 0;
    unsigned visits = 0;
    for (uint64_t since_ns = clock_now_ns();
         (tags < TAGS_WANTED || visits < VISITS_WANTED) && keep_waiting(since_ns);) {
        enum action action = (enum action)random_between(&random, ACTION_FORWARD, ACTION_FIRE);
        node_input(node_group->nodes[0], (struct input){.action = action});
        tags += drain_events(node_group);
        visits += tags > 0 && visits < VISITS_WANTED && visit(*config);
    }
    check(tags >= TAGS_WANTED, mode, "robots tag one another");
    check(visits == VISITS_WANTED, mode, "nodes start and stop during play");
}

static void add_view(void *result, const struct snapshot *view)
{
    result_add_snapshot(result, view); /* one that is not added is missed by the count */
}

static void settle_and_check(struct node_group *node_group, const char *mode)
{
    uint64_t since_ns = clock_now_ns();
    node_group_settle(node_group, since_ns);
    while (!node_group_has_settled(node_group, clock_now_ns()) && keep_waiting(since_ns)) {
        drain_events(node_group);
    }
    struct result *result = result_create("stress", protocols[0]->name);
    bool complete = result != NULL;
    for (size_t i = 0; i < node_group->count && complete; i++) {
        node_visit_views(node_group->nodes[i], add_view, result);
    }
    if (check(complete && result_local_players(result) == ROBOTS + 1, mode, "everyone plays")) {
        checks_run(result);
        for (unsigned i = 0; i < CHECKS; i++) {
            check(check_passed(result, i), mode, result->faults[i].text);
        }
    }
    result_destroy(result);
}

static void run(const struct maze *maze, enum idle_mode idle, const char *mode)
{
    const struct session_config whole = {.has_person = true,
                                         .person_name = "person",
                                         .robots = ROBOTS,
                                         .robot_stem = "robot",
                                         .action_interval_ns = 20 * NS_PER_MS,
                                         .maze = maze,
                                         .identity_seed = idle};
    struct node_config config = {.protocol = protocols[0],
                                 .udp = loopback_config(),
                                 .tick_hz = TICK_HZ_DEFAULT,
                                 .idle = idle,
                                 .events_wanted = EVENT_BIT(EVENT_TAG_CREDITED)};
    struct node_group node_group = {0};
    struct error error = {0};
    bool started = true;
    for (uint32_t i = 0; i < NODES && started; i++) {
        config.session = config_share(&whole, i, NODES);
        config.is_independent = i == INDEPENDENT_NODE;
        started = node_group_add(&node_group, &config, &error);
    }
    struct reader reader = {.node_group = &node_group};
    pthread_t thread;
    if (check(started, mode, error.text) &&
        check(pthread_create(&thread, NULL, read_views, &reader) == 0, mode, "the reader starts")) {
        play(&node_group, &config, mode);
        settle_and_check(&node_group, mode);
        reader.stop = true;
        pthread_join(thread, NULL);
        check(reader.views > 0 && reader.torn == 0, mode, "a view stays whole while it is held");
    }
    struct measures measures = {0};
    node_group_leave(&node_group);
    node_group_stop(&node_group, &measures);
    check(measures.timings_ns[TIMING_CONFIRM].count >= TAGS_WANTED, mode, "tags are acknowledged");
}

int main(void)
{
    struct maze *maze = maze_default();
    run(maze, IDLE_BLOCK, "block");
    run(maze, IDLE_SPIN, "spin");
    run(maze, IDLE_BATCH, "batch");
    free(maze);
    printf("%u passed, %u failed\n", passed, failed);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
