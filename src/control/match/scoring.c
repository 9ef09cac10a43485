/* Turns our players' events, and our view of the others, into rows. */
#include "control/match/scoring.h"

#include "base/units.h"
#include "control/match/attendance.h"
#include "game/snake/field.h"

#include <string.h>

#define OWNER_SPEAKS_WITHIN_NS (2 * NS_PER_S)

/* The running match, as its author sees it at one moment. */
struct writer {
    struct schedule *schedule;
    struct tally *tally;
    enum match_phase phase;
    uint64_t author;
    uint64_t now_ns;
};

static struct writer writer_at(struct schedule *schedule, uint64_t author, uint64_t now_ns)
{
    return (struct writer){schedule, schedule_advance(schedule, now_ns),
                           schedule_clock(schedule, now_ns).phase, author, now_ns};
}

static void revise(const struct writer *writer, struct tally_entry *entry, struct match_row row)
{
    tally_revise(writer->tally, entry, row, writer->now_ns);
}

/* Adds the counts of `change` to our row of its kind. */
static void add(const struct writer *writer, struct match_row change)
{
    change.author = writer->author;
    struct tally_entry *entry = tally_enter(writer->tally, &change);
    if (entry == NULL) {
        return;
    }
    struct match_row row = entry->row;
    if (change.kind == ROW_OWN && row.kind != ROW_OWN) {
        row.kind = ROW_OWN;
        row.score = 0; /* an observed one is not for food */
        row.victim = attendance_begin(writer->schedule, writer->now_ns);
    }
    row.shots += change.shots;
    row.tags += change.tags;
    row.deaths += change.deaths;
    if (row.kind != entry->row.kind || change.shots + change.tags + change.deaths > 0) {
        revise(writer, entry, row);
    }
}

static void take_meal(const struct writer *writer, uint64_t player)
{
    struct match_row own = {.author = writer->author, .kind = ROW_OWN, .player = player};
    add(writer, own);
    struct tally_entry *entry = tally_enter(writer->tally, &own);
    if (entry != NULL) {
        struct match_row row = entry->row;
        row.score = match_score_add(row.score, FOOD_POINTS);
        revise(writer, entry, row);
    }
}

/* A program that keeps no matches fires on between them, when our players may not fire back. */
static void take_tag(const struct writer *writer, uint64_t victim, uint64_t shooter)
{
    bool is_sure = writer->phase == MATCH_PLAY || schedule_knows_owner(writer->schedule, shooter);
    add(writer, (struct match_row){.kind = ROW_OWN, .player = victim, .deaths = is_sure});
    add(writer, (struct match_row){.kind = is_sure ? ROW_SHOOTER : ROW_LATE,
                                   .player = shooter,
                                   .victim = is_sure ? 0 : victim,
                                   .tags = 1});
}

void scoring_take_event(struct schedule *schedule, uint64_t author, struct score_event event,
                        uint64_t now_ns)
{
    struct writer writer = writer_at(schedule, author, now_ns);
    if (writer.phase == MATCH_NONE) {
        return;
    }
    if (event.kind == EVENT_FIRED) {
        add(&writer, (struct match_row){.kind = ROW_OWN, .player = event.player, .shots = 1});
    } else if (event.kind == EVENT_ATE && writer.phase == MATCH_PLAY) {
        take_meal(&writer, event.player);
    } else if (event.kind == EVENT_TAG_TAKEN) {
        take_tag(&writer, event.player, event.shooter);
    } else if (event.kind == EVENT_TAG_CREDITED && !schedule_knows_owner(schedule, event.player)) {
        add(&writer,
            (struct match_row){
                .kind = ROW_CREDIT, .player = event.shooter, .victim = event.player, .tags = 1});
    } else if (event.kind == EVENT_JOINED && writer.phase != MATCH_PODIUM) {
        add(&writer, (struct match_row){.kind = ROW_OWN, .player = event.player});
        attendance_take_presence(schedule, author, event.player, now_ns);
    }
}

static void name_own_player(const struct writer *writer, const struct player_view *player)
{
    const struct match_row *owner = tally_find_owner(writer->tally, player->id);
    if (owner != NULL && owner->author == writer->author && player->name[0] != '\0' &&
        strcmp(owner->name, player->name) != 0) {
        struct match_row row = *owner;
        memcpy(row.name, player->name, NAME_SIZE);
        revise(writer, tally_enter(writer->tally, &row), row);
    }
}

/* A new snake starts with no score on the wire, and keeps what its player has won in the match. */
static void observe(const struct writer *writer, const struct player_view *player, bool is_snake)
{
    struct tally_entry *entry = tally_enter(
        writer->tally, &(struct match_row){.author = writer->author, .player = player->id});
    if (entry == NULL) {
        return;
    }
    if (entry->first_seen_ns == 0 || writer->phase == MATCH_COUNTDOWN) {
        entry->score_at_start = player->score;
    }
    entry->first_seen_ns = entry->first_seen_ns != 0 ? entry->first_seen_ns : writer->now_ns;
    if (is_snake && (int64_t)player->score - entry->score_at_start < entry->row.score) {
        entry->score_at_start = player->score - entry->row.score;
    }
    int64_t gain = (int64_t)player->score - entry->score_at_start;
    struct match_row row = entry->row;
    row.kind = ROW_OBSERVED;
    row.score = (int32_t)CLAMP(gain, INT32_MIN, INT32_MAX);
    memcpy(row.name, player->name, NAME_SIZE);
    if (writer->now_ns - entry->first_seen_ns >= OWNER_SPEAKS_WITHIN_NS &&
        (row.kind != entry->row.kind || row.score != entry->row.score ||
         strcmp(row.name, entry->row.name) != 0)) {
        revise(writer, entry, row);
    }
}

/*
 * Corrects our rows about players that turn out to keep matches. Such a victim has counted the tag
 * itself, perhaps in another match. Such a shooter leaves the counting to us, whatever its clock
 * said.
 */
static void correct_rows(const struct writer *writer)
{
    for (uint32_t slot = 0; slot < writer->tally->count; slot++) {
        struct tally_entry *entry = &writer->tally->entries[slot];
        if (entry->row.kind < ROW_CREDIT || entry->row.author != writer->author ||
            entry->row.tags == 0) {
            continue;
        }
        struct match_row row = entry->row;
        if (row.kind == ROW_CREDIT && schedule_knows_owner(writer->schedule, row.victim)) {
            row.tags = 0;
            revise(writer, entry, row);
        } else if (row.kind == ROW_LATE && schedule_knows_owner(writer->schedule, row.player)) {
            row.kind = ROW_CONFIRMED;
            revise(writer, entry, row);
        }
    }
}

void scoring_take_view(struct schedule *schedule, uint64_t author, const struct snapshot *view,
                       uint64_t now_ns)
{
    struct writer writer = writer_at(schedule, author, now_ns);
    if (writer.phase == MATCH_NONE) {
        return;
    }
    EACH_PLAYER(player, view) {
        if (schedule_knows_owner(schedule, player->id)) {
            name_own_player(&writer, player);
        } else if (!player->local && writer.phase != MATCH_PODIUM) {
            observe(&writer, player, view->board.kind == BOARD_SNAKE);
        }
    }
    attendance_take_view(schedule, author, view, now_ns);
    for (uint32_t i = 1; i <= MIN(schedule->tally_count, RECENT_MATCHES); i++) {
        writer.tally = &schedule->tallies[schedule->tally_count - i];
        correct_rows(&writer);
    }
}
