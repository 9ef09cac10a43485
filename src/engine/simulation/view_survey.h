/*
 * Makes a node's snapshot. That is its first session's view, and where there are more sessions it
 * also says what the node's owner must know of theirs: whose they are, how far they have come, and
 * whether they still change. Writing every view each time would take longer than the game, so they
 * are surveyed a few at a tick.
 */
#pragma once

#include "base/id_map.h"
#include "engine/between_threads/channels.h"
#include "engine/simulation/session_set.h"

struct surveyed_view {
    uint64_t surveyed_ns;
    uint64_t digest;
    uint64_t player; /* its own; zero until that is in the game */
    uint32_t unconfirmed;
    enum phase phase;
};

struct view_survey {
    const struct session_set *set;
    struct surveyed_view *views; /* by session; NULL with only one */
    struct snapshot *scratch;
    struct id_map own_players;
    uint32_t next;
    uint64_t next_ns;
    bool is_hurried; /* the game is settling, and its owner waits for the views to stand still */
};

void view_survey_init(struct view_survey *survey, struct region *region,
                      const struct session_set *set);

/* Call after the sessions' tick. */
void view_survey_on_tick(struct view_survey *survey, uint64_t now_ns);

/* The most players that the node's snapshot could list now. */
uint32_t view_survey_players_known(const struct view_survey *survey);
void view_survey_describe_node(struct view_survey *survey, struct snapshot *snapshot,
                               uint64_t now_ns);

/* Shows the visitor the next few sessions' views, with nothing added. True once it has seen all. */
bool view_survey_visit_some(struct view_survey *survey, struct view_visit *visit, uint64_t now_ns);
