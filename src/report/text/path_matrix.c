/* Builds the host-by-host matrix, and prints it as text. */
#include "report/text/path_matrix.h"

#include "base/endpoint.h"
#include "base/units.h"

#include <string.h>

enum {
    NUMBERS_UP_TO_HOSTS = 8
};

const char *const path_matrix_grade_names[MATRIX_FIGURES][MATRIX_GRADES] = {
    {"none", "under 0.1%", "under 1%", "under 10%", "under 50%", "more"},
    {"under 0.5 ms", "under 2 ms", "under 10 ms", "under 50 ms", "under 200 ms", "more"},
};

static uint32_t place_of(const struct path_matrix *matrix, ip_address address)
{
    uint32_t place = 0;
    while (place < matrix->host_count && address_compare(matrix->hosts[place], address) < 0) {
        place++;
    }
    return place;
}

static bool has_host(const struct path_matrix *matrix, ip_address address)
{
    uint32_t place = place_of(matrix, address);
    return place < matrix->host_count && matrix->hosts[place] == address;
}

static void add_host(struct path_matrix *matrix, ip_address address)
{
    if (has_host(matrix, address)) {
        return;
    }
    if (matrix->host_count == MATRIX_HOSTS_MAX) {
        matrix->is_partial = true;
        return;
    }
    uint32_t place = place_of(matrix, address);
    memmove(matrix->hosts + place + 1, matrix->hosts + place,
            (matrix->host_count++ - place) * sizeof *matrix->hosts);
    matrix->hosts[place] = address;
}

void path_matrix_fill(struct path_matrix *matrix, const struct network_figures *network)
{
    memset(matrix, 0, sizeof *matrix);
    for (uint32_t i = 0; i < network->path_count; i++) {
        const struct path_figures *path = &network->paths[i];
        add_host(matrix, path->from);
        add_host(matrix, path->to);
    }
    for (uint32_t i = 0; i < network->host_count; i++) {
        add_host(matrix, network->hosts[i]);
    }
    for (uint32_t i = 0; i < network->path_count; i++) {
        const struct path_figures *path = &network->paths[i];
        if (has_host(matrix, path->from) && has_host(matrix, path->to)) {
            matrix->cells[place_of(matrix, path->from)][place_of(matrix, path->to)] = path;
        }
    }
}

double path_matrix_value(const struct path_figures *path, enum matrix_figure figure)
{
    if (path == NULL) {
        return -1;
    }
    if (figure == MATRIX_LOSS) {
        return path->loss_source != LOSS_UNKNOWN ? 100 * path_loss(path) : -1;
    }
    return path->round_trips.count > 0 ? (double)path->round_trips.p50_ns / 1e6 : -1;
}

int path_matrix_grade(double value, enum matrix_figure figure)
{
    static const double bounds[MATRIX_FIGURES][MATRIX_GRADES - 1] = {{1e-12, 0.1, 1, 10, 50},
                                                                     {0.5, 2, 10, 50, 200}};
    int grade = 0;
    while (grade < MATRIX_GRADES - 1 && value >= bounds[figure][grade]) {
        grade++;
    }
    return grade;
}

static const char grade_marks[MATRIX_GRADES + 1] = ".123X#";

static int address_width(const struct path_matrix *matrix)
{
    size_t width = sizeof "255.255.255.255" - 1;
    for (uint32_t i = 0; i < matrix->host_count; i++) {
        char address[ADDRESS_TEXT_SIZE];
        size_t length = strlen(address_text(matrix->hosts[i], address));
        width = MAX(width, length);
    }
    return (int)width;
}

static void print_heading(const struct path_matrix *matrix, bool has_numbers, FILE *stream)
{
    fprintf(stream, "  %-*s", 4 + address_width(matrix), "from \\ to");
    for (uint32_t to = 1; to <= matrix->host_count; to++) {
        if (has_numbers) {
            fprintf(stream, " %7u", to);
        } else if (to % 10 == 1) {
            fprintf(stream, " %-*u", (int)MIN(matrix->host_count - to + 1, 10), to);
        }
    }
    fputc('\n', stream);
}

static void print_figure(const struct path_matrix *matrix, enum matrix_figure figure, FILE *stream)
{
    bool has_numbers = matrix->host_count <= NUMBERS_UP_TO_HOSTS;
    print_heading(matrix, has_numbers, stream);
    for (uint32_t from = 0; from < matrix->host_count; from++) {
        char address[ENDPOINT_TEXT_SIZE];
        fprintf(stream, "  %2u  %-*s", from + 1, address_width(matrix),
                matrix->hosts[from] != 0 ? address_text(matrix->hosts[from], address) : "capture");
        for (uint32_t to = 0; to < matrix->host_count; to++) {
            double value = path_matrix_value(matrix->cells[from][to], figure);
            char mark = from == to ? '-' : '?';
            if (!has_numbers) {
                fprintf(stream, "%s%c", to % 10 == 0 ? " " : "",
                        value < 0 ? mark : grade_marks[path_matrix_grade(value, figure)]);
            } else if (value < 0) {
                fprintf(stream, " %7c", mark);
            } else {
                fprintf(stream, " %7.*f", value == 0 || value >= 1000 ? 0 : 2, value);
            }
        }
        fputc('\n', stream);
    }
    for (int grade = 0; grade < MATRIX_GRADES && !has_numbers; grade++) {
        fprintf(stream, "  %c %s%s", grade_marks[grade], path_matrix_grade_names[figure][grade],
                grade == MATRIX_GRADES - 1 ? "\n" : "");
    }
}

void path_matrix_print(const struct network_figures *network, const char *run, FILE *stream)
{
    static const char *const titles[MATRIX_FIGURES] = {"Percent lost", "Median round trip in ms"};
    struct path_matrix matrix;
    path_matrix_fill(&matrix, network);
    for (int figure = 0; figure < MATRIX_FIGURES && matrix.host_count > 1; figure++) {
        fprintf(stream, "\n%s, for %s. ? is unknown.%s\n", titles[figure], run,
                matrix.is_partial ? " Only the hosts of the worst paths are shown." : "");
        print_figure(&matrix, figure, stream);
    }
}
