/*
 * A tag is paid exactly once. The victim pays at once and keeps a debt, whose Tagged the timer
 * resends until the ACK. The shooter acknowledges every copy, and its ledger credits the first.
 *
 * A debt to a shooter that timed out is kept, silently, for the day that it comes back.
 */
#include "protocol/cs244b/session.h"

enum {
    LEDGER_TAGS = 8192,
    LEDGER_TAGS_PER_PLAYER = 8,
    CHASE_REVIEW_MS = 60000,
};

void tags_init(struct cs244b *session, uint64_t salt)
{
    tag_ledger_init(&session->ledger, &session->region,
                    LEDGER_TAGS + LEDGER_TAGS_PER_PLAYER * session->player_count, salt);
    session->debt_capacity = protocol_timers_max(&session->config);
    session->debts = REGION_ARRAY(&session->region, struct debt, session->debt_capacity);
    session->free_debt = NO_SLOT;
}

/* Hands the Tagged to the retransmit timer. A debt's token is its index. */
static void chase(struct cs244b *session, struct debt *debt, uint64_t now_ns)
{
    struct timer timer = {
        .token = (uint32_t)(debt - session->debts),
        .start_ns = now_ns,
        .expire_after_ms = CHASE_REVIEW_MS,
        .resend_after_ms = {60, 60, 500},
    };
    struct mazewar_cs244b_packet tagged = {
        .type = MAZEWAR_CS244B_TAGGED,
        .guid = session->players[debt->victim].guid,
        .sequence = debt->sequence,
        .subject = {.guid = session->peers[debt->shooter].guid},
    };
    timer.length = (uint16_t)mazewar_cs244b_encode(session->dialect->layout, &tagged, timer.packet);
    host_arm(&session->host, &timer);
    session->debts_chased += !debt->chased;
    debt->chased = true;
}

static void stop_chasing(struct cs244b *session, struct debt *debt)
{
    if (debt->chased) {
        host_cancel(&session->host, (uint32_t)(debt - session->debts));
        debt->chased = false;
        session->debts_chased--;
    }
}

static void close_debt(struct cs244b *session, struct debt *debt)
{
    uint32_t index = (uint32_t)(debt - session->debts);
    uint32_t *link = &session->players[debt->victim].first_debt;
    while (*link != index) {
        link = &session->debts[*link].next;
    }
    *link = debt->next;
    stop_chasing(session, debt);
    session->peers[debt->shooter].tags_owed--;
    *debt = (struct debt){.next = session->free_debt};
    session->free_debt = index;
}

static void forfeit(struct cs244b *session, struct debt *debt)
{
    host_report_tag(&session->host, EVENT_TAG_FORFEITED, session->players[debt->victim].guid,
                    session->peers[debt->shooter].guid, debt->sequence);
    close_debt(session, debt);
}

/* With every debt in use, the oldest one to an absent shooter makes way. */
static struct debt *open_debt(struct cs244b *session)
{
    if (session->free_debt == NO_SLOT && session->debts_used < session->debt_capacity) {
        return &session->debts[session->debts_used++];
    }
    if (session->free_debt == NO_SLOT && session->debts_chased < session->debt_capacity) {
        struct debt *oldest = NULL;
        for (struct debt *debt = session->debts; debt < session->debts + session->debts_used;
             debt++) {
            if (!debt->chased && (oldest == NULL || debt->taken_ns < oldest->taken_ns)) {
                oldest = debt;
            }
        }
        if (oldest != NULL) {
            forfeit(session, oldest);
        }
    }
    if (session->free_debt == NO_SLOT) {
        return NULL;
    }
    struct debt *debt = &session->debts[session->free_debt];
    session->free_debt = debt->next;
    return debt;
}

bool tags_take(struct cs244b *session, struct player *victim, struct peer *shooter, uint64_t shot,
               uint64_t now_ns)
{
    struct debt *debt = open_debt(session);
    if (debt == NULL) {
        return false;
    }
    *debt = (struct debt){
        .open = true,
        .victim = victim->rat.slot,
        .shooter = slot_of(session, shooter),
        .next = victim->first_debt,
        .sequence = victim->next_sequence,
        .taken_ns = now_ns,
    };
    victim->first_debt = (uint32_t)(debt - session->debts);
    shooter->tags_owed++;
    tag_tally_add(&shooter->tags_by, victim->guid, shooter->guid, debt->sequence);
    host_report_tag_taken(&session->host, victim->guid, shooter->guid, debt->sequence, shot);

    outbound_send_subject(session, victim, MAZEWAR_CS244B_TAGGED, shooter->guid, 0);
    chase(session, debt, now_ns);
    rat_take_tag(&victim->rat, &session->arena, &session->random);
    player_announce(session, victim, now_ns);
    return true;
}

/* True the first time that it is shown a tag. */
static bool enter_in_ledger(struct cs244b *session, const struct peer *victim, uint64_t sequence)
{
    struct tag_key tag = {victim->guid, sequence};
    struct tag_key forgotten;
    if (sequence < victim->credited_floor || tag_ledger_has(&session->ledger, tag)) {
        return false;
    }
    if (tag_ledger_add(&session->ledger, tag, &forgotten)) {
        struct peer *old = roster_find(session, forgotten.victim);
        if (old != NULL) {
            old->credited_floor =
                MAX(old->credited_floor, forgotten.sequence + (forgotten.sequence < UINT64_MAX));
        }
    }
    return true;
}

static void credit(struct cs244b *session, struct player *shooter, struct peer *victim,
                   uint64_t sequence, uint64_t now_ns)
{
    struct rat *rat = &shooter->rat;
    rat_credit_tag(rat);
    if (rat->projectile_spent ||
        cell_distance(rat->projectile, victim->pose) <= STRUCK_WITHIN_CELLS) {
        rat->has_projectile = false;
    }
    tag_tally_add(&victim->tags_on, victim->guid, shooter->guid, sequence);
    host_report_tag(&session->host, EVENT_TAG_CREDITED, victim->guid, shooter->guid, sequence);
    player_announce(session, shooter, now_ns);
}

enum verdict tags_on_tagged(struct cs244b *session, struct peer *victim,
                            const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    if (packet->sequence >= victim->last_tag_heard && is_visible(session, victim)) {
        struct peer *named = roster_find(session, packet->subject.guid);
        if (named != NULL) {
            referee_note_confirmation(&session->referee, slot_of(session, named));
            collide_on_tagged(session, named, victim);
        }
        victim->last_tag_heard = packet->sequence + (packet->sequence < UINT64_MAX);
        host_report_tag(&session->host, EVENT_TAG_HEARD, victim->guid, packet->subject.guid,
                        packet->sequence);
    }
    struct player *shooter = roster_find_player(session, packet->subject.guid);
    if (shooter == NULL) {
        return VERDICT_APPLIED;
    }
    if (!rate_limit_allows(&session->acks, now_ns)) {
        return VERDICT_REFUSED; /* the victim will ask again */
    }
    outbound_send_subject(session, shooter, MAZEWAR_CS244B_TAGGED_ACK, victim->guid,
                          packet->sequence);
    if (enter_in_ledger(session, victim, packet->sequence)) {
        credit(session, shooter, victim, packet->sequence, now_ns);
    }
    return VERDICT_APPLIED;
}

void tags_on_ack(struct cs244b *session, const struct mazewar_cs244b_packet *packet,
                 uint64_t now_ns)
{
    const struct player *victim = roster_find_player(session, packet->subject.guid);
    uint32_t index = victim != NULL ? victim->first_debt : NO_SLOT;
    for (; index != NO_SLOT; index = session->debts[index].next) {
        struct debt *debt = &session->debts[index];
        if (debt->sequence == packet->subject.sequence &&
            session->peers[debt->shooter].guid == packet->guid) {
            host_report_confirmed(&session->host, now_ns - debt->taken_ns);
            close_debt(session, debt);
            return;
        }
    }
}

/* Timers end, but a shooter that is still in the game is still owed. */
void tags_on_timer(struct cs244b *session, uint32_t token, uint64_t now_ns)
{
    if (token < session->debts_used && session->debts[token].chased) {
        chase(session, &session->debts[token], now_ns);
    }
}

void tags_follow_shooter(struct cs244b *session, const struct peer *shooter, uint64_t now_ns)
{
    for (uint32_t i = 0; i < session->debts_used && shooter->tags_owed > 0; i++) {
        struct debt *debt = &session->debts[i];
        if (!debt->open || debt->shooter != slot_of(session, shooter)) {
            continue;
        }
        if (shooter->standing == STANDING_LEFT) {
            forfeit(session, debt);
        } else if (shooter->standing == STANDING_SILENT) {
            stop_chasing(session, debt);
        } else {
            chase(session, debt, now_ns);
        }
    }
}

void tags_forfeit_all(struct cs244b *session)
{
    for (uint32_t i = 0; i < session->debts_used; i++) {
        if (session->debts[i].open) {
            forfeit(session, &session->debts[i]);
        }
    }
}
