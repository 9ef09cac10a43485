/* Enters what the kernel knows of each TCP connection (TCP_INFO) in a traffic meter. */
#pragma once

#include "net/traffic_meter.h"

/* What has been entered of one connection so far. All zero for a new one. */
struct tcp_metered {
    uint32_t received;
    uint32_t resent;
};

void tcp_meter_sample(struct traffic_meter *meter, int fd, ip_address far_address,
                      struct tcp_metered *metered);
