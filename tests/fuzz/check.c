/*
 * No datagrams make the check send a position that no client has named, or write a report that is
 * not plain text. The input is a byte for the dialect, then records: a wait, a length, a datagram.
 */
#include "control/check/checker.h"
#include "fuzz/fuzz.h"
#include "protocol/cs244b/cs244b.h"

#define TICK_NS (50 * NS_PER_MS)

enum {
    CELLS_MAX = 1024
};

static enum mazewar_cs244b_layout layout;
static struct pose named[CELLS_MAX];
static size_t named_count;
static bool may_know_maze;

static void require_named(struct mazewar_cs244b_position position)
{
    bool is_named = may_know_maze;
    for (size_t i = 0; i < named_count; i++) {
        is_named |= same_cell(named[i], pose_from_wire(position));
    }
    REQUIRE(is_named);
}

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)driver;
    struct mazewar_cs244b_packet packet;
    REQUIRE(to == EVERYONE && mazewar_cs244b_decode(layout, bytes, length, &packet));
    if (packet.type == MAZEWAR_CS244B_STATE) {
        require_named(packet.state.rat);
        require_named(packet.state.has_projectile ? packet.state.projectile : packet.state.rat);
    }
}

static void on_notice(void *driver, const struct event *event)
{
    (void)driver;
    REQUIRE(event->kind == EVENT_NOTICE);
}

static void note_cells(const struct packet *datagram)
{
    struct mazewar_cs244b_packet packet;
    if (mazewar_cs244b_decode(layout, datagram->bytes, datagram->length, &packet)) {
        if (packet.type == MAZEWAR_CS244B_STATE && named_count < CELLS_MAX) {
            named[named_count++] = pose_from_wire(packet.state.rat);
        }
        may_know_maze |= packet.type == MAZEWAR_CS244B_NICKNAME && packet.nickname.maze_width != 0;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    bool is_legacy = size > 0 && data[0] % 2 == 1;
    struct checker_config config = {is_legacy ? &cs244b_legacy_protocol : &cs244b_protocol, NULL, 0,
                                    CHECK_LIMIT_NS};
    uint64_t now_ns = 1000 * NS_PER_S;
    struct checker *checker =
        checker_create(&config, &(struct host){.send = on_send, .notify = on_notice}, now_ns);
    layout = checker->listener.dialect->layout;
    named_count = 0;
    may_know_maze = false;
    for (size_t at = 1; at + 2 <= size;) {
        struct packet datagram = {data + at + 2, MIN((size_t)data[at + 1], size - at - 2), 1};
        for (unsigned ticks = data[at]; ticks > 0 && checker_tick(checker, now_ns); ticks--) {
            now_ns += TICK_NS;
        }
        note_cells(&datagram);
        checker_on_packet(checker, &datagram, now_ns);
        at += 2 + datagram.length;
    }
    checker_finish(checker, now_ns);
    for (const struct checked_client *client = NULL;
         (client = checker_next_client(checker, client)) != NULL;) {
        for (enum rule rule = 0; rule < RULES; rule++) {
            const char *detail = client->rulings[rule].detail.text;
            REQUIRE(*detail != '\0');
            for (; *detail != '\0'; detail++) {
                REQUIRE(*detail >= ' ' && *detail <= '~');
            }
        }
    }
    checker_destroy(checker);
    return 0;
}
