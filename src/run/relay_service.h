/*
 * A running relay: a socket for its members, three on its LAN, and one thread that moves datagrams
 * between them by the rules of control/relay/. Only the thread that started it calls these.
 */
#pragma once

#include "base/statistics/measures.h"
#include "engine/node_config.h"
#include "game/listing.h"

struct relay_service;

/*
 * Carries the game that `config` would join. Each datagram goes on with the DSCP that it came with
 * if `keeps_marks`, and otherwise with that of `config`. NULL on failure.
 */
struct relay_service *relay_service_start(const struct node_config *config, bool keeps_marks,
                                          struct error *error);

/* Adds what it measured to `into` if given, and frees all. */
void relay_service_stop(struct relay_service *service, struct measures *into);

/* The members' socket. */
const struct udp_socket *relay_service_socket(const struct relay_service *service);

/* The interface and the group that it bridges to now. */
struct udp_config relay_service_lan(struct relay_service *service);
void relay_service_add_counts(const struct relay_service *service, struct counts *into);
struct game_listing relay_service_listing(const struct relay_service *service);
bool relay_service_next_event(struct relay_service *service, struct event *event);
