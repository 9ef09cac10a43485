/* The end of a background call that has used SDL. */
#pragma once

#include "base/error.h"

#include <SDL.h>

/*
 * Returns `has_succeeded`, with "FAILURE (SDL's reason)" in `error` if it is false. Frees what SDL
 * keeps for the thread, which it does by itself only for threads of its own.
 */
static inline bool sdl_call_end(bool has_succeeded, const char *failure, struct error *error)
{
    if (!has_succeeded) {
        error_set(error, "%s (%s)", failure, SDL_GetError());
    }
    SDL_TLSCleanup();
    return has_succeeded;
}
