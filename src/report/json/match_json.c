/*
 * Reads and writes matches as JSON. The names here are a promise to users' programs: add to them,
 * and never change one.
 */
#include "report/json/match_json.h"

#include "base/units.h"

static json_t *count_to_json(const struct standing *standing, uint32_t count)
{
    return standing->has_counts ? json_integer(count) : json_null();
}

static void judgement_to_json(const struct match_result *match, const struct standing *standing,
                              json_t *row)
{
    if (standing->restarts > 0) {
        json_put(row, "restarts", json_integer(standing->restarts));
    }
    if (match->is_finished && !match->is_unjudged) {
        json_put(row, "left", json_boolean(standing->has_left));
        json_put(row, "idle", json_boolean(standing->is_idle));
    }
}

static json_t *match_to_json(const struct match_result *match)
{
    json_t *standings = json_array();
    for (uint32_t i = 0; i < match->player_count; i++) {
        const struct standing *standing = &match->standings[i];
        double accuracy = standing_accuracy(standing);
        json_array_append_new(
            standings, json_pack("{s:o, s:s, s:i, s:o, s:o, s:o, s:o}", "id",
                                 json_hex(standing->id), "name", standing->name, "score",
                                 standing->score, "tags", count_to_json(standing, standing->tags),
                                 "deaths", count_to_json(standing, standing->deaths), "shots",
                                 count_to_json(standing, standing->shots), "accuracy_percent",
                                 accuracy >= 0 ? json_real(accuracy) : json_null()));
        judgement_to_json(match, standing, json_array_get(standings, i));
    }
    json_t *object =
        json_pack("{s:I, s:o, s:f, s:b, s:o}", "number", (json_int_t)match->number, "schedule",
                  json_hex(match->schedule), "length_s", to_seconds(match->length_ns), "complete",
                  !match->is_partial && match->omitted_count == 0, "standings", standings);
    if (match->is_finished && !match->is_unjudged) {
        const struct standing *winner = match_winner(match);
        json_put(object, "winner", winner != NULL ? json_hex(winner->id) : json_null());
    }
    if (match->omitted_count > 0) {
        json_put(object, "standings_omitted", json_integer(match->omitted_count));
    }
    return object;
}

void matches_to_json(const struct match_list *list, json_t *result)
{
    if (list->dropped_count > 0) {
        json_put(result, "matches_omitted", json_integer(list->dropped_count));
    }
    for (uint32_t i = 0; i < list->count; i++) {
        json_t *finished = json_child_array(result, "matches");
        if (list->items[i].is_finished) {
            json_array_append_new(finished, match_to_json(&list->items[i]));
        } else {
            json_put(result, "current_match", match_to_json(&list->items[i]));
        }
    }
}

static bool match_from_json(struct match_list *list, const json_t *object, bool is_finished,
                            struct error *error)
{
    const json_t *standings = json_object_get(object, "standings");
    if (!json_is_array(standings) || !json_is_integer(json_object_get(object, "number"))) {
        return FAIL(error, "a match has no \"number\" or no \"standings\"");
    }
    double length_ms = CLAMP(json_get_real(object, "length_s") * 1e3, 0, MATCH_LENGTH_MAX_MS);
    struct match_result *match = match_list_add(
        list,
        (struct match_result){.schedule = json_get_hex(object, "schedule"),
                              .number = json_get_u32(object, "number"),
                              .length_ns = (uint64_t)(length_ms + 0.25) * NS_PER_MS,
                              .is_finished = is_finished,
                              .is_unjudged = json_object_get(object, "winner") == NULL,
                              .is_partial = json_is_false(json_object_get(object, "complete")),
                              .player_count = (uint32_t)json_array_size(standings),
                              .omitted_count = json_get_u32(object, "standings_omitted")});
    for (uint32_t i = 0; match != NULL && i < match->player_count; i++) {
        const json_t *row = json_array_get(standings, i);
        match->standings[i] = (struct standing){
            .id = json_get_hex(row, "id"),
            .score = (int32_t)json_get_integer(row, "score", INT32_MIN, INT32_MAX),
            .has_counts = json_is_integer(json_object_get(row, "tags")),
            .tags = json_get_u32(row, "tags"),
            .deaths = json_get_u32(row, "deaths"),
            .shots = json_get_u32(row, "shots"),
            .restarts = json_get_u32(row, "restarts"),
            .has_left = json_is_true(json_object_get(row, "left")),
            .is_idle = json_is_true(json_object_get(row, "idle"))};
        json_get_text(row, "name", match->standings[i].name, NAME_SIZE);
    }
    return match != NULL || FAIL(error, "out of memory");
}

bool matches_from_json(struct match_list *list, const json_t *result, struct error *error)
{
    const json_t *finished = json_object_get(result, "matches");
    const json_t *current = json_object_get(result, "current_match");
    list->dropped_count = json_get_u32(result, "matches_omitted");
    for (size_t i = 0; i < json_array_size(finished); i++) {
        if (!match_from_json(list, json_array_get(finished, i), true, error)) {
            return false;
        }
    }
    return current == NULL || match_from_json(list, current, false, error);
}
