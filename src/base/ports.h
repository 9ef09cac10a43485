/* The ports that one firewall rule opens, for UDP and TCP. The front screen uses no others. */
#pragma once

enum {
    FIREWALL_PORT_FIRST = 5244,
    SPARE_PORT_FIRST = 5246, /* from here on no port has a fixed use: a game takes a free one */
    FIREWALL_PORT_LAST = 5259,
};
