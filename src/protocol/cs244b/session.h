/*
 * One CS244B node. These are the entries of its `struct protocol`, and promise what
 * protocol/protocol.h says of them. One thread calls a session and all of its parts.
 */
#pragma once

#include "protocol/cs244b/dialect.h"
#include "protocol/protocol.h"

void *cs244b_session_create(const struct dialect *dialect, const struct session_config *config,
                            const struct host *host, uint64_t now_ns, struct error *error);
void cs244b_session_destroy(void *state);

void cs244b_session_prefetch(const void *state, const uint8_t *bytes, size_t length);
enum verdict cs244b_session_on_packet(void *state, const struct packet *datagram, uint64_t now_ns);
void cs244b_session_on_timer(void *state, uint32_t token, uint64_t now_ns);
void cs244b_session_on_input(void *state, const struct input *input, uint64_t now_ns);
void cs244b_session_send_updates(void *state, uint32_t count, uint64_t now_ns);
enum phase cs244b_session_on_tick(void *state, uint64_t now_ns);

uint64_t cs244b_session_lone_sender(const void *state);
uint32_t cs244b_session_players_known(const void *state);
void cs244b_session_snapshot(const void *state, struct snapshot *snapshot);
