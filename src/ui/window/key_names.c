/* Names keys by the user's layout. SDL knows the layout, and the C library the capitals. */
#include "ui/window/key_names.h"

#include <SDL.h>
#include <ctype.h>
#include <stdbool.h>
#include <wctype.h>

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
