/* Which protocol a made-up capture of one client is taken for. */
#include "replay/capture_game.h"

#include "protocol/cs244b/cs244b.h"
#include "protocol/cs244b/dialect.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <unistd.h>

struct client {
    enum mazewar_cs244b_layout layout;
    size_t length;
    uint16_t port;
    bool is_little_endian; /* in its sequence number */
};

static const struct protocol *recognised(struct client client)
{
    char path[] = "/tmp/mazewar-capture-XXXXXX";
    struct capture_writer writer;
    cr_assert(capture_writer_open(&writer, fdopen(mkstemp(path), "wb")));
    for (uint64_t i = 0; i < 50; i++) {
        uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
        struct mazewar_cs244b_packet packet = {
            .guid = 0x1122334455667788,
            .sequence = client.is_little_endian ? __builtin_bswap64(i) : i,
            .state = {.rat = {3, 5, 0}, .crt = scramble(i)}};
        mazewar_cs244b_encode(client.layout, &packet, bytes);
        endpoint group = endpoint_of(protocol_default_group(&cs244b_protocol), client.port);
        capture_write(&writer,
                      &(struct datagram){bytes, client.length, endpoint_of(0x0a000002, client.port),
                                         group, i * HEARTBEAT_NS});
    }
    capture_writer_close(&writer);
    struct capture_game capture;
    struct error error;
    bool is_open = capture_game_open(&capture, path, (struct capture_game_choice){0}, &error);
    capture_game_close(&capture);
    unlink(path);
    cr_assert(is_open, "%s", error.text);
    return capture.game.protocol;
}

Test(capture_game, a_little_endian_counter_does_not_make_a_client_legacy)
{
    static const struct client clients[] = {
        {MAZEWAR_CS244B_PUBLISHED, 64, 5244, true}, {MAZEWAR_CS244B_PUBLISHED, 48, 5244, true},
        {MAZEWAR_CS244B_PUBLISHED, 64, 5006, true}, {MAZEWAR_CS244B_PUBLISHED, 64, 6000, true},
        {MAZEWAR_CS244B_PUBLISHED, 48, 6000, true},
    };
    for (size_t i = 0; i < COUNT_OF(clients); i++) {
        cr_expect_eq(recognised(clients[i]), &cs244b_protocol, "client %zu", i);
    }
}

Test(capture_game, a_legacy_client_stays_one_on_the_other_dialects_port)
{
    cr_expect_eq(recognised((struct client){MAZEWAR_CS244B_LEGACY, 72, 5244, false}),
                 &cs244b_legacy_protocol);
}
