/* The names here are a promise to users' programs: add to them, and never change one. */
#include "report/result_json.h"

#include "base/units.h"
#include "game/behaviour.h"
#include "report/checks.h"

#include <inttypes.h>
#include <string.h>

static json_t *player_to_json(const struct player_view *player)
{
    json_t *object = json_pack(
        "{s:o, s:s, s:b, s:i, s:i, s:s, s:i}", "id", json_sprintf("%016" PRIx64, player->id),
        "name", player->name, "local", player->local, "x", player->pose.x, "y", player->pose.y,
        "facing", direction_name(player->pose.facing), "score", player->score);
    if (player->local) {
        json_put_count(object, "shots", player->shots);
        json_put_count(object, "tags", player->tags);
        json_put_count(object, "tagged", player->tagged);
    }
    if (player->tags_unanswered > 0) {
        json_put_count(object, "tags_unanswered", player->tags_unanswered);
    }
    for (int cheat = 0; cheat < CHEATS; cheat++) {
        if (player->marks >> cheat & 1) {
            json_array_append_new(json_child_array(object, "cheats"),
                                  json_string(cheat_name(cheat)));
        }
    }
    if (player->drifting) {
        json_put(object, "drifting", json_true());
    }
    return object;
}

static void put_tally(json_t *object, const char *key, struct tag_tally tally)
{
    if (tally.count > 0) {
        json_put(object, key,
                 json_pack("{s:I, s:I}", "count", (json_int_t)tally.count, "digest",
                           (json_int_t)tally.digest));
    }
}

/* A node's view also carries what the checks need. */
static json_t *node_to_json(const struct node_view *node)
{
    json_t *players = json_array();
    for (const struct player_view *player = node->players;
         player < node->players + node->player_count; player++) {
        json_t *object = player_to_json(player);
        put_tally(object, "tags_by", player->tags_by);
        put_tally(object, "tags_on", player->tags_on);
        if (player->unheard) {
            json_put(object, "unheard", json_true());
        }
        json_array_append_new(players, object);
    }
    return json_pack("{s:o}", "players", players);
}

static void put_checks(json_t *object, const struct result *result)
{
    json_child(object, "checks");
    json_child(object, "check_failures");
    for (int check = 0; check < CHECKS; check++) {
        const char *name = check_names[check].name;
        json_put(json_child(object, "checks"), name,
                 result->settled ? json_boolean(check_passed(result, check)) : json_null());
        if (!check_passed(result, check)) {
            json_put(json_child(object, "check_failures"), name,
                     json_string(result->faults[check].text));
        }
    }
}

json_t *result_to_json(const struct result *result)
{
    struct node_view standings;
    if (!result_standings(result, &standings)) {
        return NULL;
    }
    json_t *object =
        json_pack("{s:i, s:s, s:s, s:f}", "schema", JSON_SCHEMA, "command", result->command,
                  "protocol", result->protocol, "duration_s", result->duration_s);
    if (result->wall_s > 0) {
        json_put(object, "wall_s", json_real(result->wall_s));
        json_put(object, "cpu_s", json_real(result->cpu_s));
        json_put(object, "play_cpu_s", json_real(result->play_cpu_s));
        json_put_count(object, "rss_peak_kib", result->rss_peak_kib);
        json_put_count(object, "heap_kib", result->heap_kib);
    }
    if (result->maze.width > 0) {
        json_put(object, "maze",
                 json_pack("{s:i, s:i, s:I, s:I}", "width", result->maze.width, "height",
                           result->maze.height, "seed", (json_int_t)result->maze.seed, "checksum",
                           (json_int_t)result->maze.checksum));
    }
    if (result->job.ranks > 1) {
        const struct job *job = &result->job;
        json_put(object, "job",
                 json_pack("{s:s, s:i, s:i, s:i}", "name", job->name, "rank", job->rank, "ranks",
                           job->ranks, "ranks_here", job->ranks_here));
    }
    put_checks(object, result);
    for (int i = 0; i < COUNTER_KINDS; i++) {
        json_put_count(json_child(object, counter_names[i].group), counter_names[i].name,
                       result->measures.counts.of[i]);
    }
    for (int i = 0; i < TIMINGS; i++) {
        json_put(json_child(object, "latency_us"), timing_names[i].name,
                 histogram_to_json(&result->measures.timings_ns[i], NS_PER_US));
    }
    json_t *players = json_array();
    for (uint32_t i = 0; i < standings.player_count; i++) {
        json_array_append_new(players, player_to_json(&standings.players[i]));
    }
    json_put(object, "players", players);
    json_t *nodes = json_array();
    for (uint32_t i = 0; i < result->node_count; i++) {
        json_array_append_new(nodes, node_to_json(&result->nodes[i]));
    }
    json_put(object, "nodes", nodes);
    free(standings.players);
    return object;
}

static uint32_t get_u32(const json_t *object, const char *key)
{
    return (uint32_t)json_get_integer(object, key, 0, UINT32_MAX);
}

static uint16_t get_u16(const json_t *object, const char *key)
{
    return (uint16_t)json_get_integer(object, key, 0, UINT16_MAX);
}

static struct tag_tally get_tally(const json_t *object, const char *key)
{
    const json_t *tally = json_object_get(object, key);
    return (struct tag_tally){get_u32(tally, "count"), get_u32(tally, "digest")};
}

static uint8_t get_marks(const json_t *names)
{
    unsigned marks = 0;
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        for (int cheat = 0; cheat < CHEATS && name != NULL; cheat++) {
            marks |= (unsigned)(strcmp(name, cheat_name(cheat)) == 0) << cheat;
        }
    }
    return (uint8_t)marks;
}

static bool player_from_json(struct player_view *player, const json_t *object)
{
    char id[NAME_SIZE];
    char facing[NAME_SIZE];
    char *id_end;
    json_get_text(object, "id", id, sizeof id);
    json_get_text(object, "facing", facing, sizeof facing);
    *player = (struct player_view){
        .id = strtoull(id, &id_end, 16),
        .pose = {.x = get_u16(object, "x"), .y = get_u16(object, "y")},
        .score = (int32_t)json_get_integer(object, "score", INT32_MIN, INT32_MAX),
        .local = json_is_true(json_object_get(object, "local")),
        .unheard = json_is_true(json_object_get(object, "unheard")),
        .drifting = json_is_true(json_object_get(object, "drifting")),
        .shots = get_u32(object, "shots"),
        .tags = get_u32(object, "tags"),
        .tagged = get_u32(object, "tagged"),
        .tags_unanswered = get_u32(object, "tags_unanswered"),
        .marks = get_marks(json_object_get(object, "cheats")),
        .tags_by = get_tally(object, "tags_by"),
        .tags_on = get_tally(object, "tags_on"),
    };
    json_get_text(object, "name", player->name, sizeof player->name);
    return id_end != id && *id_end == '\0' && direction_parse(facing, &player->pose.facing);
}

static bool nodes_from_json(struct result *result, const json_t *nodes, struct error *error)
{
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const json_t *players = json_object_get(json_array_get(nodes, i), "players");
        if (!json_is_array(players) || json_array_size(players) > PLAYERS_MAX) {
            return FAIL(error, "node %zu has no list of at most %d players", i, PLAYERS_MAX);
        }
        struct node_view *node = result_add_node(result, (uint32_t)json_array_size(players));
        if (node == NULL) {
            return FAIL(error, "out of memory");
        }
        for (uint32_t j = 0; j < node->player_count; j++) {
            if (!player_from_json(&node->players[j], json_array_get(players, j))) {
                return FAIL(error, "player %u of node %zu has no valid id or facing", j, i);
            }
        }
    }
    return true;
}

static bool fill(struct result *result, const json_t *object, struct error *error)
{
    const json_t *maze = json_object_get(object, "maze");
    result->maze = (struct maze_id){get_u16(maze, "width"), get_u16(maze, "height"),
                                    get_u32(maze, "seed"), get_u32(maze, "checksum")};
    const json_t *job = json_object_get(object, "job");
    result->job = (struct job){.rank = get_u16(job, "rank"),
                               .ranks = get_u16(job, "ranks"),
                               .ranks_here = get_u16(job, "ranks_here")};
    json_get_text(job, "name", result->job.name, sizeof result->job.name);
    result->duration_s = json_get_real(object, "duration_s");
    result->wall_s = json_get_real(object, "wall_s");
    result->play_cpu_s = json_get_real(object, "play_cpu_s");
    result->cpu_s = json_get_real(object, "cpu_s");
    result->rss_peak_kib = (uint64_t)json_get_integer(object, "rss_peak_kib", 0, INT64_MAX);
    result->heap_kib = (uint64_t)json_get_integer(object, "heap_kib", 0, INT64_MAX);
    result->settled =
        json_is_boolean(json_object_get(json_object_get(object, "checks"), check_names[0].name));
    for (int i = 0; i < COUNTER_KINDS; i++) {
        result->measures.counts.of[i] = (uint64_t)json_get_integer(
            json_object_get(object, counter_names[i].group), counter_names[i].name, 0, INT64_MAX);
    }
    for (int i = 0; i < TIMINGS; i++) {
        const json_t *timing =
            json_object_get(json_object_get(object, "latency_us"), timing_names[i].name);
        if (!histogram_from_json(&result->measures.timings_ns[i], timing, NS_PER_US, error)) {
            error_prefix(error, timing_names[i].name);
            return false;
        }
    }
    return nodes_from_json(result, json_object_get(object, "nodes"), error);
}

struct result *result_from_json(json_t *object, struct error *error)
{
    const char *command;
    const char *protocol;
    json_t *nodes;
    if (json_unpack(object, "{s:s, s:s, s:o}", "command", &command, "protocol", &protocol, "nodes",
                    &nodes) != 0 ||
        !json_is_array(nodes)) {
        error_set(error, "this is JSON, but not a result that mazewar wrote with --json");
        return NULL;
    }
    struct result *result = result_create(command, protocol);
    if (result == NULL) {
        error_set(error, "out of memory");
    } else if (!fill(result, object, error)) {
        result_destroy(result);
        return NULL;
    }
    return result;
}
