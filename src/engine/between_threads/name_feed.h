/*
 * Carries a command's name book from the render thread to its nodes' simulation threads, each of
 * which keeps a copy. Nobody waits: whoever finds the book in use tries again later.
 */
#pragma once

#include "game/name_book.h"

#include <stdatomic.h>

/* All zeros is a feed with an empty book. */
struct name_feed {
    _Atomic bool is_in_use;
    _Atomic uint32_t version;
    struct name_book book;
};

/* False if the book was in use. */
bool name_feed_publish(struct name_feed *feed, const struct name_book *book);

/* Brings a copy, which has `*version`, up to date. True if that changed it. `feed` may be NULL. */
bool name_feed_read(struct name_feed *feed, struct name_book *copy, uint32_t *version);
