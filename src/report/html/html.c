/* Writes the HTML page: tables, each followed by the charts of its rows. */
#include "report/html/html.h"

#include "report/html/charts.h"
#include "report/html/heat_maps.h"
#include "report/tables/network_rows.h"
#include "report/tables/tables.h"

#include <string.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<title>mazewar report</title>\n<style>\n"
    "body { font: 15px/1.45 system-ui, sans-serif; color: #1c2330; background: #fff;\n"
    "       max-width: 1240px; margin: 2em auto; padding: 0 1em }\n"
    "h2 { font-size: 1.15em; margin: 1.8em 0 .2em }\n"
    "p { margin: 0 0 .6em; color: #59627a }\n"
    "section { overflow-x: auto }\n"
    "table { border-collapse: collapse; font-variant-numeric: tabular-nums }\n"
    "th, td { padding: .22em .6em; text-align: right; white-space: nowrap }\n"
    "th { border-bottom: 2px solid #1c2330 }\n"
    "td:first-child { text-align: left }\n"
    "tbody tr:nth-child(even) { background: #f1f4f9 }\n"
    ".verdict { font-size: 1.1em; margin: .4em 0; padding: .6em 1em .6em 2em; background: "
    "#f1f4f9;\n"
    "           border-left: 5px solid #59627a }\n"
    ".verdict.failed { border-color: #c01818; background: #fdf0ee }\n"
    ".bad { color: #c01818; font-weight: bold }\n"
    ".charts:not(:has(*)) { display: none }\n"
    ".charts { display: grid; gap: 1em; margin-top: 1em;\n"
    "          grid-template-columns: repeat(auto-fill, minmax(min(520px, 100%), 1fr)) }\n";

static void print_text(const char *text, FILE *stream)
{
    for (; *text != '\0'; text++) {
        if (strchr("<>&\"'", *text) != NULL) {
            fprintf(stream, "&#%d;", *text);
        } else {
            fputc(*text, stream);
        }
    }
}

static void print_cell(const char *text, FILE *stream)
{
    fputs(strcmp(text, "FAILED") == 0 || strcmp(text, "NO") == 0 ? "<td class=\"bad\">" : "<td>",
          stream);
    print_text(text, stream);
    fputs("</td>", stream);
}

static void print_network(const struct network_figures *network,
                          const struct network_verdict *verdict, const char *run, FILE *stream)
{
    fputs("<h2>The network under ", stream);
    print_text(run, stream);
    fputs(verdict_passes(verdict)
              ? "</h2>\n<ul class=\"verdict\">\n"
              : ": <span class=\"bad\">FAILED</span></h2>\n<ul class=\"verdict failed\">\n",
          stream);
    for (uint32_t i = 0; i < verdict->count; i++) {
        fputs("<li>", stream);
        print_text(verdict->sentences[i].text, stream);
        fputs("</li>\n", stream);
    }
    fputs("</ul>\n", stream);
    heat_maps_print(network, stream);
}

static void print_table(const struct table *table, const json_t *rows, FILE *stream)
{
    fprintf(stream, "<section>\n<h2>%s</h2>\n<p>%s</p>\n<table>\n<thead><tr><th></th>",
            table->title, table->note != NULL ? table->note : "");
    for (const struct column *column = table->columns; column->label != NULL; column++) {
        fprintf(stream, "<th>%s</th>", column->label);
    }
    fputs("</tr></thead>\n<tbody>\n", stream);
    for (size_t i = 0; i < table_rows_shown(table, rows); i++) {
        const json_t *row = json_array_get(rows, i);
        char text[CELL_SIZE];
        if (table_shows(table, row)) {
            fputs("<tr>", stream);
            print_cell(cell_text(row, "case", text), stream);
            for (const struct column *column = table->columns; column->label != NULL; column++) {
                print_cell(cell_text(row, column->path, text), stream);
            }
            fputs("</tr>\n", stream);
        }
    }
    fputs("</tbody>\n</table>\n</section>\n", stream);
}

static bool print_charts(const char *key, const json_t *document, FILE *stream, struct error *error)
{
    bool drawn = true;
    fputs("<div class=\"charts\">\n", stream);
    for (const struct chart *chart = charts; chart->title != NULL; chart++) {
        struct error cause;
        if (strcmp(chart->table, key) == 0 && !chart_print_svg(chart, document, stream, &cause)) {
            fputs("<p>", stream);
            print_text(cause.text, stream);
            fputs("</p>\n", stream);
            *error = cause;
            drawn = false;
        }
    }
    fputs("</div>\n", stream);
    return drawn;
}

bool html_print(const json_t *document, FILE *stream, struct error *error)
{
    bool drawn = true;
    fprintf(stream, "%s%s</style>\n<h1>mazewar report</h1>\n", head, heat_map_style);
    network_each_run(document, print_network, stream);
    for (const struct table *table = tables; table->key != NULL; table++) {
        if (!table_is_empty(table, document)) {
            print_table(table, json_object_get(document, table->key), stream);
        }
        if (table[1].key == NULL || strcmp(table[1].key, table->key) != 0) {
            drawn = print_charts(table->key, document, stream, error) && drawn;
        }
    }
    fputs("</html>\n", stream);
    return drawn;
}
