/*
 * Runs a round of Mazewar. It reads only the turns and the shared random numbers, so every player
 * gets one result.
 */
#include "protocol/bucket/game_state.h"

#include "protocol/bucket/move.h"

void game_state_start(struct game_state *state, const struct maze *maze, uint64_t seed)
{
    state->arena.maze = maze;
    state->shared_random = random_seeded(seed);
}

static void place_projectile(struct game_state *state, const struct rat *rat)
{
    if (rat->has_projectile) {
        cell_index_put(&state->arena.projectiles, rat->slot, rat->projectile);
    } else {
        cell_index_remove(&state->arena.projectiles, rat->slot);
    }
}

static void tag(struct game_state *state, const struct rounds *rounds, uint32_t shooter,
                uint32_t victim)
{
    struct rat *shooting = &state->players[shooter].rat;
    struct rat *hit = &state->players[victim].rat;
    rat_credit_tag(shooting);
    shooting->has_projectile = false;
    place_projectile(state, shooting);
    hit->tagged++;
    cell_index_remove(&state->arena.rats, victim);

    uint64_t shooter_id = rounds->mesh->peers[shooter].card.id;
    uint64_t victim_id = rounds->mesh->peers[victim].card.id;
    if (victim == 0) {
        tag_tally_add(&state->players[shooter].tags_by, victim_id, shooter_id, hit->tagged);
    } else if (shooter == 0) {
        tag_tally_add(&state->players[victim].tags_on, victim_id, shooter_id, hit->tagged);
    }
    host_report_tag(rounds->host,
                    victim == 0    ? EVENT_TAG_TAKEN
                    : shooter == 0 ? EVENT_TAG_CREDITED
                                   : EVENT_TAG_HEARD,
                    victim_id, shooter_id, hit->tagged);
}

/* Puts a rat and its projectile where they now are, and sees what either has met. */
static void resolve_hits(struct game_state *state, const struct rounds *rounds,
                         const struct rat *rat)
{
    const struct arena *arena = &state->arena;
    place_projectile(state, rat);
    uint32_t victim =
        rat->has_projectile ? cell_index_other(&arena->rats, rat->projectile, rat->slot) : NO_SLOT;
    if (victim != NO_SLOT) {
        tag(state, rounds, rat->slot, victim);
    }
    if (!game_state_is_rat_down(state, rat->slot)) {
        cell_index_put(&state->arena.rats, rat->slot, rat->pose);
        uint32_t shooter = cell_index_other(&arena->projectiles, rat->pose, rat->slot);
        if (shooter != NO_SLOT) {
            tag(state, rounds, shooter, rat->slot);
        }
    }
}

/* Its owner chose the cell before this round. If another got there first, a random one is used. */
static void spawn(struct game_state *state, struct rat *rat, struct pose wish)
{
    bool is_clear = arena_is_free(&state->arena, wish, rat->slot) &&
                    cell_index_first(&state->arena.projectiles, wish) == NO_SLOT;
    rat_place(rat, is_clear ? wish : arena_spawn_pose(&state->arena, &state->shared_random));
    cell_index_put(&state->arena.rats, rat->slot, rat->pose);
}

static void play_move(struct game_state *state, const struct rounds *rounds, struct rat *rat,
                      struct move move)
{
    for (unsigned tick = 0; tick < move.projectile_ticks && rat->has_projectile; tick++) {
        rat_advance_projectile(rat, &state->arena);
        resolve_hits(state, rounds, rat);
    }
    if (game_state_is_rat_down(state, rat->slot)) {
        if (move.kind == MOVE_SPAWN || move.kind == MOVE_DEATH || rounds->round == 0) {
            spawn(state, rat, move.pose);
        }
    } else if (move.kind == MOVE_WITHDRAW) {
        rat->has_projectile = false;
    } else if (move.kind <= MOVE_FIRE) {
        bool acted = rat_act(rat, &state->arena, (enum action)move.kind);
        if (acted && move.kind == MOVE_FIRE && rat->slot == 0) {
            host_report_shot(rounds->host, rounds->mesh->peers[0].card.id, rat->shots);
        }
    }
    resolve_hits(state, rounds, rat);
}

static uint64_t hash_rat(const struct game_state *state, const struct rat *rat)
{
    uint64_t hash = hash_fold(pose_key(rat->pose), game_state_is_rat_down(state, rat->slot));
    hash = hash_fold(hash, rat->has_projectile ? pose_key(rat->projectile) + 1 : 0);
    return hash_fold(hash_fold(hash, rat->shots), (uint64_t)rat->tags << 32 | rat->tagged);
}

/* Whoever moves first wins a contested cell, so each round starts with the next member. */
uint64_t game_state_run_round(struct game_state *state, const struct rounds *rounds)
{
    for (uint32_t i = 0; i < rounds->mesh->member_count; i++) {
        const struct lockstep_peer *peer =
            rounds->mesh->members[(rounds->round + i) % rounds->mesh->member_count];
        const struct turn *turn = rounds_turn(rounds, peer);
        struct rat *rat = &state->players[mesh_slot(rounds->mesh, peer)].rat;
        struct move move;
        rat->slot = mesh_slot(rounds->mesh, peer);
        if (turn == NULL || !move_decode(turn, &move)) {
            arena_remove(&state->arena, rat->slot);
            continue;
        }
        play_move(state, rounds, rat, move);
        if (rat->slot != 0 && move.kind != MOVE_NULL) {
            host_report_action(rounds->host, EVENT_SEEN, peer->card.id, turn->round);
        }
    }
    uint64_t hash = state->shared_random.state;
    EACH_MEMBER(peer, rounds->mesh) {
        if (rounds_turn(rounds, peer) != NULL) {
            hash = hash_fold(hash,
                             hash_rat(state, &state->players[mesh_slot(rounds->mesh, peer)].rat));
        }
    }
    return hash;
}
