/*
 * Draws text in the window. Fontconfig finds the files, and SDL2_ttf makes each line's coverage. We
 * blend that ourselves.
 */
#include "ui/window/font.h"

#include "ui/colour.h"

#include <SDL_ttf.h>
#include <fontconfig/fontconfig.h>
#include <string.h>

enum {
    LINES_KEPT = 1024
};

struct line {
    uint64_t key;
    SDL_Surface *coverage; /* a byte for each pixel; NULL for an empty line */
};

struct font {
    TTF_Font *fonts[FACES];
    int size;
    struct line lines[LINES_KEPT];
};

static TTF_Font *open_font(FcConfig *config, const char *name)
{
    FcPattern *wanted = FcNameParse((const FcChar8 *)name);
    FcResult result;
    FcChar8 *path;
    FcConfigSubstitute(config, wanted, FcMatchPattern);
    FcDefaultSubstitute(wanted);
    FcPattern *found = FcFontMatch(config, wanted, &result);
    TTF_Font *font = found != NULL && FcPatternGetString(found, FC_FILE, 0, &path) == FcResultMatch
                         ? TTF_OpenFont((const char *)path, 16)
                         : NULL;
    if (found != NULL) {
        FcPatternDestroy(found);
    }
    FcPatternDestroy(wanted);
    return font;
}

struct font *font_open(struct error *error)
{
    struct font *font = calloc(1, sizeof *font);
    if (font == NULL || TTF_Init() != 0) {
        error_set(error, "cannot start SDL2_ttf");
        free(font);
        return NULL;
    }
    FcConfig *config = FcInitLoadConfigAndFonts();
    bool has_all = config != NULL;
    for (int face = 0; face < FACES && has_all; face++) {
        font->fonts[face] = open_font(config, face >= FACE_BOLD ? "sans-serif:bold" : "sans-serif");
        has_all = font->fonts[face] != NULL;
    }
    if (config != NULL) {
        FcConfigDestroy(config);
    }
    if (!has_all) {
        error_set(error, "there is no font for a window; install fonts-dejavu-core");
        font_close(font);
        return NULL;
    }
    return font;
}

void font_close(struct font *font)
{
    for (int i = 0; i < LINES_KEPT; i++) {
        SDL_FreeSurface(font->lines[i].coverage);
    }
    for (int face = 0; face < FACES; face++) {
        if (font->fonts[face] != NULL) {
            TTF_CloseFont(font->fonts[face]);
        }
    }
    TTF_Quit();
    free(font);
}

void font_scale(struct font *font, float size)
{
    static const float shares[FACES] = {0.82F, 1, 1, 1.5F};
    for (int face = 0; face < FACES && font->size != (int)size; face++) {
        TTF_SetFontSize(font->fonts[face], (int)(size * shares[face]));
    }
    font->size = (int)size;
}

static const SDL_Surface *render(struct font *font, enum face face, const char *text)
{
    uint64_t key = hash_fold(hash_bytes(text, strlen(text)), (uint64_t)font->size * FACES + face);
    struct line *line = &font->lines[key % LINES_KEPT];
    if (line->key != key) {
        SDL_FreeSurface(line->coverage);
        *line = (struct line){key, TTF_RenderUTF8_Shaded(font->fonts[face], text,
                                                         (SDL_Color){255, 255, 255, 255},
                                                         (SDL_Color){0, 0, 0, 255})};
    }
    return line->coverage;
}

float font_width(struct font *font, enum face face, const char *text)
{
    const SDL_Surface *coverage = render(font, face, text);
    return coverage != NULL ? (float)coverage->w : 0;
}

float font_height(const struct font *font, enum face face)
{
    return (float)TTF_FontHeight(font->fonts[face]);
}

void font_draw(struct font *font, const struct canvas *canvas, enum face face, float x, float y,
               const char *text, uint32_t colour, float opacity)
{
    const SDL_Surface *coverage = render(font, face, text);
    int left = (int)x;
    int top = (int)y;
    uint32_t strength = (uint32_t)(CLAMP(opacity, 0.0F, 1.0F) * 258);
    for (int row = MAX(-top, 0); coverage != NULL && row < MIN(coverage->h, canvas->height - top);
         row++) {
        const uint8_t *shares = (const uint8_t *)coverage->pixels + row * coverage->pitch;
        uint32_t *pixels = canvas_row(canvas, top + row);
        for (int column = MAX(-left, 0); column < MIN(coverage->w, canvas->width - left);
             column++) {
            if (shares[column] != 0) {
                pixels[left + column] =
                    colour_blend(pixels[left + column], colour, shares[column] * strength >> 8);
            }
        }
    }
}

const char *font_fit(struct font *font, enum face face, const char *text, float width,
                     char line[ERROR_TEXT_MAX])
{
    static const char ellipsis[] = "\u2026";
    size_t length = strnlen(text, ERROR_TEXT_MAX - sizeof ellipsis);
    memmove(line, text, length);
    line[length] = '\0';
    while (length > 0 && font_width(font, face, line) > width) {
        do {
            length--;
        } while (length > 0 && (line[length] & 0xc0) == 0x80); /* inside a character */
        memcpy(line + length, ellipsis, sizeof ellipsis);
    }
    return line;
}

const char *font_break(struct font *font, enum face face, const char *text, float width,
                       char line[ERROR_TEXT_MAX])
{
    size_t length = (size_t)snprintf(line, ERROR_TEXT_MAX, "%.*s", ERROR_TEXT_MAX - 1, text);
    for (char *space;
         font_width(font, face, line) > width && (space = strrchr(line, ' ')) != NULL;) {
        *space = '\0';
        length = (size_t)(space - line);
    }
    font_fit(font, face, line, width, line);
    return text + length + strspn(text + length, " ");
}
