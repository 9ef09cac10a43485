/* Words and badges on the window's canvas. `y` is always the top of the text. */
#pragma once

#include "ui/window/picture.h"

#include <stddef.h>

#define FAINT 0x7f8bb0

void picture_say(const struct picture *picture, enum face face, float x, float y, const char *text,
                 uint32_t colour);

/* Returns where the text starts. */
float picture_say_before(const struct picture *picture, enum face face, float right, float y,
                         const char *text, uint32_t colour);

/* Shortened to the width of `line` if need be; centred in it, or at its left. */
void picture_say_within(const struct picture *picture, enum face face, struct area line,
                        bool is_centred, const char *text, uint32_t colour);

/* A short mark in the middle of something of that colour. */
void picture_mark(const struct picture *picture, const struct canvas *canvas, float x, float y,
                  const char *mark, uint32_t on_colour, float opacity);

/* A disc in the player's colour, with its letter, around a point. */
void picture_badge(const struct picture *picture, const struct canvas *canvas, float x, float y,
                   const struct player_view *player);

/*
 * Copies `text`. "WASD" and each capital that stands alone name places on a US keyboard, and become
 * what the present layout has in those places.
 */
void key_names_translate(const char *text, char *out, size_t size);
