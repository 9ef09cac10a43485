/* Nothing is measured yet, so all is unknown. */
#include "control/delay/delay_meter.h"

void delay_meter_init(struct delay_meter *meter, struct region *region,
                      struct side_channel *channel)
{
    (void)meter;
    (void)region;
    (void)channel;
}

void delay_meter_on_report(struct delay_meter *meter, const struct speaker *speaker)
{
    (void)meter;
    (void)speaker;
}

void delay_meter_on_message(struct delay_meter *meter, const struct speaker *speaker,
                            struct side_body body, uint64_t arrived_ns)
{
    (void)meter;
    (void)speaker;
    (void)body;
    (void)arrived_ns;
}

void delay_meter_poll(struct delay_meter *meter, uint64_t now_ns)
{
    (void)meter;
    (void)now_ns;
}

struct delay_figures delay_meter_describe(const struct delay_meter *meter, ip_address from)
{
    (void)meter;
    (void)from;
    return (struct delay_figures){0};
}

void delay_meter_begin_window(struct delay_meter *meter, uint64_t now_ns)
{
    (void)meter;
    (void)now_ns;
}

struct delay_figures delay_meter_describe_window(const struct delay_meter *meter, ip_address from)
{
    (void)meter;
    (void)from;
    return (struct delay_figures){0};
}
