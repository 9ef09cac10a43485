/* Fills in a `struct snapshot` from a client's state. */
#pragma once

#include "protocol/vap1/client_state.h"

/* The phase that the client reports. While the server is silent, a match counts as joining. */
enum phase vap1_client_phase(const struct vap1_client *client);

/* Fills in a snapshot that has just been reset. `session` is a `struct vap1_client`. */
void vap1_client_fill_snapshot(const void *session, struct snapshot *snapshot);
