/*
 * usage: replay-capture PROTOCOL <CAPTURE
 *
 * Feeds a spectator on virtual time, and prints each player's last score, highest first. Fails if a
 * packet is malformed or a player is marked. A line of a capture is "SECONDS LENGTH HEX".
 */
#include "protocol/listener.h"

#include <stdio.h>
#include <string.h>

#define START_NS (1000 * NS_PER_S)
#define TICK_NS (10 * NS_PER_MS)

enum {
    DATAGRAM_MAX = 1500,
    SEEN_MAX = 16
};

struct replay {
    struct listener listener;
    uint64_t now_ns;
    struct player_view seen[SEEN_MAX]; /* as each last appeared, since players leave */
    size_t seen_count;
    struct error error;
};

static bool look(struct replay *replay)
{
    const struct snapshot *view = listener_view(&replay->listener, replay->now_ns);
    for (uint32_t i = 0; i < view->player_count; i++) {
        const struct player_view *player = &view->players[i];
        size_t place = 0;
        while (place < replay->seen_count && replay->seen[place].id != player->id) {
            place++;
        }
        if (place == SEEN_MAX) {
            return FAIL(&replay->error, "too many players");
        }
        if (player->marks != 0) {
            return FAIL(&replay->error, "%s is marked as a cheat", player->name);
        }
        replay->seen[place] = *player;
        replay->seen_count = MAX(replay->seen_count, place + 1);
    }
    return true;
}

static bool feed(struct replay *replay, char *line)
{
    char *hex;
    double seconds = strtod(line, &hex);
    size_t length = strtoul(hex, &hex, 10);
    hex += strspn(hex, " ");
    if (!(seconds >= 0 && seconds < 3600) || length == 0 || length > DATAGRAM_MAX ||
        strspn(hex, "0123456789abcdefABCDEF") != 2 * length) {
        return FAIL(&replay->error, "expected SECONDS LENGTH HEX");
    }
    uint8_t bytes[DATAGRAM_MAX];
    for (size_t i = 0; i < length; i++) {
        bytes[i] = (uint8_t)strtoul((char[]){hex[2 * i], hex[2 * i + 1], '\0'}, NULL, 16);
    }

    uint64_t due_ns = START_NS + (uint64_t)(seconds * 1e9);
    while (replay->now_ns < due_ns) {
        replay->now_ns = MIN(replay->now_ns + TICK_NS, due_ns);
        if (!look(replay)) {
            return false;
        }
    }
    struct packet packet = {.bytes = bytes, .length = length, .from = endpoint_of(0x7f000002, 1)};
    const struct listener *listener = &replay->listener;
    if (listener->protocol->on_packet(listener->session, &packet, replay->now_ns) ==
        VERDICT_MALFORMED) {
        return FAIL(&replay->error, "the packet is malformed");
    }
    return look(replay);
}

static int by_rank(const void *a, const void *b)
{
    return player_view_compare(a, b);
}

int main(int argc, char **argv)
{
    const struct protocol *protocol = argc == 2 ? protocol_find(argv[1]) : NULL;
    if (protocol == NULL) {
        fputs("usage: replay-capture PROTOCOL <CAPTURE\n", stderr);
        return 2;
    }
    struct maze *maze = maze_default();
    struct replay replay = {.now_ns = START_NS, .error = {.text = "out of memory"}};
    bool well = maze != NULL &&
                listener_open(&replay.listener, protocol, &(struct session_config){.maze = maze},
                              START_NS, &replay.error);
    size_t number = 0;
    for (char line[2 * DATAGRAM_MAX + 64]; well && fgets(line, sizeof line, stdin) != NULL;) {
        number++;
        well = feed(&replay, line);
    }
    if (!well) {
        fprintf(stderr, "line %zu: %s\n", number, replay.error.text);
    }
    qsort(replay.seen, replay.seen_count, sizeof *replay.seen, by_rank);
    for (size_t i = 0; i < replay.seen_count; i++) {
        printf("%d%c", replay.seen[i].score, i + 1 < replay.seen_count ? ' ' : '\n');
    }
    listener_close(&replay.listener);
    free(maze);
    return well ? 0 : 1;
}
