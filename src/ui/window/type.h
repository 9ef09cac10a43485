/* Text on a canvas, in the system's sans-serif face. Lines that were drawn lately are kept. */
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

struct type;

struct type *type_open(struct error *error);
void type_close(struct type *type);

/* Sets the size of the body face, in pixels. */
void type_scale(struct type *type, float size);

/* Text must be sanitized. */
float type_width(struct type *type, enum face face, const char *text);
float type_height(const struct type *type, enum face face);

/* `x` and `y` are its top left corner. It is clipped to the canvas. */
void type_draw(struct type *type, const struct canvas *canvas, enum face face, float x, float y,
               const char *text, uint32_t colour, float opacity);

/* Copies what fits in `width`, with an ellipsis if that is not all, and returns `line`. */
const char *type_fit(struct type *type, enum face face, const char *text, float width,
                     char line[ERROR_TEXT_MAX]);

/* Copies as many whole words as fit in `width`, or one word shortened, and returns the rest. */
const char *type_break(struct type *type, enum face face, const char *text, float width,
                       char line[ERROR_TEXT_MAX]);
