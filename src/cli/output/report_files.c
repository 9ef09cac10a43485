/* Writes a report in each form that was asked for. One file that fails does not stop the others. */
#include "cli/output/report_files.h"

#include "base/text/file.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "report/html/html.h"
#include "report/tables/network_rows.h"
#include "report/tables/tables.h"
#include "report/text/hgrm.h"
#include "report/text/path_matrix.h"
#include "report/text/verdict_text.h"

#include <unistd.h>

static bool are_apart(const struct output *one, const struct output *other, struct error *error)
{
    return !file_is_same(one->path, other->path) ||
           FAIL(error, "%.200s is named for two outputs; give each a file of its own", other->path);
}

bool publication_open(struct publication *publication, const struct options *options,
                      struct error *error)
{
    *publication = (struct publication){.hgrm_folder = options->text[OPTION_HGRM]};
    return output_open(&publication->json, options->text[OPTION_JSON], error) &&
           output_open(&publication->csv, options->text[OPTION_CSV], error) &&
           output_open(&publication->html, options->text[OPTION_HTML], error) &&
           are_apart(&publication->json, &publication->csv, error) &&
           are_apart(&publication->json, &publication->html, error) &&
           are_apart(&publication->csv, &publication->html, error) &&
           (publication->hgrm_folder == NULL ||
            hgrm_make_folder(publication->hgrm_folder, &publication->made_hgrm_folder, error));
}

static bool said_if_failed(bool done, const struct error *error)
{
    if (!done) {
        console_fail(EXIT_FAILED, error);
    }
    return done;
}

static void print_network(const struct network_figures *network,
                          const struct network_verdict *verdict, const char *run, FILE *stream)
{
    fprintf(stream, "The network under %s\n", run);
    verdict_print(verdict, stream);
    path_matrix_print(network, stream);
    fputc('\n', stream);
}

bool publication_write(struct publication *publication, const json_t *document, json_t *object)
{
    struct error error;
    bool stdout_taken = publication->json.stream == stdout || publication->csv.stream == stdout ||
                        publication->html.stream == stdout;
    console_end_progress();
    network_each_run(document, print_network, stdout_taken ? stderr : stdout);
    tables_print_text(document, stdout_taken ? stderr : stdout);

    bool done =
        said_if_failed(output_json(&publication->json, json_incref(object), &error), &error);
    if (publication->csv.stream != NULL) {
        tables_print_csv(document, output_begin(&publication->csv));
        done = said_if_failed(output_finish(&publication->csv, &error), &error) && done;
    }
    if (publication->html.stream != NULL) {
        said_if_failed(html_print(document, output_begin(&publication->html), &error), &error);
        done = said_if_failed(output_finish(&publication->html, &error), &error) && done;
    }
    return (publication->hgrm_folder == NULL ||
            said_if_failed(hgrm_export(document, publication->hgrm_folder, &error), &error)) &&
           done;
}

void publication_close(struct publication *publication)
{
    output_abandon(&publication->json);
    output_abandon(&publication->csv);
    output_abandon(&publication->html);
    if (publication->made_hgrm_folder) {
        rmdir(publication->hgrm_folder); /* which only an empty one allows */
    }
}
