/*
 * A CS244B node on a fake host, with remote rats that the test moves. The action is in the default
 * maze's upper avenue, which is open from x = 5 to 30. The person starts at HOME, facing north.
 */
#pragma once

#include "mazewar/cs244b.h"
#include "unit/protocol/fake_host.h"

#include <criterion/criterion.h>

enum {
    AVENUE = 5,
    HOME = 10,
    NO_SHOT = 0,
};

/* A remote rat, as its next State will tell it. */
struct actor {
    uint64_t guid;
    uint64_t sequence;
    struct mazewar_cs244b_state state;
    int64_t clock_ms; /* its game time at the moment when our discovery would end */
};

extern struct fake_host *host;

struct session_config stage_config(void);
void stage_open(struct session_config config);

/* Opens the stage in discovery. */
void stage_join(void);

/* Opens the stage and runs until game time zero, when the person enters. */
void stage_play(void);
void stage_close(void);

void run_ms(uint64_t duration_ms);

/* Lets time pass while each of `actors` sends a State every 100 ms. */
void run_with(struct actor *actors, size_t count, uint64_t duration_ms);

struct player_view me(void);
bool sees(const struct actor *actor);
struct player_view view_of(const struct actor *actor);

/* In the avenue, facing south. */
struct actor actor_at(uint64_t guid, uint16_t x);

/* The same, once it has sent a State and a Nickname. */
struct actor actor_enter(uint64_t guid, uint16_t x);

enum verdict deliver(struct mazewar_cs244b_packet packet);

/* These take the actor's next sequence number. */
struct mazewar_cs244b_packet next_state(struct actor *actor);
struct mazewar_cs244b_packet next_subject(struct actor *actor, enum mazewar_cs244b_type type,
                                          uint64_t guid, uint64_t sequence);
enum verdict say_state(struct actor *actor);
enum verdict say_name(struct actor *actor, const char *name, struct maze_id maze);
enum verdict say_leaving(struct actor *actor);
enum verdict say_at(struct actor *actor, uint16_t x);

/* A State with its projectile flying south through `x`, or with NO_SHOT. */
enum verdict say_shot(struct actor *actor, uint16_t x);

size_t count_sent(enum mazewar_cs244b_type type);
struct mazewar_cs244b_packet decode_sent(size_t index);

/* Fails the test if there is none. */
struct mazewar_cs244b_packet last_sent(enum mazewar_cs244b_type type);
