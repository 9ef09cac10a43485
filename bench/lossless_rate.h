/* The highest rate that a receiver takes with no loss and no backlog. */
#pragma once

#include "bench/load_generator.h"

/* Adds rows to the table "lossless": the bare loop and our node, and on a veth, bundles. */
bool lossless_compare(struct bench *bench, const struct node_config *config);
