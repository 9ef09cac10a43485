/*
 * Writes text and pixels to character cells. Text is drawn a character at a time, so nothing in it
 * can ever be taken for a control code.
 */
#include "ui/terminal/cell_writer.h"

#include "base/text/text.h"

#include <curses.h>
#include <langinfo.h>
#include <stdlib.h>
#include <string.h>

void cell_writer_destroy(struct cell_writer *writer)
{
    free(writer->pixels);
    *writer = (struct cell_writer){0};
}

/* The nearer of xterm's 6x6x6 cube and its 24 greys. */
static int nearest_of_256(const int channels[3])
{
    int grey_step = CLAMP((channels[0] + channels[1] + channels[2] - 9) / 30, 0, 23);
    int cube = 0;
    int cube_error = 0;
    int grey_error = 0;
    for (int i = 0; i < 3; i++) {
        int step = channels[i] < 48 ? 0 : MAX((channels[i] - 35) / 40, 1);
        int off_cube = channels[i] - (step == 0 ? 0 : 55 + 40 * step);
        int off_grey = channels[i] - (8 + 10 * grey_step);
        cube = cube * 6 + step;
        cube_error += off_cube * off_cube;
        grey_error += off_grey * off_grey;
    }
    return cube_error <= grey_error ? 16 + cube : 232 + grey_step;
}

static int palette_index(const struct cell_writer *writer, uint32_t colour)
{
    const int channels[] = {(int)(colour >> 16 & 255), (int)(colour >> 8 & 255),
                            (int)(colour & 255)};
    if (writer->colours > 1 << 16) {
        return (int)MAX(colour,
                        0x000101U); /* direct colour, whose first few values are a palette */
    }
    if (cell_writer_has_shades(writer)) {
        return nearest_of_256(channels);
    }
    int threshold = MAX(MAX(MAX(channels[0], channels[1]), channels[2]) * 2 / 3, 40);
    int index = (channels[0] > threshold) * COLOR_RED + (channels[1] > threshold) * COLOR_GREEN +
                (channels[2] > threshold) * COLOR_BLUE;
    index = index == COLOR_BLUE ? COLOR_CYAN : index; /* plain blue on black cannot be read */
    bool is_bright = writer->colours >= 16 && threshold > 128;
    return is_bright ? index + 8 : index;
}

static int ink_index(const struct cell_writer *writer, uint32_t ink)
{
    return palette_index(writer, ink == NO_COLOUR ? tone_colour(TONE_PLAIN) : ink);
}

static int paper_index(const struct cell_writer *writer, uint32_t paper)
{
    return palette_index(writer, paper == NO_COLOUR ? 0x000000 : paper);
}

/* Our colours are chosen for black, and a terminal's own background may be anything. */
void cell_writer_init(struct cell_writer *writer)
{
    *writer = (struct cell_writer){.unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0};
    const char *declined = getenv("NO_COLOR");
    if (has_colors() && (declined == NULL || *declined == '\0')) {
        start_color();
        writer->colours = COLORS;
        assume_default_colors(ink_index(writer, NO_COLOUR), paper_index(writer, NO_COLOUR));
    }
}

static void put(const struct cell_writer *writer, int x, int y, const wchar_t *characters,
                struct style style)
{
    int pair = writer->colours > 0
                   ? alloc_pair(ink_index(writer, style.ink), paper_index(writer, style.paper))
                   : 0;
    pair = MAX(pair, 0);
    cchar_t cell;
    setcchar(&cell, characters, style.bold ? A_BOLD : A_NORMAL, 0, &pair);
    mvadd_wch(y, x, &cell);
}

void cell_writer_glyph(const struct cell_writer *writer, int x, int y, wchar_t fancy, char plain,
                       struct style style)
{
    put(writer, x, y, (wchar_t[]){writer->unicode ? fancy : plain, 0}, style);
}

/* The next character with any accents on it, and its width. */
static int next_cluster(const struct cell_writer *writer, const char **text, const char *end,
                        wchar_t cluster[CCHARW_MAX])
{
    uint32_t code = text_decode(text, end);
    int width = code < 127 || writer->unicode ? text_glyph_width(code) : -1;
    memset(cluster, 0, CCHARW_MAX * sizeof *cluster);
    cluster[0] = width > 0 ? (wchar_t)code : '?';
    for (int count = 1; *text < end && writer->unicode; count++) {
        const char *after = *text;
        code = text_decode(&after, end);
        if (text_glyph_width(code) != 0) {
            break;
        }
        if (count < CCHARW_MAX - 1) {
            cluster[count] = (wchar_t)code;
        }
        *text = after;
    }
    return MAX(width, 1);
}

void cell_writer_badge(const struct cell_writer *writer, int x, int y,
                       const struct player_view *player)
{
    uint32_t colour = player_colour(player);
    char letter = badge_letter(player->badge);
    cell_writer_glyph(writer, x, y, (wchar_t)letter, letter,
                      cell_writer_has_shades(writer) && player->badge != 0
                          ? (struct style){ink_on(colour), colour, false}
                          : (struct style){colour, NO_COLOUR, true});
}

const char *cell_writer_text(const struct cell_writer *writer, int x, int y, int width,
                             const char *text, struct style style)
{
    const char *end = text + strlen(text);
    for (int used = 0; text < end;) {
        wchar_t cluster[CCHARW_MAX];
        const char *after = text;
        int columns = next_cluster(writer, &after, end, cluster);
        if (used + columns > width) {
            break;
        }
        put(writer, x + used, y, cluster, style);
        used += columns;
        text = after;
    }
    return text;
}

/*
 * The columns of the longest run of whole words that fits; `*rest` is where the next line starts.
 */
static int measure_line(const struct cell_writer *writer, const char *text, int width,
                        const char **rest)
{
    const char *end = text + strlen(text);
    int used = 0;
    int at_last_space = 0;
    for (const char *at = text; at < end;) {
        if (*at == '\n') {
            *rest = at + 1;
            return used;
        }
        wchar_t cluster[CCHARW_MAX];
        const char *before = at;
        int columns = next_cluster(writer, &at, end, cluster);
        if (cluster[0] == ' ' && used > 0) {
            at_last_space = used;
            *rest = at;
        }
        if (used + columns > width && used > 0) {
            *rest = at_last_space > 0 ? *rest : before;
            return at_last_space > 0 ? at_last_space : used;
        }
        used += columns;
    }
    *rest = end;
    return used;
}

int cell_writer_paragraph(const struct cell_writer *writer, struct box box, const char *text,
                          struct style style, bool centred)
{
    int rows = 0;
    for (const char *rest = text; *text != '\0'; text = rest, rows++) {
        int columns = measure_line(writer, text, box.width, &rest);
        if (rows < box.height) {
            cell_writer_text(writer, box.x + (centred ? (box.width - columns) / 2 : 0),
                             box.y + rows, columns, text, style);
        }
    }
    return rows;
}

struct canvas cell_writer_canvas(struct cell_writer *writer, struct box box)
{
    size_t count = (size_t)box.width * (size_t)box.height * 2;
    if (count > writer->pixel_room) {
        free(writer->pixels);
        writer->pixels = calloc(count, sizeof *writer->pixels);
        writer->pixel_room = writer->pixels != NULL ? count : 0;
    }
    return (struct canvas){writer->pixels, box.width, box.height * 2, box.width};
}

/* With few colours, shades are made of denser and thinner characters. */
static void show_as_characters(const struct cell_writer *writer, int x, int y, uint32_t colour)
{
    static const char ramp[] = "  .,:-=+*#%@";
    uint32_t strongest = MAX(MAX(colour >> 16, colour >> 8 & 255), colour & 255);
    char shade = ramp[strongest * (sizeof ramp - 1) / 256];
    cell_writer_glyph(writer, x, y, shade, shade,
                      (struct style){colour, 0x000000, strongest > 200});
}

void cell_writer_show_canvas(const struct cell_writer *writer, struct box box,
                             const struct canvas *canvas)
{
    for (int y = 0; y < box.height; y++) {
        for (int x = 0; x < box.width; x++) {
            uint32_t upper = canvas_row(canvas, 2 * y)[x];
            uint32_t lower = canvas_row(canvas, 2 * y + 1)[x];
            if (!cell_writer_has_shades(writer)) {
                show_as_characters(writer, box.x + x, box.y + y, lower);
            } else {
                cell_writer_glyph(writer, box.x + x, box.y + y, upper == lower ? L' ' : L'\u2584',
                                  ' ', (struct style){lower, upper, false});
            }
        }
    }
}
