/* Keeps one reason for each sender. Senders on one machine may share an address and a port. */
#include "base/rejection_log.h"

#include <inttypes.h>
#include <string.h>

void rejection_log_add(struct rejection_log *log, const struct logged_rejection *entry)
{
    for (const struct logged_rejection *old = log->entries; old < log->entries + log->count;
         old++) {
        if (old->is_remark == entry->is_remark && old->why.player == entry->why.player &&
            strcmp(old->address, entry->address) == 0 &&
            (!entry->is_remark || strcmp(old->why.field, entry->why.field) == 0)) {
            return;
        }
    }
    if (log->count < REJECTION_LOG_MAX) {
        log->entries[log->count++] = *entry;
    } else {
        log->is_partial = true;
    }
}

void rejection_log_add_from(struct rejection_log *log, endpoint from, bool is_remark,
                            const struct rejection *why)
{
    struct logged_rejection entry = {.is_remark = is_remark, .why = *why};
    endpoint_text(from, entry.address);
    rejection_log_add(log, &entry);
}

void rejection_log_drop_remarks_on(struct rejection_log *log, uint64_t player)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < log->count; i++) {
        if (!log->entries[i].is_remark || log->entries[i].why.player != player) {
            log->entries[kept++] = log->entries[i];
        }
    }
    log->count = kept;
}

void rejection_log_merge(struct rejection_log *into, const struct rejection_log *from)
{
    into->is_partial |= from->is_partial;
    for (uint32_t i = 0; i < from->count; i++) {
        rejection_log_add(into, &from->entries[i]);
    }
}

void logged_rejection_describe(const struct logged_rejection *entry, struct note *text)
{
    note_set(text, "%-8s %s", entry->is_remark ? "remark" : "rejected", entry->address);
    if (entry->why.player != 0) {
        note_append(text, ", player %016" PRIx64, entry->why.player);
    }
    note_append(text, ": ");
    rejection_describe(&entry->why, text);
}
