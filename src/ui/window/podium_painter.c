/* Paints the best three on their steps, over a table of everyone's figures. */
#include "ui/window/painters.h"

#include "ui/podium_text.h"
#include "ui/window/lettering.h"
#include "ui/window/minimap.h"

/* In units. */
#define PANEL_WIDTH 42.0F
#define MARGIN 1.6F
#define TITLE_HEIGHT 4.4F
#define STEPS_HEIGHT 11.5F
#define ROW_HEIGHT 1.6F
#define FOOT_HEIGHT 3.6F
#define FIGURE_WIDTH 5.2F

/* Second place is on the left of first, and third on its right. Both look at the winner. */
static void paint_steps(const struct picture *picture, struct area room)
{
    static const uint32_t medals[] = {0xffd75f, 0xc8cee0, 0xd7875f};
    const struct scoreboard *board = &picture->scene->scoreboard;
    float unit = picture->unit;
    float width = 9 * unit;
    for (uint32_t place = 0; place < MIN(board->placed_count, 3); place++) {
        const struct score_line *line = &board->lines[place];
        float side = place == 0 ? 0.0F : place == 1 ? -1.0F : 1.0F;
        float x = room.x + room.width / 2 + side * (width + 0.4F * unit);
        float height = (6.2F - 1.3F * (float)line->rank) * unit;
        struct area step = {x - width / 2, room.y + room.height - unit - height, width, height};
        char text[NAME_SIZE];
        paint_box(&picture->canvas, step, 0.4F * unit, medals[line->rank - 1], 1);
        paint_disc(&picture->canvas, x, step.y - 1.7F * unit, 1.7F * unit,
                   player_colour(&line->player), 1);
        minimap_paint_eye(&picture->canvas, x - side * 0.4F * unit, step.y - 1.7F * unit, unit,
                          place == 0   ? WEST
                          : place == 1 ? NORTH
                                       : SOUTH);
        picture_say_within(picture, FACE_BOLD, (struct area){step.x, step.y - 5 * unit, width, 0},
                           true, player_view_name(&line->player, text), 0xffffff);
        snprintf(text, sizeof text, "%u", line->rank);
        step.y += (height - font_height(picture->font, FACE_LARGE)) / 2;
        picture_say_within(picture, FACE_LARGE, step, true, text, BACKDROP);
    }
}

static int column_count(const struct picture *picture)
{
    return picture->scene->scoreboard.column_count;
}

static float right_of(const struct picture *picture, struct area row, int column)
{
    return row.x + row.width -
           (0.5F + FIGURE_WIDTH * (float)(column_count(picture) - 1 - column)) * picture->unit;
}

static void paint_line(const struct picture *picture, const struct score_line *line,
                       struct area row)
{
    float unit = picture->unit;
    enum face face = line->player.person ? FACE_BOLD : FACE_BODY;
    char text[NAME_SIZE];
    if (line->player.person) {
        paint_box(&picture->canvas, row, 0.3F * unit, 0xffffff, 0.12F);
    }
    float y = row.y + 0.2F * unit;
    picture_say_before(picture, FACE_BODY, row.x + 2 * unit, y, podium_place(line, text), FAINT);
    picture_badge(picture, &picture->canvas, row.x + 3.1F * unit, row.y + row.height / 2,
                  &line->player);
    char name[2 * NAME_SIZE];
    snprintf(name, sizeof name, "%s %s", player_view_name(&line->player, text),
             standing_remark(&line->standing));
    picture_say_within(
        picture, face,
        (struct area){row.x + 4.2F * unit, y,
                      row.width - (4 + (float)column_count(picture) * FIGURE_WIDTH) * unit, 0},
        false, name, standing_may_win(&line->standing) ? tone_colour(TONE_PLAIN) : FAINT);
    for (int column = 0; column < column_count(picture); column++) {
        picture_say_before(picture, column == 0 ? FACE_BOLD : face, right_of(picture, row, column),
                           y, podium_figure(line, column, text), tone_colour(TONE_PLAIN));
    }
}

void podium_paint(const struct picture *picture, struct area room)
{
    const struct scene *scene = picture->scene;
    float unit = picture->unit;
    float steps = scene->scoreboard.placed_count > 0 ? STEPS_HEIGHT : 0;
    float fixed = (2 * MARGIN + TITLE_HEIGHT + steps + ROW_HEIGHT + FOOT_HEIGHT) * unit;
    uint32_t lines = MIN((uint32_t)(MAX(room.height - fixed, 0.0F) / (ROW_HEIGHT * unit)),
                         scene->scoreboard.count);
    struct area panel = {.width = MIN(PANEL_WIDTH * unit, room.width),
                         .height = fixed + (float)lines * ROW_HEIGHT * unit};
    panel.x = room.x + (room.width - panel.width) / 2;
    panel.y = room.y + (room.height - panel.height) / 2;
    paint_box(&picture->canvas, panel, unit, PANEL, 0.95F);
    struct area row = area_inset(panel, MARGIN * unit);
    picture_say_within(picture, FACE_LARGE, row, true, scene->verdict, tone_colour(TONE_NOTICE));
    picture_say_within(picture, FACE_BODY, (struct area){row.x, row.y + 2.3F * unit, row.width, 0},
                       true, scene->clock, FAINT);
    row.y += TITLE_HEIGHT * unit;
    row.height = steps * unit;
    paint_steps(picture, row);
    row.y += row.height;
    row.height = ROW_HEIGHT * unit;
    for (int column = 0; column < column_count(picture); column++) {
        picture_say_before(picture, FACE_SMALL, right_of(picture, row, column), row.y + 0.3F * unit,
                           podium_headings[column], FAINT);
    }
    for (uint32_t i = 0; i < lines; i++) {
        row.y += row.height;
        paint_line(picture, scoreboard_line(&scene->scoreboard, i, lines), row);
    }
    row.y += 1.6F * row.height;
    picture_say_within(picture, FACE_BOLD, row, true, scene->scoreboard.wins,
                       tone_colour(TONE_PLAIN));
    row.y += row.height;
    picture_say_within(picture, FACE_SMALL, row, true, scene->scoreboard.scoring, FAINT);
}
