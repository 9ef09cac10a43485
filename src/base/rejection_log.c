/* Keeps one reason for each sender. Senders on one machine may share an address and a port. */
#include "base/rejection_log.h"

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

void rejection_log_merge(struct rejection_log *into, const struct rejection_log *from)
{
    into->is_partial |= from->is_partial;
    for (uint32_t i = 0; i < from->count; i++) {
        rejection_log_add(into, &from->entries[i]);
    }
}
