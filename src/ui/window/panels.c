/* The parts of the window that are mostly words. */
#include "ui/controls.h"
#include "ui/window/frame.h"
#include "ui/window/key_names.h"

#include <string.h>

#define LABEL_WIDTH 8 /* in units */
#define FEED_LIFE_S 8.0F
#define ROW 1.45F /* in units */

static void say(const struct frame *frame, enum face face, float x, float y, const char *text,
                uint32_t colour)
{
    type_draw(frame->type, &frame->canvas, face, x, y, text, colour, 1);
}

/* Returns where the text starts. */
static float say_before(const struct frame *frame, enum face face, float right, float y,
                        const char *text, uint32_t colour)
{
    float x = right - type_width(frame->type, face, text);
    say(frame, face, x, y, text, colour);
    return x;
}

/* Returns the room inside, below the title. */
static struct area open_panel(const struct frame *frame, struct area area, const char *title)
{
    paint_box(&frame->canvas, area, 0.5F * frame->unit, PANEL, 0.88F);
    area = area_inset(area, 0.7F * frame->unit);
    say(frame, FACE_SMALL, area.x, area.y - 0.1F * frame->unit, title, 0x7f8bb0);
    area.y += 1.4F * frame->unit;
    area.height -= 1.4F * frame->unit;
    return area;
}

static float panel_height(const struct frame *frame, uint32_t rows)
{
    return (2.6F + ROW * (float)rows) * frame->unit;
}

static void score_row(const struct frame *frame, struct area row, const struct player_view *player,
                      uint32_t rank)
{
    float unit = frame->unit;
    char text[NAME_SIZE];
    if (player->person) {
        paint_box(&frame->canvas,
                  (struct area){row.x - 0.35F * unit, row.y - 0.1F * unit, row.width + 0.7F * unit,
                                ROW * unit},
                  0.3F * unit, 0xffffff, 0.12F);
    }
    snprintf(text, sizeof text, "%u", rank);
    float left = row.x + MAX(type_width(frame->type, FACE_SMALL, text), unit);
    say_before(frame, FACE_SMALL, left, row.y + 0.17F * unit, text, 0x7f8bb0);
    paint_disc(&frame->canvas, left + 0.7F * unit, row.y + 0.62F * unit, 0.32F * unit,
               player_colour(player), 1);
    snprintf(text, sizeof text, "%d", player->score);
    float right = MIN(say_before(frame, FACE_BOLD, row.x + row.width, row.y, text, 0xffffff),
                      row.x + row.width - 2 * unit) -
                  0.5F * unit;
    for (int life = 0; life < player->lives; life++) {
        paint_disc(&frame->canvas, right - 0.3F * unit, row.y + 0.62F * unit, 0.22F * unit,
                   tone_colour(TONE_BAD), 1);
        right -= 0.6F * unit;
    }
    if (!player->person || player->marks != 0) {
        right = say_before(frame, FACE_SMALL, right, row.y + 0.17F * unit,
                           player_view_remark(player), tone_colour(TONE_BAD));
    }
    struct canvas name =
        canvas_part(&frame->canvas, (struct area){left + 1.3F * unit, row.y,
                                                  right - left - 1.5F * unit, ROW * unit});
    enum face face = player->person ? FACE_BOLD : FACE_BODY;
    char line[ERROR_TEXT_MAX];
    type_fit(frame->type, face, player_view_name(player, text), (float)name.width, line);
    type_draw(frame->type, &name, face, 0, 0, line, tone_colour(TONE_PLAIN), 1);
}

float panel_scores(const struct frame *frame, struct area room)
{
    const struct scene *scene = frame->scene;
    uint32_t rows =
        (uint32_t)MAX((room.height - panel_height(frame, 0)) / (ROW * frame->unit), 0.0F);
    rows = MIN(rows, scene->rank_count);
    room.height = panel_height(frame, rows);
    struct area row = open_panel(frame, room, scene->snapshot->finished ? "LEADERBOARD" : "SCORES");
    for (uint32_t line = 0, rank; line < rows; line++) {
        const struct player_view *player = scene_score_line(scene, line, rows, &rank);
        score_row(frame, row, player, rank);
        row.y += ROW * frame->unit;
    }
    return room.height;
}

float panel_figures(const struct frame *frame, struct area room)
{
    const struct traffic *traffic = &frame->scene->traffic;
    uint32_t rows =
        frame->scene->spectating && room.height > 26 * frame->unit ? traffic->figure_count : 2;
    float height = panel_height(frame, rows);
    struct area row = open_panel(
        frame, (struct area){room.x, room.y + room.height - height, room.width, height}, "NETWORK");
    for (uint32_t i = 0; i < rows; i++) {
        say(frame, FACE_BODY, row.x, row.y, traffic->figures[i].label, 0xa8b0c8);
        say_before(frame, FACE_BOLD, row.x + row.width, row.y, traffic->figures[i].value, 0xffffff);
        row.y += ROW * frame->unit;
    }
    return height;
}

static void say_on_tab(const struct frame *frame, const struct canvas *canvas, enum face face,
                       float x, float y, const char *text, uint32_t colour, float opacity)
{
    float height = type_height(frame->type, face);
    float margin = 0.3F * height;
    struct area tab = {x - margin, y - margin / 3, type_width(frame->type, face, text) + 2 * margin,
                       height + margin * 2 / 3};
    paint_box(canvas, tab, margin, BACKDROP, 0.8F * opacity);
    type_draw(frame->type, canvas, face, x, y, text, colour, opacity);
}

static uint32_t count_rows(const struct frame *frame, enum face face, const char *text, float width)
{
    char line[ERROR_TEXT_MAX];
    uint32_t rows = 0;
    for (; *text != '\0'; rows++) {
        text = type_break(frame->type, face, text, width, line);
    }
    return rows;
}

/*
 * Over a view the lines rise from the bottom, and fade. In a panel they fall from the top, and
 * stay.
 */
void panel_feed(const struct frame *frame, struct area room, bool fades)
{
    const struct feed *feed = &frame->scene->feed;
    enum face face = fades ? FACE_BODY : FACE_SMALL;
    float step = type_height(frame->type, face) * (fades ? 1.35F : 1.2F);
    if (room.height < panel_height(frame, 1)) {
        return;
    }
    room = fades ? area_inset(room, 0.4F * frame->unit) : open_panel(frame, room, "FEED");
    float used = 0;
    for (const struct feed_line *entry = feed->lines; entry < feed->lines + feed->count; entry++) {
        float age_s = (float)to_seconds(elapsed(entry->at_ns, frame->scene->now_ns));
        float height = step * (float)count_rows(frame, face, entry->text, room.width);
        if ((fades && age_s > FEED_LIFE_S * (entry->tone == TONE_NOTICE ? 2.0F : 1.0F)) ||
            (used > 0 && used + height > room.height)) {
            break;
        }
        float y = fades ? room.y + room.height - used - height : room.y + used;
        uint32_t colour = entry->tone == TONE_DIM ? 0xa8b0c8 : tone_colour(entry->tone);
        char line[ERROR_TEXT_MAX];
        const char *rest = entry->text;
        while (*rest != '\0' && y + step <= room.y + room.height + 1) {
            rest = type_break(frame->type, face, rest, room.width, line);
            if (fades) {
                say_on_tab(frame, &frame->canvas, face, room.x, y, line, colour,
                           used > 0 ? 0.8F : 1);
            } else {
                say(frame, face, room.x, y, line, colour);
            }
            y += step;
        }
        used += height;
    }
}

void panel_banner(const struct frame *frame, struct area room)
{
    const char *rest = frame->scene->banner;
    enum face face = count_rows(frame, FACE_LARGE, rest, room.width) > 2 ? FACE_BOLD : FACE_LARGE;
    for (char line[ERROR_TEXT_MAX]; *rest != '\0';) {
        rest = type_break(frame->type, face, rest, room.width, line);
        say_on_tab(frame, &frame->canvas, face,
                   room.x + (room.width - type_width(frame->type, face, line)) / 2, room.y, line,
                   tone_colour(frame->scene->banner_tone), 1);
        room.y += 1.25F * type_height(frame->type, face);
    }
}

void panel_label(const struct frame *frame, const struct canvas *canvas,
                 const struct player_view *player, float x, float y)
{
    char spare[NAME_SIZE];
    char name[ERROR_TEXT_MAX];
    type_fit(frame->type, FACE_SMALL, player_view_name(player, spare), LABEL_WIDTH * frame->unit,
             name);
    float width = type_width(frame->type, FACE_SMALL, name);
    float margin = 0.3F * frame->unit;
    say_on_tab(frame, canvas, FACE_SMALL,
               MAX(MIN(x - width / 2, (float)canvas->width - width - margin), margin),
               MAX(y - 1.5F * frame->unit, 0.2F * frame->unit), name,
               colour_mix(player_colour(player), 0xffffff, 0.3F), 1);
}

/* Cuts the last item off a list. False if there is only one. */
static bool drop_last(char *list, const char *separator)
{
    char *last = NULL;
    for (char *next = list; (next = strstr(next, separator)) != NULL; next += strlen(separator)) {
        last = next;
    }
    if (last != NULL) {
        *last = '\0';
    }
    return last != NULL;
}

/* Where both do not fit, a routine status gives up its last item, and then the help gives way. */
void panel_status(const struct frame *frame, struct area room)
{
    const struct scene *scene = frame->scene;
    struct type *type = frame->type;
    float margin = 0.8F * frame->unit;
    float width = room.width - 2 * margin;
    float y = room.y + (room.height - type_height(type, FACE_SMALL)) / 2;
    bool has_overview = scene->person == NULL && scene->board_kind == BOARD_NONE;
    bool is_routine = scene->status_tone == TONE_DIM;
    char us_help[160];
    char help[sizeof us_help + 32];
    char status[ERROR_TEXT_MAX];
    snprintf(us_help, sizeof us_help, "%s%s   F11 full screen", controls_help(scene),
             has_overview ? "   wheel zoom" : "");
    key_names_translate(us_help, help, sizeof help);
    type_fit(type, FACE_SMALL, scene->status, width, status);
    if (is_routine &&
        type_width(type, FACE_SMALL, help) + margin + type_width(type, FACE_SMALL, status) >
            width) {
        drop_last(status, " | ");
    }
    paint_box(&frame->canvas, room, 0, 0x05070e, 1);
    float right = say_before(frame, FACE_SMALL, room.width - margin, y, status,
                             is_routine ? 0x7f8bb0 : tone_colour(scene->status_tone));
    while (type_width(type, FACE_SMALL, help) > right - 2 * margin) {
        if (!drop_last(help, "   ")) {
            return;
        }
    }
    say(frame, FACE_SMALL, margin, y, help, 0xc8cee0);
}
