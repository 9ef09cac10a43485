/* What stands in for the window in a build without SDL2. */
#include "ui/window/window.h"

bool window_is_built(void)
{
    return false;
}

bool window_is_likely(void)
{
    return false;
}

struct display *window_open(enum window_mode mode, struct error *error)
{
    (void)mode;
    error_set(error, "this mazewar was built without a window");
    return NULL;
}
