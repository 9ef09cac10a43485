/*
 * Mazewar by bucket synchronization, after David Yin and Yong Ro Park.
 * See docs/protocols/lockstep.md.
 */
#pragma once

#include "protocol/protocol.h"

extern const struct protocol bucket_protocol;
