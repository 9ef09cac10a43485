/* Gives out a result as text and as JSON. */
#include "cli/output/result_output.h"

#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "report/checks/checks.h"
#include "report/checks/path_limits.h"
#include "report/json/result_json.h"
#include "report/text/summary.h"

#include <string.h>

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
