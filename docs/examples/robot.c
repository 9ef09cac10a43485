/*
 * Fifty robots that shoot any rat straight ahead, and otherwise keep a wall on their right.
 *
 *     cc robot.c $(pkg-config --cflags --libs mazewar) -o robot && ./robot
 */
#include <mazewar/mazewar.h>

static enum mazewar_action think(const struct mazewar_sight *sight, void *context)
{
    bool *has_turned = (bool *)context + sight->robot;
    if (sight->ahead.rat > 0 && sight->can_fire) {
        return MAZEWAR_FIRE;
    }
    if (sight->ahead.projectile > 0) {
        return MAZEWAR_AUTOPILOT; /* the built-in robot knows how to dodge */
    }
    *has_turned = !*has_turned && sight->right.open > 0;
    if (*has_turned) {
        return MAZEWAR_TURN_RIGHT;
    }
    return sight->ahead.open > 0 ? MAZEWAR_FORWARD : MAZEWAR_TURN_LEFT;
}

int main(void)
{
    const char *options[] = {"--robots", "50", "--rate", "10", "--loss", "5%", NULL};
    bool has_turned[50] = {false};
    struct mazewar_error error;
    struct mazewar_node *node = mazewar_node_start(options, think, has_turned, &error);
    if (node == NULL || !mazewar_node_run(node, 3, &error)) {
        fprintf(stderr, "%s\n", error.text);
        mazewar_node_stop(node);
        return 1;
    }
    struct mazewar_player best;
    size_t players = mazewar_node_players(node, &best, 1);
    printf("%s leads %zu players with %d, after %lld packets\n", best.name, players, best.score,
           (long long)mazewar_node_count(node, "packets.received"));
    if (!mazewar_node_finish(node, NULL, &error)) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    return 0;
}
