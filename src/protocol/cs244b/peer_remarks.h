/* What a node has to say of its peers' conduct. */
#pragma once

#include "base/rejection_log.h"
#include "protocol/cs244b/peer_audit.h"

void peer_remarks_add(const struct peer_audit *audit, struct rejection_log *log);
