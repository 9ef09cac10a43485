/* What a capture's sequence numbers and timestamps show of the paths to where it was taken. */
#pragma once

#include "base/statistics/network_figures.h"
#include "net/capture/capture.h"
#include "protocol/protocol.h"

struct capture_paths;

/* NULL when memory runs out. */
struct capture_paths *capture_paths_create(const struct protocol *protocol);
void capture_paths_destroy(struct capture_paths *paths);

void capture_paths_take(struct capture_paths *paths, const struct datagram *datagram,
                        uint32_t players);

/* False when memory runs out. */
bool capture_paths_describe(struct capture_paths *paths, struct network_figures *figures);
