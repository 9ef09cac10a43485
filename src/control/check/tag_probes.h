/* The probes that shoot the client. Each tests the rule of the same name. */
#pragma once

#include "control/check/probe.h"

probe_step probe_tagged; /* and RULE_RETURN */
probe_step probe_repeat;
probe_step probe_stop_on_ack; /* follows probe_repeat, whose Tagged it acknowledges */
probe_step probe_order;
probe_step probe_timeout;
probe_step probe_stop_on_leaving;
