/* The public node: a swarm of one process, whose stages run on a thread of their own. */
#include "mazewar/node.h"

#include "base/process/process_limits.h"
#include "base/text/text.h"
#include "engine/thread.h"
#include "net/clock.h"
#include "options/parser.h"
#include "report/checks/checks.h"
#include "report/checks/path_limits.h"
#include "report/json/result_json.h"
#include "run/swarm/swarm_stages.h"

#include <errno.h>
#include <string.h>

#define POLL_NS (20 * NS_PER_MS)
#define SECONDS_MAX 1e9

enum {
    OPTION_WORDS_MAX = 128
};

struct mazewar_node {
    struct swarm swarm;
    struct robot_callback robot_callback;
    char *words[OPTION_WORDS_MAX]; /* copies, which the options point into */
    pthread_t thread;
    bool has_thread;
    _Atomic bool has_ended; /* that thread has, and the swarm is the caller's again */
    _Atomic int stop_requests;
};

static bool fail(struct mazewar_error *error, const struct error *cause)
{
    if (error != NULL) {
        struct error explained = *cause;
        process_limits_explain(&explained);
        text_copy(error->text, sizeof error->text, explained.text);
    }
    return false;
}

static bool configure(struct mazewar_node *node, const char *const *words, struct error *error)
{
    static const enum option_id the_callers[] = {OPTION_NODES, OPTION_DURATION, OPTION_JSON,
                                                 OPTION_RECORD};
    node->words[0] = strdup("--robots=1");
    for (size_t i = 0; words != NULL && words[i] != NULL; i++) {
        if (i + 2 == OPTION_WORDS_MAX) {
            return FAIL(error, "there are too many options; end them with NULL");
        }
        node->words[i + 1] = strdup(words[i]);
        if (node->words[i] == NULL || node->words[i + 1] == NULL) {
            return FAIL(error, "out of memory");
        }
    }
    struct options options;
    if (!options_parse(&options, COMMAND_SWARM, node->words, error)) {
        return false;
    }
    for (size_t i = 0; i < COUNT_OF(the_callers); i++) {
        if (option_given(&options, the_callers[i])) {
            return FAIL(error, "--%s does not apply to a node in your own program; leave it out",
                        option_specs[the_callers[i]].name);
        }
    }
    if (options.wants_help) {
        return FAIL(error, "for the options, see `mazewar swarm --help`");
    }
    if (node->robot_callback.think != NULL && options.protocol->game != GAME_MAZEWAR) {
        return FAIL(error, "a brain drives a rat, and --protocol %s has none; pass NULL",
                    options.protocol->name);
    }
    bool is_planned =
        swarm_plan(&node->swarm, &options, &(struct job){.ranks = 1, .ranks_here = 1});
    *error = node->swarm.run.error;
    return is_planned;
}

static int count_stop_requests(void *node)
{
    return ((struct mazewar_node *)node)->stop_requests;
}

static void *run_stages(void *argument)
{
    struct mazewar_node *node = argument;
    processor_set_apply(&node->swarm.options.cpus);
    swarm_run_stages(&node->swarm);
    node->has_ended = true;
    return NULL;
}

static bool start(struct mazewar_node *node)
{
    struct swarm *swarm = &node->swarm;
    if (!swarm_set_up(swarm, (struct run_observer){node, .stop_requests = count_stop_requests})) {
        return false;
    }
    swarm->robot_callback = node->robot_callback.think != NULL ? &node->robot_callback : NULL;
    swarm->config.snapshot_interval_ns = 2 * POLL_NS;
    node->has_thread = swarm_start(swarm) && thread_start(&node->thread, "render", 0, run_stages,
                                                          node, &swarm->run.error);
    if (!node->has_thread) {
        swarm->run.failed = true;
    }
    return node->has_thread;
}

static void release(struct mazewar_node *node)
{
    for (size_t i = 0; node != NULL && i < OPTION_WORDS_MAX; i++) {
        free(node->words[i]);
    }
    if (node != NULL) {
        result_destroy(node->swarm.run.result);
    }
    free(node);
}

/* Waits for the stages to end, and stops the nodes. False if that leaves no result. */
static bool end(struct mazewar_node *node)
{
    if (node->has_thread) {
        pthread_join(node->thread, NULL);
    }
    return swarm_finish(&node->swarm);
}

struct mazewar_node *mazewar_node_start(const char *const *options, mazewar_brain *brain,
                                        void *context, struct mazewar_error *error)
{
    struct error cause = {"out of memory"};
    struct mazewar_node *node = calloc(1, sizeof *node);
    if (node != NULL) {
        node->robot_callback = (struct robot_callback){brain, context};
    }
    if (node != NULL && configure(node, options, &cause)) {
        if (start(node)) {
            return node;
        }
        end(node);
        cause = node->swarm.run.error;
    }
    release(node);
    fail(error, &cause);
    return NULL;
}

bool mazewar_node_run(struct mazewar_node *node, double seconds, struct mazewar_error *error)
{
    const struct run *run = &node->swarm.run;
    uint64_t duration_ns = seconds > 0 ? (uint64_t)(MIN(seconds, SECONDS_MAX) * 1e9) : 0;
    uint64_t called_ns = clock_now_ns();
    bool had_ended = node->has_ended;
    for (uint64_t now_ns = called_ns;; now_ns = clock_now_ns()) {
        bool has_ended = node->has_ended;
        if (has_ended && run->failed) {
            return fail(error, &run->error);
        }
        uint64_t since_ns = run->playing_since_ns;
        uint64_t end_ns =
            since_ns > 0 || has_ended ? MAX(since_ns, called_ns) + duration_ns : NEVER;
        if (now_ns >= end_ns || has_ended != had_ended) {
            return true;
        }
        clock_sleep_until(MIN(now_ns + POLL_NS, end_ns));
    }
}

bool mazewar_node_has_ended(const struct mazewar_node *node)
{
    return node->has_ended;
}

static int by_rank(const void *a, const void *b)
{
    return player_view_compare(*(const struct player_view *const *)a,
                               *(const struct player_view *const *)b);
}

/* Where each robot is a node of its own, the first one's view does not know the others as local. */
static bool is_ours(struct mazewar_node *node, const struct player_view *player)
{
    bool local = player->local;
    for (size_t i = 1; i < node->swarm.run.node_group.count && !local; i++) {
        const struct player_view *own =
            snapshot_find(node_view(node->swarm.run.node_group.nodes[i]), player->id);
        local = own != NULL && own->local;
        node_release_view(node->swarm.run.node_group.nodes[i]);
    }
    return local;
}

size_t mazewar_node_players(struct mazewar_node *node, struct mazewar_player *players, size_t room)
{
    const struct snapshot *view = node_view(node->swarm.run.node_group.nodes[0]);
    const struct player_view **ranks =
        calloc(view->player_count + 1, sizeof(const struct player_view *));
    size_t count = ranks != NULL ? view->player_count : 0;
    for (size_t i = 0; i < count; i++) {
        ranks[i] = &view->players[i];
    }
    if (count > 0) {
        qsort(ranks, count, sizeof(const struct player_view *), by_rank);
    }
    for (size_t i = 0; i < MIN(count, room); i++) {
        const struct player_view *player = ranks[i];
        char spare[NAME_SIZE];
        players[i] = (struct mazewar_player){.id = player->id,
                                             .x = player->pose.x,
                                             .y = player->pose.y,
                                             .direction = player->pose.facing,
                                             .score = player->score,
                                             .local = is_ours(node, player)};
        text_copy(players[i].name, sizeof players[i].name, player_view_name(player, spare));
    }
    node_release_view(node->swarm.run.node_group.nodes[0]);
    free(ranks);
    return count;
}

int64_t mazewar_node_count(struct mazewar_node *node, const char *name)
{
    for (int i = 0; i < COUNTER_KINDS; i++) {
        char known[64];
        snprintf(known, sizeof known, "%s.%s", counter_names[i].group, counter_names[i].name);
        if (strcmp(name, known) == 0) {
            return (int64_t)node_group_counts(&node->swarm.run.node_group).of[i];
        }
    }
    return -1;
}

static bool conclude(const struct result *result, FILE *json, struct error *error)
{
    *error = result->limits_fault;
    error_prefix(error, "the check limits_met failed");
    for (int check = CHECKS - 1; check >= 0; check--) {
        if (!check_passed(result, check)) {
            error_set(error, "the check %s failed: %.300s", check_names[check].name,
                      result->faults[check].text);
        }
    }
    json_t *object = json != NULL ? result_to_json(result) : NULL;
    if (object != NULL) {
        json_print(object, json);
        json_decref(object);
    }
    bool written = json == NULL || (object != NULL && fflush(json) == 0 && !ferror(json));
    return (written || FAIL(error, "cannot write the result: %s", strerror(errno))) &&
           checks_passed(result) && limits_met(result);
}

bool mazewar_node_finish(struct mazewar_node *node, FILE *json, struct mazewar_error *error)
{
    struct run *run = &node->swarm.run;
    mazewar_node_run(node, 0, NULL);
    node->stop_requests = !option_given(run->options, OPTION_RAMP); /* a ramp ends by itself */
    bool passed =
        (end(node) && conclude(run->result, json, &run->error)) || fail(error, &run->error);
    release(node);
    return passed;
}

void mazewar_node_stop(struct mazewar_node *node)
{
    if (node != NULL) {
        node->swarm.is_abandoned = true;
        node->stop_requests = 2;
        end(node);
        release(node);
    }
}
