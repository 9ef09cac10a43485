/*
 * Reads and writes a result's views as JSON. The names here are a promise to users' programs: add
 * to them, and never change one.
 */
#include "report/json/nodes_json.h"

#include "base/units.h"
#include "report/json/view_json.h"

/* Independent views that all differ would fill hundreds of megabytes. This is about twenty. */
enum {
    DIFFERENCES_WRITTEN_MAX = 200000
};

struct nodes_writer {
    json_t *object;
    json_t *commons; /* each common view's players, made once for all the views that see them */
    json_t *numbers; /* each one's place in `common_views`, or null until a view needs it there */
    size_t room;     /* for further entries that independent views do not have as their own */
};

static json_t *listed_to_json(const struct node_view *view)
{
    json_t *players = json_array();
    EACH_PLAYER(player, view) {
        if (!view->is_cut_short || node_view_has_own_account(player)) {
            json_array_append_new(players, seen_player_to_json(player));
        }
    }
    return players;
}

static json_t *common_to_json(struct nodes_writer *writer, const struct common_view *common)
{
    json_t *players = json_array_get(writer->commons, common->number);
    for (size_t i = json_array_size(players); i < common->player_count; i++) {
        json_array_append_new(players, seen_player_to_json(&common->players[i]));
    }
    return players;
}

static json_t *whole_view_to_json(struct nodes_writer *writer, const struct node_view *view)
{
    json_t *players = listed_to_json(view);
    json_t *common = view->common != NULL ? common_to_json(writer, view->common) : NULL;
    struct view_cursor cursor = {.view = view, .listed = view->player_count};
    while (view_cursor_next(&cursor) != NULL) {
        json_array_append(players, json_array_get(common, cursor.place - 1));
    }
    return view_to_json(view, players);
}

static bool is_written(const struct nodes_writer *writer, const struct common_view *common)
{
    return json_is_integer(json_array_get(writer->numbers, common->number));
}

static bool take_room(struct nodes_writer *writer, const struct node_view *view)
{
    size_t own = 0;
    EACH_PLAYER(player, view) {
        own += node_view_has_own_account(player);
    }
    size_t needed = view->player_count - own + saturating_sub(view->omitted_count, own);
    if (view->common != NULL && !is_written(writer, view->common)) {
        needed += view->common->player_count;
    }
    bool fits = needed <= writer->room;
    writer->room -= fits ? needed : 0;
    return fits;
}

static void put_common(struct nodes_writer *writer, const struct node_view *view, json_t *object)
{
    const struct common_view *common = view->common;
    if (!is_written(writer, common)) {
        json_t *written = json_child_array(writer->object, "common_views");
        json_array_set_new(writer->numbers, common->number,
                           json_integer((json_int_t)json_array_size(written)));
        json_array_append(written, common_to_json(writer, common));
    }
    json_object_set(object, "common_view", json_array_get(writer->numbers, common->number));
    json_t *omitted = json_child_array(object, "omitted");
    for (uint32_t i = 0; i < view->omitted_count; i++) {
        json_array_append_new(omitted, json_hex(common->players[view->omitted[i]].id));
    }
}

static json_t *independent_view_to_json(struct nodes_writer *writer, struct node_view view)
{
    view.is_cut_short = view.is_cut_short || !take_room(writer, &view);
    json_t *object = view_to_json(&view, listed_to_json(&view));
    if (view.is_cut_short) {
        json_put(object, "cut_short", json_true());
    } else if (view.common != NULL) {
        put_common(writer, &view, object);
    }
    return object;
}

void nodes_to_json(const struct result *result, json_t *object)
{
    struct nodes_writer writer = {object, json_array(), json_array(), DIFFERENCES_WRITTEN_MAX};
    for (uint32_t i = 0; i < result->common_count; i++) {
        json_array_append_new(writer.commons, json_array());
        json_array_append_new(writer.numbers, json_null());
    }
    json_t *nodes = json_child_array(object, "nodes");
    for (uint32_t i = 0; i < result->view_count; i++) {
        const struct node_view *view = &result->views[i];
        if (!view->is_independent) {
            json_array_append_new(nodes, whole_view_to_json(&writer, view));
            continue;
        }
        if (i == 0 || view[-1].node != view->node) {
            json_array_append_new(nodes, json_object());
        }
        json_t *node = json_array_get(nodes, json_array_size(nodes) - 1);
        json_array_append_new(json_child_array(node, "views"),
                              independent_view_to_json(&writer, *view));
    }
    json_decref(writer.commons);
    json_decref(writer.numbers);
}

static bool is_player_list(const json_t *players)
{
    return json_is_array(players) && json_array_size(players) <= PLAYERS_MAX;
}

/* `owner` says whose they are. */
static bool players_from_json(struct player_view *players, const json_t *list, const char *owner,
                              size_t number, struct error *error)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!player_from_json(&players[i], json_array_get(list, i))) {
            return FAIL(error, "player %zu of %s %zu has no valid id, score or facing", i, owner,
                        number);
        }
    }
    return true;
}

struct nodes_reader {
    struct result *result;
    const json_t *lists;                /* the file's `common_views` */
    const struct common_view **commons; /* each of those, once a view has referred to it */
    struct error *error;
};

static const struct common_view *common_from_json(struct nodes_reader *reader, const json_t *number)
{
    size_t at = json_is_integer(number) ? (size_t)json_integer_value(number) : SIZE_MAX;
    const json_t *list = json_array_get(reader->lists, at);
    if (!is_player_list(list)) {
        error_set(reader->error, "a view's \"common_view\" names no list in \"common_views\"");
        return NULL;
    }
    if (reader->commons[at] == NULL) {
        uint32_t count = (uint32_t)json_array_size(list);
        struct player_view *players = calloc(count + 1, sizeof *players);
        error_set(reader->error, "out of memory");
        if (players != NULL && players_from_json(players, list, "common view", at, reader->error)) {
            reader->commons[at] = result_add_common(reader->result, players, count);
        }
        free(players);
    }
    return reader->commons[at];
}

static bool omitted_from_json(struct node_view *view, const json_t *list, struct error *error)
{
    for (uint32_t i = 0; i < view->omitted_count; i++) {
        const char *id = json_string_value(json_array_get(list, i));
        view->omitted[i] =
            id != NULL ? id_map_get(&view->common->places, strtoull(id, NULL, 16)) : NO_SLOT;
        if (view->omitted[i] == NO_SLOT || (i > 0 && view->omitted[i] <= view->omitted[i - 1])) {
            return FAIL(error,
                        "a view of node %u has \"omitted\" players that are not in its common "
                        "view, or not in order",
                        view->node);
        }
    }
    return true;
}

static bool read_view(struct nodes_reader *reader, const json_t *object, struct node_view shape)
{
    const json_t *players = json_object_get(object, "players");
    const json_t *common = json_object_get(object, "common_view");
    const json_t *omitted = json_object_get(object, "omitted");
    if (!is_player_list(players)) {
        return FAIL(reader->error, "node %u has no list of at most %d players", shape.node,
                    PLAYERS_MAX);
    }
    view_from_json(&shape, object);
    shape.player_count = (uint32_t)json_array_size(players);
    shape.is_cut_short = shape.is_independent && json_is_true(json_object_get(object, "cut_short"));
    if (shape.is_independent && common != NULL) {
        shape.common = common_from_json(reader, common);
        shape.omitted_count = (uint32_t)json_array_size(omitted);
        if (shape.common == NULL) {
            return false;
        }
    }
    struct node_view *view = result_add_view(reader->result, &shape);
    if (view == NULL) {
        return FAIL(reader->error, "out of memory");
    }
    return players_from_json(view->players, players, "node", view->node, reader->error) &&
           omitted_from_json(view, omitted, reader->error);
}

bool nodes_from_json(struct result *result, const json_t *object, struct error *error)
{
    const json_t *nodes = json_object_get(object, "nodes");
    struct nodes_reader reader = {result, json_object_get(object, "common_views"), NULL, error};
    reader.commons = calloc(json_array_size(reader.lists) + 1, sizeof(const struct common_view *));
    bool is_read = reader.commons != NULL || FAIL(error, "out of memory");
    for (uint32_t i = 0; i < json_array_size(nodes) && is_read; i++) {
        const json_t *node = json_array_get(nodes, i);
        const json_t *views = json_object_get(node, "views");
        struct node_view shape = {.node = i, .is_independent = json_array_size(views) > 0};
        is_read = shape.is_independent || read_view(&reader, node, shape);
        for (size_t j = 0; j < json_array_size(views) && is_read; j++) {
            is_read = read_view(&reader, json_array_get(views, j), shape);
        }
    }
    free(reader.commons);
    return is_read;
}
