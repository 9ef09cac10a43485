/*
 * A player's view fills the window, with panels over it. Maps and boards have their panels beside
 * them.
 */
#include "ui/window/frame.h"

#include "ui/perspective.h"

/* Gold while there is a projectile to fire. */
static void paint_sight(const struct frame *frame)
{
    bool is_armed = !frame->scene->person->has_projectile;
    float x = (float)frame->canvas.width / 2;
    float y = (float)frame->canvas.height / 2;
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        float dx = (float)direction_dx(direction) * 0.6F * frame->unit;
        float dy = (float)direction_dy(direction) * 0.6F * frame->unit;
        paint_disc(&frame->canvas, x + dx, y + dy, 0.17F * frame->unit, 0x000000, 0.35F);
        paint_disc(&frame->canvas, x + dx, y + dy, 0.11F * frame->unit,
                   is_armed ? 0xffd75f : 0x8a8a8a, is_armed ? 1 : 0.6F);
    }
}

static void paint_for_player(const struct frame *frame, struct area main, struct area side)
{
    struct labels labels;
    perspective_paint(&frame->canvas, frame->scene, false, &labels);
    for (const struct label *label = labels.items; label < labels.items + labels.count; label++) {
        panel_label(frame, &frame->canvas, label->player, (float)label->x, (float)label->y);
    }
    paint_sight(frame);
    float used = plan_map(frame, side) + 0.6F * frame->unit;
    panel_scores(frame, (struct area){side.x, side.y + used, side.width,
                                      MIN(side.height - used, 15 * frame->unit)});
    panel_feed(
        frame,
        (struct area){main.x, main.y + main.height * 0.7F, main.width * 0.6F, main.height * 0.3F},
        true);
    panel_banner(frame, (struct area){side.width + 2 * frame->unit, main.y + frame->unit,
                                      main.width - side.width - frame->unit, main.height});
}

static void paint_from_above(struct frame *frame, struct area main, struct area side)
{
    float gap = 0.6F * frame->unit;
    paint_clear(&frame->canvas, BACKDROP);
    if (frame->scene->board_kind != BOARD_NONE) {
        frame->board = table_paint(frame, main);
    } else {
        plan_overview(frame, main);
    }
    side.height -= panel_figures(frame, side) + gap;
    float used =
        panel_scores(frame, (struct area){side.x, side.y, side.width, side.height * 0.66F}) + gap;
    panel_feed(frame, (struct area){side.x, side.y + used, side.width, side.height - used}, false);
    panel_banner(frame, area_inset(main, frame->unit));
}

void frame_paint(struct frame *frame)
{
    float width = (float)frame->canvas.width;
    float height = (float)frame->canvas.height;
    float unit = frame->unit = CLAMP(MIN(width / 80, height / 45), 11.0F, 32.0F);
    type_scale(frame->type, unit);
    struct area status = {0, height - 1.7F * unit, width, 1.7F * unit};
    struct area body = area_inset((struct area){0, 0, width, status.y}, 0.8F * unit);
    struct area side = {body.x + body.width - 17 * unit, body.y, 17 * unit, body.height};
    struct area main = {body.x, body.y, body.width - side.width - 0.8F * unit, body.height};
    if (frame->scene->person != NULL && frame->scene->board_kind == BOARD_NONE) {
        paint_for_player(frame, main, side);
    } else {
        paint_from_above(frame, main, side);
    }
    panel_status(frame, status);
}
