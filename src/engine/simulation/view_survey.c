/* Surveys the sessions' views in turn, and adds what it found to the first one's. */
#include "engine/simulation/view_survey.h"

#include <string.h>

/* For one round of all the views. */
#define ROUND_NS (4 * NS_PER_S)
#define HURRIED_ROUND_NS (500 * NS_PER_MS)

#define OWED_MAX_NS (50 * NS_PER_MS) /* of a round that a stall has held up */

enum {
    VISIT_STEPS = 64 /* between which packets and ticks go on */
};

void view_survey_init(struct view_survey *survey, struct region *region,
                      const struct session_set *set)
{
    *survey = (struct view_survey){.set = set};
    if (set->count > 1) {
        survey->views = REGION_ARRAY(region, struct surveyed_view, set->count);
        survey->scratch = REGION_ARRAY(region, struct snapshot, 1);
        id_map_init(&survey->own_players, region, set->count, 0);
    }
    if (survey->scratch != NULL) {
        survey->scratch->players = REGION_ARRAY(region, struct player_view, PLAYERS_MAX);
    }
}

static void describe_one(const struct view_survey *survey, uint32_t index,
                         struct snapshot *snapshot, uint64_t now_ns)
{
    const struct hosted_session *hosted = &survey->set->sessions[index];
    snapshot_reset(snapshot, now_ns);
    survey->set->protocol->snapshot(hosted->delivery.session, snapshot);
    snapshot->record = hosted->record;
}

static void survey_view(struct view_survey *survey, uint32_t index, uint64_t now_ns)
{
    struct snapshot *view = survey->scratch;
    describe_one(survey, index, view, now_ns);
    survey->views[index] = (struct surveyed_view){.surveyed_ns = now_ns,
                                                  .digest = snapshot_digest(view),
                                                  .unconfirmed = view->unconfirmed,
                                                  .phase = survey->set->sessions[index].phase};
    EACH_PLAYER(player, view) {
        if (player->local) {
            survey->views[index].player = player->id;
            break;
        }
    }
}

void view_survey_on_tick(struct view_survey *survey, uint64_t now_ns)
{
    const struct session_set *set = survey->set;
    if (set->count <= 1) {
        return;
    }
    for (uint32_t i = 0; i < set->count; i++) {
        if (set->sessions[i].phase == PHASE_PLAYING && survey->views[i].phase != PHASE_PLAYING) {
            survey_view(survey, i, now_ns);
        }
    }
    uint64_t step_ns = (survey->is_hurried ? HURRIED_ROUND_NS : ROUND_NS) / set->count;
    survey->next_ns = MAX(survey->next_ns, saturating_sub(now_ns, OWED_MAX_NS));
    for (; survey->next_ns <= now_ns; survey->next_ns += step_ns) {
        survey_view(survey, survey->next, now_ns);
        survey->next = (survey->next + 1) % set->count;
    }
}

uint32_t view_survey_players_known(const struct view_survey *survey)
{
    const struct protocol *protocol = survey->set->protocol;
    uint32_t known = protocol->players_known != NULL
                         ? protocol->players_known(session_set_first(survey->set)->session)
                         : 0;
    return MAX(known, (uint32_t)SMALL_GAME_PLAYERS_MAX);
}

/* A session that has failed speaks for the node, or else the one that is furthest behind. */
static void take_phase(struct view_survey *survey, struct snapshot *snapshot)
{
    const struct session_set *set = survey->set;
    uint32_t chosen = 0;
    enum phase phase = snapshot->phase;
    for (uint32_t i = 1; i < set->count && phase != PHASE_FAILED; i++) {
        if (set->sessions[i].phase < phase || set->sessions[i].phase == PHASE_FAILED) {
            phase = set->sessions[i].phase;
            chosen = i;
        }
    }
    if (chosen > 0) {
        describe_one(survey, chosen, survey->scratch, snapshot->taken_ns);
        snapshot->phase = phase;
        snapshot->turned_away = survey->scratch->turned_away;
        memcpy(snapshot->status, survey->scratch->status, sizeof snapshot->status);
    }
}

static void add_other_views(struct view_survey *survey, struct snapshot *snapshot)
{
    const struct session_set *set = survey->set;
    id_map_reset(&survey->own_players, set->count);
    for (uint32_t i = 1; i < set->count; i++) {
        const struct surveyed_view *view = &survey->views[i];
        snapshot->others_digest = hash_fold(snapshot->others_digest, view->digest);
        snapshot->others_age_ns =
            MAX(snapshot->others_age_ns, elapsed(view->surveyed_ns, snapshot->taken_ns));
        snapshot->unconfirmed += view->unconfirmed;
        node_record_add(&snapshot->record, &set->sessions[i].record);
        if (view->player != 0) {
            id_map_put(&survey->own_players, view->player, i);
        }
    }
    for (uint32_t i = 0; i < snapshot->player_count; i++) {
        struct player_view *player = &snapshot->players[i];
        player->local = player->local || id_map_get(&survey->own_players, player->id) != NO_SLOT;
    }
}

void view_survey_describe_node(struct view_survey *survey, struct snapshot *snapshot,
                               uint64_t now_ns)
{
    describe_one(survey, 0, snapshot, now_ns);
    if (survey->views != NULL) {
        take_phase(survey, snapshot);
        add_other_views(survey, snapshot);
    }
}

bool view_survey_visit_some(struct view_survey *survey, struct view_visit *visit, uint64_t now_ns)
{
    uint32_t count = survey->set->count;
    for (uint32_t end = MIN(visit->visited + count / VISIT_STEPS + 1, count); visit->visited < end;
         visit->visited++) {
        describe_one(survey, visit->visited, survey->scratch, now_ns);
        visit->visitor(visit->context, survey->scratch);
    }
    return visit->visited == count;
}
