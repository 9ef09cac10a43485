/* A run's paths host by host: a row for each sender, and a column for each receiver. */
#pragma once

#include "base/statistics/network_figures.h"

#include <stdio.h>

enum {
    MATRIX_HOSTS_MAX = 64 /* of more, those on the worst paths are shown */
};

enum matrix_figure {
    MATRIX_LOSS,
    MATRIX_ROUND_TRIP,
    MATRIX_FIGURES,
};

struct path_matrix {
    uint32_t host_count;
    bool is_partial;
    ip_address hosts[MATRIX_HOSTS_MAX];                                   /* in order of address */
    const struct path_figures *cells[MATRIX_HOSTS_MAX][MATRIX_HOSTS_MAX]; /* NULL where unknown */
};

/* It points into `network`. */
void path_matrix_fill(struct path_matrix *matrix, const struct network_figures *network);

/* Percent lost, or the median round trip in milliseconds. Negative if it is not known. */
double path_matrix_value(const struct path_figures *path, enum matrix_figure figure);

enum {
    MATRIX_GRADES = 6
};

/* From 0 for the best. */
int path_matrix_grade(double value, enum matrix_figure figure);
extern const char *const path_matrix_grade_names[MATRIX_FIGURES][MATRIX_GRADES];

/* Nothing, if there is only one host. Many hosts get a character for each path. */
void path_matrix_print(const struct network_figures *network, const char *run, FILE *stream);
