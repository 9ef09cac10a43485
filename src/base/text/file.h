/* Reads a user's file whole, within a limit. */
#pragma once

#include "base/error.h"

#include <stddef.h>

struct file_bytes {
    char *data; /* followed by a NUL; the caller frees it */
    size_t length;
};

/* A regular file over `limit` bytes is refused unread. The error does not repeat the path. */
bool file_read(struct file_bytes *file, const char *path, size_t limit, struct error *error);

/* Whether both paths lead to one regular file. Either may be NULL. */
bool file_is_same(const char *path, const char *other_path);

/*
 * Turns text as editors save it into UTF-8 with "\n" line ends: drops a byte-order mark, and
 * converts UTF-16, CRLF and CR.
 */
bool file_normalize_text(struct file_bytes *file, struct error *error);
