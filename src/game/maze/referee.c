/*
 * Detects cheats. Offences fade, so the odd one that loss or a stale view produces never adds up.
 */
#include "game/maze/referee.h"

#include "game/maze/rat.h"

#define FADE_NS (2 * NS_PER_S)
#define STOOD_LONG_NS (2500 * NS_PER_MS) /* several heartbeats, so the mover must have known */
#define SILENT_NS (1200 * NS_PER_MS)     /* it may have crashed, and the mover timed it out */
#define CLAIM_WINDOW_NS (2 * NS_PER_S)

enum {
    OFFENCES_TO_SUSPECT = 6,
    EXCUSES_MAX = 4,
    CROWD_CELLS = 2,
    CELL_HASHES_TO_SHARE = 48, /* of 64, which takes about 90 different cells */
};

void referee_init(struct referee *referee, struct region *region, const struct arena *arena,
                  uint32_t slots)
{
    *referee =
        (struct referee){.arena = arena, .records = REGION_ARRAY(region, struct conduct, slots)};
}

void referee_forget(struct referee *referee, uint32_t slot)
{
    referee->records[slot] = (struct conduct){0};
}

void referee_excuse_absence(struct referee *referee, uint32_t slot)
{
    referee->records[slot].known = false;
    referee->records[slot].shot_hidden = true;
}

static void excuse(struct conduct *record, uint64_t tags)
{
    record->excuses = (uint8_t)MIN(record->excuses + MIN(tags, EXCUSES_MAX), EXCUSES_MAX);
}

static void charge(struct conduct *record, enum cheat cheat, uint64_t now_ns)
{
    uint64_t faded = (now_ns - record->offended_ns[cheat]) / FADE_NS;
    record->offences[cheat] =
        (uint8_t)MIN(saturating_sub(record->offences[cheat], faded) + 1, OFFENCES_TO_SUSPECT);
    record->offended_ns[cheat] = now_ns;
    record->charged |= (uint8_t)(1U << cheat);
    if (record->offences[cheat] == OFFENCES_TO_SUSPECT) {
        record->suspected |= (uint8_t)(1U << cheat);
    }
}

void referee_note_gap(struct referee *referee, uint32_t slot, uint64_t missing, uint64_t now_ns)
{
    struct conduct *record = &referee->records[slot];
    record->hidden += (uint32_t)MIN(missing, UINT32_MAX - record->hidden);
    record->shot_hidden = true;
    record->gap_ns = now_ns;
    excuse(record, missing);
}

void referee_note_confirmation(struct referee *referee, uint32_t shooter)
{
    excuse(&referee->records[shooter], 1);
}

void referee_note_claim(struct referee *referee, uint32_t shooter, uint32_t victim, uint64_t now_ns)
{
    struct conduct *record = &referee->records[shooter];
    if (victim == NO_SLOT) {
        excuse(record, 1);
    } else if (!record->claim_cashed) {
        record->claimed_victim = victim + 1;
        record->claimed_ns = now_ns;
    }
}

void referee_note_missile(struct referee *referee, uint32_t slot, bool is_second, uint64_t now_ns)
{
    struct conduct *record = &referee->records[slot];
    if (is_second && !record->shot_hidden) {
        charge(record, CHEAT_MISSILE, now_ns);
    }
    record->shot_hidden = false;
}

/*
 * A claim that was cashed is false if its victim was heard in full around then, and said nothing.
 */
static void review_claim(struct referee *referee, struct conduct *record, uint64_t now_ns)
{
    if (!record->claim_cashed || now_ns - record->claimed_ns < CLAIM_WINDOW_NS) {
        return;
    }
    const struct conduct *victim = &referee->records[record->claimed_victim - 1];
    bool heard_in_full = victim->reported_ns > record->claimed_ns &&
                         victim->gap_ns + CLAIM_WINDOW_NS < record->claimed_ns;
    if (record->excuses > 0) {
        record->excuses--;
    } else if (heard_in_full) {
        charge(record, CHEAT_SCORE, now_ns);
    }
    record->claimed_victim = 0;
    record->claim_cashed = false;
}

static bool is_unearned(struct conduct *record, int64_t rise)
{
    int64_t tags = (rise + SCORE_TAG - 1) / SCORE_TAG;
    int64_t excused = MIN(tags, record->excuses);
    record->excuses = (uint8_t)(record->excuses - excused);
    tags -= MIN(tags, excused + record->hidden);
    if (tags == 1 && record->claimed_victim != 0 && !record->claim_cashed) {
        record->claim_cashed = true;
        return false;
    }
    return tags > 0;
}

static bool is_crowded(const struct arena *arena, struct pose cell, uint32_t self)
{
    for (int dy = -CROWD_CELLS; dy <= CROWD_CELLS; dy++) {
        for (int dx = abs(dy) - CROWD_CELLS; dx <= CROWD_CELLS - abs(dy); dx++) {
            if (cell_index_other(
                    &arena->rats,
                    (struct pose){.x = (uint16_t)(cell.x + dx), .y = (uint16_t)(cell.y + dy)},
                    self) != NO_SLOT) {
                return true;
            }
        }
    }
    return false;
}

/* By its word, or by a long walk that kept to our floor. That we chose our maze proves nothing. */
static bool shares_maze(const struct conduct *record, const struct report *report)
{
    return report->shares_maze ||
           (!record->maze_differs && record->hashes_walked >= CELL_HASHES_TO_SHARE);
}

/* Its last position is judged once it is known not to be part of a burst. */
static void compare_mazes(struct referee *referee, struct conduct *record)
{
    if (maze_is_floor(referee->arena->maze, record->pose)) {
        uint64_t bit = UINT64_C(1)
                       << scramble((uint64_t)record->pose.y << 16 | record->pose.x) % 64;
        record->hashes_walked = (uint8_t)(record->hashes_walked + !(record->cells_walked & bit));
        record->cells_walked |= bit;
    } else {
        record->maze_differs = true;
        referee->maze_in_doubt = true;
    }
}

static bool is_illegal_move(const struct referee *referee, uint32_t slot,
                            const struct report *report, uint64_t now_ns)
{
    const struct conduct *record = &referee->records[slot];
    if (shares_maze(record, report) && !maze_is_floor(referee->arena->maze, report->pose)) {
        return true;
    }
    bool respawned = (int64_t)report->score <= (int64_t)record->score + SCORE_TAGGED;
    if (record->hidden > 0 || respawned) {
        return false;
    }
    if (cell_distance(record->pose, report->pose) > 1) {
        return !report->may_retreat || !is_crowded(referee->arena, record->pose, slot);
    }
    uint32_t other = cell_index_other(&referee->arena->rats, report->pose, slot);
    const struct conduct *blocker = other != NO_SLOT ? &referee->records[other] : NULL;
    return blocker != NULL && same_cell(blocker->pose, report->pose) &&
           now_ns - blocker->reported_ns < SILENT_NS &&
           blocker->reported_ns - blocker->stood_since_ns >= STOOD_LONG_NS;
}

static void withdraw_last_charges(struct conduct *record)
{
    for (int cheat = 0; cheat < CHEATS; cheat++) {
        if ((record->charged >> cheat & 1) && record->offences[cheat] > 0 && cheat != CHEAT_SCORE) {
            record->offences[cheat]--;
        }
    }
}

void referee_judge(struct referee *referee, uint32_t slot, const struct report *report,
                   uint64_t now_ns)
{
    struct conduct *record = &referee->records[slot];
    bool moved = !record->known || !same_cell(record->pose, report->pose);
    bool in_burst = now_ns - record->reported_ns < referee->burst_ns;
    if (in_burst) {
        withdraw_last_charges(record);
    }
    record->charged = 0;
    if (!record->known) {
        excuse(record, EXCUSES_MAX);
    } else {
        review_claim(referee, record, now_ns);
        if (report->score > record->score &&
            is_unearned(record, (int64_t)report->score - record->score)) {
            charge(record, CHEAT_SCORE, now_ns);
        }
        if (report->second_shot && record->hidden == 0 && !in_burst) {
            charge(record, CHEAT_MISSILE, now_ns);
        }
        if (moved && !in_burst && is_illegal_move(referee, slot, report, now_ns)) {
            charge(record, CHEAT_MOVE, now_ns);
        }
        if (!in_burst && !shares_maze(record, report)) {
            compare_mazes(referee, record);
        }
    }

    /* A rat may stand and fire for ever at one that cannot hear it, and so walks through it. */
    bool acted =
        moved || report->pose.facing != record->pose.facing || report->score != record->score;
    /* One that was silent may have been timed out, so others need time to learn of it again. */
    bool was_silent = now_ns - record->reported_ns >= SILENT_NS;
    record->stood_since_ns = acted || was_silent ? now_ns : record->stood_since_ns;
    record->reported_ns = now_ns;
    record->pose = report->pose;
    record->score = report->score;
    record->hidden = 0;
    record->known = true;
}
