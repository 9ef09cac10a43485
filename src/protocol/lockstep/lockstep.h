/*
 * The part of a session that bucket and snaked share. Each player is a node with a stream to every
 * other. This holds the parts below, and hands them frames, closures and ticks. Each part uses only
 * those listed before it.
 *
 *   directory_client.h  the connection to the directory, whose own code is in directory/
 *   peer.h              what is known of one player
 *   links.h             the connection to each: calling, resuming and saying goodbye
 *   mesh.h              the table of peers
 *   rounds.h            the round buffer: stop and wait, and the state hashes
 *   departures.h        agreement on the last round of a player who is lost
 */
#pragma once

#include "base/memory_region.h"
#include "base/text/note.h"
#include "protocol/lockstep/departures.h"
#include "protocol/lockstep/directory_client.h"
#include "protocol/protocol.h"

struct lockstep;

/* What a game adds. Its session starts with a struct lockstep. */
struct lockstep_rules {
    bool (*turn_is_valid)(const struct turn *turn);

    /* A message that is the game's own. `peer` is NULL for the directory. */
    enum verdict (*on_message)(struct lockstep *lockstep, struct lockstep_peer *peer,
                               const struct lockstep_message *message, uint64_t now_ns);

    /* Does whatever has become possible. Called after every frame, closure and tick. */
    void (*advance)(struct lockstep *lockstep, uint64_t now_ns);

    /* This node is out of the game, and has closed its streams to the players. */
    void (*on_dropped)(struct lockstep *lockstep, const char *reason, uint64_t now_ns);

    /* What a node that is not yet in play waits for. */
    void (*describe_join)(const struct lockstep *lockstep, struct note *status);
};

struct lockstep {
    struct region region;
    const struct lockstep_rules *rules;
    struct session_config config;
    struct host host;
    struct random random;
    struct random identities;
    enum phase phase;
    bool turned_away;
    bool has_played; /* in this game, so that its members have something to show */
    uint32_t renames;
    struct error failure;
    uint64_t ticked_ns;

    struct directory_client directory;
    struct mesh mesh;
    struct rounds rounds;
    struct departures departures;
};

/* A zeroed session of `size` bytes, with a call to the directory under way. */
struct lockstep *lockstep_create(size_t size, const struct lockstep_rules *rules,
                                 const struct session_config *config, const struct host *host,
                                 uint64_t now_ns, struct error *error);

/* These four go into the table of a struct protocol as they are. */
void lockstep_destroy(void *session);
enum verdict lockstep_on_packet(void *session, const struct packet *packet, uint64_t now_ns);
void lockstep_on_closed(void *session, endpoint stream, enum closure closure, uint64_t now_ns);
enum phase lockstep_on_tick(void *session, uint64_t now_ns);

/* Deals with input that is for the whole node. True if it is for the person, who is in play. */
bool lockstep_take_input(struct lockstep *lockstep, const struct input *input);

/* Fills in all but the game's own part, and adds a player for each member, in order. */
void lockstep_snapshot(const struct lockstep *lockstep, struct snapshot *snapshot);

/* For a node that needs the directory. Fails, and is true, if there is no more hope of it. */
bool lockstep_lost_directory(struct lockstep *lockstep, uint64_t now_ns);

/* Our name is taken. True if we have picked another; otherwise the session has failed. */
bool lockstep_rename(struct lockstep *lockstep);

/* Says goodbye to every player, forgets the game, and takes a new identity. */
void lockstep_reset(struct lockstep *lockstep);

/* Before running a round. Fails the session, and is false, if a member's state differs. */
bool lockstep_check_hashes(struct lockstep *lockstep);

/* Ends the session. `by_the_rules` is false for what should never happen. */
__attribute__((format(printf, 3, 4))) void
lockstep_fail(struct lockstep *lockstep, bool by_the_rules, const char *format, ...);
