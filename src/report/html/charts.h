/* Charts of a document, drawn as SVG by gnuplot. */
#pragma once

#include "report/json/json.h"

enum chart_kind {
    CHART_PERCENTILES, /* of a histogram in each row */
    CHART_HISTOGRAM,
    CHART_SERIES, /* of an array of points in each row */
    CHART_POINTS, /* the same, with each point marked and x on a log scale */
    CHART_ACROSS, /* one line through the rows, with `x_path` along the bottom */
};

struct chart {
    const char *title;
    enum chart_kind kind;
    const char *table;
    const char *having; /* only rows whose case contains this; may be NULL */
    const char *path;
    const char *x_path;
    const char *x_label;
    const char *y_label;
    bool log_y;
};

/* Ends with a NULL title. */
extern const struct chart charts[];

/*
 * Writes an <svg> element, or nothing if the document has no data for the chart. False, with
 * `error` set, if gnuplot could not draw it.
 */
bool chart_print_svg(const struct chart *chart, const json_t *document, FILE *stream,
                     struct error *error);
