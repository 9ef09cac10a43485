/* Draws the best three on their steps, over a table of everyone's figures. */
#include "ui/terminal/painters.h"

#include "ui/podium_text.h"

#include <stdio.h>

enum {
    PODIUM_WIDTH = 66,
    STEP_ROWS = 3, /* of the highest */
    FIGURE_COLUMNS = 9,
    STEPS_MIN_ROWS = 18,
    FOOT_ROWS = 3,
};

/* Second place is on the left of first, and third on its right. */
static void draw_steps(const struct cell_writer *writer, const struct scoreboard *board,
                       struct box box)
{
    for (uint32_t place = 0; place < MIN(board->placed_count, 3); place++) {
        const struct score_line *line = &board->lines[place];
        uint32_t colour = player_colour(&line->player);
        bool has_shades = cell_writer_has_shades(writer);
        int width = box.width / 3 - 2;
        int x = box.x + 1 + (place == 0 ? 1 : place == 1 ? 0 : 2) * (width + 2);
        int top = box.y + (int)line->rank;
        char spare[NAME_SIZE];
        cell_writer_paragraph(writer, (struct box){x, top - 1, width, 1},
                              player_view_name(&line->player, spare),
                              (struct style){colour, NO_COLOUR, true}, true);
        struct style style = {has_shades ? ink_on(colour) : colour, has_shades ? colour : NO_COLOUR,
                              false};
        for (int y = top; y <= box.y + STEP_ROWS; y++) {
            for (int column = 0; column < width; column++) {
                char glyph = (char)(y == top && column == width / 2 ? '0' + line->rank
                                    : has_shades                    ? ' '
                                                                    : '#');
                cell_writer_glyph(writer, x + column, y, (wchar_t)glyph, glyph, style);
            }
        }
    }
}

static void draw_figure(const struct cell_writer *writer, struct box row, int from_right,
                        const char *figure, struct style style)
{
    char text[NAME_SIZE];
    snprintf(text, sizeof text, "%*s", FIGURE_COLUMNS, figure);
    cell_writer_text(writer, row.x + row.width - from_right * FIGURE_COLUMNS, row.y, FIGURE_COLUMNS,
                     text, style);
}

static void draw_table(const struct cell_writer *writer, const struct scoreboard *board,
                       struct box box)
{
    for (int column = 0; column < board->column_count; column++) {
        draw_figure(writer, box, board->column_count - column, podium_headings[column],
                    style_of(TONE_DIM));
    }
    const struct score_line *line;
    for (uint32_t i = 0;
         (line = scoreboard_line(board, i, (uint32_t)MAX(box.height - 1, 0))) != NULL; i++) {
        struct box row = {box.x, box.y + 1 + (int)i, box.width, 1};
        struct style style = {NO_COLOUR, NO_COLOUR, line->player.person};
        char spare[NAME_SIZE];
        char place[NAME_SIZE];
        char text[3 * NAME_SIZE];
        const char *label = player_view_label(&line->player);
        snprintf(text, sizeof text, "%2s %s %s%s%s", podium_place(line, place),
                 player_view_name(&line->player, spare), label, *label != '\0' ? " " : "",
                 standing_remark(&line->standing));
        cell_writer_badge(writer, row.x, row.y, &line->player);
        cell_writer_text(writer, row.x + 2, row.y,
                         row.width - 2 - board->column_count * FIGURE_COLUMNS, text, style);
        for (int column = 0; column < board->column_count; column++) {
            draw_figure(writer, row, board->column_count - column,
                        podium_figure(line, column, spare), style);
        }
    }
}

void podium_draw(const struct cell_writer *writer, const struct scene *scene, struct box room)
{
    int width = MIN(room.width - 2, PODIUM_WIDTH);
    struct box box = {room.x + (room.width - width) / 2, room.y + 1, width, 1};
    cell_writer_paragraph(writer, box, scene->verdict,
                          (struct style){tone_colour(TONE_NOTICE), NO_COLOUR, true}, true);
    box.y++;
    cell_writer_paragraph(writer, box, scene->clock, style_of(TONE_DIM), true);
    box.y += 2;
    if (room.height >= STEPS_MIN_ROWS && scene->scoreboard.placed_count > 0) {
        draw_steps(writer, &scene->scoreboard, box);
        box.y += STEP_ROWS + 2;
    }
    box.height = MIN(room.y + room.height - box.y - FOOT_ROWS, (int)scene->scoreboard.count + 1);
    draw_table(writer, &scene->scoreboard, box);
    box = (struct box){box.x, box.y + box.height + 1, width, 1};
    cell_writer_paragraph(writer, box, scene->scoreboard.wins, style_of(TONE_PLAIN), true);
    box.y++;
    cell_writer_paragraph(writer, box, scene->scoreboard.scoring, style_of(TONE_DIM), true);
}
