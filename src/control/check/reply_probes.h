/* The probes that send the client a packet that it must answer. */
#pragma once

#include "control/check/probe.h"

probe_step probe_ack; /* and RULE_CREDIT_ONCE */
probe_step probe_request;

/* Shows a probe one of the client's ACKs. */
void probe_on_ack(struct probe *probe, struct mazewar_cs244b_subject ack);
