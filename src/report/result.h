/* What a run leaves behind: its nodes' last views, and what was measured. */
#pragma once

#include "base/statistics/measures.h"
#include "base/statistics/network_figures.h"
#include "game/match.h"
#include "game/maze/maze.h"
#include "report/node_view.h"

/* What became of the players that a result's nodes started. */
struct attendance_totals {
    bool is_known;
    uint64_t started;
    uint64_t absent;
    uint64_t dropped;
};

/* X(constant, JSON name, label) */
#define CHECK_TABLE(X)                                                                             \
    X(VIEWS_AGREE, "views_agree", "views agree")                                                   \
    X(SCORES_BALANCE, "scores_balance", "scores balance")                                          \
    X(CELLS_EXCLUSIVE, "cells_exclusive", "cells exclusive")

enum check {
#define X(constant, name, label) CHECK_##constant,
    CHECK_TABLE(X)
#undef X
    CHECKS
};

/* A swarm's place among those that one launcher started. */
struct job {
    char name[96];
    uint32_t rank;
    uint32_t ranks;
    uint32_t ranks_here; /* in this result */
};

struct result {
    struct job job;
    char command[NAME_SIZE];
    char protocol[NAME_SIZE];
    struct maze_id maze;
    double duration_s; /* in play */

    /* Of the real processes, summed. All zero on virtual time. */
    double wall_s; /* the longest, with joining and settling */
    double cpu_s;
    double play_cpu_s; /* the part spent during `duration_s` */
    double processors; /* that a swarm's machine let it use; zero if not known, or for several */
    uint64_t rss_peak_kib;
    uint64_t heap_kib;

    struct measures measures;
    struct network_figures network;
    struct match_list matches;
    struct error
        match_fault; /* two hosts' standings for a match differ, or a client never finished */
    bool has_unmeasured_part; /* it was merged with a result that knew no paths */
    bool expects_every_row;   /* it holds swarms' files, and is judged as the whole network */
    struct note unread_files; /* names the results that were given beside it, and cut off */
    struct path_limits limits;
    bool limits_are_for_ramp; /* which breaks them on purpose, and keeps them if any step does */
    struct error limits_fault;

    bool is_independent; /* set before snapshots are added: all are of one node's robots */
    uint32_t node_count;
    uint32_t view_count; /* more than that if robots are independent */
    struct node_view *views;
    uint32_t common_count;
    struct common_view **commons; /* each with a digest of its own */
    uint64_t differences; /* of the latest snapshots, from the common view that they share */

    bool is_simulated;           /* on virtual time, where the simulator audits attendance itself */
    uint64_t licensed_cheat;     /* a player that the simulator told to cheat, or zero */
    struct error sim_failure;    /* what the simulator found, which may be more than the checks */
    bool settled;                /* the views were taken at rest, so the checks mean something */
    struct error faults[CHECKS]; /* empty for a check that passed */
};

/* NULL when memory runs out; so also the false of the functions below. */
struct result *result_create(const char *command, const char *protocol);
void result_destroy(struct result *result);

/* Keeps only what earlier views do not already say. It takes one pass, as a rule. */
bool result_add_snapshot(struct result *result, const struct snapshot *snapshot);

/* Adds a node whose view has room for `player_count` zeroed players. */
struct node_view *result_add_node(struct result *result, uint32_t player_count);

/* Adds a view like `shape`, with zeroed lists to fill in. Its common view must be this result's. */
struct node_view *result_add_view(struct result *result, const struct node_view *shape);

/* The same, but it takes over the lists of `view`, even if it fails. */
struct node_view *result_take_view(struct result *result, struct node_view *view);

/* The result's common view of these players, made if it has none, for the next view to refer to. */
const struct common_view *result_add_common(struct result *result,
                                            const struct player_view *players, uint32_t count);

/* NULL if it has none with that digest. */
const struct common_view *result_find_common(const struct result *result, uint64_t digest);
void result_drop_views(struct result *result);

/* Adds another part of the same run. */
bool result_merge(struct result *into, const struct result *from);

/*
 * Everyone in any view, best score first, each as its own node knows it where that node is here.
 * The caller frees `players`.
 */
bool result_standings(const struct result *result, struct node_view *standings);

bool result_has_independent_views(const struct result *result);
uint32_t result_local_players(const struct result *result);
struct attendance_totals result_attendance(const struct result *result);

/* Nodes may be in several games, where a directory has started more than one. */
uint32_t result_games(const struct result *result);
const struct node_view *result_first_of_game(const struct result *result,
                                             const struct node_view *node);
