/* What a terminal or a window must do. Only the render thread calls these. */
#pragma once

#include "ui/key.h"
#include "ui/scene.h"

struct display {
    void (*draw)(struct display *display, struct scene *scene); /* may rein in the scene's pan */

    /* False if no key came within `wait_ns`. */
    bool (*next_key)(struct display *display, uint64_t wait_ns, struct key *key);

    /* Puts things back as they were, and frees the display. */
    void (*close)(struct display *display);

    bool lacks_focus; /* as far as `next_key` has heard */
};
