/* Copies a name book in or out, under a flag that nobody waits for. */
#include "engine/between_threads/name_feed.h"

#include <string.h>

/* Copies only the players that there are, so that a node's copy takes little memory. */
static void copy_book(struct name_book *to, const struct name_book *from)
{
    memcpy(to, from, offsetof(struct name_book, players) + from->count * sizeof from->players[0]);
}

bool name_feed_publish(struct name_feed *feed, const struct name_book *book)
{
    if (atomic_exchange(&feed->is_in_use, true)) {
        return false;
    }
    copy_book(&feed->book, book);
    feed->version++;
    feed->is_in_use = false;
    return true;
}

bool name_feed_read(struct name_feed *feed, struct name_book *copy, uint32_t *version)
{
    if (feed == NULL || feed->version == *version || atomic_exchange(&feed->is_in_use, true)) {
        return false;
    }
    copy_book(copy, &feed->book);
    *version = feed->version;
    feed->is_in_use = false;
    return true;
}
