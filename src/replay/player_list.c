/*
 * Collects a capture's players and scores. "Last" goes by sequence number, since an old packet may
 * be resent or overtaken.
 */
#include "replay/player_list.h"

#include <string.h>

#define RESTART_NS (10 * NS_PER_S) /* after this silence a sender may count from anywhere */

struct latest {
    bool is_known;
    uint64_t sequence;
    uint64_t at_ns;
};

struct player_list_entry {
    struct player_view view;
    struct latest score;
    struct latest name;
};

bool player_list_init(struct player_list *player_list)
{
    *player_list = (struct player_list){0};
    id_map_init(&player_list->places, &player_list->region, PLAYERS_MAX, 0);
    player_list->entries =
        REGION_ARRAY(&player_list->region, struct player_list_entry, PLAYERS_MAX);
    return !player_list->region.failed;
}

/* False, and nothing changes, if the summary is no newer. */
static bool advance(struct latest *latest, const struct packet_summary *summary, uint64_t at_ns)
{
    if (latest->is_known && summary->sequence <= latest->sequence &&
        at_ns - latest->at_ns <= RESTART_NS) {
        return false;
    }
    *latest = (struct latest){true, summary->sequence, at_ns};
    return true;
}

void player_list_take(struct player_list *player_list, const struct packet_summary *summary,
                      uint64_t at_ns)
{
    if (!summary->has_score && summary->name[0] == '\0') {
        return;
    }
    uint32_t place = id_map_get(&player_list->places, summary->player);
    if (place == NO_SLOT && player_list->count == PLAYERS_MAX) {
        player_list->overflowed = true;
        return;
    }
    if (place == NO_SLOT) {
        place = player_list->count++;
        id_map_put(&player_list->places, summary->player, place);
    }
    struct player_list_entry *entry = &player_list->entries[place];
    entry->view.id = summary->player;
    if (summary->name[0] != '\0' && advance(&entry->name, summary, at_ns)) {
        memcpy(entry->view.name, summary->name, NAME_SIZE);
    }
    if (summary->has_score && advance(&entry->score, summary, at_ns)) {
        entry->view.score = summary->score;
        entry->view.pose = summary->pose;
    }
}

uint32_t player_list_list(const struct player_list *player_list,
                          struct player_view players[PLAYERS_MAX])
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < player_list->count; i++) {
        if (player_list->entries[i].score.is_known) {
            players[count++] = player_list->entries[i].view;
        }
    }
    return count;
}

void player_list_release(struct player_list *player_list)
{
    region_release(&player_list->region);
}
