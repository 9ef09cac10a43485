/* A lockstep frame, and the events in its turns, either fail to decode or survive a round trip. */
#include "base/units.h"
#include "fuzz/fuzz.h"
#include "protocol/bucket/move.h"
#include "protocol/snaked/events.h"

static void check_turn(const struct turn *turn)
{
    struct move move;
    if (move_decode(turn, &move)) {
        struct turn again = move_encode(move);
        REQUIRE(again.length == turn->length &&
                memcmp(again.events, turn->events, turn->length) == 0);
    }
    struct snaked_events events;
    if (snaked_decode(turn, &events)) {
        struct turn again = snaked_encode(&events);
        REQUIRE(snaked_decode(&again, &events));
    }
}

static void check_field(const uint8_t *bytes, size_t length)
{
    struct field field = {0};
    struct cursor cursor = cursor_reading(bytes, length);
    field_transcribe(&cursor, &field);
    for (int step = 0; step < 40 && !cursor.failed; step++) {
        field_step(&field);
        field_hash(&field);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct turn bare = {.length = (uint8_t)MIN(size, TURN_BYTES)};
    if (size > 0) {
        memcpy(bare.events, data, bare.length);
        check_turn(&bare);
        check_field(data, size);
    }
    struct lockstep_message message;
    if (size == 0 || size > FRAME_MAX || !lockstep_decode(data, size, &message)) {
        return 0;
    }
    uint8_t first[FRAME_MAX];
    uint8_t second[FRAME_MAX];
    size_t length = lockstep_encode(&message, first);
    REQUIRE(length <= size && lockstep_decode(first, length, &message));
    REQUIRE(lockstep_encode(&message, second) == length && memcmp(first, second, length) == 0);
    return 0;
}
