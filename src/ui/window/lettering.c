/* Places text by its left, its right or its middle. */
#include "ui/window/lettering.h"

void picture_say(const struct picture *picture, enum face face, float x, float y, const char *text,
                 uint32_t colour)
{
    font_draw(picture->font, &picture->canvas, face, x, y, text, colour, 1);
}

float picture_say_before(const struct picture *picture, enum face face, float right, float y,
                         const char *text, uint32_t colour)
{
    float x = right - font_width(picture->font, face, text);
    picture_say(picture, face, x, y, text, colour);
    return x;
}

void picture_say_within(const struct picture *picture, enum face face, struct area line,
                        bool is_centred, const char *text, uint32_t colour)
{
    char fitted[ERROR_TEXT_MAX];
    font_fit(picture->font, face, text, line.width, fitted);
    float spare = is_centred ? line.width - font_width(picture->font, face, fitted) : 0;
    picture_say(picture, face, line.x + spare / 2, line.y, fitted, colour);
}

void picture_mark(const struct picture *picture, const struct canvas *canvas, float x, float y,
                  const char *mark, uint32_t on_colour, float opacity)
{
    font_draw(picture->font, canvas, FACE_SMALL,
              x - font_width(picture->font, FACE_SMALL, mark) / 2,
              y - font_height(picture->font, FACE_SMALL) / 2, mark, ink_on(on_colour), opacity);
}

void picture_badge(const struct picture *picture, const struct canvas *canvas, float x, float y,
                   const struct player_view *player)
{
    float radius = (player->badge != 0 ? 0.55F : 0.32F) * picture->unit;
    paint_disc(canvas, x, y, radius, player_colour(player), 1);
    if (player->badge != 0) {
        picture_mark(picture, canvas, x, y, (char[]){badge_letter(player->badge), '\0'},
                     player_colour(player), 1);
    }
}
