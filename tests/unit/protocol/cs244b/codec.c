/* The wire, byte for byte, in both layouts. */
#include "base/random.h"
#include "base/units.h"
#include "mazewar/cs244b.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#define GUID "0102030405060708"
#define SEQUENCE "1112131415161718"
#define SUBJECT "2122232425262728"
#define WANTED "3132333435363738"
#define NAME "616e6e0000000000000000000000000000000000000000000000000000000000"

static const struct mazewar_cs244b_subject subject = {.guid = 0x2122232425262728,
                                                      .sequence = 0x3132333435363738};

/* `hex` is the start of the datagram; the rest must be zero. */
static void expect_bytes(enum mazewar_cs244b_layout layout, struct mazewar_cs244b_packet packet,
                         const char *hex)
{
    packet.guid = 0x0102030405060708;
    packet.sequence = 0x1112131415161718;
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    memset(bytes, 0xee, sizeof bytes);
    size_t length = mazewar_cs244b_encode(layout, &packet, bytes);
    cr_assert_eq(length, layout == MAZEWAR_CS244B_LEGACY ? 72U : 64U);
    char actual[2 * sizeof bytes + 1] = "";
    for (size_t i = 0; i < length; i++) {
        snprintf(actual + 2 * i, 3, "%02x", bytes[i]);
    }
    const char *rest = actual + strlen(hex);
    cr_assert(strncmp(actual, hex, strlen(hex)) == 0 && rest[strspn(rest, "0")] == '\0',
              "%s is not %s", actual, hex);
}

Test(cs244b_codec, writes_a_state)
{
    struct mazewar_cs244b_packet packet = {
        .type = MAZEWAR_CS244B_STATE,
        .state = {.rat = {.x = 3, .y = 5, .direction = 2},
                  .projectile = {.x = 32767, .y = 0, .direction = 1},
                  .has_projectile = true,
                  .score = -5,
                  .timestamp_ms = subject.guid,
                  .crt = subject.sequence},
    };
    expect_bytes(MAZEWAR_CS244B_PUBLISHED, packet,
                 "00000000" GUID SEQUENCE "8002800340007ffffffffffb" SUBJECT WANTED);
    packet.state.has_projectile = false;
    expect_bytes(MAZEWAR_CS244B_LEGACY, packet,
                 "0000000000000000" GUID SEQUENCE "80028003fffffffffffffffb00000000" WANTED);
}

Test(cs244b_codec, writes_a_nickname)
{
    struct mazewar_cs244b_packet packet = {
        .type = MAZEWAR_CS244B_NICKNAME,
        .nickname = {.name = "ann\0secret",
                     .maze_width = 32,
                     .maze_height = 16,
                     .maze_seed = 7,
                     .maze_checksum = 0xa1b2c3d4},
    };
    expect_bytes(MAZEWAR_CS244B_PUBLISHED, packet,
                 "01000000" GUID SEQUENCE NAME "0020001000000007a1b2c3d4");
    expect_bytes(MAZEWAR_CS244B_LEGACY, packet, "0100000000000000" GUID SEQUENCE NAME);
}

Test(cs244b_codec, writes_the_four_packets_that_name_a_player)
{
    static const char *const bodies[] = {[2] = SUBJECT, SUBJECT WANTED, SUBJECT, SUBJECT WANTED};
    for (unsigned type = 2; type < COUNT_OF(bodies); type++) {
        struct mazewar_cs244b_packet packet = {.type = type, .subject = subject};
        char hex[160];
        snprintf(hex, sizeof hex, "%02x000000" GUID SEQUENCE "%s", type, bodies[type]);
        expect_bytes(MAZEWAR_CS244B_PUBLISHED, packet, hex);
        snprintf(hex, sizeof hex, "%02x00000000000000" GUID SEQUENCE "%s", type, bodies[type]);
        expect_bytes(MAZEWAR_CS244B_LEGACY, packet, hex);
    }
}

static const size_t shortest[2][6] = {{48, 52, 28, 36, 28, 36}, {48, 56, 32, 40, 32, 40}};

/* Zeroes what a reader ignores. */
static void clear_padding(unsigned layout, uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX])
{
    bool legacy = layout == MAZEWAR_CS244B_LEGACY;
    size_t end = shortest[layout][bytes[0]];
    memset(bytes + 1, 0, legacy ? 7 : 3);
    if (bytes[0] == MAZEWAR_CS244B_NICKNAME) {
        uint8_t *name = bytes + end - 32;
        size_t length = strnlen((const char *)name, 31);
        memset(name + length, 0, 32 - length);
        end = legacy ? end : 64;
    } else if (bytes[0] == MAZEWAR_CS244B_STATE && legacy) {
        memset(bytes + 36, 0, 4);
    }
    memset(bytes + end, 0, MAZEWAR_CS244B_DATAGRAM_MAX - end);
}

Test(cs244b_codec, round_trips_every_field_and_ignores_all_padding)
{
    struct random random = random_seeded(1);
    unsigned wrong = 0;
    for (unsigned i = 0; i < 60000; i++) {
        unsigned layout = i / 6 % 2;
        uint8_t noise[MAZEWAR_CS244B_DATAGRAM_MAX] = {(uint8_t)(i % 6)};
        for (size_t at = 1; at < sizeof noise; at++) {
            noise[at] = i % 5 == 0 ? 0xff : (uint8_t)random_next(&random);
        }
        struct mazewar_cs244b_packet packet;
        uint8_t again[MAZEWAR_CS244B_DATAGRAM_MAX] = {0};
        if (mazewar_cs244b_decode(layout, noise, sizeof noise, &packet)) {
            mazewar_cs244b_encode(layout, &packet, again);
        }
        clear_padding(layout, noise);
        wrong += memcmp(noise, again, sizeof noise) != 0;
    }
    cr_assert_eq(wrong, 0);
}

Test(cs244b_codec, accepts_exactly_the_truncations_that_are_long_enough)
{
    uint8_t *block = calloc(1, 100);
    for (unsigned kind = 0; kind < 12; kind++) {
        for (size_t length = 0; length <= 100; length++) {
            uint8_t *bytes = block + 100 - length; /* a sanitizer sees any read past the end */
            memset(bytes, (int)kind % 6, length);
            struct mazewar_cs244b_packet packet;
            cr_expect_eq(mazewar_cs244b_decode(kind / 6, bytes, length, &packet),
                         length >= shortest[kind / 6][kind % 6]);
        }
    }
    free(block);
}

Test(cs244b_codec, refuses_unknown_types)
{
    for (unsigned type = 6; type < 256; type++) {
        uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX] = {(uint8_t)type};
        struct mazewar_cs244b_packet packet;
        cr_assert_not(mazewar_cs244b_decode(type % 2, bytes, sizeof bytes, &packet));
    }
}

Test(cs244b_codec, terminates_a_full_name_and_reads_no_part_of_a_cut_maze)
{
    uint8_t bytes[63];
    memset(bytes, 1, sizeof bytes);
    struct mazewar_cs244b_packet packet;
    cr_assert(mazewar_cs244b_decode(MAZEWAR_CS244B_PUBLISHED, bytes, sizeof bytes, &packet));
    cr_assert_eq(strlen(packet.nickname.name), 31);
    cr_assert_eq(packet.nickname.maze_width, 0);
}
