/* A capture that can be opened plays to its end, and to the same end after a seek back. */
#include "fuzz/fuzz.h"
#include "replay/playback.h"
#include "replay/player_list.h"

#include <sys/mman.h>
#include <unistd.h>

struct reading {
    const struct protocol *protocol;
    struct player_list player_list;
    uint64_t at_ns;
};

static void read_datagram(void *context, const struct datagram *datagram)
{
    struct reading *reading = context;
    struct packet_summary summary;
    REQUIRE(datagram->at_ns >= reading->at_ns);
    reading->at_ns = datagram->at_ns;
    if (reading->protocol->inspect(datagram->bytes, datagram->length, true, &summary)) {
        REQUIRE(strpbrk(summary.text, "\n\r\033") == NULL);
        player_list_take(&reading->player_list, &summary, datagram->at_ns);
    }
}

static void play(struct capture_game *capture)
{
    struct error error;
    struct playback playback;
    struct reading reading = {.protocol = capture->game.protocol};
    struct maze *maze = maze_default();
    REQUIRE(maze != NULL && player_list_init(&reading.player_list));
    REQUIRE(playback_open(&playback, capture, &(struct session_config){.maze = maze}, &error));
    playback.context = &reading;
    playback.on_datagram = read_datagram;
    REQUIRE(playback_seek(&playback, capture->length_ns, &error) && !playback.has_next);
    uint64_t received = playback.counts.of[COUNT_RECEIVED];
    uint64_t digest = snapshot_digest(playback_view(&playback));
    REQUIRE(received > 0);

    playback.on_datagram = NULL;
    REQUIRE(playback_seek(&playback, capture->length_ns / 2, &error));
    REQUIRE(playback_seek(&playback, capture->length_ns, &error));
    REQUIRE(playback.counts.of[COUNT_RECEIVED] == received);
    REQUIRE(snapshot_digest(playback_view(&playback)) == digest);
    playback_close(&playback);
    player_list_release(&reading.player_list);
    free(maze);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char path[32];
    int file = memfd_create("capture", MFD_CLOEXEC);
    REQUIRE(file >= 0 && write(file, data, size) == (ssize_t)size);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    struct capture_game capture;
    if (capture_game_open(&capture, path, (struct capture_game_choice){0}, &(struct error){0})) {
        play(&capture);
    }
    capture_game_close(&capture);
    close(file);
    return 0;
}
