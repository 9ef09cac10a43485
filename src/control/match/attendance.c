/* Watches the players of the running match, and revises the marks in our rows. */
#include "control/match/attendance.h"

#include <string.h>

/* The mark is set this early so that it has reached everyone when the podium shows. */
#define LAST_STRETCH_NS (1500 * NS_PER_MS)

/* A rat's jump to its starting place may be heard of this long after the countdown. */
#define LINE_UP_HEARD_NS (300 * NS_PER_MS)

enum {
    STEPS_BETWEEN_VIEWS = 3,    /* any further is a jump */
    KNOWN_ROBOTS_GAME_MAX = 64, /* players. Each identity costs a pass over the rows */
};

static uint64_t into_match_ns(const struct schedule *schedule, uint64_t now_ns)
{
    return (now_ns - schedule->start_ns) % match_cycle_ns(schedule->length_ns);
}

uint64_t attendance_begin(const struct schedule *schedule, uint64_t now_ns)
{
    uint32_t joined_cs = (uint32_t)(into_match_ns(schedule, now_ns) / (10 * NS_PER_MS));
    return marks_pack((struct marks){.joined_cs = joined_cs, .bits = MARK_KEPT});
}

static void set_marks(struct tally *tally, struct tally_entry *entry, struct marks marks,
                      uint64_t now_ns)
{
    struct match_row row = entry->row;
    row.victim = marks_pack(marks);
    if (row.victim != entry->row.victim) {
        tally_revise(tally, entry, row, now_ns);
    }
}

/* Whether a player that joined later, or else earlier, has the identity of this row's. */
static bool shares_identity(const struct tally *tally, const struct match_row *row, bool with_later)
{
    uint32_t identity = marks_of(row).identity;
    for (uint32_t slot = 0; slot < tally->count && identity != 0; slot++) {
        const struct match_row *other = &tally->entries[slot].row;
        if (other->kind == ROW_OWN && marks_of(other).identity == identity &&
            (with_later ? marks_go_before(row, other) : marks_go_before(other, row))) {
            return true;
        }
    }
    return false;
}

/* A host that stalled through the last stretch marks its players late, but not a newcomer. */
static struct marks mark_present(const struct schedule *schedule, const struct tally *tally,
                                 const struct match_row *row, uint64_t now_ns)
{
    struct match_clock clock = schedule_clock(schedule, now_ns);
    struct marks marks = marks_of(row);
    uint64_t whistle_ms = MATCH_COUNTDOWN_MS + schedule->length_ns / NS_PER_MS;
    if (clock.phase == MATCH_PLAY ? clock.left_ns <= LAST_STRETCH_NS
                                  : clock.phase == MATCH_PODIUM && row->kind == ROW_OWN &&
                                        marks.joined_cs < whistle_ms / 10) {
        marks.bits |= MARK_FINISHED;
    }
    if (row->kind == ROW_OWN && shares_identity(tally, row, true)) {
        marks.bits |= MARK_STAYED;
    }
    return marks;
}

void attendance_take_presence(struct schedule *schedule, uint64_t author, uint64_t player,
                              uint64_t now_ns)
{
    struct tally *tally = schedule_advance(schedule, now_ns);
    const struct match_row *owner = tally != NULL ? tally_find_owner(tally, player) : NULL;
    if (owner != NULL && owner->author == author) {
        set_marks(tally, tally_enter(tally, owner), mark_present(schedule, tally, owner, now_ns),
                  now_ns);
    }
}

/* A respawn moves a rat too, but it costs points, or is announced, or goes far. */
static bool has_acted(const struct last_seen *last, const struct player_view *player,
                      enum board_kind board)
{
    if (board != BOARD_NONE) {
        return player->lives > 0;
    }
    return player->has_projectile ||
           (last->is_known && !player->is_respawning && player->score == last->score &&
            !same_pose(player->pose, last->pose) &&
            cell_distance(player->pose, last->pose) <= STEPS_BETWEEN_VIEWS);
}

uint32_t attendance_identity(uint64_t seat, const char *name)
{
    return seat != 0 && *name != '\0'
               ? (uint32_t)hash_fold(seat, hash_bytes(name, strlen(name))) | 1
               : 0;
}

/* Our row that is to have the player's marks; NULL if those are not ours to keep. */
static struct tally_entry *entry_for(struct tally *tally, uint64_t author, uint64_t player)
{
    const struct match_row *owner = tally_find_owner(tally, player);
    if (owner != NULL && owner->author != author && (marks_of(owner).bits & MARK_KEPT)) {
        return NULL;
    }
    struct tally_entry *entry =
        tally_enter(tally, &(struct match_row){.author = author, .player = player});
    return entry != NULL && (owner != NULL || entry->row.kind == ROW_OBSERVED) ? entry : NULL;
}

void attendance_take_view(struct schedule *schedule, uint64_t author, const struct snapshot *view,
                          uint64_t now_ns)
{
    struct tally *tally = schedule_advance(schedule, now_ns);
    if (!schedule_has_matches(schedule) || view->phase > PHASE_PLAYING) {
        return;
    }
    bool is_in_play =
        schedule_clock(schedule, now_ns).phase == MATCH_PLAY &&
        into_match_ns(schedule, now_ns) >= MATCH_COUNTDOWN_MS * NS_PER_MS + LINE_UP_HEARD_NS;
    EACH_PLAYER(player, view) {
        struct tally_entry *entry = entry_for(tally, author, player->id);
        if (entry == NULL) {
            continue;
        }
        struct marks marks = mark_present(schedule, tally, &entry->row, now_ns);
        if (is_in_play && has_acted(&entry->last, player, view->board.kind)) {
            marks.bits |= MARK_PLAYED;
        }
        entry->last = (struct last_seen){!player->is_respawning, player->pose, player->score};
        /* A new name is a new identity, but must not part a player from its earlier row. */
        if (entry->row.kind == ROW_OWN &&
            (player->person || view->player_count <= KNOWN_ROBOTS_GAME_MAX) &&
            !shares_identity(tally, &entry->row, false)) {
            marks.identity = attendance_identity(schedule->seat, player->name);
            marks.bits |= player->person ? MARK_PERSON : 0;
        }
        set_marks(tally, entry, marks, now_ns);
    }
}

void attendance_end(struct schedule *schedule, uint64_t author, uint64_t now_ns)
{
    struct tally *tally = schedule_advance(schedule, now_ns);
    for (uint32_t slot = 0; tally != NULL && !tally->is_finished && slot < tally->count; slot++) {
        struct tally_entry *entry = &tally->entries[slot];
        if (entry->row.author == author && entry->row.kind == ROW_OWN) {
            struct marks marks = marks_of(&entry->row);
            marks.bits &= (uint8_t)~MARK_FINISHED;
            set_marks(tally, entry, marks, now_ns);
        }
    }
}
