/* Paints the rats and projectiles of the first-person view. */
#pragma once

#include "ui/animation.h"
#include "ui/first_person/camera.h"
#include "ui/first_person/labels.h"

void paint_sprites(const struct camera *camera, const struct motion *motion, struct labels *labels);
