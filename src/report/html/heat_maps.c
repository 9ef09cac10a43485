/* Writes the heat maps. Only numbers and addresses are written here, so nothing needs escaping. */
#include "report/html/heat_maps.h"

#include "base/units.h"
#include "report/text/network_text.h"
#include "report/text/path_matrix.h"

enum {
    NUMBERS_UP_TO_HOSTS = 10,
    TIMELINE_PATHS = 20,
    TIMELINE_COLUMNS = 120, /* a longer run has several seconds in each */
};

/* The colours darken steadily, so that they read without telling red from green. */
const char heat_map_style[] =
    ".maps { display: flex; flex-wrap: wrap; gap: 0 3em }\n"
    ".maps p { max-width: 23em }\n"
    ".heat tbody tr { background: none !important }\n"
    ".heat th { border: 0; font-weight: normal; color: #59627a }\n"
    ".heat td { border: 1px solid #fff; text-align: center !important; min-width: 3.2em }\n"
    ".small td { padding: 0; min-width: 9px; height: 10px }\n"
    ".small th { padding: 0 .4em 0 0; font-size: 9px; line-height: 1 }\n"
    ".small thead th { text-align: left; padding: 0 0 2px }\n"
    ".strip td { height: 22px; min-width: 7px } .strip th { font-size: 13px }\n"
    ".key span { display: inline-block; padding: .1em .5em; white-space: nowrap; font-size: 12px "
    "}\n"
    ".key { color: #1c2330 }\n"
    ".g0 { background: #e8f1e4 } .g1 { background: #fdeaa8 } .g2 { background: #fdbb6a }\n"
    ".g3 { background: #ef6c3f } .g4 { background: #b5202e; color: #fff }\n"
    ".g5 { background: #4d0a2b; color: #fff } .unknown { background: #c9ced8 }\n"
    ".dead { background: #000; color: #fff }\n";

static void print_key(enum matrix_figure figure, FILE *stream)
{
    fputs("<p class=\"key\">", stream);
    for (int grade = 0; grade < MATRIX_GRADES; grade++) {
        fprintf(stream, "<span class=\"g%d\">%s</span> ", grade,
                path_matrix_grade_name(grade, figure));
    }
    fputs("<span class=\"dead\">dead</span> <span class=\"unknown\">unknown</span></p>\n", stream);
}

static void print_cell(const struct path_matrix *matrix, const struct path_cell *cell, FILE *stream)
{
    bool has_text = matrix->line_count <= NUMBERS_UP_TO_HOSTS;
    char name[PATH_NAME_SIZE];
    path_name(&(struct path_figures){.from = cell->from, .to = cell->to}, name);
    if (cell->state == CELL_NO_PATH) {
        fputs("<td>", stream);
    } else if (cell->state == CELL_MEASURED) {
        fprintf(stream, "<td class=\"g%d\" title=\"%s: %.4g%s\">",
                path_matrix_grade(cell->value, matrix->figure), name, cell->value,
                matrix->figure == MATRIX_LOSS ? "%" : " ms");
        if (has_text) {
            path_matrix_print_value(cell->value, 0, stream);
        }
    } else {
        const char *state = cell->state == CELL_DEAD ? "dead" : "unknown";
        fprintf(stream, "<td class=\"%s\" title=\"%s: %s\">%s", state, name, state,
                !has_text                  ? ""
                : cell->state == CELL_DEAD ? state
                                           : "?");
    }
    fputs("</td>", stream);
}

static void print_map(const struct path_matrix *matrix, FILE *stream)
{
    bool is_small = matrix->line_count > NUMBERS_UP_TO_HOSTS;
    uint32_t stride = is_small ? 5 : 1;
    fprintf(stream, "<section>\n<h2>%s</h2>\n<p>Rows send, and columns receive. %s</p>\n",
            matrix->title.text, matrix->key.text);
    fprintf(stream, "<table class=\"heat%s\">\n<thead><tr><th></th>", is_small ? " small" : "");
    for (uint32_t to = 0; to < matrix->line_count; to += stride) {
        fprintf(stream, "<th colspan=\"%u\"%s>%u</th>", stride,
                is_small ? "" : " style=\"text-align: center\"", to + 1);
    }
    fputs("</tr></thead>\n<tbody>\n", stream);
    for (uint32_t from = 0; from < matrix->line_count; from++) {
        fprintf(stream, "<tr><th>%s &middot; %u</th>", matrix->labels[from], from + 1);
        for (uint32_t to = 0; to < matrix->line_count; to++) {
            print_cell(matrix, &matrix->cells[from][to], stream);
        }
        fputs("</tr>\n", stream);
    }
    fputs("</tbody>\n</table>\n", stream);
    print_key(matrix->figure, stream);
    fputs("</section>\n", stream);
}

/* The second from which nothing more came, or UINT32_MAX if the path lived to the end. */
static uint32_t silent_from(const struct network_figures *network, const struct path_figures *path)
{
    if (!path_is_dead(path) && !path->fell_silent) {
        return UINT32_MAX;
    }
    uint64_t silent_s = (path->longest_gap_ns + NS_PER_S - 1) / NS_PER_S;
    return path->received == 0 ? 0
                               : (uint32_t)saturating_sub(network->second_count, MAX(silent_s, 1));
}

static void print_strip(const struct network_figures *network, const struct path_figures *path,
                        uint32_t stride, FILE *stream)
{
    uint64_t lost[TIMELINE_COLUMNS] = {0};
    uint64_t placed = 0;
    char name[PATH_NAME_SIZE];
    for (uint32_t at = 0; at < network->loss_count; at++) {
        const struct path_second *loss = &network->losses[at];
        if (loss->from == path->from && loss->to == path->to &&
            loss->second < network->second_count) {
            lost[loss->second / stride] += loss->lost;
            placed += loss->lost;
        }
    }
    double usual = ((double)path->received + (double)path->lost) * stride / network->second_count;
    fprintf(stream, "<tr><th>%s</th>", path_name(path, name));
    for (uint32_t column = 0; column * stride < network->second_count; column++) {
        bool is_silent = (column + 1) * stride > silent_from(network, path);
        if (lost[column] == 0 && (is_silent || placed < path->lost)) {
            fprintf(stream, "<td class=\"%s\"></td>",
                    is_silent && path_is_dead(path) ? "dead" : "unknown");
            continue;
        }
        fprintf(stream, "<td class=\"g%d\" title=\"second %u: %llu lost\"></td>",
                path_matrix_grade(100 * ratio((double)lost[column], usual), MATRIX_LOSS),
                column * stride + 1, (unsigned long long)lost[column]);
    }
    fputs("</tr>\n", stream);
}

static void print_timeline(const struct network_figures *network, FILE *stream)
{
    uint32_t stride = (network->second_count + TIMELINE_COLUMNS - 1) / TIMELINE_COLUMNS;
    fputs("<section>\n<h2>Loss, second by second</h2>\n<p>The worst paths into the hosts whose "
          "files are here, from the start of play, "
          "against each one's mean traffic.</p>\n<table class=\"heat small strip\" style=\"width: "
          "100%; table-layout: fixed\">\n<thead><tr><th style=\"width: 17em\"></th>",
          stream);
    for (uint32_t second = 0; second < network->second_count; second += 5 * stride) {
        fprintf(stream, "<th colspan=\"%u\">%u s</th>",
                MIN(5, (network->second_count - second + stride - 1) / stride), second);
    }
    fputs("</tr></thead>\n<tbody>\n", stream);
    for (uint32_t i = 0; i < MIN(network->path_count, TIMELINE_PATHS); i++) {
        if (network->paths[i].loss_source != LOSS_UNKNOWN) {
            print_strip(network, &network->paths[i], stride, stream);
        }
    }
    fputs("</tbody>\n</table>\n</section>\n", stream);
}

void heat_maps_print(const struct network_figures *network, FILE *stream)
{
    fputs("<div class=\"maps\">\n", stream);
    path_matrix_each(network, print_map, stream);
    fputs("</div>\n", stream);
    if (network->second_count > 0 && network->path_count > 0 &&
        network->paths->from != network->paths->to) {
        print_timeline(network, stream);
    }
}
