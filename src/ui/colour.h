/* Colours are 0xRRGGBB. */
#pragma once

#include "base/random.h"
#include "base/units.h"
#include "game/snapshot.h"

/* What a piece of text means. Each display has its own way to show that. */
enum tone {
    TONE_PLAIN,
    TONE_DIM,
    TONE_GOOD,
    TONE_BAD,
    TONE_NOTICE,
    TONES
};

static inline uint32_t tone_colour(enum tone tone)
{
    static const uint32_t colours[TONES] = {0xe4e4e4, 0x8a8a8a, 0x5fd75f, 0xff5f5f, 0xffd75f};
    return colours[tone];
}

/* `amount` runs from 0, all `from`, to 256, all `to`. Red and blue are done in one multiply. */
static inline uint32_t colour_blend(uint32_t from, uint32_t to, uint32_t amount)
{
    uint32_t red_blue = (from & 0xff00ff) * (256 - amount) + (to & 0xff00ff) * amount;
    uint32_t green = (from & 0x00ff00) * (256 - amount) + (to & 0x00ff00) * amount;
    return ((red_blue & 0xff00ff00) | (green & 0x00ff0000)) >> 8;
}

static inline uint32_t colour_mix(uint32_t from, uint32_t to, float share)
{
    return colour_blend(from, to, (uint32_t)(int)(CLAMP(share, 0.0F, 1.0F) * 256));
}

/* Any 16 numbers in a row have different ones. */
static inline uint32_t colour_for(uint64_t id)
{
    static const uint32_t colours[] = {0xff5f5f, 0x00afff, 0x5fd700, 0xffaf00, 0xd75fff, 0x00d7af,
                                       0xff5faf, 0x8787ff, 0xd7d700, 0xff8700, 0x87d7ff, 0xaf875f,
                                       0x008700, 0xbcbcbc, 0xaf0000, 0x005fff};
    return colours[id % COUNT_OF(colours)];
}

static inline uint32_t player_colour(const struct player_view *player)
{
    return colour_for(player->piece != 0   ? player->piece
                      : player->badge != 0 ? player->badge
                                           : player->id);
}

/* Added to a digit, it makes the badge that shows that digit. */
enum {
    BADGE_DIGIT = 128
};

/* Tells players apart without colour. A space for one who has no badge. */
static inline char badge_letter(unsigned badge)
{
    return (char)(badge >= BADGE_DIGIT ? '0' + badge - BADGE_DIGIT
                  : badge != 0         ? 'A' + badge - 1
                                       : ' ');
}

/* Black or white, whichever shows on it. */
static inline uint32_t ink_on(uint32_t colour)
{
    return 3 * (colour >> 16) + 6 * (colour >> 8 & 255) + (colour & 255) > 1000 ? 0x000000
                                                                                : 0xffffff;
}

/* The stripe on a wall, and that wall on the map: blocks of colour to find one's way by. */
static inline uint32_t district_colour(int x, int y)
{
    static const uint32_t colours[] = {0x0087ff, 0x00d787, 0xff8700, 0xd75fd7};
    return colours[((unsigned)x / 8 + (unsigned)y / 8 * 2) % COUNT_OF(colours)];
}
