/* Places text by its left, its right or its middle, and names keys by the user's layout. */
#include "ui/window/lettering.h"

#include <SDL.h>
#include <ctype.h>
#include <stdbool.h>
#include <wctype.h>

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

/* SDL knows the user's layout, and the C library the capitals. */
static const char *name_in_place_of(char letter)
{
    SDL_Keycode key = SDL_GetKeyFromScancode((SDL_Scancode)(SDL_SCANCODE_A + letter - 'A'));
    bool is_cyrillic = key >= 0x430 && key <= 0x44f; /* which the C locale leaves as it is */
    return SDL_GetKeyName(is_cyrillic  ? key - 0x20
                          : key < 0x80 ? key
                                       : (SDL_Keycode)towupper((wint_t)key));
}

void key_names_translate(const char *text, char *out, size_t size)
{
    *out = '\0';
    while (*text != '\0') {
        size_t length = 0;
        while (isalnum((unsigned char)text[length])) {
            length++;
        }
        bool names_keys = (length == 1 && *text >= 'A' && *text <= 'Z') ||
                          (length == 4 && strncmp(text, "WASD", 4) == 0);
        for (const char *end = text + (length > 0 ? length : 1); text < end; text++) {
            const char same[] = {*text, '\0'};
            const char *name = names_keys ? name_in_place_of(*text) : "";
            SDL_strlcat(out, *name != '\0' ? name : same, size);
        }
    }
}
