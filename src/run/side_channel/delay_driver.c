/* Nothing is sampled yet. */
#include "run/side_channel/delay_driver.h"

bool delay_driver_equip(struct delay_driver *driver, struct node_config *config, uint32_t processes)
{
    (void)config;
    (void)processes;
    driver->is_equipped = true;
    return true;
}

void delay_driver_release(struct delay_driver *driver)
{
    (void)driver;
}

void delay_driver_poll(struct delay_driver *driver, struct delay_meter *meter)
{
    (void)driver;
    (void)meter;
}
