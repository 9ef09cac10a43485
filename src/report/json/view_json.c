/*
 * Reads and writes players and views as JSON. The names here are a promise to users' programs: add
 * to them, and never change one.
 */
#include "report/json/view_json.h"

#include "base/units.h"
#include "game/behaviour.h"

#include <string.h>

json_t *player_to_json(const struct player_view *player)
{
    json_t *object =
        json_pack("{s:o, s:s, s:b, s:i, s:i, s:s, s:i}", "id", json_hex(player->id), "name",
                  player->name, "local", player->local, "x", player->pose.x, "y", player->pose.y,
                  "facing", direction_name(player->pose.facing), "score", player->score);
    if (player->piece != 0) {
        json_put_count(object, "piece", player->piece);
        json_put_count(object, "cells", player->cells);
        json_put_count(object, "lives", player->lives);
        json_put_count(object, "meals", player->meals);
        json_put(object, "leads", json_boolean(player->leads));
    } else if (player->local) {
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

static json_t *board_to_json(const struct board *board)
{
    json_t *rows = json_array();
    for (int y = 0; y < board->height; y++) {
        json_t *row = json_array();
        for (int x = 0; x < board->width; x++) {
            json_array_append_new(row, json_integer(board->cells[y][x]));
        }
        json_array_append_new(rows, row);
    }
    return json_pack("{s:s, s:o}", "kind", board_kind_name(board->kind), "rows", rows);
}

json_t *seen_player_to_json(const struct player_view *player)
{
    json_t *object = player_to_json(player);
    put_tally(object, "tags_by", player->tags_by);
    put_tally(object, "tags_on", player->tags_on);
    if (player->unheard) {
        json_put(object, "unheard", json_true());
    }
    return object;
}

json_t *view_to_json(const struct node_view *node, json_t *players)
{
    json_t *object = json_pack("{s:o}", "players", players);
    if (node->record.is_kept) {
        json_put(object, "record",
                 json_pack("{s:I, s:I, s:I, s:I}", "started", (json_int_t)node->record.started,
                           "absent", (json_int_t)node->absent, "dropped",
                           (json_int_t)node->record.dropped, "score",
                           (json_int_t)node->record.score));
    }
    if (node->progress.game != 0) {
        json_put(object, "game", json_hex(node->progress.game));
        json_put_count(object, "round", node->progress.round);
        json_put(object, "state_hash", json_hex(node->progress.state_hash));
    }
    if (node->board.kind != BOARD_NONE) {
        json_put(object, "board", board_to_json(&node->board));
    }
    return object;
}

static struct tag_tally get_tally(const json_t *object, const char *key)
{
    const json_t *tally = json_object_get(object, key);
    return (struct tag_tally){json_get_u32(tally, "count"), json_get_u32(tally, "digest")};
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

bool player_from_json(struct player_view *player, const json_t *object)
{
    char id[NAME_SIZE];
    char facing[NAME_SIZE];
    char *id_end;
    json_get_text(object, "id", id, sizeof id);
    json_get_text(object, "facing", facing, sizeof facing);
    *player = (struct player_view){
        .id = strtoull(id, &id_end, 16),
        .pose = {.x = json_get_u16(object, "x"), .y = json_get_u16(object, "y")},
        .score = (int32_t)json_get_integer(object, "score", INT32_MIN, INT32_MAX),
        .local = json_is_true(json_object_get(object, "local")),
        .unheard = json_is_true(json_object_get(object, "unheard")),
        .drifting = json_is_true(json_object_get(object, "drifting")),
        .shots = json_get_u32(object, "shots"),
        .tags = json_get_u32(object, "tags"),
        .tagged = json_get_u32(object, "tagged"),
        .tags_unanswered = json_get_u32(object, "tags_unanswered"),
        .piece = (uint8_t)json_get_integer(object, "piece", 0, UINT8_MAX),
        .lives = (uint8_t)json_get_integer(object, "lives", 0, UINT8_MAX),
        .leads = json_is_true(json_object_get(object, "leads")),
        .cells = json_get_u16(object, "cells"),
        .meals = json_get_u32(object, "meals"),
        .marks = get_marks(json_object_get(object, "cheats")),
        .tags_by = get_tally(object, "tags_by"),
        .tags_on = get_tally(object, "tags_on"),
    };
    json_get_text(object, "name", player->name, sizeof player->name);
    return json_is_number(json_object_get(object, "score")) && id_end != id && *id_end == '\0' &&
           direction_parse(facing, &player->pose.facing);
}

static void board_from_json(struct board *board, const json_t *object)
{
    char kind[NAME_SIZE];
    json_get_text(object, "kind", kind, sizeof kind);
    for (int known = 0; known < BOARD_KINDS; known++) {
        board->kind =
            strcmp(kind, board_kind_name(known)) == 0 ? (enum board_kind)known : board->kind;
    }
    const json_t *rows = json_object_get(object, "rows");
    board->height = (uint8_t)MIN(json_array_size(rows), BOARD_SIDE_MAX);
    board->width = (uint8_t)MIN(json_array_size(json_array_get(rows, 0)), BOARD_SIDE_MAX);
    for (size_t y = 0; y < board->height; y++) {
        for (size_t x = 0; x < board->width; x++) {
            board->cells[y][x] =
                (uint8_t)json_integer_value(json_array_get(json_array_get(rows, y), x));
        }
    }
}

void view_from_json(struct node_view *node, const json_t *object)
{
    node->progress = (struct progress){json_get_hex(object, "game"), json_get_u32(object, "round"),
                                       json_get_hex(object, "state_hash")};
    const json_t *record = json_object_get(object, "record");
    node->record =
        (struct node_record){.is_kept = json_is_object(record),
                             .started = json_get_u32(record, "started"),
                             .dropped = json_get_u32(record, "dropped"),
                             .score = json_get_integer(record, "score", INT64_MIN, INT64_MAX)};
    node->absent = json_get_u32(record, "absent");
    board_from_json(&node->board, json_object_get(object, "board"));
}
