/*
 * What a person is shown after being tagged: first a small picture of who did it, then where the
 * rat is now. The view itself stays live throughout, since the rat is already back in play.
 */
#pragma once

#include "base/text/note.h"
#include "game/snapshot.h"

/* All zero shows nothing. */
struct tag_recap {
    struct player_view shooter; /* as it was at that moment */
    struct pose eye;            /* from which it is pictured */
    uint64_t picture_until_ns;
    uint64_t locator_until_ns;
};

/* `shooter` is NULL if it is not in view. */
void tag_recap_begin(struct tag_recap *recap, const struct maze *maze,
                     const struct player_view *shooter, uint64_t now_ns);

/* Only points the rat out on the map, as when it has been moved for a match. */
void tag_recap_locate(struct tag_recap *recap, uint64_t now_ns, uint64_t duration_ns);

static inline bool tag_recap_has_picture(const struct tag_recap *recap, uint64_t now_ns)
{
    return now_ns < recap->picture_until_ns;
}

static inline bool tag_recap_has_locator(const struct tag_recap *recap, uint64_t now_ns)
{
    return now_ns < recap->locator_until_ns;
}

/* The radius, in cells, of a mark that closes in on the rat on the map; zero while there is none.
 */
float tag_recap_locator_radius(const struct tag_recap *recap, uint64_t now_ns);

/* Says which part of the map a rat is in. */
void tag_recap_describe_place(struct maze_id maze, struct pose pose, struct note *text);
