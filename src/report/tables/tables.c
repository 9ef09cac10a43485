/* Tables as text and as CSV. */
#include "report/tables/tables.h"

#include "base/text/text.h"
#include "base/units.h"

#include <math.h>
#include <string.h>

/* The percentiles of no samples are not zero; they are missing. */
static const json_t *figure_at(const json_t *row, const char *path)
{
    char count_path[64];
    snprintf(count_path, sizeof count_path, "%.*s.count", (int)strcspn(path, "."), path);
    const json_t *count = json_at(row, count_path);
    return count != NULL && json_number_value(count) == 0 && strcmp(path, count_path) != 0
               ? NULL
               : json_at(row, path);
}

bool table_shows(const struct table *table, const json_t *row)
{
    for (const struct column *column = table->columns; column->label != NULL; column++) {
        if (figure_at(row, column->path) != NULL) {
            return true;
        }
    }
    return false;
}

bool table_is_empty(const struct table *table, const json_t *document)
{
    const json_t *rows = json_object_get(document, table->key);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        if (table_shows(table, json_array_get(rows, i))) {
            return false;
        }
    }
    return true;
}

size_t table_rows_shown(const struct table *table, const json_t *rows)
{
    size_t count = json_array_size(rows);
    return strncmp(table->key, "path", 4) == 0 ? MIN(count, PATHS_SHOWN) : count;
}

const char *cell_text(const json_t *row, const char *path, char text[CELL_SIZE])
{
    const json_t *value = figure_at(row, path);
    double number = CLAMP(json_number_value(value), -1e18, 1e18);
    char digits[NUMBER_TEXT_SIZE];
    if (json_is_string(value)) {
        text_copy(text, CELL_SIZE, json_string_value(value));
    } else if (json_is_boolean(value)) {
        snprintf(text, CELL_SIZE, "%s", json_is_true(value) ? "yes" : "NO");
    } else if (!json_is_number(value)) {
        snprintf(text, CELL_SIZE, "-");
    } else if (json_is_integer(value) || fabs(number) >= 1000 || number == 0) {
        snprintf(text, CELL_SIZE, "%s%s", number < 0 ? "-" : "",
                 text_grouped((uint64_t)llround(fabs(number)), digits));
    } else {
        snprintf(text, CELL_SIZE, "%.*f",
                 fabs(number) >= 100 ? 1
                 : fabs(number) >= 1 ? 2
                                     : 3,
                 number);
    }
    return text;
}

/* With a NULL row it is the heading. With a NULL stream it only widens the columns. */
static void print_line(const struct table *table, const json_t *row, int widths[COLUMNS_MAX + 1],
                       FILE *stream)
{
    for (int i = 0; i == 0 || table->columns[i - 1].label != NULL; i++) {
        char text[CELL_SIZE];
        struct column column = i == 0 ? (struct column){"", "case"} : table->columns[i - 1];
        const char *cell = row != NULL ? cell_text(row, column.path, text) : column.label;
        int width = text_width(cell);
        widths[i] = MAX(widths[i], width);
        if (stream != NULL) {
            fprintf(stream, "  %*s%s%*s", i > 0 ? widths[i] - width : 0, "", cell,
                    i == 0 ? widths[i] - width : 0, "");
        }
    }
    if (stream != NULL) {
        fputc('\n', stream);
    }
}

static void print_lines(const struct table *table, const json_t *rows, int widths[COLUMNS_MAX + 1],
                        FILE *stream)
{
    print_line(table, NULL, widths, stream);
    for (size_t i = 0; i < table_rows_shown(table, rows); i++) {
        if (table_shows(table, json_array_get(rows, i))) {
            print_line(table, json_array_get(rows, i), widths, stream);
        }
    }
}

void tables_print_text(const json_t *document, FILE *stream)
{
    const char *gap = "";
    for (const struct table *table = tables; table->key != NULL; table++) {
        int widths[COLUMNS_MAX + 1] = {0};
        if (!table_is_empty(table, document)) {
            fprintf(stream, "%s%s%s%s\n", gap, table->title, table->note != NULL ? ". " : "",
                    table->note != NULL ? table->note : "");
            print_lines(table, json_object_get(document, table->key), widths, NULL);
            print_lines(table, json_object_get(document, table->key), widths, stream);
            gap = "\n";
        }
    }
}

/* The apostrophe keeps a spreadsheet from taking a name for a formula. */
static void print_csv_text(const char *text, FILE *stream)
{
    char first = text[strspn(text, " ")];
    fputs(first != '\0' && strchr("=+-@", first) != NULL ? "\"'" : "\"", stream);
    for (; *text != '\0'; text++) {
        fprintf(stream, "%.*s", *text == '"' ? 2 : 1, *text == '"' ? "\"\"" : text);
    }
    fputc('"', stream);
}

static void print_csv_row(const struct table *table, const json_t *row, FILE *stream)
{
    for (const struct column *column = table->columns; column->label != NULL; column++) {
        char text[CELL_SIZE];
        const json_t *value = figure_at(row, column->path);
        if (value == NULL) {
            continue;
        }
        fprintf(stream, "%s,", table->key);
        print_csv_text(cell_text(row, "case", text), stream);
        fprintf(stream, ",%s,", column->path);
        if (json_is_number(value)) {
            fprintf(stream, "%.13g", json_number_value(value));
        } else {
            print_csv_text(cell_text(row, column->path, text), stream);
        }
        fputs("\r\n", stream);
    }
}

void tables_print_csv(const json_t *document, FILE *stream)
{
    fputs("table,case,figure,value\r\n", stream);
    for (const struct table *table = tables; table->key != NULL; table++) {
        const json_t *rows = json_object_get(document, table->key);
        for (size_t i = 0; i < json_array_size(rows); i++) {
            print_csv_row(table, json_array_get(rows, i), stream);
        }
    }
}
