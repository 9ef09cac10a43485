/* A run's paths host by host: a row for each sender, and a column for each receiver. */
#pragma once

#include "base/statistics/network_figures.h"

#include <stdio.h>

enum {
    MATRIX_LINES_MAX = 64, /* of more hosts, several share each row and column */
    MATRIX_GRADES = 6,
    MATRIX_LABEL_SIZE = ADDRESS_TEXT_SIZE + 16,
};

enum matrix_figure {
    MATRIX_LOSS,
    MATRIX_MEDIAN_DELAY,
    MATRIX_SLOW_DELAY,
    MATRIX_ROUND_TRIP,
    MATRIX_FIGURES,
};

enum cell_state {
    CELL_NO_PATH,
    CELL_MEASURED,
    CELL_UNKNOWN,
    CELL_DEAD,
};

/* Where hosts share a line, the worst of their paths. */
struct path_cell {
    enum cell_state state;
    double value; /* percent, or milliseconds */
    ip_address from;
    ip_address to;
};

struct path_matrix {
    enum matrix_figure figure;
    uint32_t line_count;
    uint32_t hosts_per_line;
    char labels[MATRIX_LINES_MAX][MATRIX_LABEL_SIZE]; /* in order of address */
    struct path_cell cells[MATRIX_LINES_MAX][MATRIX_LINES_MAX];
    struct note title;
    struct note key; /* how to read it, and on how many samples it rests */
};

/*
 * Calls `show` for loss, and for the load's delay or else the round trip. Nothing, if there is only
 * one host. Titles, keys and labels hold only numbers and addresses.
 */
void path_matrix_each(const struct network_figures *network,
                      void (*show)(const struct path_matrix *matrix, FILE *stream), FILE *stream);

/* From 0 for the best. */
int path_matrix_grade(double value, enum matrix_figure figure);
const char *path_matrix_grade_name(int grade, enum matrix_figure figure);

/* With as many decimals as show that it is not zero. */
void path_matrix_print_value(double value, int width, FILE *stream);

/* Many hosts get a character for each path. */
void path_matrix_print(const struct network_figures *network, FILE *stream);
