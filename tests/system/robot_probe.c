/*
 * usage: robot_probe BRAIN RESULT [OPTION...]
 * A user's program, for test_install.py. BRAIN is "none", or "pilgrim" for robots that each walk to
 * the end of a corridor, turn left, and wait there. It prints what the library tells it.
 */
#include <mazewar/mazewar.h>
#include <stdatomic.h>
#include <string.h>

enum {
    ROBOTS_MAX = 8,
    TRIES = 400
};

static struct pilgrim {
    bool has_turned;
    atomic_bool has_arrived;
    struct mazewar_sight first;
    int calls;
} pilgrims[ROBOTS_MAX];

/* It may be asked again before its last action shows, so it goes by what it sees. */
static enum mazewar_action think(const struct mazewar_sight *sight, void *context)
{
    struct pilgrim *pilgrim = (struct pilgrim *)context + sight->robot;
    if (pilgrim->calls++ == 0) {
        pilgrim->first = *sight;
    }
    if (sight->direction != pilgrim->first.direction) {
        pilgrim->has_arrived = true;
        return MAZEWAR_WAIT;
    }
    if (sight->ahead.open > 0) {
        return MAZEWAR_FORWARD;
    }
    bool turns = !pilgrim->has_turned;
    pilgrim->has_turned = true;
    return turns ? MAZEWAR_TURN_LEFT : MAZEWAR_WAIT;
}

static bool have_arrived(size_t count)
{
    bool all = count > 0;
    for (size_t i = 0; i < count; i++) {
        all = all && pilgrims[i].has_arrived;
    }
    return all;
}

static int complain(const struct mazewar_error *error)
{
    printf("error: %s\n", error->text);
    return 1;
}

int main(int count, char **words)
{
    if (count < 3) {
        return 2;
    }
    bool has_brain = strcmp(words[1], "none") != 0;
    struct mazewar_error error;
    struct mazewar_node *node = mazewar_node_start((const char *const *)words + 3,
                                                   has_brain ? think : NULL, pilgrims, &error);
    if (node == NULL) {
        return complain(&error);
    }
    struct mazewar_player players[ROBOTS_MAX];
    for (int try = 0; try < TRIES; try++) {
        if (!mazewar_node_run(node, 0.05, &error)) {
            mazewar_node_stop(node);
            return complain(&error);
        }
        if (!has_brain || have_arrived(mazewar_node_players(node, NULL, 0))) {
            break;
        }
    }
    size_t player_count = mazewar_node_players(node, players, ROBOTS_MAX);
    for (size_t i = 0; i < player_count && i < ROBOTS_MAX; i++) {
        printf("player %s local=%d\n", players[i].name, players[i].local);
    }
    printf("sent=%lld unknown=%lld\n", (long long)mazewar_node_count(node, "packets.sent"),
           (long long)mazewar_node_count(node, "packets.eaten"));

    FILE *result = fopen(words[2], "w");
    bool passed = mazewar_node_finish(node, result, &error);
    if (result != NULL) {
        fclose(result);
    }
    for (size_t i = 0; i < ROBOTS_MAX && pilgrims[i].calls > 0; i++) {
        const struct mazewar_sight *first = &pilgrims[i].first;
        printf("robot %zu began %d,%d,%d open=%d\n", i, first->x, first->y, first->direction,
               first->ahead.open);
    }
    return passed ? 0 : complain(&error);
}
