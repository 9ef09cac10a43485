/*
 * One picture of the window.
 *
 *   frame.c   what goes where
 *   panels.c  scores, feed, figures, banner and status
 *   plan.c    a maze from above: the player's map, and the spectator's overview
 *   table.c   Snake and Grid Clash
 */
#pragma once

#include "ui/paint.h"
#include "ui/scene.h"
#include "ui/window/type.h"

#define BACKDROP 0x0a0d18
#define PANEL 0x151a2b

/* What part of a maze is on show. */
struct lookout {
    float x; /* the middle, in cells */
    float y;
    float zoom;  /* 1 fits the whole maze */
    float scale; /* pixels to a cell, as last drawn */
};

struct frame {
    struct canvas canvas;
    struct type *type;
    struct scene *scene;
    float unit; /* the size of text; everything else is measured in it */
    struct lookout lookout;
    struct area board; /* where the last one was drawn */
};

void frame_paint(struct frame *frame);

/* Each is given the most that it may take. Those that return a height may take less. */
float panel_scores(const struct frame *frame, struct area room);
float panel_figures(const struct frame *frame, struct area room); /* at the bottom of its room */
void panel_feed(const struct frame *frame, struct area room, bool fades);
void panel_banner(const struct frame *frame, struct area room);
void panel_status(const struct frame *frame, struct area room);

/* A name on a dark tab, centred above a point. */
void panel_label(const struct frame *frame, const struct canvas *canvas,
                 const struct player_view *player, float x, float y);

float plan_map(const struct frame *frame, struct area room);
void plan_overview(struct frame *frame, struct area room);

/* A rat or a snake from above: an eye that looks along `facing`. */
void plan_eye(const struct canvas *canvas, float x, float y, float radius, unsigned facing);

struct area table_paint(const struct frame *frame, struct area room);
