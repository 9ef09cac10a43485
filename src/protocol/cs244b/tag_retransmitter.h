/*
 * Retransmission of Tagged packets: the tags that local victims have paid for and their shooters
 * have yet to acknowledge. The host's timer resends each one until its ACK comes.
 */
#pragma once

#include "protocol/cs244b/player.h"
#include "protocol/host.h"

struct unacked_tag {
    struct peer *shooter; /* NULL if unused; the roster keeps a peer that has unacked tags */
    const struct player *victim;
    uint64_t sequence; /* of its Tagged */
    uint64_t taken_ns;
    uint32_t next; /* of the same victim, or in the free list */
    bool armed;    /* its Tagged is being resent */
};

struct tag_retransmitter {
    const struct dialect *dialect;
    const struct host *host;
    struct unacked_tag *tags;  /* a tag's index is its timer's token */
    uint32_t *first_of_victim; /* by local player's slot */
    uint32_t capacity;
    uint32_t used;
    uint32_t first_free;
    uint32_t armed_count;
};

/* Takes memory from `region` for `capacity` tags, which is how many timers it may use. */
void tag_retransmitter_init(struct tag_retransmitter *retransmitter, struct region *region,
                            const struct dialect *dialect, const struct host *host,
                            uint32_t players, uint32_t capacity);

/* Records a tag under the victim's next sequence number. NULL if it is full of armed tags. */
struct unacked_tag *tag_retransmitter_add(struct tag_retransmitter *retransmitter,
                                          const struct player *victim, struct peer *shooter,
                                          uint64_t now_ns);

/* Arms the timer that resends the tag's Tagged. The caller sends the first copy. */
void tag_retransmitter_arm(struct tag_retransmitter *retransmitter, struct unacked_tag *tag,
                           uint64_t now_ns);

/* Ends the victim's tag that this Tagged ACK names, if there is one. */
void tag_retransmitter_on_ack(struct tag_retransmitter *retransmitter, const struct player *victim,
                              const struct mazewar_cs244b_packet *ack, uint64_t now_ns);

/* Arms an expired timer again: timers end, but a shooter that is still in the game is still owed.
 */
void tag_retransmitter_on_timer(struct tag_retransmitter *retransmitter, uint32_t token,
                                uint64_t now_ns);

/* Forfeits the tags of a shooter that left, pauses them if it timed out, or else resumes them. */
void tag_retransmitter_on_status_change(struct tag_retransmitter *retransmitter,
                                        const struct peer *shooter, uint64_t now_ns);

/* Gives up every tag, and reports each as forfeited. */
void tag_retransmitter_forfeit_all(struct tag_retransmitter *retransmitter);
