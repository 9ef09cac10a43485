/*
 * Writes one node's traffic to a capture file. The simulation thread only copies datagrams into
 * memory; a thread of the recorder's own meets the disk. If that falls behind or fails, the
 * recording suffers and the game does not.
 */
#pragma once

#include "engine/node_config.h"

struct recorder;

/* Takes over `stream`. NULL on failure. */
struct recorder *recorder_start(FILE *stream, struct error *error);

/* For one node only. */
struct tap recorder_tap(struct recorder *recorder);

/* Any thread. The errno that ended the recording, or zero while it goes on. */
int recorder_failure(const struct recorder *recorder);

/* Call once that node has stopped. `missed` gets the datagrams left out. Returns as
 * recorder_failure. */
int recorder_stop(struct recorder *recorder, uint64_t *missed);
