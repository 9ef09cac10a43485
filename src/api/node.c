/* The public node: a node group, set up from the options of `swarm`. */
#include "mazewar/node.h"

#include "base/text/text.h"
#include "engine/node_group.h"
#include "net/clock.h"
#include "options/parser.h"
#include "report/checks/checks.h"
#include "report/json/result_json.h"
#include "run/setup.h"

#include <errno.h>
#include <string.h>

#define POLL_NS (20 * NS_PER_MS)
#define SECONDS_MAX 1e9

enum {
    OPTION_WORDS_MAX = 128
};

struct mazewar_node {
    struct node_config config;
    struct robot_callback robot_callback;
    struct node_group node_group;
    uint64_t started_ns;
    uint64_t playing_since_ns; /* zero while joining */
};

static bool fail(struct mazewar_error *error, const struct error *cause)
{
    if (error != NULL) {
        text_copy(error->text, sizeof error->text, cause->text);
    }
    return false;
}

static bool configure(struct mazewar_node *node, const char *const *words, struct error *error)
{
    static const enum option_id the_callers[] = {OPTION_NODES, OPTION_DURATION, OPTION_JSON,
                                                 OPTION_RECORD};
    char *arguments[OPTION_WORDS_MAX] = {"--robots=1"};
    for (size_t i = 0; words != NULL && words[i] != NULL; i++) {
        if (i + 2 == OPTION_WORDS_MAX) {
            return FAIL(error, "there are too many options; end them with NULL");
        }
        arguments[i + 1] = (char *)words[i];
    }
    struct options options;
    if (!options_parse(&options, COMMAND_SWARM, arguments, error)) {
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
    if (!setup_node(&node->config, &options, false, error)) {
        return false;
    }
    node->config.session.robot_callback =
        node->robot_callback.think != NULL ? &node->robot_callback : NULL;
    node->config.snapshot_interval_ns = 2 * POLL_NS;
    node->config.events_wanted = 0;
    return true;
}

struct mazewar_node *mazewar_node_start(const char *const *options, mazewar_brain *brain,
                                        void *context, struct mazewar_error *error)
{
    struct error cause = {"out of memory"};
    struct mazewar_node *node = calloc(1, sizeof *node);
    if (node != NULL) {
        node->robot_callback = (struct robot_callback){brain, context};
        node->started_ns = clock_now_ns();
        if (configure(node, options, &cause) &&
            node_group_start(&node->node_group, &node->config, false, &cause)) {
            return node;
        }
    }
    mazewar_node_stop(node);
    fail(error, &cause);
    return NULL;
}

bool mazewar_node_run(struct mazewar_node *node, double seconds, struct mazewar_error *error)
{
    uint64_t duration_ns = seconds > 0 ? (uint64_t)(MIN(seconds, SECONDS_MAX) * 1e9) : 0;
    uint64_t called_ns = clock_now_ns();
    for (uint64_t now_ns = called_ns;; now_ns = clock_now_ns()) {
        struct error cause;
        node_group_maintain(&node->node_group);
        enum phase phase = node_group_phase(&node->node_group, &cause);
        if (phase == PHASE_FAILED ||
            (node->playing_since_ns == 0 &&
             node_group_has_waited_in_vain(&node->node_group, now_ns - node->started_ns, &cause))) {
            return fail(error, &cause);
        }
        if (node->playing_since_ns == 0 && phase == PHASE_PLAYING) {
            node->playing_since_ns = now_ns;
        }
        uint64_t end_ns = node->playing_since_ns > 0
                              ? MAX(node->playing_since_ns, called_ns) + duration_ns
                              : NEVER;
        if (now_ns >= end_ns) {
            return true;
        }
        clock_sleep_until(MIN(now_ns + POLL_NS, end_ns));
    }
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
    for (size_t i = 1; i < node->node_group.count && !local; i++) {
        const struct player_view *own =
            snapshot_find(node_view(node->node_group.nodes[i]), player->id);
        local = own != NULL && own->local;
        node_release_view(node->node_group.nodes[i]);
    }
    return local;
}

size_t mazewar_node_players(struct mazewar_node *node, struct mazewar_player *players, size_t room)
{
    node_group_refresh(&node->node_group);
    const struct snapshot *view = node_view(node->node_group.nodes[0]);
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
    node_release_view(node->node_group.nodes[0]);
    free(ranks);
    return count;
}

int64_t mazewar_node_count(struct mazewar_node *node, const char *name)
{
    for (int i = 0; i < COUNTER_KINDS; i++) {
        char known[64];
        snprintf(known, sizeof known, "%s.%s", counter_names[i].group, counter_names[i].name);
        if (strcmp(name, known) == 0) {
            return (int64_t)node_group_counts(&node->node_group).of[i];
        }
    }
    return -1;
}

static bool settle_and_view(struct mazewar_node *node, struct result *result, struct error *error)
{
    struct node_group *node_group = &node->node_group;
    uint64_t now_ns = clock_now_ns();
    result->duration_s = to_seconds(elapsed(node->playing_since_ns, now_ns));
    node_group_settle(node_group, now_ns);
    for (; !node_group_has_settled(node_group, now_ns); now_ns = clock_now_ns()) {
        clock_sleep(POLL_NS);
        node_group_maintain(node_group);
    }
    bool is_whole = node_group_phase(node_group, error) != PHASE_FAILED;
    for (size_t i = 0; i < node_group->count && is_whole; i++) {
        is_whole = result_add_snapshot(result, node_view(node_group->nodes[i]));
        node_release_view(node_group->nodes[i]);
    }
    result->settled = true;
    return is_whole;
}

static bool conclude(struct result *result, FILE *json, struct error *error)
{
    bool passed = checks_run(result);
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
    return (written || FAIL(error, "cannot write the result: %s", strerror(errno))) && passed;
}

bool mazewar_node_finish(struct mazewar_node *node, FILE *json, struct mazewar_error *error)
{
    struct error cause = {"out of memory"};
    struct result *result = result_create("swarm", node->config.protocol->name);
    if (!mazewar_node_run(node, 0, error)) {
        result_destroy(result);
        mazewar_node_stop(node);
        return false;
    }
    bool passed = result != NULL && settle_and_view(node, result, &cause);
    node_group_leave(&node->node_group);
    node_group_stop(&node->node_group, result != NULL ? &result->measures : NULL);
    passed = passed && conclude(result, json, &cause);
    result_destroy(result);
    mazewar_node_stop(node);
    return passed || fail(error, &cause);
}

void mazewar_node_stop(struct mazewar_node *node)
{
    if (node != NULL) {
        node_group_leave(&node->node_group);
        node_group_stop(&node->node_group, NULL);
        setup_release(&node->config.session);
        free(node);
    }
}
