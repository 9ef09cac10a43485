/*
 * Missiles as heard on the wire, and our players' answers as their victims.
 *
 * A missile is made from the first status that we hear, and then flies on our clock. A victim pays
 * only when the shooter asks, and only if the missile met it here too. The record of each missile
 * is the answer that is kept, and repeated.
 */
#pragma once

#include "protocol/protocol.h"
#include "protocol/ratpack/local_players.h"

enum {
    MISSILES_REMEMBERED = 128 /* 7 s of firing as fast as a key repeats */
};

/* A peer's missile as it flies in our game, on our clock. */
struct missile {
    uint32_t id;
    bool known;
    bool flying;
    bool paid;
    uint32_t struck; /* the local player that it met, plus one */
    uint32_t asked;  /* the local player whose answer waits for it to end, plus one */
    struct pose pose;
    uint64_t heard_ns; /* first */
    uint64_t due_ns;
};

/* The missiles of one peer. */
struct missile_history {
    struct missile records[MISSILES_REMEMBERED]; /* by ID */
    uint32_t flying;
    uint32_t newest;
    struct pose reported; /* in its last MissileStatus */
};

struct missiles {
    const struct host *host;
    const struct ratpack_roster *roster;
    struct ratpack_sender *sender;
    struct ratpack_players *players;

    struct missile_history *histories; /* by roster slot */
};

/* Launches the missile if it is new to us. Only a shooter's newest packet informs the referee. */
enum verdict ratpack_missiles_on_status(struct missiles *missiles, struct ratpack_peer *shooter,
                                        const struct ratpack_message *status, bool is_newest,
                                        uint64_t now_ns);

/* Answers for a local victim: at once, or when the missile ends if it is still flying here. */
void ratpack_missiles_on_tag_request(struct missiles *missiles, struct ratpack_peer *shooter,
                                     struct ratpack_player *victim, uint32_t id, uint64_t now_ns);

/* Tells the referee of a tag request or response, whoever it is for. Passes over other types. */
void ratpack_missiles_observe_tag(struct missiles *missiles, struct ratpack_peer *peer,
                                  const struct ratpack_message *message, uint64_t now_ns);

/* When a missile was first heard of. For one that never was, as long ago as a request can last. */
uint64_t ratpack_missiles_fired_ns(const struct missiles *missiles, uint32_t shooter_id,
                                   uint32_t id, uint64_t now_ns);

/* A local rat has stepped, perhaps onto a missile. */
void ratpack_missiles_after_step(struct missiles *missiles, uint64_t now_ns);

/* Moves the missiles that are due, and ends those that meet a wall or a rat. */
void ratpack_missiles_tick(struct missiles *missiles, uint64_t now_ns);

/* Clears the missiles of a roster slot that has a new ID. */
void ratpack_missiles_forget_peer(struct missiles *missiles, uint32_t slot);
