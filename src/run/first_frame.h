/* Holds a screen's first frame back for a moment, so that it has the right maze and real names. */
#pragma once

#include "run/run.h"

/* Polls the run until the others have had time to say who they are; for a second at most. */
void first_frame_await(struct run *run);
