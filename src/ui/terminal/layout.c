/*
 * Lays out the terminal screen, in one of three ways:
 *
 *   a player                        a spectator                      a board game
 *   +--------------+--------+       +--------------+---------+       +--------------+--------+
 *   | view         | map    |       | map          | scores  |       | board        | scores |
 *   +--------------+--------+       +--------------+---------+       |              +--------+
 *   | feed         | scores |       | feed         | network |       |              | feed   |
 *   +--------------+--------+       +--------------+---------+       +--------------+--------+
 *     keys; status
 */
#include "ui/terminal/layout.h"

#include "base/text/text.h"
#include "ui/controls.h"
#include "ui/first_person/perspective.h"
#include "ui/label_layout.h"
#include "ui/terminal/painters.h"

#include <stdio.h>

enum {
    WIDTH_MIN = 50,
    HEIGHT_MIN = 14,
    MAP_COLUMNS = 32,
    MAP_ROWS = 16,
    PANEL_COLUMNS = 27,
    BOARD_PANEL_MIN = 20,
    BOARD_PANEL_MAX = 44,
    LABEL_EXTRAS = 4, /* a badge before the name, and a sign after it */
};

static void draw_heading(const struct cell_writer *writer, struct box box, const char *title)
{
    for (int x = 0; x < box.width; x++) {
        cell_writer_glyph(writer, box.x + x, box.y, L'\u2500', '-',
                          (struct style){0x585858, NO_COLOUR, false});
    }
    cell_writer_text(writer, box.x + 1, box.y, box.width - 1, title, style_of(TONE_DIM));
}

static void draw_scores(const struct cell_writer *writer, const struct scene *scene, struct box box)
{
    char title[sizeof scene->clock + 2];
    snprintf(title, sizeof title, " %s ",
             scene->clock[0] != '\0'     ? scene->clock
             : scene->snapshot->finished ? "leaderboard"
                                         : "scores");
    draw_heading(writer, box, title);
    uint32_t lines = (uint32_t)MAX(box.height - 1, 0);
    for (uint32_t line = 0; line < lines; line++) {
        const struct score_line *entry = scoreboard_line(&scene->scoreboard, line, lines);
        if (entry == NULL) {
            break;
        }
        const struct player_view *player = &entry->player;
        int y = box.y + 1 + (int)line;
        char text[NAME_SIZE + 24];
        struct style style = {player->person && player->piece == 0 ? NO_COLOUR
                                                                   : player_colour(player),
                              NO_COLOUR, player->person};
        int left = 1 + snprintf(text, sizeof text, " %2u ", entry->rank);
        cell_writer_badge(writer, box.x, y, player);
        cell_writer_text(writer, box.x + 1, y, left - 1, text, style_of(TONE_DIM));
        int right = snprintf(text, sizeof text, " %s %4d",
                             player->lives > 0 ? "   " : player_view_label(player), player->score);
        cell_writer_text(writer, box.x + box.width - right, y, right, text,
                         (struct style){NO_COLOUR, NO_COLOUR, player->person});
        for (int life = 0; life < player->lives; life++) {
            cell_writer_glyph(writer, box.x + box.width - right + 1 + life, y, L'\u2665', '*',
                              style_of(TONE_BAD));
        }
        cell_writer_text(writer, box.x + left, y, box.width - left - right,
                         player_view_name(player, text), style);
    }
}

/* The newest line is at the top, so that a long notice is never cut short by old news. */
static void draw_feed(const struct cell_writer *writer, const struct scene *scene, struct box box)
{
    draw_heading(writer, box, " feed ");
    for (uint32_t i = 0, row = 1; i < scene->feed.count && (int)row < box.height; i++) {
        const struct feed_line *line = &scene->feed.lines[i];
        struct box rest = {box.x + 1, box.y + (int)row, box.width - 1, box.height - (int)row};
        row +=
            (uint32_t)cell_writer_paragraph(writer, rest, line->text, style_of(line->tone), false);
    }
}

static void draw_network(const struct cell_writer *writer, const struct traffic *traffic,
                         struct box box)
{
    draw_heading(writer, box, " network ");
    for (int i = 0; i < (int)traffic->figure_count && i + 1 < box.height; i++) {
        int width = text_width(traffic->figures[i].value);
        cell_writer_text(writer, box.x + 1, box.y + 1 + i, box.width - 1, traffic->figures[i].label,
                         style_of(TONE_DIM));
        cell_writer_text(writer, box.x + box.width - width, box.y + 1 + i, width,
                         traffic->figures[i].value, style_of(TONE_PLAIN));
    }
}

static void draw_label(const struct cell_writer *writer, const struct label *label, struct box box,
                       struct label_layout *layout)
{
    static const wchar_t signs[] = {L'!', L'\u2191', L'\u2190', L'\u2192'};
    char spare[NAME_SIZE];
    const char *name = player_view_name(label->player, spare);
    int width = MIN(text_width(name), box.width - LABEL_EXTRAS);
    int whole = width + LABEL_EXTRAS;
    struct area area = {(float)CLAMP(label->x - whole / 2, 0, box.width - whole),
                        (float)MAX(label->y / 2 - 1, 0), (float)whole, 1};
    if (!label_layout_place(layout, &area, (float)box.height)) {
        return;
    }
    int x = box.x + (int)area.x + 2;
    int y = box.y + (int)area.y;
    struct style style = {player_colour(label->player), 0x000000, true};
    cell_writer_badge(writer, x - 2, y, label->player);
    cell_writer_glyph(writer, x - 1, y, L' ', ' ', style);
    cell_writer_text(writer, x, y, width, name, style);
    cell_writer_glyph(writer, x + width, y, L' ', ' ', style);
    cell_writer_glyph(writer, x + width + 1, y, signs[label->bearing], "!^<>"[label->bearing],
                      style);
}

static void draw_view(struct cell_writer *writer, const struct scene *scene, struct box box)
{
    box.width = MIN(box.width, CANVAS_WIDTH_MAX);
    struct canvas canvas = cell_writer_canvas(writer, box);
    struct labels labels;
    if (canvas.pixels != NULL) {
        perspective_paint(&canvas, scene, true, &labels);
        cell_writer_show_canvas(writer, box, &canvas);
        struct label_layout layout = {0};
        for (int i = labels.count; i-- > 0;) {
            draw_label(writer, &labels.items[i], box, &layout);
        }
    }
}

static void draw_banner(const struct cell_writer *writer, const struct scene *scene, struct box box)
{
    struct box top = {box.x + 1, box.y + 1, box.width - 2, box.height - 1};
    cell_writer_paragraph(writer, top, scene->banner,
                          (struct style){tone_colour(scene->banner_tone), 0x000000, true}, true);
}

static void draw_for_player(struct cell_writer *writer, struct scene *scene, struct box body,
                            struct box main)
{
    int side = body.width >= 170 ? 2 * MAP_COLUMNS : MIN(MAP_COLUMNS, body.width / 2);
    int map_rows =
        MIN(main.height, MAX(MAP_ROWS, MIN(scene->snapshot->maze->id.height, body.height / 2)));
    main.width = body.width - side - 1;
    draw_view(writer, scene, main);
    draw_banner(writer, scene, main);
    draw_feed(writer, scene, (struct box){0, main.height, main.width, body.height - main.height});
    map_draw(writer, scene, (struct box){main.width + 1, 0, side, map_rows});
    draw_scores(writer, scene,
                (struct box){main.width + 1, map_rows, side, body.height - map_rows});
}

static void draw_for_spectator(struct cell_writer *writer, struct scene *scene, struct box body,
                               struct box main)
{
    int network_rows = MIN((int)scene->traffic.figure_count + 1, body.height / 2);
    main.width = body.width - PANEL_COLUMNS - 1;
    map_draw(writer, scene, main);
    draw_banner(writer, scene, main);
    draw_feed(writer, scene, (struct box){0, main.height, main.width, body.height - main.height});
    draw_scores(writer, scene,
                (struct box){main.width + 1, 0, PANEL_COLUMNS, body.height - network_rows});
    draw_network(
        writer, &scene->traffic,
        (struct box){main.width + 1, body.height - network_rows, PANEL_COLUMNS, network_rows});
}

static void draw_for_board(struct cell_writer *writer, struct scene *scene, struct box body,
                           struct box board)
{
    struct box panel = {board.width + 1, 0, MIN(body.width - board.width - 1, BOARD_PANEL_MAX),
                        body.height};
    board_draw(writer, scene, board);
    if (scene->board_kind == BOARD_GRID) { /* where every cell matters, so none is covered */
        panel.y = cell_writer_paragraph(
            writer, panel, scene->banner,
            (struct style){tone_colour(scene->banner_tone), NO_COLOUR, true}, false);
        panel.height -= panel.y;
    } else {
        draw_banner(writer, scene, board);
    }
    int score_rows = MIN((int)scene->scoreboard.count + 2, panel.height * 2 / 3);
    draw_scores(writer, scene, (struct box){panel.x, panel.y, panel.width, score_rows});
    draw_feed(writer, scene,
              (struct box){panel.x, panel.y + score_rows, panel.width, panel.height - score_rows});
}

struct box layout_draw(struct cell_writer *writer, struct scene *scene, struct box screen)
{
    struct box body = {0, 0, screen.width, screen.height - 2};
    bool has_board = scene->board_kind != BOARD_NONE;
    struct box board =
        has_board ? board_place(&scene->snapshot->board,
                                (struct box){0, 0, body.width - BOARD_PANEL_MIN, body.height})
                  : body;
    if (screen.width < WIDTH_MIN || screen.height < HEIGHT_MIN || board.width <= 0) {
        cell_writer_paragraph(writer, screen,
                              "This terminal is too small. Make it 80x24, or press Q to quit.",
                              style_of(TONE_NOTICE), false);
        return (struct box){0};
    }
    struct box main = {.height = body.height - MIN(body.height * 3 / 11, 7)};
    char help[HELP_SIZE];
    if (scene->menu != NULL) {
        menu_draw(writer, scene->menu, body);
    } else if (scene_has_podium(scene)) {
        podium_draw(writer, scene, body);
    } else if (has_board) {
        draw_for_board(writer, scene, body, board);
    } else if (scene->viewer != NULL) {
        draw_for_player(writer, scene, body, main);
    } else {
        draw_for_spectator(writer, scene, body, main);
    }
    if (scene->prompt.text[0] != '\0') {
        prompt_draw(writer, scene->prompt.text, body);
    }
    cell_writer_text(writer, 1, screen.height - 2, screen.width - 1, controls_help(scene, help),
                     style_of(TONE_PLAIN));
    cell_writer_text(writer, 1, screen.height - 1, screen.width - 2, scene->status,
                     style_of(scene->status_tone));
    return board;
}
