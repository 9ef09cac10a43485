/* "Last" goes by sequence number, since an old packet may be resent or overtaken. */
#include "replay/roll.h"

#include <string.h>

#define RESTART_NS (10 * NS_PER_S) /* after this silence a sender may count from anywhere */

struct latest {
    bool is_known;
    uint64_t sequence;
    uint64_t at_ns;
};

struct roll_entry {
    struct player_view view;
    struct latest score;
    struct latest name;
};

bool roll_init(struct roll *roll)
{
    *roll = (struct roll){0};
    id_map_init(&roll->places, &roll->region, PLAYERS_MAX, 0);
    roll->entries = REGION_ARRAY(&roll->region, struct roll_entry, PLAYERS_MAX);
    return !roll->region.failed;
}

/* False, and nothing changes, if the remark is no newer. */
static bool advance(struct latest *latest, const struct remark *remark, uint64_t at_ns)
{
    if (latest->is_known && remark->sequence <= latest->sequence &&
        at_ns - latest->at_ns <= RESTART_NS) {
        return false;
    }
    *latest = (struct latest){true, remark->sequence, at_ns};
    return true;
}

void roll_take(struct roll *roll, const struct remark *remark, uint64_t at_ns)
{
    if (!remark->has_score && remark->name[0] == '\0') {
        return;
    }
    uint32_t place = id_map_get(&roll->places, remark->player);
    if (place == NO_SLOT && roll->count == PLAYERS_MAX) {
        roll->overflowed = true;
        return;
    }
    if (place == NO_SLOT) {
        place = roll->count++;
        id_map_put(&roll->places, remark->player, place);
    }
    struct roll_entry *entry = &roll->entries[place];
    entry->view.id = remark->player;
    if (remark->name[0] != '\0' && advance(&entry->name, remark, at_ns)) {
        memcpy(entry->view.name, remark->name, NAME_SIZE);
    }
    if (remark->has_score && advance(&entry->score, remark, at_ns)) {
        entry->view.score = remark->score;
        entry->view.pose = remark->pose;
    }
}

uint32_t roll_list(const struct roll *roll, struct player_view players[PLAYERS_MAX])
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < roll->count; i++) {
        if (roll->entries[i].score.is_known) {
            players[count++] = roll->entries[i].view;
        }
    }
    return count;
}

void roll_release(struct roll *roll)
{
    region_release(&roll->region);
}
