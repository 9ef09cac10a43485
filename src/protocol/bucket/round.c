/*
 * A round of Mazewar. It reads only the turns and the shared dice, so every player gets one result.
 */
#include "protocol/bucket/session.h"

static void place_projectile(struct bucket *bucket, const struct rat *rat)
{
    if (rat->has_projectile) {
        cell_index_put(&bucket->arena.projectiles, rat->slot, rat->projectile);
    } else {
        cell_index_remove(&bucket->arena.projectiles, rat->slot);
    }
}

static void tag(struct bucket *bucket, uint32_t shooter, uint32_t victim)
{
    const struct lockstep *lockstep = &bucket->lockstep;
    struct rat *shooting = &bucket->contenders[shooter].rat;
    struct rat *hit = &bucket->contenders[victim].rat;
    rat_credit_tag(shooting);
    shooting->has_projectile = false;
    place_projectile(bucket, shooting);
    hit->tagged++;
    cell_index_remove(&bucket->arena.rats, victim);

    uint64_t shooter_id = lockstep->peers[shooter].card.id;
    uint64_t victim_id = lockstep->peers[victim].card.id;
    if (victim == 0) {
        tag_tally_add(&bucket->contenders[shooter].tags_by, victim_id, shooter_id, hit->tagged);
    } else if (shooter == 0) {
        tag_tally_add(&bucket->contenders[victim].tags_on, victim_id, shooter_id, hit->tagged);
    }
    host_report_tag(&lockstep->host,
                    victim == 0    ? EVENT_TAG_TAKEN
                    : shooter == 0 ? EVENT_TAG_CREDITED
                                   : EVENT_TAG_HEARD,
                    victim_id, shooter_id, hit->tagged);
}

/* Puts a rat and its projectile where they now are, and sees what either has met. */
static void settle(struct bucket *bucket, const struct rat *rat)
{
    const struct arena *arena = &bucket->arena;
    place_projectile(bucket, rat);
    uint32_t victim =
        rat->has_projectile ? cell_index_other(&arena->rats, rat->projectile, rat->slot) : NO_SLOT;
    if (victim != NO_SLOT) {
        tag(bucket, rat->slot, victim);
    }
    if (!round_is_rat_down(bucket, rat->slot)) {
        cell_index_put(&bucket->arena.rats, rat->slot, rat->pose);
        uint32_t shooter = cell_index_other(&arena->projectiles, rat->pose, rat->slot);
        if (shooter != NO_SLOT) {
            tag(bucket, shooter, rat->slot);
        }
    }
}

/* Its owner chose the cell before this round. If another has got there first, the dice choose. */
static void spawn(struct bucket *bucket, struct rat *rat, struct pose wish)
{
    bool is_clear = arena_is_free(&bucket->arena, wish, rat->slot) &&
                    cell_index_first(&bucket->arena.projectiles, wish) == NO_SLOT;
    rat_place(rat, is_clear ? wish : arena_spawn_pose(&bucket->arena, &bucket->dice));
    cell_index_put(&bucket->arena.rats, rat->slot, rat->pose);
}

static void play_move(struct bucket *bucket, struct rat *rat, struct move move)
{
    for (unsigned tick = 0; tick < move.projectile_ticks && rat->has_projectile; tick++) {
        rat_advance_projectile(rat, &bucket->arena);
        settle(bucket, rat);
    }
    if (round_is_rat_down(bucket, rat->slot)) {
        if (move.kind == MOVE_SPAWN || move.kind == MOVE_DEATH || bucket->lockstep.round == 0) {
            spawn(bucket, rat, move.pose);
        }
    } else if (move.kind == MOVE_WITHDRAW) {
        rat->has_projectile = false;
    } else if (move.kind <= MOVE_FIRE) {
        bool acted = rat_act(rat, &bucket->arena, (enum action)move.kind);
        if (acted && move.kind == MOVE_FIRE && rat->slot == 0) {
            host_report_shot(&bucket->lockstep.host, bucket->lockstep.peers[0].card.id, rat->shots);
        }
    }
    settle(bucket, rat);
}

static uint64_t hash_rat(const struct bucket *bucket, const struct rat *rat)
{
    uint64_t hash = hash_fold(pose_key(rat->pose), round_is_rat_down(bucket, rat->slot));
    hash = hash_fold(hash, rat->has_projectile ? pose_key(rat->projectile) + 1 : 0);
    return hash_fold(hash_fold(hash, rat->shots), (uint64_t)rat->tags << 32 | rat->tagged);
}

/* Whoever moves first wins a contested cell, so each round starts with the next member. */
uint64_t round_run(struct bucket *bucket)
{
    const struct lockstep *lockstep = &bucket->lockstep;
    for (uint32_t i = 0; i < lockstep->member_count; i++) {
        const struct peer *peer = lockstep->members[(lockstep->round + i) % lockstep->member_count];
        const struct turn *turn = rounds_turn(lockstep, peer);
        struct rat *rat = &bucket->contenders[peer_slot(lockstep, peer)].rat;
        struct move move;
        rat->slot = peer_slot(lockstep, peer);
        if (turn == NULL || !move_decode(turn, &move)) {
            arena_remove(&bucket->arena, rat->slot);
            continue;
        }
        play_move(bucket, rat, move);
        if (rat->slot != 0 && move.kind != MOVE_NULL) {
            host_report_action(&lockstep->host, EVENT_SEEN, peer->card.id, turn->round);
        }
    }
    uint64_t hash = bucket->dice.state;
    EACH_MEMBER(peer, lockstep) {
        if (rounds_turn(lockstep, peer) != NULL) {
            hash = hash_fold(hash,
                             hash_rat(bucket, &bucket->contenders[peer_slot(lockstep, peer)].rat));
        }
    }
    return hash;
}
