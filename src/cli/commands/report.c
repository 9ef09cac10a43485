/* `mazewar report`: many JSON results into one document. */
#include "base/text/file.h"
#include "base/text/text.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/report_files.h"
#include "report/json/result_json.h"
#include "report/tables/merged_runs.h"
#include "report/tables/tables.h"

#include <string.h>
#include <sys/stat.h>

#define RESULT_BYTES_MAX ((size_t)512 << 20)

/* `is_cut_off` is for a file that ends before its JSON does. */
static json_t *load(const char *path, bool *is_cut_off, struct error *error)
{
    struct file_bytes file;
    json_t *object = NULL;
    json_error_t fault;
    if (file_read(&file, path, RESULT_BYTES_MAX, error) && file_normalize_text(&file, error)) {
        object = json_loadb(file.data, file.length, 0, &fault);
        if (object == NULL) {
            *is_cut_off =
                file.length == 0 || (file.data[0] == '{' && (size_t)fault.position >= file.length);
            error_set(error, "line %d, column %d: %s; give a file that mazewar wrote with --json",
                      fault.line, fault.column, fault.text);
        }
    }
    free(file.data);
    return object;
}

/* With several files, a row says which one it came from. */
static void take_tables(json_t *document, const json_t *from, const char *source)
{
    for (const struct table *table = tables; table->key != NULL; table++) {
        bool repeats_key = table > tables && strcmp(table[-1].key, table->key) == 0;
        const json_t *rows = repeats_key ? NULL : json_object_get(from, table->key);
        for (size_t i = 0; i < json_array_size(rows); i++) {
            char name[CELL_SIZE];
            json_t *row = json_array_get(rows, i);
            if (source != NULL) {
                json_put(row, "case", json_sprintf("%s: %s", source, cell_text(row, "case", name)));
            }
            json_array_append(json_child_array(document, table->key), row);
        }
    }
}

static bool take_object(json_t *object, const char *source, bool is_alone, json_t *document,
                        struct runs *runs, struct error *error)
{
    char command[NAME_SIZE];
    int64_t schema = json_get_integer(object, "schema", 0, INT32_MAX);
    json_get_text(object, "command", command, sizeof command);
    if (schema > JSON_SCHEMA) {
        return FAIL(error,
                    "this is a result of schema %d, from a newer mazewar; upgrade to read it",
                    (int)schema);
    }
    if (strcmp(command, "bench") == 0 || strcmp(command, "report") == 0) {
        take_tables(document, object, is_alone ? NULL : source);
        return true;
    }
    struct result *result = result_from_json(object, error);
    return result != NULL && runs_add(runs, result, source, error);
}

static bool is_an_output(const struct options *options, const char *path)
{
    static const enum option_id outputs[] = {OPTION_JSON, OPTION_CSV, OPTION_HTML};
    struct stat input;
    struct stat output;
    for (size_t i = 0; i < COUNT_OF(outputs); i++) {
        if (option_given(options, outputs[i]) && stat(path, &input) == 0 &&
            stat(options->text[outputs[i]], &output) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino) {
            return true;
        }
    }
    return false;
}

static bool take_files(const struct options *options, json_t *document, struct runs *runs,
                       struct error *error)
{
    for (uint32_t i = 0; i < options->operand_count; i++) {
        const char *path = options->operands[i];
        char source[64];
        text_copy(source, sizeof source, basename(path));
        error_set(error,
                  "this is also where the report would be written; choose another name for that");
        bool is_cut_off = false;
        json_t *object = is_an_output(options, path) ? NULL : load(path, &is_cut_off, error);
        if (is_cut_off && runs->unread_count + 1 < options->operand_count) {
            console_say("%s is empty or cut off, and is left out", source);
            runs_add_unread(runs, source);
            continue;
        }
        bool taken = object != NULL && take_object(object, source, options->operand_count == 1,
                                                   document, runs, error);
        json_decref(object);
        if (!taken) {
            error_prefix(error, path);
            return false;
        }
    }
    return true;
}

int command_report(struct options *options)
{
    struct error error;
    struct runs runs = {0};
    struct publication publication = {0};
    json_t *document = json_pack("{s:i, s:s}", "schema", JSON_SCHEMA, "command", "report");
    int status = EXIT_FAILED;
    console_release_signals();
    if (take_files(options, document, &runs, &error) &&
        publication_open(&publication, options, &error)) {
        bool one_game = json_object_size(document) == 2 && runs_single(&runs) != NULL;
        bool passed = runs_tabulate(&runs, options->limits, document);
        json_t *object = one_game ? result_to_json(runs_single(&runs)) : json_incref(document);
        status =
            publication_write(&publication, document, object) && passed ? EXIT_FINE : EXIT_FAILED;
        json_decref(object);
    } else {
        console_fail(EXIT_FAILED, &error);
    }
    publication_close(&publication);
    runs_destroy(&runs);
    json_decref(document);
    return status;
}
