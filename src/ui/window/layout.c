/*
 * Lays out the window. A player's view fills the window, with panels over it. Maps and boards have
 * their panels beside them.
 */
#include "ui/window/layout.h"

#include "ui/first_person/perspective.h"
#include "ui/window/minimap.h"
#include "ui/window/painters.h"
#include "ui/window/panels.h"

/* Gold while there is a projectile to fire. */
static void paint_sight(const struct picture *picture)
{
    bool is_armed = !picture->scene->viewer->has_projectile;
    float x = (float)picture->canvas.width / 2;
    float y = (float)picture->canvas.height / 2;
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        float dx = (float)direction_dx(direction) * 0.6F * picture->unit;
        float dy = (float)direction_dy(direction) * 0.6F * picture->unit;
        paint_disc(&picture->canvas, x + dx, y + dy, 0.17F * picture->unit, 0x000000, 0.35F);
        paint_disc(&picture->canvas, x + dx, y + dy, 0.11F * picture->unit,
                   is_armed ? 0xffd75f : 0x8a8a8a, is_armed ? 1 : 0.6F);
    }
}

static bool is_covered(const struct scene *scene)
{
    return scene->menu != NULL || scene_has_podium(scene);
}

static void paint_for_player(struct picture *picture, struct area main, struct area side)
{
    struct labels labels;
    perspective_paint(&picture->canvas, picture->scene, false, &labels);
    if (is_covered(picture->scene)) {
        return;
    }
    for (int i = labels.count; i-- > 0;) {
        const struct label *label = &labels.items[i];
        panel_label(picture, &picture->canvas, label->player, (float)label->x, (float)label->y);
    }
    paint_sight(picture);
    float used = minimap_paint(picture, side) + 0.6F * picture->unit;
    panel_scores(picture, (struct area){side.x, side.y + used, side.width,
                                        MIN(side.height - used, 15 * picture->unit)});
    panel_feed(
        picture,
        (struct area){main.x, main.y + main.height * 0.7F, main.width * 0.6F, main.height * 0.3F},
        true);
    panel_banner(picture, (struct area){side.width + 2 * picture->unit, main.y + picture->unit,
                                        main.width - side.width - picture->unit, main.height});
}

static void paint_from_above(struct picture *picture, struct area main, struct area side)
{
    float gap = 0.6F * picture->unit;
    paint_clear(&picture->canvas, BACKDROP);
    if (picture->scene->board_kind != BOARD_NONE) {
        picture->board = board_paint(picture, main);
    } else {
        minimap_paint_overview(picture, main);
    }
    side.height -= panel_figures(picture, side) + gap;
    float used =
        panel_scores(picture, (struct area){side.x, side.y, side.width, side.height * 0.66F}) + gap;
    panel_feed(picture, (struct area){side.x, side.y + used, side.width, side.height - used},
               false);
    if (!is_covered(picture->scene)) {
        main.y += picture->scene->match_clock.phase == MATCH_PLAY ? 2 * picture->unit : 0;
        panel_banner(picture, area_inset(main, picture->unit));
    }
}

void layout_paint(struct picture *picture)
{
    float width = (float)picture->canvas.width;
    float height = (float)picture->canvas.height;
    float unit = picture->unit = CLAMP(MIN(width / 80, height / 45), 11.0F, 48.0F);
    font_scale(picture->font, unit);
    struct area status = {0, height - 1.7F * unit, width, 1.7F * unit};
    struct area body = area_inset((struct area){0, 0, width, status.y}, 0.8F * unit);
    struct area side = {body.x + body.width - 17 * unit, body.y, 17 * unit, body.height};
    struct area main = {body.x, body.y, body.width - side.width - 0.8F * unit, body.height};
    picture->labels.count = 0;
    if (picture->scene->viewer != NULL) {
        paint_for_player(picture, main, side);
    } else {
        paint_from_above(picture, main, side);
    }
    if (picture->scene->menu != NULL) {
        menu_paint(picture, body);
    } else if (scene_has_podium(picture->scene)) {
        podium_paint(picture, body);
    } else {
        panel_clock(picture, main);
    }
    if (picture->scene->prompt.text[0] != '\0') {
        prompt_paint(picture, picture->scene->prompt.text, body);
    }
    panel_status(picture, status);
}
