/*
 * Work for ThreadSanitizer. One thread feeds a recorder numbered datagrams, from before it starts,
 * while another asks after it. Each datagram must be in the file, whole and in order, or be
 * counted.
 */
#include "base/big_endian.h"
#include "engine/capture_recorder.h"
#include "net/clock.h"
#include "stress/tally.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    DATAGRAMS = 60000, /* more than the recorder has room for at once */
    LENGTH_MIN = 8,
    LENGTH_MAX = 1400,
};

struct feeder {
    struct tap tap;
    atomic_uint fed;
};

static size_t fill(uint8_t bytes[LENGTH_MAX], uint32_t number)
{
    size_t length = LENGTH_MIN + number % (LENGTH_MAX - LENGTH_MIN);
    memset(bytes, (uint8_t)number, length);
    store_u32(bytes, number);
    return length;
}

static void *feed(void *argument)
{
    struct feeder *feeder = argument;
    uint8_t bytes[LENGTH_MAX];
    for (uint32_t number = 0; number < DATAGRAMS; number++) {
        struct datagram datagram = {
            .bytes = bytes, .length = fill(bytes, number), .at_ns = clock_now_ns()};
        feeder->tap.on_wire(feeder->tap.context, &datagram);
        atomic_fetch_add_explicit(&feeder->fed, 1, memory_order_relaxed);
    }
    return NULL;
}

/* Starts to write once `head_start` datagrams have been fed. Returns as recorder_stop. */
static int record(const char *path, unsigned head_start, uint64_t *missed)
{
    struct error error = {"the recording starts"};
    struct recorder *recorder = recorder_create(&error);
    FILE *stream = fopen(path, "we");
    struct feeder feeder = {.tap = recorder_tap(recorder)};
    pthread_t thread;
    if (recorder == NULL || stream == NULL || pthread_create(&thread, NULL, feed, &feeder) != 0) {
        abort();
    }
    while (feeder.fed < head_start) {
        clock_sleep(NS_PER_MS);
    }
    check(recorder_start(recorder, stream, &error), "recorder", error.text);
    while (feeder.fed < DATAGRAMS && recorder_failure(recorder) == 0) {
        clock_sleep(NS_PER_MS);
    }
    pthread_join(thread, NULL);
    return recorder_stop(recorder, missed);
}

static void check_file(const char *path, uint64_t missed)
{
    struct capture_reader reader;
    struct error error = {0};
    if (!check(capture_reader_open(&reader, path, &error), "recorder", error.text)) {
        return;
    }
    uint64_t count = 0;
    uint32_t next = 0;
    bool is_sound = true;
    for (struct datagram datagram; is_sound && capture_read(&reader, &datagram); count++) {
        uint8_t bytes[LENGTH_MAX];
        uint32_t number = datagram.length >= LENGTH_MIN ? load_u32(datagram.bytes) : 0;
        is_sound = number >= next && datagram.length == fill(bytes, number) &&
                   memcmp(bytes, datagram.bytes, datagram.length) == 0;
        next = number + 1;
    }
    check(is_sound && reader.damage.text[0] == '\0', "recorder",
          "datagrams are whole and in order");
    check(count > 0 && count + missed == DATAGRAMS, "recorder",
          "each datagram is written or counted");
    capture_reader_close(&reader);
}

int main(void)
{
    char path[32];
    uint64_t missed;
    int file = memfd_create("recording", MFD_CLOEXEC);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);

    check(record(path, 1, &missed) == 0, "recorder", "a recording is written while it is fed");
    check_file(path, missed);
    check(record(path, DATAGRAMS, &missed) == 0 && missed > 0, "recorder",
          "a stalled disk holds nobody up");
    check_file(path, missed);
    check(record("/dev/full", 0, &missed) == ENOSPC, "recorder", "a full disk is reported");

    close(file);
    printf("%u passed, %u failed\n", passed, failed);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
