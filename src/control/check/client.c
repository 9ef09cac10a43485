/* What follows from the record of a client: how lossy its path is, and where its floor is. */
#include "control/check/client.h"

enum {
    TRIES_MAX = 24
};

uint32_t client_tries(const struct checked_client *client)
{
    double missing = client_shows_loss(client) ? (double)client->missing : 0;
    double loss = MAX(ratio(missing, missing + client->rises), 0.12);
    uint32_t tries = 0;
    double all_lost = 1;
    while (all_lost > 1e-7 && tries < TRIES_MAX) {
        all_lost *= loss;
        tries++;
    }
    return tries;
}

bool client_has_rested_in(const struct checked_client *client, struct pose cell)
{
    for (uint32_t i = 0; i < MIN(client->cell_count, (uint32_t)CLIENT_CELLS); i++) {
        if (same_cell(client->cells[i], cell)) {
            return true;
        }
    }
    return false;
}

bool client_find_spare_cell(const struct checked_client *client, struct pose *cell)
{
    struct pose own = client_pose(client);
    bool knows_maze =
        client->maze != NULL && !client->rests_in_wall && maze_is_floor(client->maze, own);
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        struct pose beside = pose_moved(own, direction);
        beside.facing = direction_opposite(direction);
        if (client_has_rested_in(client, beside) ||
            (knows_maze && maze_is_floor(client->maze, beside))) {
            *cell = beside;
            return true;
        }
    }
    for (uint32_t i = 0; i < MIN(client->cell_count, (uint32_t)CLIENT_CELLS); i++) {
        if (!same_cell(client->cells[i], own)) {
            *cell = client->cells[i];
            return true;
        }
    }
    return false;
}
