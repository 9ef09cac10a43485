/* Some bytes that have arrived, and where from. */
#pragma once

#include "base/endpoint.h"

#include <stddef.h>

struct packet {
    const uint8_t *bytes; /* valid during the call only */
    size_t length;
    endpoint from; /* for a frame, its stream */
};
