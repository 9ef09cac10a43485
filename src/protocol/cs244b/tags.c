/* Scoring a tag: first the victim's side, then the shooter's. */
#include "protocol/cs244b/tags.h"

enum {
    LEDGER_TAGS = 8192,
    LEDGER_TAGS_PER_PLAYER = 8,
    ACKS_PER_SECOND = 100000, /* generous, because an ACK answers one packet with one */
};

/* Takes memory from `region` for the latest `capacity` tags. */
static void tag_ledger_init(struct tag_ledger *ledger, struct region *region, uint32_t capacity,
                            uint64_t salt)
{
    *ledger = (struct tag_ledger){.recent = REGION_ARRAY(region, struct tag_key, capacity),
                                  .capacity = capacity};
    id_map_init(&ledger->index, region, capacity, salt);
}

/* Two tags share a fingerprint with a chance of one in 2^64, as two players share a GUID. */
static uint64_t fingerprint(const struct tag_ledger *ledger, struct tag_key tag)
{
    return hash_fold(hash_fold(ledger->index.salt, tag.victim), tag.sequence);
}

/* Whether the tag is among those that it still holds. */
static bool tag_ledger_has(const struct tag_ledger *ledger, struct tag_key tag)
{
    return id_map_get(&ledger->index, fingerprint(ledger, tag)) != NO_SLOT;
}

/* Adds a tag that it does not have. True if that pushed out the oldest, now in `forgotten`. */
static bool tag_ledger_add(struct tag_ledger *ledger, struct tag_key tag, struct tag_key *forgotten)
{
    uint32_t slot = (uint32_t)(ledger->added % ledger->capacity);
    bool full = ledger->added++ >= ledger->capacity;
    if (full) {
        *forgotten = ledger->recent[slot];
        id_map_remove(&ledger->index, fingerprint(ledger, *forgotten));
    }
    ledger->recent[slot] = tag;
    id_map_put(&ledger->index, fingerprint(ledger, tag), slot);
    return full;
}

void tags_init(struct tags *tags, struct region *region, uint64_t salt)
{
    tag_ledger_init(&tags->ledger, region,
                    LEDGER_TAGS + LEDGER_TAGS_PER_PLAYER * tags->locals->count, salt);
    tags->acks = (struct rate_limit){.per_second = ACKS_PER_SECOND};
}

void tags_take(struct tags *tags, struct player *victim, struct peer *shooter, uint64_t shot,
               uint64_t now_ns)
{
    struct unacked_tag *tag = tag_retransmitter_add(tags->retransmitter, victim, shooter, now_ns);
    if (tag == NULL) {
        return;
    }
    tag_tally_add(&shooter->tags_by, victim->guid, shooter->guid, tag->sequence);
    host_report_tag_taken(tags->host, victim->guid, shooter->guid, tag->sequence, shot);

    packet_sender_send_subject(tags->sender, victim, MAZEWAR_CS244B_TAGGED, shooter->guid, 0);
    tag_retransmitter_arm(tags->retransmitter, tag, now_ns);
    local_rat_take_tag(&tags->locals->rats, &victim->own);
    local_players_announce(tags->locals, victim, now_ns);

    shooter->last_hit_ns = now_ns;
    roster_spend_projectile(tags->roster, shooter);
}

void tags_take_late(struct tags *tags, struct player *victim, struct peer *shooter,
                    struct pose projectile, uint64_t shot, uint64_t now_ns)
{
    bool was_spent = shooter->projectile_spent;
    tags_take(tags, victim, shooter, shot, now_ns);
    if (projectile.facing != shooter->projectile.facing ||
        cells_ahead(projectile, shooter->projectile) < 0) {
        shooter->projectile_spent = was_spent; /* it has fired again since, and that one is live */
        roster_place(tags->roster, shooter);
    }
}

/* True the first time that it is shown a tag. */
static bool enter_in_ledger(struct tags *tags, const struct peer *victim, uint64_t sequence)
{
    struct tag_key tag = {victim->guid, sequence};
    struct tag_key forgotten;
    if (sequence < victim->credited_floor || tag_ledger_has(&tags->ledger, tag)) {
        return false;
    }
    if (tag_ledger_add(&tags->ledger, tag, &forgotten)) {
        struct peer *old = roster_find(tags->roster, forgotten.victim);
        if (old != NULL) {
            old->credited_floor =
                MAX(old->credited_floor, forgotten.sequence + (forgotten.sequence < UINT64_MAX));
        }
    }
    return true;
}

static void credit(struct tags *tags, struct player *shooter, struct peer *victim,
                   uint64_t sequence, uint64_t now_ns)
{
    struct rat *rat = &shooter->own.rat;
    rat_credit_tag(rat);
    if (rat->projectile_spent ||
        cell_distance(rat->projectile, victim->pose) <= STRUCK_WITHIN_CELLS) {
        rat->has_projectile = false;
    }
    tag_tally_add(&victim->tags_on, victim->guid, shooter->guid, sequence);
    host_report_tag(tags->host, EVENT_TAG_CREDITED, victim->guid, shooter->guid, sequence);
    local_players_announce(tags->locals, shooter, now_ns);
}

enum verdict tags_acknowledge(struct tags *tags, struct peer *victim,
                              const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    struct player *shooter = local_players_find(tags->locals, packet->subject.guid);
    if (shooter == NULL) {
        return VERDICT_APPLIED;
    }
    if (!rate_limit_allows(&tags->acks, now_ns)) {
        return VERDICT_REFUSED; /* the victim will ask again */
    }
    packet_sender_send_subject(tags->sender, shooter, MAZEWAR_CS244B_TAGGED_ACK, victim->guid,
                               packet->sequence);
    if (enter_in_ledger(tags, victim, packet->sequence)) {
        credit(tags, shooter, victim, packet->sequence, now_ns);
    }
    return VERDICT_APPLIED;
}
