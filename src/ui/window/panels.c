/* The parts of the window that are mostly words. */
#include "ui/window/panels.h"
#include "ui/controls.h"
#include "ui/window/lettering.h"

#include <math.h>
#include <string.h>

#define LABEL_WIDTH 8 /* in units */
#define FEED_LIFE_S 8.0F
#define ROW 1.45F /* in units */

/* Returns the room inside, below the title. */
static struct area open_panel(const struct picture *picture, struct area area, const char *title)
{
    paint_box(&picture->canvas, area, 0.5F * picture->unit, PANEL, 0.88F);
    area = area_inset(area, 0.7F * picture->unit);
    picture_say(picture, FACE_SMALL, area.x, area.y - 0.1F * picture->unit, title, FAINT);
    area.y += 1.4F * picture->unit;
    area.height -= 1.4F * picture->unit;
    return area;
}

static float panel_height(const struct picture *picture, uint32_t rows)
{
    return (2.6F + ROW * (float)rows) * picture->unit;
}

static void score_row(const struct picture *picture, struct area row,
                      const struct player_view *player, uint32_t rank)
{
    float unit = picture->unit;
    char text[NAME_SIZE];
    if (player->person) {
        paint_box(&picture->canvas,
                  (struct area){row.x - 0.35F * unit, row.y - 0.1F * unit, row.width + 0.7F * unit,
                                ROW * unit},
                  0.3F * unit, 0xffffff, 0.12F);
    }
    snprintf(text, sizeof text, "%u", rank);
    float left = row.x + MAX(font_width(picture->font, FACE_SMALL, text), unit);
    picture_say_before(picture, FACE_SMALL, left, row.y + 0.17F * unit, text, FAINT);
    picture_badge(picture, &picture->canvas, left + 0.85F * unit, row.y + 0.62F * unit, player);
    snprintf(text, sizeof text, "%d", player->score);
    float right =
        MIN(picture_say_before(picture, FACE_BOLD, row.x + row.width, row.y, text, 0xffffff),
            row.x + row.width - 2 * unit) -
        0.5F * unit;
    for (int life = 0; life < player->lives; life++) {
        paint_disc(&picture->canvas, right - 0.3F * unit, row.y + 0.62F * unit, 0.22F * unit,
                   tone_colour(TONE_BAD), 1);
        right -= 0.6F * unit;
    }
    if (!player->person || player->marks != 0) {
        right = picture_say_before(picture, FACE_SMALL, right, row.y + 0.17F * unit,
                                   player_view_label(player), tone_colour(TONE_BAD));
    }
    struct canvas name =
        canvas_part(&picture->canvas, (struct area){left + 1.7F * unit, row.y,
                                                    right - left - 1.9F * unit, ROW * unit});
    enum face face = player->person ? FACE_BOLD : FACE_BODY;
    char line[ERROR_TEXT_MAX];
    font_fit(picture->font, face, player_view_name(player, text), (float)name.width, line);
    font_draw(picture->font, &name, face, 0, 0, line, tone_colour(TONE_PLAIN), 1);
}

float panel_scores(const struct picture *picture, struct area room)
{
    const struct scene *scene = picture->scene;
    uint32_t rows =
        (uint32_t)MAX((room.height - panel_height(picture, 0)) / (ROW * picture->unit), 0.0F);
    rows = MIN(rows, scene->scoreboard.count);
    room.height = panel_height(picture, rows);
    struct area row =
        open_panel(picture, room, scene->snapshot->finished ? "LEADERBOARD" : "SCORES");
    for (uint32_t line = 0; line < rows; line++) {
        const struct score_line *entry = scoreboard_line(&scene->scoreboard, line, rows);
        score_row(picture, row, &entry->player, entry->rank);
        row.y += ROW * picture->unit;
    }
    return room.height;
}

float panel_figures(const struct picture *picture, struct area room)
{
    const struct traffic *traffic = &picture->scene->traffic;
    uint32_t rows =
        picture->scene->spectating && room.height > 26 * picture->unit ? traffic->figure_count : 2;
    float height = panel_height(picture, rows);
    struct area row = open_panel(
        picture, (struct area){room.x, room.y + room.height - height, room.width, height},
        "NETWORK");
    for (uint32_t i = 0; i < rows; i++) {
        picture_say(picture, FACE_BODY, row.x, row.y, traffic->figures[i].label, 0xa8b0c8);
        picture_say_before(picture, FACE_BOLD, row.x + row.width, row.y, traffic->figures[i].value,
                           0xffffff);
        row.y += ROW * picture->unit;
    }
    return height;
}

static void say_on_tab(const struct picture *picture, const struct canvas *canvas, enum face face,
                       float x, float y, const char *text, uint32_t colour, float opacity)
{
    float height = font_height(picture->font, face);
    float margin = 0.3F * height;
    struct area tab = {x - margin, y - margin / 3,
                       font_width(picture->font, face, text) + 2 * margin, height + margin * 2 / 3};
    paint_box(canvas, tab, margin, BACKDROP, 0.8F * opacity);
    font_draw(picture->font, canvas, face, x, y, text, colour, opacity);
}

static uint32_t count_rows(const struct picture *picture, enum face face, const char *text,
                           float width)
{
    char line[ERROR_TEXT_MAX];
    uint32_t rows = 0;
    for (; *text != '\0'; rows++) {
        text = font_break(picture->font, face, text, width, line);
    }
    return rows;
}

/*
 * Over a view the lines rise from the bottom, and fade. In a panel they fall from the top, and
 * stay.
 */
void panel_feed(const struct picture *picture, struct area room, bool fades)
{
    const struct feed *feed = &picture->scene->feed;
    enum face face = fades ? FACE_BODY : FACE_SMALL;
    float step = font_height(picture->font, face) * (fades ? 1.35F : 1.2F);
    if (room.height < panel_height(picture, 1)) {
        return;
    }
    room = fades ? area_inset(room, 0.4F * picture->unit) : open_panel(picture, room, "FEED");
    float used = 0;
    for (const struct feed_line *entry = feed->lines; entry < feed->lines + feed->count; entry++) {
        float age_s = (float)to_seconds(elapsed(entry->at_ns, picture->scene->now_ns));
        float height = step * (float)count_rows(picture, face, entry->text, room.width);
        if ((fades && age_s > FEED_LIFE_S * (entry->tone == TONE_NOTICE ? 2.0F : 1.0F)) ||
            (used > 0 && used + height > room.height)) {
            break;
        }
        float y = fades ? room.y + room.height - used - height : room.y + used;
        uint32_t colour = entry->tone == TONE_DIM ? 0xa8b0c8 : tone_colour(entry->tone);
        char line[ERROR_TEXT_MAX];
        const char *rest = entry->text;
        while (*rest != '\0' && y + step <= room.y + room.height + 1) {
            rest = font_break(picture->font, face, rest, room.width, line);
            if (fades) {
                say_on_tab(picture, &picture->canvas, face, room.x, y, line, colour,
                           used > 0 ? 0.8F : 1);
            } else {
                picture_say(picture, face, room.x, y, line, colour);
            }
            y += step;
        }
        used += height;
    }
}

void panel_banner(const struct picture *picture, struct area room)
{
    const char *rest = picture->scene->banner;
    enum face face = count_rows(picture, FACE_LARGE, rest, room.width) > 2 ? FACE_BOLD : FACE_LARGE;
    for (char line[ERROR_TEXT_MAX]; *rest != '\0';) {
        rest = font_break(picture->font, face, rest, room.width, line);
        say_on_tab(picture, &picture->canvas, face,
                   room.x + (room.width - font_width(picture->font, face, line)) / 2, room.y, line,
                   tone_colour(picture->scene->banner_tone), 1);
        room.y += 1.25F * font_height(picture->font, face);
    }
}

void panel_clock(const struct picture *picture, struct area room)
{
    const struct scene *scene = picture->scene;
    if (scene->match_clock.phase == MATCH_PLAY) {
        bool is_ending = match_seconds_left(scene->match_clock) <= 10;
        say_on_tab(picture, &picture->canvas, FACE_LARGE, room.x + 0.6F * picture->unit,
                   room.y + 0.3F * picture->unit, scene->clock,
                   tone_colour(is_ending ? TONE_BAD : TONE_PLAIN), 1);
    }
}

void panel_label(struct picture *picture, const struct canvas *canvas,
                 const struct player_view *player, float x, float y)
{
    char spare[NAME_SIZE];
    char name[ERROR_TEXT_MAX];
    float unit = picture->unit;
    font_fit(picture->font, FACE_SMALL, player_view_name(player, spare), LABEL_WIDTH * unit, name);
    float indent = (player->badge != 0 ? 1.5F : 0.3F) * unit;
    struct area tab = {.width = indent + font_width(picture->font, FACE_SMALL, name) + 0.3F * unit,
                       .height = ceilf(1.35F * unit)};
    tab.x = MAX(MIN(x - tab.width / 2, (float)canvas->width - tab.width), 0.0F);
    tab.y = floorf(MAX(y - 1.7F * unit, 0.0F));
    if (!label_layout_place(&picture->labels, &tab, (float)canvas->height)) {
        return;
    }
    float middle = tab.y + tab.height / 2;
    paint_box(canvas, tab, 0.4F * unit, BACKDROP, 0.8F);
    if (player->badge != 0) {
        picture_badge(picture, canvas, tab.x + 0.7F * unit, middle, player);
    }
    font_draw(picture->font, canvas, FACE_SMALL, tab.x + indent,
              middle - font_height(picture->font, FACE_SMALL) / 2, name,
              colour_mix(player_colour(player), 0xffffff, 0.4F), 1);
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
void panel_status(const struct picture *picture, struct area room)
{
    const struct scene *scene = picture->scene;
    struct font *font = picture->font;
    float margin = 0.8F * picture->unit;
    float width = room.width - 2 * margin;
    float y = room.y + (room.height - font_height(font, FACE_SMALL)) / 2;
    bool has_overview = scene->viewer == NULL && scene->board_kind == BOARD_NONE;
    bool is_routine = scene->status_tone == TONE_DIM;
    char keys[HELP_SIZE];
    char us_help[HELP_SIZE + 32];
    char help[sizeof us_help + 32];
    char status[ERROR_TEXT_MAX];
    snprintf(us_help, sizeof us_help, "%s%s   F11 full screen", controls_help(scene, keys),
             has_overview ? "   wheel zoom" : "");
    key_names_translate(us_help, help, sizeof help);
    font_fit(font, FACE_SMALL, scene->status, width, status);
    if (is_routine &&
        font_width(font, FACE_SMALL, help) + margin + font_width(font, FACE_SMALL, status) >
            width) {
        drop_last(status, " | ");
    }
    paint_box(&picture->canvas, room, 0, 0x05070e, 1);
    float right = picture_say_before(picture, FACE_SMALL, room.width - margin, y, status,
                                     is_routine ? FAINT : tone_colour(scene->status_tone));
    while (font_width(font, FACE_SMALL, help) > right - 2 * margin) {
        if (!drop_last(help, "   ")) {
            return;
        }
    }
    picture_say(picture, FACE_SMALL, margin, y, help, 0xc8cee0);
}
