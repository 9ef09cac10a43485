/*
 * Scoring a tag, exactly once. The victim pays at once, and its Tagged is retransmitted until the
 * ACK. The shooter acknowledges every copy, and its ledger credits the first.
 */
#pragma once

#include "base/id_map.h"
#include "protocol/cs244b/local_players.h"
#include "protocol/cs244b/roster.h"
#include "protocol/cs244b/tag_retransmitter.h"

struct tag_key {
    uint64_t victim;
    uint64_t sequence;
};

/*
 * The tags that a node's players have been credited with, so that a repeated Tagged pays once.
 * It holds the most recent ones exactly. What it forgets is summed up as a floor for each victim,
 * so that in bounded memory no tag is ever paid twice, however late its copy comes.
 */
struct tag_ledger {
    struct id_map index;
    struct tag_key *recent; /* a circular queue */
    uint32_t capacity;
    uint64_t added;
};

struct tags {
    /* Set by the owner before tags_init. */
    const struct host *host;
    struct roster *roster;
    struct local_players *locals;
    struct packet_sender *sender;
    struct tag_retransmitter *retransmitter;

    struct tag_ledger ledger;
    struct rate_limit acks;
};

/* Takes memory from `region` for the ledger. */
void tags_init(struct tags *tags, struct region *region, uint64_t salt);

/*
 * A local victim pays for a hit by the projectile of State number `shot`, sends its Tagged and
 * respawns. Does nothing if the node has too many unacknowledged tags to take on another.
 */
void tags_take(struct tags *tags, struct player *victim, struct peer *shooter, uint64_t shot,
               uint64_t now_ns);

/* The same for a hit that an old State shows at `projectile`. A newer projectile stays live. */
void tags_take_late(struct tags *tags, struct player *victim, struct peer *shooter,
                    struct pose projectile, uint64_t shot, uint64_t now_ns);

/* Acknowledges a Tagged that names a local shooter, and credits it unless it is a copy. */
enum verdict tags_acknowledge(struct tags *tags, struct peer *victim,
                              const struct mazewar_cs244b_packet *packet, uint64_t now_ns);
