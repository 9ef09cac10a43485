/* Paints a board's squares, pieces and cursor in the window. */
#include "ui/window/lettering.h"
#include "ui/window/minimap.h"
#include "ui/window/painters.h"
#include "ui/window/panels.h"

#include <math.h>

static struct area square_at(struct area board, float size, struct pose cell)
{
    return (struct area){board.x + size * (float)cell.x, board.y + size * (float)cell.y, size,
                         size};
}

static void paint_tile(const struct canvas *canvas, struct area square, float corner,
                       uint32_t colour)
{
    float size = square.width;
    struct area tile = area_inset(square, 0.04F * size);
    paint_box(canvas, tile, corner * size, colour_mix(colour, 0, 0.35F), 1);
    tile.height -= 0.1F * size;
    paint_box(canvas, tile, corner * size, colour, 1);
}

static void paint_apple(const struct canvas *canvas, struct area square)
{
    float size = square.width;
    paint_disc(canvas, square.x + 0.5F * size, square.y + 0.57F * size, 0.35F * size, 0xff4d4d, 1);
    paint_disc(canvas, square.x + 0.38F * size, square.y + 0.46F * size, 0.08F * size, 0xffffff,
               0.6F);
    paint_box(
        canvas,
        (struct area){square.x + 0.48F * size, square.y + 0.1F * size, 0.28F * size, 0.17F * size},
        size, 0x5fd75f, 1);
}

static void paint_square(const struct picture *picture, struct area square, struct pose cell)
{
    const struct scene *scene = picture->scene;
    const struct canvas *canvas = &picture->canvas;
    uint8_t content = scene->snapshot->board.cells[cell.y][cell.x];
    float size = square.width;
    struct canvas ground = canvas_part(canvas, square);
    paint_clear(&ground, (cell.x + cell.y) % 2 != 0 ? 0x171c2e : 0x131828);
    if (content == CELL_WALL) {
        paint_tile(canvas, square, 0.1F, colour_mix(0x46527a, scene->flash_colour, scene->flash));
    } else if (content == CELL_FOOD) {
        paint_apple(canvas, square);
    } else if (content == CELL_PENDING) {
        paint_box(canvas, area_inset(square, 0.24F * size), 0.12F * size,
                  scene->person != NULL ? player_colour(scene->person) : 0xffffff, 0.55F);
    } else if (content != CELL_EMPTY) {
        paint_tile(canvas, square, scene->board_kind == BOARD_SNAKE ? 0.34F : 0.14F,
                   colour_for(content));
        if (scene->person != NULL && content == scene->person->piece) {
            paint_disc(canvas, square.x + size / 2, square.y + 0.45F * size, 0.12F * size, 0xffffff,
                       0.85F);
        } else if (size >= picture->unit) {
            char mark[4] = {badge_letter(content)};
            if (scene->board_kind == BOARD_GRID) {
                snprintf(mark, sizeof mark, "%u", content);
            }
            picture_mark(picture, canvas, square.x + size / 2, square.y + 0.45F * size, mark,
                         colour_for(content), 0.6F);
        }
    }
}

static void paint_head(struct picture *picture, struct area square,
                       const struct player_view *player)
{
    float size = square.width;
    float x = square.x + size / 2;
    float y = square.y + 0.47F * size;
    float ahead_x = (float)direction_dx(player->pose.facing) * size;
    float ahead_y = (float)direction_dy(player->pose.facing) * size;
    paint_disc(&picture->canvas, x, y, 0.56F * size,
               colour_mix(player_colour(player), 0xffffff, 0.15F), 1);
    for (int side = -1; side <= 1; side += 2) {
        minimap_paint_eye(&picture->canvas, x + 0.16F * ahead_x + 0.25F * (float)side * ahead_y,
                          y + 0.16F * ahead_y + 0.25F * (float)side * ahead_x, 0.19F * size,
                          player->pose.facing);
    }
    if (player->person && player->cells <= 3) {
        panel_label(picture, &picture->canvas, player, x, square.y);
    }
}

static void paint_cursor(const struct picture *picture, struct area square)
{
    float line = MAX(square.width / 11, 2.0F);
    struct area sides[] = {{square.x, square.y, square.width, line},
                           {square.x, square.y + square.height - line, square.width, line},
                           {square.x, square.y, line, square.height},
                           {square.x + square.width - line, square.y, line, square.height}};
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        paint_box(&picture->canvas, sides[i], line, 0xffffff, 1);
    }
}

struct area board_paint(struct picture *picture, struct area room)
{
    const struct scene *scene = picture->scene;
    const struct snapshot *snapshot = scene->snapshot;
    const struct board *board = &snapshot->board;
    float size = MAX(floorf(MIN(room.width / board->width, room.height / board->height)), 1.0F);
    struct area area = {.width = size * board->width, .height = size * board->height};
    area.x = floorf(room.x + (room.width - area.width) / 2);
    area.y = floorf(room.y + (room.height - area.height) / 2);
    for (struct pose cell = {0}; cell.y < board->height; cell.y++) {
        for (cell.x = 0; cell.x < board->width; cell.x++) {
            paint_square(picture, square_at(area, size, cell), cell);
        }
    }
    EACH_PLAYER(player, snapshot) {
        if (board->kind == BOARD_SNAKE && player->cells > 0) {
            paint_head(picture, square_at(area, size, player->pose), player);
        }
    }
    if (scene_has_cursor(scene)) {
        paint_cursor(picture, square_at(area, size, scene->cursor.at));
    }
    return area;
}
