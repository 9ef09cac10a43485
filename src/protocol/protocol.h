/*
 * A protocol is a state machine. It is handed packets, timers, input and the time, and it acts
 * through its host. It touches no socket, clock, thread or global, so the same inputs always give
 * the same outputs. One thread calls all the functions of a session, and time never goes back.
 */
#pragma once

#include "base/packet.h"
#include "base/rejection_log.h"
#include "base/statistics/counters.h"
#include "base/statistics/traffic_reading.h"
#include "base/units.h"
#include "game/input.h"
#include "protocol/host.h"
#include "protocol/session_config.h"

/* A node that has been in touch and is cut off keeps trying for this long, in every protocol. */
#define KEEP_TRYING_NS (25 * NS_PER_S)

/* A longer gap between two ticks means that this process was not running. */
#define SUSPENDED_NS NS_PER_S

/* What became of a packet. The driver counts each under its own name. */
enum verdict {
    VERDICT_APPLIED,
    VERDICT_STALE,
    VERDICT_MALFORMED, /* on a stream, the driver then closes it */
    VERDICT_IGNORED,
    VERDICT_REFUSED,
};

static inline enum counter verdict_counter(enum verdict verdict)
{
    static const enum counter counters[] = {COUNT_APPLIED, COUNT_STALE, COUNT_MALFORMED,
                                            COUNT_IGNORED, COUNT_REFUSED};
    return counters[verdict];
}

/* What one datagram says by itself, for those who read captures. */
struct packet_summary {
    size_t
        usual_length; /* of such a datagram as we send it, and so its place in an offloaded batch */
    uint64_t player;  /* the sender, where datagrams name it */
    uint64_t sequence;
    char name[NAME_SIZE]; /* the sender's, sanitized; or empty */
    bool has_score;       /* and a pose */
    int32_t score;
    struct pose pose;
    char text[160]; /* all of it, in a line */
};

enum game {
    GAME_MAZEWAR,
    GAME_SNAKE,
    GAME_GRID_CLASH,
};

enum transport {
    TRANSPORT_GROUP,
    TRANSPORT_UNICAST,
    TRANSPORT_STREAMS,
};

struct protocol {
    const char *name;
    const char *summary;
    enum game game;
    const char *title; /* of that game, as players know it */
    enum transport transport;
    const char *default_group; /* NULL without a group */
    uint16_t default_port;
    uint32_t usual_players_max; /* in one game, unless the user raises it */
    uint32_t usual_quorum;      /* players that its lobby waits for; zero if it has none */
    uint32_t
        agrees_within_s; /* of the end of any faults: its promise, which the simulator checks */

    /* What sets protocols apart, so that no other code needs to know them by name. */
    bool has_matches;             /* timed ones, which the side channel keeps */
    bool has_rounds;              /* it is lockstep */
    bool has_leader;              /* one player keeps the time, and others admit newcomers */
    bool has_referee;             /* peers watch each other for cheats */
    bool has_seat_limit;          /* its wire has a number of seats, which the user may raise */
    bool has_client_limit;        /* its authors' client crashes beyond `usual_players_max` */
    bool is_server_authoritative; /* its server holds the truth, and ends the game */
    bool is_dialect;              /* of another protocol, so comparisons leave it out */
    bool names_maze;              /* peers tell each other, so the maze may grow with the robots */
    bool flips_maze_tables;       /* its authors' client counts y from the other end of a table */
    bool may_forfeit_tags;        /* a tag can go unpaid between two players who stay */
    bool admits_one_at_a_time;    /* its players refuse a joiner while another is joining */
    bool can_rename;              /* a player can change its name in mid-game */

    /* What its players need running, or NULL. With one, each player is a node of its own. */
    const struct protocol *server;

    /* Whether a packet is of the kind that keeps views fresh, which benchmarks time. */
    bool (*is_update)(const uint8_t *bytes, size_t length);

    /*
     * For datagrams. False unless `bytes` start with one of this protocol's. The text is optional
     * work.
     */
    bool (*inspect)(const uint8_t *bytes, size_t length, bool wants_text,
                    struct packet_summary *summary);

    struct sequence_layout sequences; /* for datagrams */
    uint32_t paddable_bytes; /* the size of each, if its receivers ignore more; otherwise zero */

    /* What follows a capture of it, where a session with no players cannot. */
    const struct protocol *spectator;

    /* Copies `config` and `host`. Takes here all the memory that packets could ever need. */
    void *(*create)(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error);
    void (*destroy)(void *session);

    /* These datagrams of one size come next: fetch what they will need into the cache. Or NULL. */
    void (*prefetch)(const void *session, const uint8_t *first, size_t stride, uint32_t count);
    enum verdict (*on_packet)(void *session, const struct packet *packet, uint64_t now_ns);

    /*
     * Why `on_packet` has just called this packet malformed. It is slow. False if its sender may
     * have done nothing wrong.
     */
    bool (*explain)(const void *session, const struct packet *packet, struct rejection *rejection);

    /* Adds what its peers have been seen to get wrong over many packets. May be NULL. */
    void (*remark)(const void *session, struct rejection_log *log);

    void (*on_closed)(void *session, endpoint stream, enum closure closure, uint64_t now_ns);

    /* May be NULL if it arms none. */
    void (*on_timer)(void *session, uint32_t token, uint64_t now_ns);
    void (*on_input)(void *session, const struct input *input, uint64_t now_ns);

    /* Has the local players in turn send `count` updates more than they need to. May be NULL. */
    void (*send_updates)(void *session, uint32_t count, uint64_t now_ns);

    /* With `send_updates`. Robots that rest skip their turns, and keep up their heartbeats. */
    void (*rest_robots)(void *session, bool rests);
    double least_updates_per_s; /* of a resting player, so that no heartbeat falls due besides */
    uint32_t update_bytes;

    /* Called at least 20 times a second. */
    enum phase (*on_tick)(void *session, uint64_t now_ns);

    /*
     * If the node has one player, and every datagram that it sends has that player's 8-byte ID at
     * `sequences.sender_at`: that ID. Otherwise zero. May be NULL.
     */
    uint64_t (*lone_sender)(const void *session);

    /* The most that a snapshot could list now. NULL if SMALL_GAME_PLAYERS_MAX always does. */
    uint32_t (*players_known)(const void *session);

    /* Fills in a snapshot that has just been reset. */
    void (*snapshot)(const void *session, struct snapshot *snapshot);
};

/* Timer tokens are below this, and every driver has room for them all. */
static inline uint32_t protocol_timers_max(const struct session_config *config)
{
    return 1024 + 4 * config_local_players(config);
}

/* Whether its wire carries no names, so that those in its snapshots are made up. */
static inline bool protocol_lacks_names(const struct protocol *protocol)
{
    return protocol->game == GAME_GRID_CLASH;
}

/* Zero without a group. */
static inline ip_address protocol_default_group(const struct protocol *protocol)
{
    ip_address group = 0;
    return protocol->default_group != NULL && address_parse(protocol->default_group, &group) ? group
                                                                                             : 0;
}

/* The nodes that it takes to run `players`, where the user asked for `nodes`. */
static inline uint32_t protocol_nodes(const struct protocol *protocol, uint32_t players,
                                      uint32_t nodes)
{
    return protocol->server != NULL ? players : nodes;
}
