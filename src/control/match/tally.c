/* Stores a match's rows, and adds them up into standings. */
#include "control/match/tally.h"

#include "control/match/accounts.h"
#include "game/maze/rat.h"

#include <string.h>

static uint64_t row_key(const struct match_row *row)
{
    uint64_t key = hash_fold(row->author, row->player);
    uint8_t first_kind = row->kind == ROW_CONFIRMED ? ROW_LATE : row->kind;
    return row->kind >= ROW_CREDIT ? hash_fold(hash_fold(key, row->victim), first_kind) : key;
}

static uint64_t row_digest(const struct match_row *row)
{
    return row->version > 0 ? hash_fold(row_key(row), row->version) : 0;
}

static void index_row(struct tally *tally, uint32_t slot)
{
    const struct match_row *row = &tally->entries[slot].row;
    id_map_put(&tally->slots, row_key(row), slot);
    if (row->kind == ROW_OWN) {
        id_map_put(&tally->slots, row->player, slot);
    }
}

void tally_release(struct tally *tally)
{
    region_release(&tally->region);
}

static bool grow(struct tally *tally)
{
    uint32_t capacity = MAX(2 * tally->capacity, 16);
    struct region region = {0};
    struct id_map slots;
    struct tally_entry *entries = REGION_ARRAY(&region, struct tally_entry, capacity);
    id_map_init(&slots, &region, 2 * capacity, tally->slots.salt);
    if (region.failed) {
        region_release(&region);
        return false;
    }
    for (uint32_t slot = 0; slot < tally->count; slot++) {
        entries[slot] = tally->entries[slot];
    }
    region_release(&tally->region);
    tally->region = region;
    tally->slots = slots;
    tally->entries = entries;
    tally->capacity = capacity;
    for (uint32_t slot = 0; slot < tally->count; slot++) {
        index_row(tally, slot);
    }
    return true;
}

struct tally_entry *tally_enter(struct tally *tally, const struct match_row *wanted)
{
    uint32_t slot = tally->count > 0 ? id_map_get(&tally->slots, row_key(wanted)) : NO_SLOT;
    if (slot != NO_SLOT) {
        return row_key(&tally->entries[slot].row) == row_key(wanted) ? &tally->entries[slot] : NULL;
    }
    if (tally->count == TALLY_ROWS_MAX || (tally->count == tally->capacity && !grow(tally))) {
        tally->is_partial = true;
        return NULL;
    }
    slot = tally->count++;
    tally->entries[slot].row =
        (struct match_row){.author = wanted->author,
                           .player = wanted->player,
                           .victim = wanted->victim,
                           .kind = wanted->kind >= ROW_CREDIT ? wanted->kind : ROW_SHOOTER};
    index_row(tally, slot);
    return &tally->entries[slot];
}

void tally_replace(struct tally *tally, struct tally_entry *entry, const struct match_row *row,
                   uint64_t now_ns)
{
    tally->digest += row_digest(row) - row_digest(&entry->row);
    tally->changed_ns = now_ns;
    entry->row = *row;
    index_row(tally, (uint32_t)(entry - tally->entries));
}

void tally_set_unsent(struct tally *tally, struct tally_entry *entry, bool is_unsent)
{
    tally->unsent_count += is_unsent - entry->is_unsent;
    entry->is_unsent = is_unsent;
}

void tally_revise(struct tally *tally, struct tally_entry *entry, struct match_row row,
                  uint64_t now_ns)
{
    row.version++;
    tally_replace(tally, entry, &row, now_ns);
    tally_set_unsent(tally, entry, true);
}

const struct match_row *tally_find_owner(const struct tally *tally, uint64_t player)
{
    uint32_t slot = tally->count > 0 ? id_map_get(&tally->slots, player) : NO_SLOT;
    return slot != NO_SLOT && tally->entries[slot].row.player == player ? &tally->entries[slot].row
                                                                        : NULL;
}

struct accounts {
    struct id_map slots;
    struct account *items;
    uint32_t count;
};

static struct account *account_of(struct accounts *accounts, uint64_t player)
{
    uint32_t slot = id_map_get(&accounts->slots, player);
    if (slot == NO_SLOT) {
        slot = accounts->count++;
        accounts->items[slot].standing.id = player;
        id_map_put(&accounts->slots, player, slot);
    }
    return &accounts->items[slot];
}

/* An owner knows best, and after it the observer that has seen the most changes. */
static bool is_better_source(const struct match_row *row, const struct match_row *than)
{
    if (than == NULL || row->kind != than->kind) {
        return than == NULL || row->kind == ROW_OWN;
    }
    return row->version != than->version ? row->version > than->version
                                         : row->author < than->author;
}

static void add_row(struct accounts *accounts, const struct tally *tally,
                    const struct match_row *row)
{
    if (row->version == 0 || (row->kind >= ROW_CREDIT && row->tags == 0) ||
        (row->kind == ROW_CREDIT && tally_find_owner(tally, row->victim) != NULL) ||
        (row->kind == ROW_LATE && tally_find_owner(tally, row->player) == NULL)) {
        return;
    }
    struct account *account = account_of(accounts, row->player);
    account->kept |= row->kind == ROW_OWN ? marks_of(row).bits : 0;
    account->witnessed |= marks_of(row).bits;
    account->standing.tags += row->tags;
    account->standing.shots += row->shots;
    account->standing.deaths += row->deaths;
    account->standing.score =
        match_score_add(account->standing.score, row->kind == ROW_OWN ? row->score : 0);
    if (row->kind >= ROW_CREDIT) {
        account_of(accounts, row->victim)->standing.deaths += row->tags;
    } else if (row->kind != ROW_SHOOTER && is_better_source(row, account->source)) {
        account->source = row;
    }
}

static struct standing close_account(const struct account *account)
{
    const struct match_row *source = account->source;
    struct standing standing = account->standing;
    standing.has_counts = source != NULL && source->kind == ROW_OWN;
    standing.score = source != NULL && source->kind == ROW_OBSERVED
                         ? source->score
                         : match_score_add(standing.score, score_for(standing.shots, standing.tags,
                                                                     standing.deaths));
    if (source != NULL && source->name[0] != '\0') {
        memcpy(standing.name, source->name, NAME_SIZE);
    } else {
        player_stand_in_name(standing.id, standing.name);
    }
    return standing;
}

static struct match_result result_of(const struct tally *tally, uint32_t player_count)
{
    return (struct match_result){.schedule = tally->key.schedule,
                                 .number = tally->key.number,
                                 .length_ns = tally->length_ns,
                                 .is_finished = tally->is_finished,
                                 .is_partial = tally->is_partial,
                                 .player_count = player_count};
}

static bool add_leaders(const struct tally *tally, struct match_list *list)
{
    struct match_result match = result_of(tally, MIN(tally->player_count, LEADERS_KEPT));
    match.standings = tally->leaders;
    match.omitted_count = tally->player_count - match.player_count;
    return match_list_add_copy(list, &match);
}

bool tally_add_up(const struct tally *tally, struct match_list *list)
{
    if (tally_is_trimmed(tally)) {
        return add_leaders(tally, list);
    }
    struct region region = {0};
    struct accounts accounts = {.items =
                                    REGION_ARRAY(&region, struct account, 2 * tally->count + 1)};
    id_map_init(&accounts.slots, &region, 2 * tally->count + 1, tally->slots.salt);
    for (uint32_t slot = 0; slot < tally->count && !region.failed; slot++) {
        add_row(&accounts, tally, &tally->entries[slot].row);
    }
    if (!region.failed) {
        accounts.count = accounts_settle(accounts.items, accounts.count, tally->is_finished);
    }
    struct match_result *match =
        region.failed ? NULL : match_list_add(list, result_of(tally, accounts.count));
    if (match != NULL) {
        for (uint32_t i = 0; i < accounts.count; i++) {
            match->standings[i] = close_account(&accounts.items[i]);
        }
        qsort(match->standings, accounts.count, sizeof *match->standings, standing_compare);
    }
    region_release(&region);
    return match != NULL;
}

void tally_trim(struct tally *tally)
{
    struct match_list list = {0};
    struct region region = {0};
    struct standing *leaders = REGION_ARRAY(&region, struct standing, LEADERS_KEPT);
    if (leaders != NULL && tally_add_up(tally, &list)) {
        const struct match_result *match = &list.items[0];
        memcpy(leaders, match->standings, MIN(match->player_count, LEADERS_KEPT) * sizeof *leaders);
        tally_release(tally);
        *tally = (struct tally){.key = tally->key,
                                .length_ns = tally->length_ns,
                                .was_played = tally->was_played,
                                .is_finished = tally->is_finished,
                                .is_partial = tally->is_partial,
                                .region = region,
                                .leaders = leaders,
                                .player_count = match->player_count + match->omitted_count};
    } else {
        region_release(&region);
    }
    match_list_release(&list);
}
