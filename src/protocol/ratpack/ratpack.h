/* Ratpack, by Aljunied and Malik: Mazewar in which joins, leaves and tags are all acknowledged. */
#pragma once

#include "protocol/protocol.h"

extern const struct protocol ratpack_protocol;
