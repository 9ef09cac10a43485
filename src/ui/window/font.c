/*
 * Draws text in the window. Pango shapes each line, with whatever fonts have its characters, and
 * Cairo makes its pixels. We keep those, and blend them ourselves.
 */
#include "ui/window/font.h"

#include "base/text/text.h"
#include "ui/colour.h"

#include <fontconfig/fontconfig.h>
#include <pango/pangocairo.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINES_KEPT = 1024,
    WAYS = 4, /* places where a line may be kept */
};

struct line {
    uint64_t key;
    uint64_t last_use;
    int width;
    cairo_surface_t *image; /* white but for emoji; NULL until the line is drawn */
};

struct typeface {
    PangoLayout *layout;
    int height; /* these two are the first font's, whatever others a line needs */
    int baseline;
};

struct font {
    PangoFontMap *map;
    struct typeface faces[FACES];
    int size;
    uint64_t uses;
    struct line lines[LINES_KEPT];
};

static bool has_any_font(void)
{
    const FcFontSet *fonts = FcInit() ? FcConfigGetFonts(NULL, FcSetSystem) : NULL;
    return fonts != NULL && fonts->nfont > 0;
}

/* FcFini would abort while one of Pango's threads still holds a font. */
static void release_configuration(void)
{
    FcConfig *empty = FcConfigCreate();
    if (empty != NULL) {
        FcConfigSetCurrent(empty);
        FcConfigDestroy(empty);
    }
}

struct font *font_open(struct error *error)
{
    if (!has_any_font()) {
        error_set(error, "there is no font for a window; install fonts-dejavu-core");
        return NULL;
    }
    struct font *font = calloc(1, sizeof *font);
    if (font == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    font->map = pango_cairo_font_map_new();
    PangoContext *context = pango_font_map_create_context(font->map);
    pango_context_set_base_dir(context, PANGO_DIRECTION_LTR); /* our sentences are English */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options(context, options);
    cairo_font_options_destroy(options);
    for (int face = 0; face < FACES; face++) {
        font->faces[face].layout = pango_layout_new(context);
        pango_layout_set_auto_dir(font->faces[face].layout, false);
    }
    g_object_unref(context);
    return font;
}

void font_close(struct font *font)
{
    for (int i = 0; i < LINES_KEPT; i++) {
        cairo_surface_destroy(font->lines[i].image);
    }
    for (int face = 0; face < FACES; face++) {
        g_object_unref(font->faces[face].layout);
    }
    g_object_unref(font->map);
    release_configuration();
    free(font);
}

void font_scale(struct font *font, float size)
{
    static const float shares[FACES] = {0.82F, 1, 1, 1.5F};
    for (int face = 0; face < FACES && font->size != (int)size; face++) {
        struct typeface *typeface = &font->faces[face];
        PangoFontDescription *wanted = pango_font_description_from_string(
            face >= FACE_BOLD ? "sans-serif bold" : "sans-serif");
        pango_font_description_set_absolute_size(wanted, (int)(size * shares[face]) * PANGO_SCALE);
        pango_layout_set_font_description(typeface->layout, wanted);
        pango_font_description_free(wanted);
        pango_layout_set_text(typeface->layout, "x", -1);
        pango_layout_get_pixel_size(typeface->layout, NULL, &typeface->height);
        typeface->baseline = PANGO_PIXELS(pango_layout_get_baseline(typeface->layout));
    }
    font->size = (int)size;
}

static bool starts_right_to_left(const char *text)
{
    uint32_t code = g_utf8_get_char(text);
    return (code >= 0x590 && code <= 0x8ff) || (code >= 0xfb1d && code <= 0xfdff) ||
           (code >= 0xfe70 && code <= 0xfefc) || (code >= 0x10800 && code <= 0x10fff) ||
           (code >= 0x1e800 && code <= 0x1efff);
}

/*
 * A left-to-right mark ends each name in Hebrew or Arabic, which would otherwise pull the score or
 * the name after it over to its left.
 */
static void set_text(PangoLayout *layout, const char *text)
{
    char valid[ERROR_TEXT_MAX]; /* a line that was cut to fit a buffer may end in mid-character */
    text_copy(valid, sizeof valid, text);
    GString *marked = g_string_new(NULL);
    bool is_in_name = false;
    for (const char *at = valid; *at != '\0'; at = g_utf8_next_char(at)) {
        if (is_in_name && (*at == ',' || (*at == ' ' && !starts_right_to_left(at + 1)))) {
            g_string_append(marked, "\u200e");
            is_in_name = false;
        }
        is_in_name = is_in_name || starts_right_to_left(at);
        g_string_append_unichar(marked, g_utf8_get_char(at));
    }
    pango_layout_set_text(layout, marked->str, -1);
    g_string_free(marked, true);
}

static struct line *measure(struct font *font, enum face face, const char *text)
{
    uint64_t key = hash_fold(hash_bytes(text, strlen(text)), (uint64_t)font->size * FACES + face);
    struct line *ways = &font->lines[key % (LINES_KEPT / WAYS) * WAYS];
    struct line *line = ways;
    for (int i = 1; i < WAYS && line->key != key; i++) {
        line = ways[i].key == key || ways[i].last_use < line->last_use ? &ways[i] : line;
    }
    if (line->key != key) {
        cairo_surface_destroy(line->image);
        *line = (struct line){.key = key};
        set_text(font->faces[face].layout, text);
        pango_layout_get_pixel_size(font->faces[face].layout, &line->width, NULL);
    }
    line->last_use = ++font->uses;
    return line;
}

/* Room above and below a line for taller scripts. A tower of accents is cut off there. */
static int overhang(const struct typeface *typeface)
{
    return typeface->height / 6;
}

static cairo_surface_t *render(struct font *font, enum face face, const char *text)
{
    struct line *line = measure(font, face, text);
    const struct typeface *typeface = &font->faces[face];
    if (line->image == NULL) {
        line->image =
            cairo_image_surface_create(CAIRO_FORMAT_ARGB32, MIN(line->width, CANVAS_WIDTH_MAX),
                                       typeface->height + 2 * overhang(typeface));
        cairo_t *cairo = cairo_create(line->image);
        set_text(typeface->layout, text);
        cairo_set_source_rgb(cairo, 1, 1, 1);
        cairo_move_to(cairo, 0, overhang(typeface) + typeface->baseline);
        pango_cairo_show_layout_line(cairo, pango_layout_get_line_readonly(typeface->layout, 0));
        cairo_destroy(cairo);
        cairo_surface_flush(line->image);
    }
    return line->image;
}

float font_width(struct font *font, enum face face, const char *text)
{
    return (float)measure(font, face, text)->width;
}

float font_height(const struct font *font, enum face face)
{
    return (float)font->faces[face].height;
}

/* A pixel of an emoji keeps its own colour, which Cairo has multiplied by its alpha. */
static uint32_t ink_of(uint32_t pixel, uint32_t colour)
{
    uint32_t alpha = pixel >> 24;
    if (pixel == alpha * 0x01010101) {
        return colour;
    }
    return (pixel >> 16 & 255) * 255 / alpha << 16 | (pixel >> 8 & 255) * 255 / alpha << 8 |
           (pixel & 255) * 255 / alpha;
}

void font_draw(struct font *font, const struct canvas *canvas, enum face face, float x, float y,
               const char *text, uint32_t colour, float opacity)
{
    cairo_surface_t *image = render(font, face, text);
    struct canvas source = {(void *)cairo_image_surface_get_data(image),
                            cairo_image_surface_get_width(image),
                            cairo_image_surface_get_height(image),
                            cairo_image_surface_get_stride(image) / (int)sizeof(uint32_t)};
    int left = (int)x;
    int top = (int)y - overhang(&font->faces[face]);
    uint32_t strength = (uint32_t)(CLAMP(opacity, 0.0F, 1.0F) * 258);
    for (int row = MAX(-top, 0);
         source.pixels != NULL && row < MIN(source.height, canvas->height - top); row++) {
        const uint32_t *from = canvas_row(&source, row);
        uint32_t *pixels = canvas_row(canvas, top + row);
        for (int column = MAX(-left, 0); column < MIN(source.width, canvas->width - left);
             column++) {
            uint32_t alpha = from[column] >> 24;
            if (alpha != 0) {
                pixels[left + column] = colour_blend(
                    pixels[left + column], ink_of(from[column], colour), alpha * strength >> 8);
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
    size_t length = (size_t)snprintf(line, ERROR_TEXT_MAX, "%.*s",
                                     (int)MIN(strcspn(text, "\n"), ERROR_TEXT_MAX - 1), text);
    for (char *space;
         font_width(font, face, line) > width && (space = strrchr(line, ' ')) != NULL;) {
        *space = '\0';
        length = (size_t)(space - line);
    }
    font_fit(font, face, line, width, line);
    return text + length + strspn(text + length, " \n");
}
