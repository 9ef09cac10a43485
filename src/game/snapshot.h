/* One node's view of the game at one instant. It is all that displays, reports and checks know. */
#pragma once

#include "base/error.h"
#include "game/board.h"
#include "game/lobby_view.h"
#include "game/match.h"
#include "game/node_record.h"
#include "game/pose.h"

enum {
    PLAYERS_MAX = 65536,
    SMALL_GAME_PLAYERS_MAX = 512,
    LISTINGS_MAX = 2,
};

enum phase {
    PHASE_JOINING,
    PHASE_PLAYING,
    PHASE_LEAVING,
    PHASE_LEFT,
    PHASE_FAILED, /* `status` says why */
};

/* A set of tags, small enough to compare across machines. */
struct tag_tally {
    uint32_t count;
    uint32_t digest;
};

struct player_view {
    uint64_t id;
    char name[NAME_SIZE]; /* sanitized; empty until known */
    struct pose pose;
    struct pose projectile;
    int32_t score;
    bool has_projectile;
    bool is_respawning; /* it has left `pose`, and has yet to say where it is: not to be drawn */
    bool local;         /* shown as it is, not as the wire last told */
    bool person;        /* the local player at the keyboard */
    bool is_human;      /* a person, here or elsewhere, as far as the side channel tells */
    bool unheard;       /* local, and the wire has yet to bring back its latest state */
    uint8_t marks;      /* by the referee: a bit for each enum cheat */
    bool drifting;      /* its clock is far from game time */
    uint8_t badge;      /* its colour and letter, from 1, in a display's own copy; otherwise zero */

    /* On a board. */
    uint8_t piece;
    uint8_t lives;
    bool has_left;  /* before the end of its match, so it does not win */
    bool leads;     /* it keeps the game's time */
    uint16_t cells; /* that it covers, by its own account */
    uint32_t meals;

    /* A local player's own account of its score. */
    uint32_t shots;
    uint32_t tags;
    uint32_t tagged;
    uint32_t tags_unanswered; /* claimed, where the victim may have paid without our hearing */

    /* This node's dealings with the player. */
    struct tag_tally tags_by; /* it tagged one of ours */
    struct tag_tally tags_on; /* one of ours was credited for tagging it */
};

/* Where a lockstep game stands. All zero for any other. */
struct progress {
    uint64_t game; /* one directory may run several */
    uint32_t round;
    uint64_t state_hash; /* it stays the same while nobody acts */
};

struct snapshot {
    uint64_t taken_ns;
    enum phase phase;
    bool turned_away;      /* it failed by the rules: the game was full, or went on without it */
    bool server_is_gone;   /* it failed because its server left, or fell silent for good */
    bool finished;         /* its match is over, and the view is the result */
    bool is_provisional;   /* finished, but its server has yet to say who left */
    bool is_watched;       /* at a server: someone waits for the next match */
    bool has_unfinished;   /* at a server: a client never finished its match; `status` says who */
    bool in_lobby;         /* it waits for more players, and for nothing else */
    uint64_t countdown_ns; /* until play starts, where that is known */
    char status[ERROR_TEXT_MAX]; /* what the node waits for, or why it failed */
    const struct maze *maze;     /* immutable; lives as long as the session */
    struct board board;          /* of a game that has no maze */
    struct progress progress;
    struct match_clock match_clock; /* of a countdown or podium that the protocol itself times */

    /* Filled in by the driver. The last two are about any other views that its node has. */
    struct node_record record;
    uint64_t others_digest;
    uint64_t others_age_ns; /* of the oldest that went into that */

    uint64_t packets_heard; /* with `packets_missed`, the loss that sequence numbers reveal */
    uint64_t packets_missed;
    uint64_t remote_heard_ns; /* when another node was last heard; zero if never */
    uint32_t unconfirmed;     /* messages that still wait for an acknowledgement */

    uint32_t listing_count; /* a server has one for each game that it serves */
    struct game_listing listings[LISTINGS_MAX];
    struct lobby_view
        lobby; /* a server fills in only `unready`; a player's is from the name book */

    uint32_t player_count;
    struct player_view *players; /* its owner makes room for all that a session may list */
};

/* Goes through the players of a snapshot, or of a node's view in a result. */
#define EACH_PLAYER(each, view)                                                                    \
    for (const struct player_view *(each) = (view)->players;                                       \
         (each) != NULL && (each) < (view)->players + (view)->player_count; (each)++)

/* Empties a snapshot and keeps its storage. */
void snapshot_reset(struct snapshot *snapshot, uint64_t now_ns);

/* A listing of no players, for a server to fill in. */
struct game_listing *snapshot_add_listing(struct snapshot *snapshot, const char *protocol);

/* The server's listing for that protocol, or NULL. */
const struct game_listing *snapshot_find_listing(const struct snapshot *snapshot,
                                                 const char *protocol);

/* Lists the game that a player of a group sees. */
void snapshot_list_players(const struct snapshot *snapshot, const char *protocol,
                           struct game_listing *listing);

/* NULL when there is no such player. */
const struct player_view *snapshot_find(const struct snapshot *snapshot, uint64_t id);
const struct player_view *snapshot_person(const struct snapshot *snapshot);

/* Changes whenever a player comes, goes, moves, fires or scores. Independent of their order. */
uint64_t snapshot_digest(const struct snapshot *snapshot);

/* Negative if `a` ranks above `b`: by score, then by identifier so that ties stay put. */
int player_view_compare(const struct player_view *a, const struct player_view *b);

/* For a player whose name is not known. Returns `spare`. */
const char *player_stand_in_name(uint64_t id, char spare[NAME_SIZE]);

/* The player's name, or a stand-in made from its identifier in `spare`. */
const char *player_view_name(const struct player_view *player, char spare[NAME_SIZE]);

/* A word for the scoreboard, such as "(you)"; often empty. */
const char *player_view_label(const struct player_view *player);

void tag_tally_add(struct tag_tally *tally, uint64_t victim, uint64_t shooter, uint64_t serial);
