/* Square pixels to paint on. A terminal shows two in each character cell. */
#pragma once

#include <stdint.h>

struct canvas {
    uint32_t *pixels;
    int width;
    int height;
    int stride; /* pixels from one row to the next */
};

static inline uint32_t *canvas_row(const struct canvas *canvas, int y)
{
    return canvas->pixels + (long)y * canvas->stride;
}

/*
 * For a loop over many pixels: it is also compiled for wide vectors, and the processor takes its
 * pick.
 */
#if defined(__x86_64__) && !defined(__clang__)
#define PIXEL_LOOP __attribute__((target_clones("avx2", "default")))
#else
#define PIXEL_LOOP
#endif

enum {
    CANVAS_WIDTH_MAX = 4096
};
