/* Opens, empties and closes the files that a user has asked for. */
#include "base/text/output_file.h"

#include "base/process/long_wait.h"
#include "base/text/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool output_is_fifo(const char *path)
{
    struct stat status;
    return path != NULL && stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
}

/* False while it has no reader. */
static bool try_fifo(void *context)
{
    struct output *output = context;
    int descriptor = open(output->path, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) {
        return errno != ENXIO;
    }
    fcntl(descriptor, F_SETFL, 0);
    output->stream = fdopen(descriptor, "w");
    if (output->stream == NULL) {
        close(descriptor);
    }
    return true;
}

bool output_open(struct output *output, const char *path, struct error *error)
{
    *output = (struct output){.path = path};
    if (path == NULL) {
        return true;
    }
    output->stream = strcmp(path, "-") == 0 ? stdout : fopen(path, "wxe");
    output->created = output->stream != NULL && output->stream != stdout;
    if (output->stream == NULL && errno == EEXIST) {
        struct note doing;
        note_set(&doing, "waiting for a program to read the FIFO %.160s", path);
        if (!output_is_fifo(path)) {
            output->stream = fopen(path, "ae");
        } else if (!long_wait(try_fifo, output, doing.text, error)) {
            return false;
        }
    }
    return output->stream != NULL ||
           FAIL(error, "cannot write %s: %s; choose another path", path, strerror(errno));
}

FILE *output_begin(struct output *output)
{
    if (file_is_same(output->path, "/dev/stdout") || file_is_same(output->path, "/dev/stderr")) {
        fflush(stdout); /* a log that the shell opened keeps what it has */
    } else if (output->stream != stdout && ftruncate(fileno(output->stream), 0) != 0) {
        errno = 0; /* a pipe or a device has nothing to empty */
    }
    return output->stream;
}

bool output_finish(struct output *output, struct error *error)
{
    bool written = fflush(output->stream) == 0 && !ferror(output->stream);
    written = (output->stream == stdout || fclose(output->stream) == 0) && written;
    output->stream = NULL;
    return written || FAIL(error, "cannot write %s: %s", output->path, strerror(errno));
}

void output_abandon(struct output *output)
{
    if (output->stream != NULL && output->stream != stdout) {
        fclose(output->stream);
        if (output->created) {
            unlink(output->path);
        }
    }
    output->stream = NULL;
}
