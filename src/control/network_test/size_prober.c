/* Nothing is measured yet, so all is unknown. */
#include "control/network_test/size_prober.h"

void size_prober_init(struct size_prober *prober, struct region *region,
                      struct side_channel *channel)
{
    (void)prober;
    (void)region;
    (void)channel;
}

void size_prober_on_message(struct size_prober *prober, const struct speaker *speaker,
                            struct side_body body, size_t datagram_length, uint64_t arrived_ns)
{
    (void)prober;
    (void)speaker;
    (void)body;
    (void)datagram_length;
    (void)arrived_ns;
}

void size_prober_poll(struct size_prober *prober, uint64_t now_ns)
{
    (void)prober;
    (void)now_ns;
}

uint32_t size_prober_fitting_size(const struct size_prober *prober, ip_address from)
{
    (void)prober;
    (void)from;
    return 0;
}
