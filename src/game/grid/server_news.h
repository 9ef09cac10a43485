/* What a Grid Clash server tells screens over the side channel, since VAP-1 has no word for it. */
#pragma once

#include "game/grid/grid.h"

enum {
    NEWS_COUNTDOWN_MS_MAX = 10000,
    NEWS_PICTURE_OWNER_MAX = 15, /* a cell has four bits on the wire */
};

/* All zero says nothing. */
struct server_news {
    bool is_hosted;        /* by a person at a screen */
    uint16_t countdown_ms; /* until the match starts; zero without a countdown */
    uint64_t leavers;      /* who left the latest match before its end, as news_bit_of gives them */
    bool has_picture;
    uint8_t picture[GRID_CELLS]; /* each cell's owner, for someone who waits for the next match */
};

/* Zero for a number that no server of ours gives out. */
static inline uint64_t news_bit_of(uint64_t player)
{
    return player >= 1 && player <= 64 ? UINT64_C(1) << (player - 1) : 0;
}
