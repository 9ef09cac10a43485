/* Questions about a snapshot. */
#include "game/snapshot.h"

#include "base/random.h"
#include "base/text/text.h"
#include "base/units.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

void snapshot_reset(struct snapshot *snapshot, uint64_t now_ns)
{
    *snapshot = (struct snapshot){.taken_ns = now_ns, .players = snapshot->players};
}

const struct player_view *snapshot_find(const struct snapshot *snapshot, uint64_t id)
{
    EACH_PLAYER(player, snapshot) {
        if (player->id == id) {
            return player;
        }
    }
    return NULL;
}

const struct player_view *snapshot_person(const struct snapshot *snapshot)
{
    EACH_PLAYER(player, snapshot) {
        if (player->person) {
            return player;
        }
    }
    return NULL;
}

uint64_t snapshot_digest(const struct snapshot *snapshot)
{
    uint64_t digest = snapshot->progress.state_hash + snapshot->others_digest;
    if (snapshot->board.kind != BOARD_NONE) {
        digest += hash_bytes(snapshot->board.cells, sizeof snapshot->board.cells);
    }
    EACH_PLAYER(player, snapshot) {
        uint64_t hash = hash_fold(player->id, pose_key(player->pose));
        hash = hash_fold(hash, player->has_projectile ? pose_key(player->projectile) : 0);
        digest += hash_fold(hash, (uint64_t)player->marks << 32 | (uint32_t)player->score);
    }
    return digest;
}

int player_view_compare(const struct player_view *a, const struct player_view *b)
{
    return a->score != b->score ? COMPARE(b->score, a->score) : COMPARE(a->id, b->id);
}

const char *player_stand_in_name(uint64_t id, char spare[NAME_SIZE])
{
    snprintf(spare, NAME_SIZE, "rat-%04x", (unsigned)(id & 0xffff));
    return spare;
}

const char *player_view_name(const struct player_view *player, char spare[NAME_SIZE])
{
    return player->name[0] != '\0' ? player->name : player_stand_in_name(player->id, spare);
}

const char *player_view_label(const struct player_view *player)
{
    if (player->marks != 0) {
        return "CHEAT";
    }
    return player->person ? "(you)" : player->drifting ? "(drift)" : "";
}

void tag_tally_add(struct tag_tally *tally, uint64_t victim, uint64_t shooter, uint64_t serial)
{
    tally->count++;
    tally->digest += (uint32_t)hash_fold(hash_fold(victim, shooter), serial);
}

static void begin_listing(struct game_listing *listing, const char *protocol)
{
    *listing = (struct game_listing){.knows_players = true};
    text_copy(listing->protocol, sizeof listing->protocol, protocol);
}

struct game_listing *snapshot_add_listing(struct snapshot *snapshot, const char *protocol)
{
    assert(snapshot->listing_count < LISTINGS_MAX);
    begin_listing(&snapshot->listings[snapshot->listing_count], protocol);
    return &snapshot->listings[snapshot->listing_count++];
}

const struct game_listing *snapshot_find_listing(const struct snapshot *snapshot,
                                                 const char *protocol)
{
    for (uint32_t i = 0; i < snapshot->listing_count; i++) {
        if (strcmp(snapshot->listings[i].protocol, protocol) == 0) {
            return &snapshot->listings[i];
        }
    }
    return NULL;
}

void snapshot_list_players(const struct snapshot *snapshot, const char *protocol,
                           struct game_listing *listing)
{
    begin_listing(listing, protocol);
    listing->free_seats = UINT16_MAX;
    listing->maze = snapshot->maze != NULL ? snapshot->maze->id : (struct maze_id){0};
    EACH_PLAYER(player, snapshot) {
        listing_add_player(listing, player->name);
    }
}
