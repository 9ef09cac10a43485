/* Drawing in character cells, with whatever colours and characters the terminal has. */
#pragma once

#include "ui/canvas.h"
#include "ui/colour.h"

#include <stddef.h>

struct box {
    int x;
    int y;
    int width;
    int height;
};

#define NO_COLOUR UINT32_MAX /* plain text, or the background */

struct style {
    uint32_t ink;
    uint32_t paper;
    bool bold;
};

struct cell_writer {
    bool unicode;
    int colours;
    uint32_t *pixels;
    size_t pixel_room;
};

static inline struct style style_of(enum tone tone)
{
    return (struct style){tone == TONE_PLAIN ? NO_COLOUR : tone_colour(tone), NO_COLOUR, false};
}

static inline bool cell_writer_has_shades(const struct cell_writer *writer)
{
    return writer->colours >= 256;
}

/* After curses has started. */
void cell_writer_init(struct cell_writer *writer);
void cell_writer_destroy(struct cell_writer *writer);

/* `plain` stands in where the locale lacks `fancy`. */
void cell_writer_glyph(const struct cell_writer *writer, int x, int y, wchar_t fancy, char plain,
                       struct style style);

/* The player's letter on its colour, in one cell. */
void cell_writer_badge(const struct cell_writer *writer, int x, int y,
                       const struct player_view *player);

/* Writes at most `width` columns of sanitized text, and returns what is left of it. */
const char *cell_writer_text(const struct cell_writer *writer, int x, int y, int width,
                             const char *text, struct style style);

/*
 * Writes text, broken at spaces, into a box. Returns the rows that it needs; a box of no height
 * only measures.
 */
int cell_writer_paragraph(const struct cell_writer *writer, struct box box, const char *text,
                          struct style style, bool centred);

/* A canvas that fills `box`; its pixels are NULL if memory ran out. Valid until the next call. */
struct canvas cell_writer_canvas(struct cell_writer *writer, struct box box);
void cell_writer_show_canvas(const struct cell_writer *writer, struct box box,
                             const struct canvas *canvas);
