/* Debian's sockperf, as a baseline that we did not write. */
#pragma once

#include "report/json/json.h"

/* Round trips on loopback at `rate`, shaped like a histogram's JSON. NULL if it cannot be run. */
json_t *sockperf_round_trips(uint16_t port, uint32_t rate, uint64_t duration_ns);
