/* Opens, empties and closes the files that a user has asked for. */
#include "base/text/output_file.h"

#include "base/text/file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

bool output_open(struct output *output, const char *path, struct error *error)
{
    *output = (struct output){.path = path};
    if (path == NULL) {
        return true;
    }
    output->stream = strcmp(path, "-") == 0 ? stdout : fopen(path, "wxe");
    output->created = output->stream != NULL && output->stream != stdout;
    if (output->stream == NULL && errno == EEXIST) {
        output->stream = fopen(path, "ae");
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
