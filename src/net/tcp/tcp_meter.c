/*
 * Reads TCP_INFO. The C library's struct tcp_info lacks the segment counts, so this uses the
 * kernel's.
 */
#include "net/tcp/tcp_meter.h"

#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/socket.h>

enum {
    SYN_BYTES = 1
}; /* the caller's kernel counts its SYN as an acknowledged byte */

/*
 * A resend stands for a loss only if the peer does not report it as a duplicate, so it is in doubt
 * until something sent after it is acknowledged. A busy stream always has something in flight, and
 * so its resends are judged from one mark to the next.
 */
uint32_t tcp_meter_new_losses(struct tcp_metered *metered, const struct tcp_sending *now)
{
    if (!now->none_in_doubt && now->acked_bytes <= metered->mark_bytes) {
        return 0;
    }
    uint32_t judged = now->none_in_doubt ? now->resent : metered->resent_by_mark;
    uint32_t more = (uint32_t)saturating_sub(judged, metered->lost + now->duplicates);
    metered->lost += more;
    metered->resent_by_mark = now->resent;
    metered->mark_bytes = now->sent_bytes;
    return more;
}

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

    struct tcp_sending sending = {
        .sent_bytes = info.tcpi_bytes_sent - info.tcpi_bytes_retrans,
        .acked_bytes = saturating_sub(info.tcpi_bytes_acked, SYN_BYTES),
        .resent = info.tcpi_total_retrans,
        .duplicates = info.tcpi_dsack_dups,
        .none_in_doubt = info.tcpi_unacked == 0 || info.tcpi_retransmits > 1,
    };
    metered_host_add(host, HOST_RESENT_TO, tcp_meter_new_losses(metered, &sending));
}
