/* Paints a page of the front screen on a panel over the game. */
#include "ui/window/painters.h"

#include "ui/window/lettering.h"
#include "ui/window/minimap.h"

/* In units. */
#define PANEL_WIDTH 46.0F
#define MARGIN 1.6F
#define TITLE_HEIGHT 4.6F
#define ROW_HEIGHT 2.0F
#define NOTE_HEIGHT 1.3F

enum {
    NOTE_ROWS = 3
};

static void paint_row(const struct picture *picture, const struct menu_row *row, bool is_selected,
                      struct area line)
{
    float unit = picture->unit;
    uint32_t colour = row->is_heading ? FAINT : tone_colour(is_selected ? TONE_NOTICE : TONE_PLAIN);
    if (is_selected) {
        paint_box(&picture->canvas, line, 0.4F * unit, 0xffffff, 0.1F);
    }
    struct area label = {line.x + 0.8F * unit, line.y + 0.4F * unit, 0.42F * line.width, 0};
    struct area rest = {line.x + 0.45F * line.width, label.y, 0.53F * line.width, 0};
    char value[MENU_TEXT_SIZE + 16];
    if (row->names_key) {
        key_names_translate(row->value, value, sizeof value);
    } else {
        snprintf(value, sizeof value, row->has_choices ? "<  %s  >" : "%s", row->value);
    }
    picture_say_within(picture,
                       row->is_heading ? FACE_SMALL
                       : is_selected   ? FACE_BOLD
                                       : FACE_BODY,
                       label, false, row->label, colour);
    picture_say_within(picture, FACE_BODY, rest, false, value,
                       row->has_choices || row->names_key ? colour : 0xa8b0c8);
    if (row->aside != NULL) {
        picture_say(picture, FACE_BODY, line.x + 0.65F * line.width, label.y, row->aside, FAINT);
    }
}

static void paint_title(const struct picture *picture, const char *title, struct area inside)
{
    float unit = picture->unit;
    float x = inside.x + 2 * unit;
    float y = inside.y + 1.3F * unit;
    paint_disc(&picture->canvas, x, y, 1.3F * unit, colour_for(1), 1);
    minimap_paint_eye(&picture->canvas, x + 0.25F * unit, y, 0.85F * unit, NORTH);
    picture_say(picture, FACE_LARGE, x + 2.2F * unit,
                y - font_height(picture->font, FACE_LARGE) / 2, title, 0xffffff);
}

void menu_paint(struct picture *picture, struct area room)
{
    struct menu_page *page = picture->scene->menu;
    float unit = picture->unit;
    float fixed = (2 * MARGIN + TITLE_HEIGHT) * unit +
                  (page->note.text[0] != '\0' ? NOTE_ROWS * NOTE_HEIGHT * unit : 0);
    uint32_t shown =
        menu_page_scroll(page, (uint32_t)(MAX(room.height - fixed, 0.0F) / (ROW_HEIGHT * unit)));
    struct area panel = {.width = MIN(PANEL_WIDTH * unit, room.width),
                         .height = fixed + (float)shown * ROW_HEIGHT * unit};
    panel.x = room.x + (room.width - panel.width) / 2;
    panel.y = room.y + MIN(room.height - panel.height, 4 * unit);
    paint_box(&picture->canvas, panel, unit, PANEL, 0.95F);
    struct area inside = area_inset(panel, MARGIN * unit);
    paint_title(picture, page->title, inside);

    struct area line = {inside.x, inside.y + TITLE_HEIGHT * unit, inside.width, ROW_HEIGHT * unit};
    picture->board = (struct area){line.x, line.y, line.width, (float)shown * line.height};
    picture->menu_rows = shown;
    for (uint32_t i = page->first_shown; i < page->first_shown + shown; i++) {
        paint_row(picture, &page->rows[i], i == page->selected, line);
        line.y += line.height;
    }
    const char *rest = page->note.text;
    for (int row = 0; row < NOTE_ROWS && *rest != '\0'; row++) {
        char text[ERROR_TEXT_MAX];
        rest = font_break(picture->font, FACE_SMALL, rest, line.width - unit, text);
        picture_say(picture, FACE_SMALL, line.x + 0.8F * unit,
                    line.y + (0.6F + NOTE_HEIGHT * (float)row) * unit, text,
                    tone_colour(TONE_NOTICE));
    }
}

void prompt_paint(const struct picture *picture, const char *text, struct area room)
{
    char lines[NOTE_ROWS][ERROR_TEXT_MAX];
    float unit = picture->unit;
    float line_height = 1.25F * font_height(picture->font, FACE_BOLD);
    int count = 0;
    while (count < NOTE_ROWS && *text != '\0') {
        text = font_break(picture->font, FACE_BOLD, text, room.width - 2 * unit, lines[count++]);
    }
    float height = (float)count * line_height + unit;
    struct area bar = {room.x, room.y + room.height - height, room.width, height};
    paint_box(&picture->canvas, bar, 0.5F * unit, tone_colour(TONE_NOTICE), 1);
    for (int i = 0; i < count; i++) {
        picture_say(picture, FACE_BOLD,
                    bar.x + (bar.width - font_width(picture->font, FACE_BOLD, lines[i])) / 2,
                    bar.y + 0.6F * unit + (float)i * line_height, lines[i], BACKDROP);
    }
}
