/* Datagrams as the protocol page lays them out, made and read without our codec. */
#pragma once

#include "protocol/vap1/codec.h"
#include "unit/protocol/fake_host.h"

struct datagram {
    size_t length;
    uint8_t bytes[2 * VAP1_RECEIVE_MAX];
};

struct datagram wire_of_bytes(int type, uint32_t snapshot, double seconds, const void *payload,
                              size_t length);
struct datagram wire_of(int type, uint32_t snapshot, const char *payload);
struct datagram wire_compressed(uint32_t snapshot, const char *text);

/* A full snapshot's JSON. Valid until the next call. */
const char *wire_grid_text(const uint8_t owners[GRID_CELLS], uint32_t snapshot);

/* What was sent of one type. `to` may be EVERYONE. */
size_t wire_count(const struct fake_host *host, int type, endpoint to);

/* These fail the test if there is none. The text is valid until the next call. */
const struct fake_packet *wire_last(const struct fake_host *host, int type, endpoint to);
const char *wire_last_text(const struct fake_host *host, int type, endpoint to);

/* Asserts that at least three of the type were sent, each `interval_ms` after the one before. */
void wire_assert_interval(const struct fake_host *host, int type, endpoint to,
                          uint64_t interval_ms);
