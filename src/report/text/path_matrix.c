/* Builds the host-by-host matrix, and prints it as text. */
#include "report/text/path_matrix.h"

#include "base/units.h"
#include "report/verdict/path_grid.h"

#include <stdlib.h>
#include <string.h>

enum {
    NUMBERS_UP_TO_HOSTS = 8
};

const char *path_matrix_grade_name(int grade, enum matrix_figure figure)
{
    static const char *const names[2][MATRIX_GRADES] = {
        {"none", "under 0.1%", "under 1%", "under 10%", "under 50%", "more"},
        {"under 0.5 ms", "under 2 ms", "under 10 ms", "under 50 ms", "under 200 ms", "more"},
    };
    return names[figure != MATRIX_LOSS][grade];
}

int path_matrix_grade(double value, enum matrix_figure figure)
{
    static const double bounds[2][MATRIX_GRADES - 1] = {{1e-12, 0.1, 1, 10, 50},
                                                        {0.5, 2, 10, 50, 200}};
    int grade = 0;
    while (grade < MATRIX_GRADES - 1 && value >= bounds[figure != MATRIX_LOSS][grade]) {
        grade++;
    }
    return grade;
}

static uint64_t samples_of(const struct path_figures *path, enum matrix_figure figure)
{
    return figure == MATRIX_ROUND_TRIP ? path->round_trips.count : path->delay.count;
}

static struct path_cell cell_of(const struct path_figures *path, enum matrix_figure figure)
{
    uint64_t samples = samples_of(path, figure);
    uint64_t ns = figure == MATRIX_ROUND_TRIP     ? path->round_trips.p50_ns
                  : figure == MATRIX_MEDIAN_DELAY ? path->delay.p50_ns
                                                  : path->delay.p99_ns;
    bool is_known = figure == MATRIX_LOSS         ? path->loss_source != LOSS_UNKNOWN
                    : figure == MATRIX_SLOW_DELAY ? p99_is_known(samples)
                                                  : samples > 0;
    return (struct path_cell){.state = path_is_dead(path)               ? CELL_DEAD
                                       : is_known && !path->fell_silent ? CELL_MEASURED
                                                                        : CELL_UNKNOWN,
                              .value =
                                  figure == MATRIX_LOSS ? 100 * path_loss(path) : (double)ns / 1e6};
}

/* An unknown path shows among sound ones, and hides no fault. */
static double badness(const struct path_cell *cell, enum matrix_figure figure)
{
    return cell->state == CELL_DEAD                     ? 1e18
           : cell->state == CELL_UNKNOWN                ? 1
           : cell->state == CELL_NO_PATH                ? -1
           : path_matrix_grade(cell->value, figure) > 0 ? 2 + cell->value
                                                        : cell->value;
}

static void offer(struct path_matrix *matrix, const struct path_grid *grid, uint32_t from,
                  uint32_t to, struct path_cell cell)
{
    struct path_cell *worst =
        &matrix->cells[from / matrix->hosts_per_line][to / matrix->hosts_per_line];
    cell.from = grid->hosts[from].address;
    cell.to = grid->hosts[to].address;
    if (badness(&cell, matrix->figure) > badness(worst, matrix->figure)) {
        *worst = cell;
    }
}

/* On a group, a pair without figures is unknown, unless its sender is known to have sent nothing.
 */
static void offer_unknown_pairs(struct path_matrix *matrix, const struct path_grid *grid)
{
    for (uint32_t from = 0; from < grid->host_count; from++) {
        const struct grid_host *sender = &grid->hosts[from];
        bool may_send = sender->has_sent || sender->presence != PRESENCE_MEASURED;
        for (uint32_t to = 0; to < grid->host_count && may_send; to++) {
            if (from != to && path_grid_at(grid, from, to) == NULL) {
                offer(matrix, grid, from, to, (struct path_cell){.state = CELL_UNKNOWN});
            }
        }
    }
}

static void describe_samples(struct path_matrix *matrix, const struct path_grid *grid)
{
    uint64_t fewest = UINT64_MAX;
    uint64_t error_ns = 0;
    for (uint32_t i = 0; i < grid->path_count; i++) {
        const struct path_figures *path = grid->paths[i].figures;
        if (cell_of(path, matrix->figure).state == CELL_MEASURED) {
            fewest = MIN(fewest, samples_of(path, matrix->figure));
            error_ns = MAX(error_ns, path->delay.error_ns);
        }
    }
    if (fewest != UINT64_MAX) {
        note_append(&matrix->key, " At least %llu samples a path.", (unsigned long long)fewest);
    }
    if (error_ns > 0) {
        note_append(&matrix->key, " Off by at most %.3f ms.", (double)error_ns / 1e6);
    }
}

static void fill(struct path_matrix *matrix, const struct path_grid *grid, bool is_group,
                 enum matrix_figure figure)
{
    static const char *const titles[MATRIX_FIGURES] = {"Percent lost", "Median one-way delay in ms",
                                                       "99th-percentile one-way delay in ms",
                                                       "Median round trip in ms"};
    memset(matrix, 0, sizeof *matrix);
    matrix->figure = figure;
    matrix->hosts_per_line = (grid->host_count + MATRIX_LINES_MAX - 1) / MATRIX_LINES_MAX;
    note_set(&matrix->title, "%s", titles[figure]);
    note_set(&matrix->key, "? is unknown.");
    if (matrix->hosts_per_line > 1) {
        note_append(&matrix->key, " Each line is %u hosts, and shows their worst path.",
                    matrix->hosts_per_line);
    }
    if (figure != MATRIX_LOSS) {
        describe_samples(matrix, grid);
    }
    for (uint32_t host = 0; host < grid->host_count; host += matrix->hosts_per_line) {
        char text[ADDRESS_TEXT_SIZE];
        ip_address address = grid->hosts[host].address;
        uint32_t more = MIN(matrix->hosts_per_line, grid->host_count - host) - 1;
        snprintf(matrix->labels[matrix->line_count++], MATRIX_LABEL_SIZE, "%s%s%.0u",
                 address != 0 ? address_text(address, text) : "capture", more > 0 ? " +" : "",
                 more);
    }
    for (const struct grid_path *path = grid->paths; path < grid->paths + grid->path_count;
         path++) {
        offer(matrix, grid, path->from, path->to, cell_of(path->figures, figure));
    }
    if (is_group) {
        offer_unknown_pairs(matrix, grid);
    }
}

void path_matrix_each(const struct network_figures *network,
                      void (*show)(const struct path_matrix *matrix, FILE *stream), FILE *stream)
{
    struct path_grid grid;
    struct path_matrix *matrix = malloc(sizeof *matrix);
    if (path_grid_fill(&grid, network) && matrix != NULL && grid.host_count > 1) {
        bool knows_delay = false;
        for (uint32_t i = 0; i < grid.path_count; i++) {
            knows_delay |= grid.paths[i].figures->delay.count > 0;
        }
        for (int figure = 0; figure < MATRIX_FIGURES; figure++) {
            if (figure == MATRIX_LOSS || (figure == MATRIX_ROUND_TRIP) != knows_delay) {
                fill(matrix, &grid, network->is_group, figure);
                show(matrix, stream);
            }
        }
    }
    path_grid_release(&grid);
    free(matrix);
}

void path_matrix_print_value(double value, int width, FILE *stream)
{
    int decimals = value == 0 || value >= 1000 ? 0 : value < 0.01 ? 4 : 2;
    fprintf(stream, "%*.*f", width, decimals, value > 0 ? MAX(value, 0.0001) : 0);
}

static const char grade_marks[MATRIX_GRADES + 1] = ".123X#";

static int label_width(const struct path_matrix *matrix)
{
    size_t width = sizeof "255.255.255.255" - 1;
    for (uint32_t i = 0; i < matrix->line_count; i++) {
        width = MAX(width, strlen(matrix->labels[i]));
    }
    return (int)width;
}

static void print_heading(const struct path_matrix *matrix, bool has_numbers, FILE *stream)
{
    fprintf(stream, "\n%s. %s\n", matrix->title.text, matrix->key.text);
    fprintf(stream, "  %-*s", 4 + label_width(matrix), "from \\ to");
    for (uint32_t to = 1; to <= matrix->line_count; to++) {
        if (has_numbers) {
            fprintf(stream, " %7u", to);
        } else if (to % 10 == 1) {
            fprintf(stream, " %-*u", (int)MIN(matrix->line_count - to + 1, 10), to);
        }
    }
    fputc('\n', stream);
}

static void print_cell(const struct path_matrix *matrix, const struct path_cell *cell,
                       bool has_numbers, FILE *stream)
{
    int width = has_numbers ? 8 : 1;
    if (cell->state == CELL_DEAD) {
        fprintf(stream, "%*s", width, has_numbers ? "dead" : "D");
    } else if (cell->state != CELL_MEASURED) {
        fprintf(stream, "%*s", width, cell->state == CELL_UNKNOWN ? "?" : "-");
    } else if (has_numbers) {
        path_matrix_print_value(cell->value, width, stream);
    } else {
        fputc(grade_marks[path_matrix_grade(cell->value, matrix->figure)], stream);
    }
}

static void print_figure(const struct path_matrix *matrix, FILE *stream)
{
    bool has_numbers = matrix->line_count <= NUMBERS_UP_TO_HOSTS;
    int width = label_width(matrix);
    print_heading(matrix, has_numbers, stream);
    for (uint32_t from = 0; from < matrix->line_count; from++) {
        fprintf(stream, "  %2u  %-*s", from + 1, width, matrix->labels[from]);
        for (uint32_t to = 0; to < matrix->line_count; to++) {
            fputs(!has_numbers && to % 10 == 0 ? " " : "", stream);
            print_cell(matrix, &matrix->cells[from][to], has_numbers, stream);
        }
        fputc('\n', stream);
    }
    for (int grade = 0; grade < MATRIX_GRADES && !has_numbers; grade++) {
        fprintf(stream, "  %c %s%s", grade_marks[grade],
                path_matrix_grade_name(grade, matrix->figure),
                grade == MATRIX_GRADES - 1 ? "  D dead\n" : "");
    }
}

void path_matrix_print(const struct network_figures *network, FILE *stream)
{
    path_matrix_each(network, print_figure, stream);
}
