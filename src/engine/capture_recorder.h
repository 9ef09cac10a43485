/*
 * Writes one node's traffic to a capture file. The simulation thread only copies datagrams into
 * memory; a thread of the recorder's own meets the disk. If that falls behind or fails, the
 * recording suffers and the game does not.
 */
#pragma once

#include "engine/node_config.h"

struct recorder;

/* Its tap works at once, and what it hears waits in memory for recorder_start. NULL on failure. */
struct recorder *recorder_create(struct error *error);

/* Takes over `stream`. Call recorder_stop either way. */
bool recorder_start(struct recorder *recorder, FILE *stream, struct error *error);

/* For one node only. */
struct tap recorder_tap(struct recorder *recorder);

/* For the thread that drives the side channel. */
struct tap recorder_side_tap(struct recorder *recorder);

/* Any thread. The errno that ended the recording, or zero while it goes on. */
int recorder_failure(const struct recorder *recorder);

/*
 * Frees it, once that node has stopped. `missed` gets the datagrams left out. Returns as
 * recorder_failure.
 */
int recorder_stop(struct recorder *recorder, uint64_t *missed);
