/* Enters what the kernel knows of each TCP connection (TCP_INFO) in a traffic meter. */
#pragma once

#include "net/traffic_meter.h"

/* What has been entered of one connection so far. All zero for a new one. */
struct tcp_metered {
    uint32_t received;
    uint32_t lost;
    uint32_t resent_by_mark; /* the resends made before the stream reached mark_bytes */
    uint64_t mark_bytes;
};

/* The sending half of a connection at one moment. */
struct tcp_sending {
    uint64_t sent_bytes; /* each counted once */
    uint64_t acked_bytes;
    uint32_t resent;
    uint32_t duplicates; /* resends that the peer says it did not need */
    bool none_in_doubt;  /* everything is acknowledged, or the peer has stopped answering */
};

/* How many more segments are now known to have been lost. */
uint32_t tcp_meter_new_losses(struct tcp_metered *metered, const struct tcp_sending *now);

void tcp_meter_sample(struct traffic_meter *meter, int fd, ip_address far_address,
                      struct tcp_metered *metered);
