/*
 * Private games. A seal follows the protocol's own bytes:
 *
 *   | datagram | sealer 8 | counter 8 | wall clock, ms 8 | tag 16 | "MWs1" |
 *
 * The tag is keyed BLAKE2b of everything before it. docs/guides/security.md says what this
 * achieves.
 */
#pragma once

#include "base/endpoint.h"
#include "base/error.h"
#include "base/id_map.h"
#include "base/trailers.h"

enum {
    SEAL_KEY_BYTES = 32,
    SEAL_KEY_FILE_MIN = 16,
    SEAL_FRESH_MS = 10000,
    SEALERS_MAX = 4096,
};

struct seal_key {
    uint8_t bytes[SEAL_KEY_BYTES];
    bool is_beyond_ascii; /* a pass phrase that Unicode may have more than one way to store */
};

/* The key for one port, so that a packet from one game is no good in another with the same file. */
bool seal_key_read(struct seal_key *key, const char *path, uint16_t port, struct error *error);

/* One for each thread that sends. */
struct sealer {
    struct seal_key key;
    uint64_t id;
    uint64_t counter;
};

/* Appends SEAL_BYTES to the datagram. */
void sealer_seal(struct sealer *sealer, uint8_t *datagram, size_t length, uint64_t wall_ms);

enum seal_verdict {
    SEAL_GOOD,
    SEAL_ABSENT,
    SEAL_WRONG_KEY, /* or forged */
    SEAL_OUT_OF_TIME,
    SEAL_REPLAYED,
};

/*
 * Datagrams whose tags were lately found good. Checkers with one key and on one thread may share
 * it, so that a datagram that all of them are given is hashed once. It starts as all zeros.
 */
struct seal_memo {
    struct good_datagram {
        uint8_t length;
        uint8_t bytes[191];
    } recent[4096];
};

struct seal_checker {
    struct seal_key key;
    struct seal_memo *memo; /* may be NULL */
    uint64_t started_ms;
    struct id_map slots;
    struct replay_window *windows;
    uint32_t window_count;
};

void seal_checker_init(struct seal_checker *checker, struct region *region,
                       const struct seal_key *key, uint64_t wall_ms);

/* A good datagram is good once. */
enum seal_verdict seal_check(struct seal_checker *checker, const uint8_t *datagram, size_t length,
                             uint64_t wall_ms);
