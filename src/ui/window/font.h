/* Text on a canvas, in the system's sans-serif fonts. Lines that were drawn lately are kept. */
#pragma once

#include "base/error.h"
#include "ui/canvas.h"

enum face {
    FACE_SMALL,
    FACE_BODY,
    FACE_BOLD,
    FACE_LARGE,
    FACES,
};

struct font;

/* Once in a process. */
struct font *font_open(struct error *error);
void font_close(struct font *font);

/* Sets the size of the body face, in pixels. */
void font_scale(struct font *font, float size);

/* Text must be sanitized. */
float font_width(struct font *font, enum face face, const char *text);
float font_height(const struct font *font, enum face face);

/* `x` and `y` are its top left corner. It is clipped to the canvas. */
void font_draw(struct font *font, const struct canvas *canvas, enum face face, float x, float y,
               const char *text, uint32_t colour, float opacity);

/* Copies what fits in `width`, with an ellipsis if that is not all, and returns `line`. */
const char *font_fit(struct font *font, enum face face, const char *text, float width,
                     char line[ERROR_TEXT_MAX]);

/* Copies as many whole words as fit in `width`, or one word shortened, and returns the rest. */
const char *font_break(struct font *font, enum face face, const char *text, float width,
                       char line[ERROR_TEXT_MAX]);
