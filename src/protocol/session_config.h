/* Who plays on a node, and where. The same for every protocol. */
#pragma once

#include "base/endpoint.h"
#include "base/random.h"
#include "game/maze/robot.h"
#include "game/name_book.h"

/* How far a node will give up its own maze for that of a game that is already running. */
enum maze_insistence {
    MAZE_ANY,
    MAZE_SAME_SIZE, /* the user named a size but no seed */
    MAZE_EXACT,
};

enum {
    ROUND_MS_MIN = 10,
    ROUND_MS_MAX = 2000,
};

/* Local players are numbered from 0, the person first. With none, the node is a spectator. */
struct session_config {
    bool has_person;
    char person_name[NAME_SIZE];

    uint32_t robots;
    char robot_stem[NAME_SIZE];
    uint32_t robots_before;     /* on other nodes of the same swarm, so that names stay distinct */
    uint32_t players_elsewhere; /* all that those other nodes have */
    enum behaviour behaviour;
    struct skill_list skills;
    const struct robot_callback *robot_callback; /* outlives the session; may be NULL */
    bool lone_cheat; /* only the very first robot cheats, and the others hunt */
    uint64_t action_interval_ns;
    uint32_t players_max; /* zero for the protocol's own */

    bool
        may_rename; /* the user did not name the robots, so one whose name is taken picks another */

    bool is_on_screen;    /* the person, who may be on another node of this process, sees it */
    bool plays_again;     /* robots join the next match by themselves */
    bool reports_actions; /* with EVENT_ACTED and EVENT_SEEN, even where each packet pays for it */

    endpoint server;
    uint16_t own_port;             /* where the node listens; its driver sets this */
    const struct name_book *names; /* its driver's, which changes between calls; may be NULL */
    uint32_t quorum;               /* players that a server waits for */
    uint64_t round_ns;

    const struct maze *maze; /* outlives the session */
    enum maze_insistence insistence;
    bool founds_game;          /* the caller knows that there is none to discover */
    bool is_known_game;        /* the caller has just heard it, so discovery may be short */
    struct maze_id known_maze; /* as such a game was listed or proposed; all zero if unknown */
    uint64_t entry_delay_ns;   /* it listens this much longer, so that a crowd enters in turn */
    bool waits_to_join;        /* until ACTION_START; for a protocol that admits one at a time */
    bool has_start;
    struct pose start; /* of local player 0 */

    uint64_t seed;          /* for choices, which a user may want to repeat */
    uint64_t identity_seed; /* for identifiers, which must differ between runs */
};

static inline uint32_t config_local_players(const struct session_config *config)
{
    return config->robots + config->has_person;
}

static inline struct node_record config_new_record(const struct session_config *config)
{
    return (struct node_record){.is_kept = true, .started = config_local_players(config)};
}

static inline bool config_is_person(const struct session_config *config, uint32_t player)
{
    return config->has_person && player == 0;
}

struct robot config_robot(const struct session_config *config, uint32_t player);

/* The part of `whole` that falls to node `index` of `count`. The first has the person. */
struct session_config config_share(const struct session_config *whole, uint32_t index,
                                   uint32_t count);

/* The same where each player is a node: that of local player `player` alone. */
struct session_config config_single(const struct session_config *whole, uint32_t player);

/* That of a server for these players. */
struct session_config config_for_server(const struct session_config *whole);

void config_player_name(const struct session_config *config, uint32_t player, char name[NAME_SIZE]);

/* Whether the local players, and the starting cell if there is one, fit in `maze`. */
bool config_fits_maze(const struct session_config *config, const struct maze *maze,
                      struct error *error);

/* When a robot first acts: at random within one interval, so that robots do not act in step. */
uint64_t config_first_action_ns(const struct session_config *config, struct random *random,
                                uint64_t now_ns);
