/* Draws a page of the front screen: its title, its rows in two columns, and any note. */
#include "ui/terminal/painters.h"

#include <stdio.h>

enum {
    MENU_COLUMNS = 76,
    LABEL_COLUMNS = 30,
    ASIDE_COLUMN = 44,
    TITLE_ROWS = 4,
};

static void draw_row(const struct cell_writer *writer, const struct menu_row *row, bool is_selected,
                     struct box line)
{
    struct style style = style_of(row->is_heading ? TONE_DIM : TONE_PLAIN);
    struct style faint = style_of(TONE_DIM);
    if (is_selected) {
        uint32_t bar = cell_writer_has_shades(writer) ? 0x303030 : NO_COLOUR;
        style = (struct style){tone_colour(TONE_NOTICE), bar, true};
        faint = (struct style){tone_colour(TONE_PLAIN), bar, false};
        for (int x = 0; x < line.width; x++) {
            cell_writer_glyph(writer, line.x + x, line.y, x > 0 ? L' ' : L'\u25ba',
                              x > 0 ? ' ' : '>', style);
        }
    }
    char value[MENU_TEXT_SIZE + 4];
    snprintf(value, sizeof value, row->has_choices ? "< %s >" : "%s", row->value);
    int label_columns = MIN(LABEL_COLUMNS, line.width / 2);
    cell_writer_text(writer, line.x + 2, line.y, label_columns - 1, row->label, style);
    cell_writer_text(writer, line.x + 2 + label_columns, line.y, line.width - label_columns - 2,
                     value, row->has_choices || row->names_key ? style : faint);
    if (row->aside != NULL) {
        cell_writer_text(writer, line.x + ASIDE_COLUMN, line.y, line.width - ASIDE_COLUMN,
                         row->aside, faint);
    }
}

void menu_draw(const struct cell_writer *writer, struct menu_page *page, struct box room)
{
    int width = MIN(room.width - 2, MENU_COLUMNS);
    struct box line = {room.x + (room.width - width) / 2, room.y + 1, width, 1};
    cell_writer_paragraph(writer, line, page->title,
                          (struct style){tone_colour(TONE_NOTICE), NO_COLOUR, true}, true);
    for (int x = 0; x < width; x++) {
        cell_writer_glyph(writer, line.x + x, line.y + 1, L'\u2500', '-', style_of(TONE_DIM));
    }
    struct box note = {line.x + 2, 0, width - 2, 0};
    note.height =
        MIN(cell_writer_paragraph(writer, note, page->note.text, style_of(TONE_NOTICE), false), 4);
    uint32_t shown = menu_page_scroll(page, (uint32_t)(room.height - TITLE_ROWS - 1 - note.height));
    line.y = room.y + TITLE_ROWS;
    for (uint32_t i = page->first_shown; i < page->first_shown + shown; i++, line.y++) {
        draw_row(writer, &page->rows[i], i == page->selected, line);
    }
    note.y = line.y + 1;
    cell_writer_paragraph(writer, note, page->note.text, style_of(TONE_NOTICE), false);
}

void prompt_draw(const struct cell_writer *writer, const char *text, struct box room)
{
    bool has_bar = cell_writer_has_shades(writer);
    struct style style = {has_bar ? 0x000000 : tone_colour(TONE_NOTICE),
                          has_bar ? tone_colour(TONE_NOTICE) : NO_COLOUR, true};
    struct box lines = {room.x + 1, room.y, room.width - 2, 0};
    lines.height = MIN(cell_writer_paragraph(writer, lines, text, style, true), room.height);
    for (int i = 0; i < lines.height * room.width; i++) {
        cell_writer_glyph(writer, room.x + i % room.width, room.y + i / room.width, L' ', ' ',
                          style);
    }
    cell_writer_paragraph(writer, lines, text, style, true);
}
