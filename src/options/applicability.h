/* Checks that a command and its options apply to the chosen protocol. */
#pragma once

#include "options/options.h"

/* An option that the protocol has no use for is refused, never ignored. */
bool options_apply_to_protocol(const struct options *options, struct error *error);
