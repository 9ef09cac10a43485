/*
 * A document is a JSON object of tables, each an array of rows with a "case" that names them. One
 * description of the columns serves text, CSV and HTML.
 */
#pragma once

#include "report/json/json.h"
#include "report/tables/table_list.h"

enum {
    CELL_SIZE = 160
};

/* A row is left out of a table that it has no figure for. */
bool table_shows(const struct table *table, const json_t *row);
bool table_is_empty(const struct table *table, const json_t *document);

/* Paths grow with the square of the hosts, so people are shown the first few. CSV has them all. */
size_t table_rows_shown(const struct table *table, const json_t *rows);

/* Safe to print; "-" for a figure that is missing. */
const char *cell_text(const json_t *row, const char *path, char text[CELL_SIZE]);

void tables_print_text(const json_t *document, FILE *stream);

/* One figure to a line: table, case, figure, value. */
void tables_print_csv(const json_t *document, FILE *stream);
