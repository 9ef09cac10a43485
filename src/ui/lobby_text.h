/* A lobby in words. */
#pragma once

#include "game/lobby_view.h"

/* Whom it waits for, and who is in it. With `can_start`, the reader is the one who can start it. */
void lobby_text_write(const struct lobby_view *lobby, bool can_start, struct note *text);
