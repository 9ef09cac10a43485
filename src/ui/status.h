/* The status line and the network figures. */
#pragma once

#include "ui/scene.h"

void status_update(struct scene *scene, const struct link_status *link);
