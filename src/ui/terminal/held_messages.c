/* Standard error becomes a pipe that never blocks its writers. */
#include "ui/terminal/held_messages.h"

#include <fcntl.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

enum {
    CHUNK_BYTES = 4096,
    CHUNKS_A_SIFT = 16, /* a full pipe */
    KEPT_BYTES = 16384,
};

static const char own_prefix[] = "mazewar: ";

static struct {
    bool is_holding;
    int original;
    int reader;
    char text[KEPT_BYTES]; /* whole lines of ours, then the line that is being read */
    size_t kept;
    size_t used;
} held;

void held_messages_begin(void)
{
    int ends[2];
    if (held.is_holding || (held.original = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0)) < 0) {
        return;
    }
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0) {
        close(held.original);
        return;
    }
    dup2(ends[1], STDERR_FILENO);
    close(ends[1]);
    held.reader = ends[0];
    held.kept = held.used = 0;
    held.is_holding = true;
}

static void take_byte(char byte)
{
    if (held.used < KEPT_BYTES) {
        held.text[held.used++] = byte;
    }
    if (byte == '\n') {
        const char *own =
            memmem(held.text + held.kept, held.used - held.kept, own_prefix, sizeof own_prefix - 1);
        if (own != NULL && held.text[held.used - 1] == '\n') {
            size_t length = (size_t)(held.text + held.used - own);
            memmove(held.text + held.kept, own, length); /* a library may not have ended its line */
            held.kept += length;
        }
        held.used = held.kept;
    }
}

void held_messages_sift(void)
{
    char chunk[CHUNK_BYTES];
    for (int i = 0; held.is_holding && i < CHUNKS_A_SIFT; i++) {
        ssize_t length = read(held.reader, chunk, sizeof chunk);
        if (length <= 0) {
            return;
        }
        for (ssize_t at = 0; at < length; at++) {
            take_byte(chunk[at]);
        }
    }
}

static bool pass_on(const char *text, ssize_t length)
{
    return length > 0 && write(STDERR_FILENO, text, (size_t)length) == length;
}

void held_messages_spill(void)
{
    if (held.is_holding) {
        char chunk[CHUNK_BYTES];
        held.is_holding = false;
        dup2(held.original, STDERR_FILENO);
        pass_on(held.text, (ssize_t)held.kept);
        while (pass_on(chunk, read(held.reader, chunk, sizeof chunk))) {
        }
        close(held.original);
        close(held.reader);
    }
}

void held_messages_end(void)
{
    held_messages_sift();
    held_messages_spill();
}
