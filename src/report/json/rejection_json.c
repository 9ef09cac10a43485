/* Writes and reads what other senders got wrong. */
#include "report/json/rejection_json.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char *const list_names[] = {"rejections", "remarks"};

void rejections_to_json(const struct rejection_log *log, json_t *result)
{
    json_child_array(result, list_names[0]);
    json_child_array(result, list_names[1]);
    json_put(result, "rejections_partial", json_boolean(log->is_partial));
    for (const struct logged_rejection *entry = log->entries; entry < log->entries + log->count;
         entry++) {
        const struct rejection *why = &entry->why;
        char id[sizeof "0123456789abcdef"];
        snprintf(id, sizeof id, "%016" PRIx64, why->player);
        json_array_append_new(json_child_array(result, list_names[entry->is_remark]),
                              json_pack("{s:s, s:s?, s:s, s:s, s:s, s:s?, s:s?}", "address",
                                        entry->address, "id", why->player != 0 ? id : NULL, "field",
                                        why->field, "value", why->value, "expected", why->expected,
                                        "slip", slip_name(why->slip), "hint",
                                        why->hint[0] != '\0' ? why->hint : NULL));
    }
}

static void read_entry(struct logged_rejection *entry, const json_t *object)
{
    struct rejection *why = &entry->why;
    char text[sizeof why->field];
    json_get_text(object, "address", entry->address, sizeof entry->address);
    json_get_text(object, "field", why->field, sizeof why->field);
    json_get_text(object, "value", why->value, sizeof why->value);
    json_get_text(object, "expected", why->expected, sizeof why->expected);
    json_get_text(object, "hint", why->hint, sizeof why->hint);
    json_get_text(object, "id", text, sizeof text);
    why->player = strtoull(text, NULL, 16);
    json_get_text(object, "slip", text, sizeof text);
    for (enum slip slip = SLIP_NONE + 1; slip < SLIPS; slip++) {
        why->slip = strcmp(text, slip_name(slip)) == 0 ? slip : why->slip;
    }
}

void rejections_from_json(struct rejection_log *log, const json_t *result)
{
    log->is_partial = json_is_true(json_object_get(result, "rejections_partial"));
    for (int is_remark = 0; is_remark <= 1; is_remark++) {
        const json_t *list = json_object_get(result, list_names[is_remark]);
        for (size_t i = 0; i < json_array_size(list); i++) {
            struct logged_rejection entry = {.is_remark = is_remark};
            read_entry(&entry, json_array_get(list, i));
            rejection_log_add(log, &entry);
        }
    }
}
