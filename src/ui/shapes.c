/*
 * Paints smooth shapes. An edge pixel takes its share of the colour from its distance to the edge.
 */
#include "ui/shapes.h"

#include "ui/colour.h"

#include <math.h>

struct bounds {
    int left;
    int top;
    int right;
    int bottom;
};

static struct bounds clip(const struct canvas *canvas, struct area area)
{
    float width = (float)canvas->width;
    float height = (float)canvas->height;
    return (struct bounds){(int)CLAMP(area.x, 0.0F, width), (int)CLAMP(area.y, 0.0F, height),
                           (int)CLAMP(area.x + area.width + 0.999F, 0.0F, width),
                           (int)CLAMP(area.y + area.height + 0.999F, 0.0F, height)};
}

struct canvas canvas_part(const struct canvas *canvas, struct area area)
{
    struct bounds bounds = clip(canvas, area);
    bool is_empty = bounds.right <= bounds.left || bounds.bottom <= bounds.top;
    return is_empty ? (struct canvas){.pixels = canvas->pixels}
                    : (struct canvas){canvas_row(canvas, bounds.top) + bounds.left,
                                      bounds.right - bounds.left, bounds.bottom - bounds.top,
                                      canvas->stride};
}

static inline void paint_span(uint32_t *pixels, int count, uint32_t colour, uint32_t amount)
{
    if (amount >= 256) {
        for (int i = 0; i < count; i++) {
            pixels[i] = colour;
        }
        return;
    }
    for (int i = 0; i < count; i++) {
        pixels[i] = colour_blend(pixels[i], colour, amount);
    }
}

PIXEL_LOOP void paint_clear(const struct canvas *canvas, uint32_t colour)
{
    for (int y = 0; y < canvas->height; y++) {
        paint_span(canvas_row(canvas, y), canvas->width, colour, 256);
    }
}

/* Only the corners' columns need distances. Between them, each row is one even span. */
PIXEL_LOOP void paint_box(const struct canvas *canvas, struct area area, float corner,
                          uint32_t colour, float opacity)
{
    struct bounds bounds = clip(canvas, area);
    corner = CLAMP(corner, 0.5F, MIN(area.width, area.height) / 2);
    struct area core = area_inset(area, corner);
    int span_left = CLAMP((int)core.x + 1, bounds.left, bounds.right);
    int span_right = CLAMP((int)(core.x + core.width) - 1, span_left, bounds.right);
    for (int y = bounds.top; y < bounds.bottom; y++) {
        uint32_t *row = canvas_row(canvas, y);
        float down =
            MAX(MAX(core.y - (float)y - 0.5F, (float)y + 0.5F - core.y - core.height), 0.0F);
        paint_span(row + span_left, span_right - span_left, colour,
                   (uint32_t)(256 * opacity * CLAMP(corner - down + 0.5F, 0.0F, 1.0F)));
        for (int x = bounds.left; x < bounds.right; x++) {
            x = x == span_left ? span_right : x;
            float across =
                MAX(MAX(core.x - (float)x - 0.5F, (float)x + 0.5F - core.x - core.width), 0.0F);
            float cover = corner - sqrtf(across * across + down * down) + 0.5F;
            if (x < bounds.right && cover > 0) {
                row[x] = colour_mix(row[x], colour, opacity * MIN(cover, 1.0F));
            }
        }
    }
}

void paint_disc(const struct canvas *canvas, float x, float y, float radius, uint32_t colour,
                float opacity)
{
    paint_box(canvas, (struct area){x - radius, y - radius, 2 * radius, 2 * radius}, radius, colour,
              opacity);
}

void paint_dot(const struct canvas *canvas, float x, float y, uint32_t colour)
{
    struct bounds bounds = clip(canvas, (struct area){x - 0.5F, y - 0.5F, 1.5F, 1.5F});
    for (int row = bounds.top; row < bounds.bottom; row++) {
        for (int column = bounds.left; column < bounds.right; column++) {
            canvas_row(canvas, row)[column] = colour;
        }
    }
}

void paint_arrow(const struct canvas *canvas, float x, float y, float radius, float angle,
                 uint32_t colour)
{
    struct bounds bounds = clip(canvas, area_inset((struct area){x, y, 0, 0}, -1.3F * radius));
    float ahead_x = cosf(angle);
    float ahead_y = sinf(angle);
    for (int row = bounds.top; row < bounds.bottom; row++) {
        for (int column = bounds.left; column < bounds.right; column++) {
            float dx = (float)column + 0.5F - x;
            float dy = (float)row + 0.5F - y;
            float ahead = dx * ahead_x + dy * ahead_y;
            float aside = fabsf(dy * ahead_x - dx * ahead_y);
            float within_flanks = 0.41F * (radius - ahead) - 0.91F * aside;
            float before_notch = ahead + 0.4F * radius + 0.5F * aside;
            uint32_t *pixel = &canvas_row(canvas, row)[column];
            *pixel = colour_mix(*pixel, colour, MIN(within_flanks, before_notch) + 0.5F);
        }
    }
}
