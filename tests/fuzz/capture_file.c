/* A capture that can be opened plays to its end, and to the same end after a seek back. */
#include "fuzz/fuzz.h"
#include "replay/playback.h"
#include "replay/roll.h"

#include <sys/mman.h>
#include <unistd.h>

struct reading {
    const struct protocol *protocol;
    struct roll roll;
    uint64_t at_ns;
};

static void read_datagram(void *context, const struct datagram *datagram)
{
    struct reading *reading = context;
    struct remark remark;
    REQUIRE(datagram->at_ns >= reading->at_ns);
    reading->at_ns = datagram->at_ns;
    if (reading->protocol->inspect(datagram->bytes, datagram->length, true, &remark)) {
        REQUIRE(strpbrk(remark.text, "\n\r\033") == NULL);
        roll_take(&reading->roll, &remark, datagram->at_ns);
    }
}

static void play(struct tape *tape)
{
    struct error error;
    struct playback playback;
    struct reading reading = {.protocol = tape->game.protocol};
    struct maze *maze = maze_default();
    REQUIRE(maze != NULL && roll_init(&reading.roll));
    REQUIRE(playback_open(&playback, tape, &(struct session_config){.maze = maze}, &error));
    playback.context = &reading;
    playback.on_datagram = read_datagram;
    REQUIRE(playback_seek(&playback, tape->length_ns, &error) && !playback.has_next);
    uint64_t received = playback.counts.of[COUNT_RECEIVED];
    uint64_t digest = snapshot_digest(playback_view(&playback));
    REQUIRE(received > 0);

    playback.on_datagram = NULL;
    REQUIRE(playback_seek(&playback, tape->length_ns / 2, &error));
    REQUIRE(playback_seek(&playback, tape->length_ns, &error));
    REQUIRE(playback.counts.of[COUNT_RECEIVED] == received);
    REQUIRE(snapshot_digest(playback_view(&playback)) == digest);
    playback_close(&playback);
    roll_release(&reading.roll);
    free(maze);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char path[32];
    int file = memfd_create("capture", MFD_CLOEXEC);
    REQUIRE(file >= 0 && write(file, data, size) == (ssize_t)size);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    struct tape tape;
    if (tape_open(&tape, path, (struct tape_choice){0}, &(struct error){0})) {
        play(&tape);
    }
    tape_close(&tape);
    close(file);
    return 0;
}
