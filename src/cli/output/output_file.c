/* Writing results. */
#include "cli/output/output_file.h"

#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "report/checks/checks.h"
#include "report/checks/path_limits.h"
#include "report/json/result_json.h"
#include "report/text/summary.h"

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
    if (output->stream != stdout && ftruncate(fileno(output->stream), 0) != 0) {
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

bool output_json(struct output *output, json_t *object, struct error *error)
{
    bool written = output->stream == NULL;
    if (!written && object == NULL) {
        error_set(error, "out of memory while writing %s", output->path);
    } else if (!written) {
        json_print(object, output_begin(output));
        written = output_finish(output, error);
    }
    json_decref(object);
    return written;
}

FILE *output_text_stream(const struct output *output)
{
    return output->path != NULL && strcmp(output->path, "-") == 0 ? stderr : stdout;
}

int output_result(struct output *json, const struct result *result)
{
    struct error error;
    console_end_progress();
    summary_print(result, output_text_stream(json));
    if (json->path != NULL && !output_json(json, result_to_json(result), &error)) {
        return console_fail(EXIT_FAILED, &error);
    }
    return checks_passed(result) && limits_met(result) ? EXIT_FINE : EXIT_FAILED;
}
