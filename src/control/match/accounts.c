/* Joins the accounts of restarted players, and judges who may win. */
#include "control/match/accounts.h"

#include <stdlib.h>

static struct marks own_marks(const struct account *account)
{
    const struct match_row *source = account->source;
    return source != NULL && source->kind == ROW_OWN ? marks_of(source) : (struct marks){0};
}

/* An older program says nothing of its players, so with no witness they all may win. */
static void judge(struct account *account, bool has_witness)
{
    struct standing *standing = &account->standing;
    uint8_t bits = account->kept;
    if (!(bits & MARK_KEPT)) {
        bits = has_witness ? account->witnessed : MARK_PLAYED | MARK_FINISHED;
    }
    standing->has_left = !(bits & MARK_FINISHED);
    standing->is_idle = !(bits & MARK_PLAYED) && standing->shots == 0 && standing->score == 0;
}

static int compare_by_identity(const void *a, const void *b)
{
    const struct account *one = a;
    const struct account *other = b;
    if (own_marks(one).identity == 0 || own_marks(other).identity == 0) {
        return (own_marks(one).identity != 0) - (own_marks(other).identity != 0);
    }
    return marks_go_before(other->source, one->source) -
           marks_go_before(one->source, other->source);
}

static bool gives_way(const struct account *earlier, const struct account *later)
{
    struct marks marks = own_marks(earlier);
    return marks.identity != 0 && marks.identity == own_marks(later).identity &&
           !(marks.bits & (MARK_STAYED | MARK_FINISHED));
}

static void carry_over(const struct standing *earlier, struct standing *later)
{
    later->score = match_score_add(later->score, earlier->score);
    later->shots += earlier->shots;
    later->tags += earlier->tags;
    later->deaths += earlier->deaths;
    later->restarts = earlier->restarts + 1;
    later->is_idle = later->is_idle && earlier->is_idle;
}

uint32_t accounts_settle(struct account *accounts, uint32_t count, bool is_finished)
{
    bool has_witness = false;
    for (uint32_t i = 0; i < count; i++) {
        has_witness = has_witness || (accounts[i].witnessed & MARK_FINISHED);
    }
    for (uint32_t i = 0; i < count; i++) {
        struct marks marks = own_marks(&accounts[i]);
        accounts[i].standing.identity = marks.bits & MARK_PERSON ? marks.identity : 0;
        if (is_finished) {
            judge(&accounts[i], has_witness);
        }
    }
    qsort(accounts, count, sizeof *accounts, compare_by_identity);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (i + 1 < count && gives_way(&accounts[i], &accounts[i + 1])) {
            carry_over(&accounts[i].standing, &accounts[i + 1].standing);
        } else {
            accounts[kept++] = accounts[i];
        }
    }
    return kept;
}
