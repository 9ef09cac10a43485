/*
 * Retransmission of Tagged packets until they are acknowledged. A tag whose shooter timed out is
 * kept, silently, for the day that the shooter comes back.
 */
#include "protocol/cs244b/tag_retransmitter.h"

enum {
    TIMER_LIFETIME_MS = 60000
};

void tag_retransmitter_init(struct tag_retransmitter *retransmitter, struct region *region,
                            const struct dialect *dialect, const struct host *host,
                            uint32_t players, uint32_t capacity)
{
    *retransmitter = (struct tag_retransmitter){
        .dialect = dialect, .host = host, .capacity = capacity, .first_free = NO_SLOT};
    retransmitter->tags = REGION_ARRAY(region, struct unacked_tag, capacity);
    retransmitter->first_of_victim = REGION_ARRAY(region, uint32_t, players);
    for (uint32_t slot = 0; slot < players && !region->failed; slot++) {
        retransmitter->first_of_victim[slot] = NO_SLOT;
    }
}

void tag_retransmitter_arm(struct tag_retransmitter *retransmitter, struct unacked_tag *tag,
                           uint64_t now_ns)
{
    struct timer timer = {
        .token = (uint32_t)(tag - retransmitter->tags),
        .start_ns = now_ns,
        .expire_after_ms = TIMER_LIFETIME_MS,
        .resend_after_ms = {60, 60, 500},
    };
    struct mazewar_cs244b_packet tagged = {
        .type = MAZEWAR_CS244B_TAGGED,
        .guid = tag->victim->guid,
        .sequence = tag->sequence,
        .subject = {.guid = tag->shooter->guid},
    };
    timer.length =
        (uint16_t)mazewar_cs244b_encode(retransmitter->dialect->layout, &tagged, timer.packet);
    host_arm(retransmitter->host, &timer);
    retransmitter->armed_count += !tag->armed;
    tag->armed = true;
}

static void disarm(struct tag_retransmitter *retransmitter, struct unacked_tag *tag)
{
    if (tag->armed) {
        host_cancel(retransmitter->host, (uint32_t)(tag - retransmitter->tags));
        tag->armed = false;
        retransmitter->armed_count--;
    }
}

static void release(struct tag_retransmitter *retransmitter, struct unacked_tag *tag)
{
    uint32_t index = (uint32_t)(tag - retransmitter->tags);
    uint32_t *link = &retransmitter->first_of_victim[tag->victim->own.rat.slot];
    while (*link != index) {
        link = &retransmitter->tags[*link].next;
    }
    *link = tag->next;
    disarm(retransmitter, tag);
    tag->shooter->unacked_tags--;
    *tag = (struct unacked_tag){.next = retransmitter->first_free};
    retransmitter->first_free = index;
}

static void forfeit(struct tag_retransmitter *retransmitter, struct unacked_tag *tag)
{
    host_report_tag(retransmitter->host, EVENT_TAG_FORFEITED, tag->victim->guid, tag->shooter->guid,
                    tag->sequence);
    release(retransmitter, tag);
}

/* With the table full, the oldest tag of an absent shooter makes way. */
static struct unacked_tag *allocate(struct tag_retransmitter *retransmitter)
{
    if (retransmitter->first_free == NO_SLOT && retransmitter->used < retransmitter->capacity) {
        return &retransmitter->tags[retransmitter->used++];
    }
    if (retransmitter->first_free == NO_SLOT &&
        retransmitter->armed_count < retransmitter->capacity) {
        struct unacked_tag *oldest = NULL;
        for (struct unacked_tag *tag = retransmitter->tags;
             tag < retransmitter->tags + retransmitter->used; tag++) {
            if (!tag->armed && (oldest == NULL || tag->taken_ns < oldest->taken_ns)) {
                oldest = tag;
            }
        }
        if (oldest != NULL) {
            forfeit(retransmitter, oldest);
        }
    }
    if (retransmitter->first_free == NO_SLOT) {
        return NULL;
    }
    struct unacked_tag *tag = &retransmitter->tags[retransmitter->first_free];
    retransmitter->first_free = tag->next;
    return tag;
}

struct unacked_tag *tag_retransmitter_add(struct tag_retransmitter *retransmitter,
                                          const struct player *victim, struct peer *shooter,
                                          uint64_t now_ns)
{
    struct unacked_tag *tag = allocate(retransmitter);
    if (tag == NULL) {
        return NULL;
    }
    uint32_t *first = &retransmitter->first_of_victim[victim->own.rat.slot];
    *tag = (struct unacked_tag){
        .shooter = shooter,
        .victim = victim,
        .sequence = victim->next_sequence,
        .taken_ns = now_ns,
        .next = *first,
    };
    *first = (uint32_t)(tag - retransmitter->tags);
    shooter->unacked_tags++;
    return tag;
}

void tag_retransmitter_on_ack(struct tag_retransmitter *retransmitter, const struct player *victim,
                              const struct mazewar_cs244b_packet *ack, uint64_t now_ns)
{
    uint32_t index = retransmitter->first_of_victim[victim->own.rat.slot];
    for (; index != NO_SLOT; index = retransmitter->tags[index].next) {
        struct unacked_tag *tag = &retransmitter->tags[index];
        if (tag->sequence == ack->subject.sequence && tag->shooter->guid == ack->guid) {
            host_report_confirmed(retransmitter->host, now_ns - tag->taken_ns);
            release(retransmitter, tag);
            return;
        }
    }
}

void tag_retransmitter_on_timer(struct tag_retransmitter *retransmitter, uint32_t token,
                                uint64_t now_ns)
{
    if (token < retransmitter->used && retransmitter->tags[token].armed) {
        tag_retransmitter_arm(retransmitter, &retransmitter->tags[token], now_ns);
    }
}

void tag_retransmitter_on_status_change(struct tag_retransmitter *retransmitter,
                                        const struct peer *shooter, uint64_t now_ns)
{
    for (uint32_t i = 0; i < retransmitter->used && shooter->unacked_tags > 0; i++) {
        struct unacked_tag *tag = &retransmitter->tags[i];
        if (tag->shooter != shooter) {
            continue;
        }
        if (shooter->status == PEER_LEFT) {
            forfeit(retransmitter, tag);
        } else if (shooter->status == PEER_TIMED_OUT) {
            disarm(retransmitter, tag);
        } else {
            tag_retransmitter_arm(retransmitter, tag, now_ns);
        }
    }
}

void tag_retransmitter_forfeit_all(struct tag_retransmitter *retransmitter)
{
    for (uint32_t i = 0; i < retransmitter->used; i++) {
        if (retransmitter->tags[i].shooter != NULL) {
            forfeit(retransmitter, &retransmitter->tags[i]);
        }
    }
}
