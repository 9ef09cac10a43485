/*
 * Finds the games on the LAN. It asks on the side channel of every usable interface, in both
 * families. It may also listen on the games' own groups, for programs that have no side channel.
 */
#pragma once

#include "control/side_channel/game_list.h"
#include "discovery/finder_interfaces.h"
#include "discovery/group_scan.h"

/* To hear every game: the slowest beats each second. */
#define FINDER_LISTEN_NS (1500 * NS_PER_MS)

enum {
    FINDER_KEYS_MAX = 16,
    FINDER_SOCKETS_MAX = 5 * FINDER_INTERFACES_MAX,
    FINDER_SCANS_MAX = 16 * FINDER_INTERFACES_MAX,
};

struct finder_config {
    const char *interface;         /* the only one to look on; or NULL */
    bool skips_loopback;           /* unless `interface` names it */
    bool is_silent;                /* it asks nobody, and lists what it overhears */
    const struct protocol *wanted; /* that we would otherwise host; may be NULL */
};

struct game_finder {
    struct region region;
    struct game_list list;
    struct interface interfaces[2 * FINDER_INTERFACES_MAX];
    size_t interface_count;
    struct udp_socket sockets[FINDER_SOCKETS_MAX];
    size_t socket_count;
    struct group_scan scans[FINDER_SCANS_MAX];
    size_t scan_count;
    struct seal_checker seals[FINDER_KEYS_MAX];
    uint16_t key_ports[FINDER_KEYS_MAX];
    size_t key_count;
    const char *key_path;
    struct error trouble; /* with the last socket that it had to do without; or empty */
    uint64_t opened_ns;
    uint64_t query_due_ns;
};

/* NULL when memory runs out. */
struct game_finder *game_finder_open(const struct finder_config *config, struct error *error);
void game_finder_close(struct game_finder *finder);

/* Whether an interface or address has come or gone since it was opened with `config`. */
bool game_finder_is_outdated(const struct game_finder *finder, const struct finder_config *config);

/* Starts from what an earlier finder had heard on the interfaces that are still there. */
void game_finder_inherit(struct game_finder *finder, const struct game_list *earlier);

/* It then learns the details of private games with that key. False when memory runs out. */
bool game_finder_add_key(struct game_finder *finder, const struct seal_key *key,
                         struct error *error);

/* A key is for one port, so this reads the file, unless it is NULL, for each port that it meets. */
bool game_finder_add_keys(struct game_finder *finder, const char *path, struct error *error);

/* These three add scans. `session` has no players, and outlives the finder. */
bool game_finder_scan(struct game_finder *finder, const struct protocol *protocol,
                      const struct session_config *session, const struct udp_config *udp,
                      struct error *error);

/* On every interface: `group` if it is not zero, the protocol's own groups, and broadcast. */
void game_finder_scan_port(struct game_finder *finder, const struct protocol *protocol,
                           const struct session_config *session, ip_address group, uint16_t port);

/* That, for every protocol that has a group, on its usual port. */
void game_finder_scan_all(struct game_finder *finder, const struct session_config *session);

/* Asks again if that is due, and brings the list up to date. Call it many times a second. */
void game_finder_poll(struct game_finder *finder);

/*
 * Whether the search for the wanted game is over, and then `game` is the one to join, or NULL to
 * host one. Of those who look at the same time, the lowest ID hosts and the others wait for it.
 */
bool game_finder_has_chosen(const struct game_finder *finder, uint32_t players,
                            const struct found_game **game);

/* The interface that a game was heard on. */
const struct interface *game_finder_interface(const struct game_finder *finder,
                                              const struct found_game *game);
