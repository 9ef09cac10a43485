/* The parts of the window that are mostly words: scores, feed, figures, banner and status. */
#pragma once

#include "ui/window/picture.h"

/* Each is given the most that it may take. Those that return a height may take less. */
float panel_scores(const struct picture *picture, struct area room);
float panel_figures(const struct picture *picture,
                    struct area room); /* at the bottom of its room */
void panel_feed(const struct picture *picture, struct area room, bool fades);
void panel_banner(const struct picture *picture, struct area room);
void panel_clock(const struct picture *picture, struct area room); /* of a timed match */
void panel_status(const struct picture *picture, struct area room);

/* A badge and a name on a dark tab, centred above a point, and clear of earlier labels. */
void panel_label(struct picture *picture, const struct canvas *canvas,
                 const struct player_view *player, float x, float y);
