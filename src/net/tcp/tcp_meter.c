/*
 * Reads TCP_INFO. The C library's struct tcp_info lacks the segment counts, so this uses the
 * kernel's.
 */
#include "net/tcp/tcp_meter.h"

#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/socket.h>

void tcp_meter_sample(struct traffic_meter *meter, int fd, ip_address far_address,
                      struct tcp_metered *metered)
{
    struct tcp_info info = {0};
    if (meter == NULL ||
        getsockopt(fd, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info}) != 0 ||
        info.tcpi_data_segs_in == 0) {
        return;
    }
    struct metered_host *host = traffic_meter_host(meter, far_address);
    metered_host_add(host, HOST_RECEIVED, info.tcpi_data_segs_in - metered->received);
    metered->received = info.tcpi_data_segs_in;
    if (host != NULL) {
        host->tcp_round_trip_ns = info.tcpi_rtt * NS_PER_US;
    }

    /* A resend that the peer reports as a duplicate replaced nothing. Its ACK will say. */
    if (info.tcpi_unacked == 0 || info.tcpi_retransmits > 1) {
        uint32_t resent = (uint32_t)elapsed(info.tcpi_dsack_dups, info.tcpi_total_retrans);
        metered_host_add(host, HOST_RESENT_TO, elapsed(metered->resent, resent));
        metered->resent = MAX(metered->resent, resent);
    }
}
