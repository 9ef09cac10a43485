/* The specification's time limits, and what differs between it and its authors' 2012 client. */
#pragma once

#include "base/units.h"
#include "mazewar/cs244b.h"

#define DISCOVERY_NS (5 * NS_PER_S)
#define HEARTBEAT_NS (500 * NS_PER_MS)
#define NICKNAME_NS (5 * NS_PER_S)
#define TIMEOUT_NS (10 * NS_PER_S)

/* Bits that no GUID or CRT of the authors' client has. In its dialect, our GUIDs have them. */
#define NOT_IN_2012_RANDOM UINT64_C(0x8000000080000000)

enum {
    SAME_TIME_MS = 250,
    STRUCK_WITHIN_CELLS = 2, /* a projectile this near its victim is the one that tagged it */
};

/* All that differs between the specification and its authors' own client. */
struct dialect {
    enum mazewar_cs244b_layout layout;
    uint8_t datagram_size;
    uint64_t projectile_step_ns;
    uint64_t burst_ns;    /* it sends one change as several States, within this long */
    uint32_t players_max; /* it crashes beyond this many players */
    bool has_game_time;   /* otherwise a packet's time is its arrival */
    bool rivals_yield;
    bool resends_states; /* on request; a peer that does not order packets would jump back */
};

extern const struct dialect cs244b_published_dialect;
extern const struct dialect cs244b_legacy_dialect;
