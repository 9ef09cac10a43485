/*
 * Writes gnuplot scripts and runs them. gnuplot's language can run commands, so no text from a file
 * reaches it but through print_label.
 */
#include "report/html/charts.h"

#include "base/process/child_process.h"
#include "base/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* clang-format off */
#define BY_PERCENTILE(title, table, having, path, unit) \
    {title, CHART_PERCENTILES, table, having, path, NULL, "percentile", unit, true}
#define OVER_TIME(title, table, having, path, unit, log_y) \
    {title, CHART_SERIES, table, having, path, NULL, "seconds", unit, log_y}
#define SCALING(title, having, path, x_path, unit) \
    {title, CHART_ACROSS, "scale", having, path, x_path, x_path, unit, true}
#define SCENARIO(name) \
    BY_PERCENTILE("Action to seen, " name, "scenarios", name, "action_to_seen_ms", "microseconds"), \
    OVER_TIME("Latency over time, " name, "scenarios", name, "latency_ms_series", "ms", true), \
    {"Jitter, " name, CHART_HISTOGRAM, "scenarios", name, "jitter_ms", NULL, \
     "microseconds", "% of updates", false}, \
    OVER_TIME("Position error, " name, "scenarios", name, "position_error_series", "cells", false)

#define BY_LOAD(title, path, unit, log_y) \
    {title, CHART_POINTS, "ramps", NULL, path, NULL, "datagrams a second", unit, log_y}

const struct chart charts[] = {
    OVER_TIME("Datagrams received", "runs", NULL, "received_series", "a second", false),
    OVER_TIME("Datagrams lost", "runs", NULL, "lost_series", "a second", false),
    BY_LOAD("Loss against load", "loss_by_load", "% on the worst path", false),
    BY_LOAD("Round trip against load", "round_trip_by_load", "ms, the slowest", true),
    BY_PERCENTILE("Wire to applied", "runs", NULL, "wire_to_applied_us", "microseconds"),
    BY_PERCENTILE("Wire to tick", "runs", NULL, "wire_to_tick_us", "microseconds"),
    BY_PERCENTILE("Round trip at 100/s", "latency", " 100/s", "round_trip_us", "microseconds"),
    BY_PERCENTILE("Round trip at 2000/s", "latency", " 2000/s", "round_trip_us", "microseconds"),
    BY_PERCENTILE("Round trip at 50000/s", "latency", " 50000/s", "round_trip_us", "microseconds"),
    BY_PERCENTILE("Round trip under load", "client_load", NULL, "round_trip_us", "microseconds"),
    OVER_TIME("Slowest round trip over time, at 2000/s", "latency", " 2000/s", "slowest_us_series",
              "microseconds", true),
    SCALING("CPU by robots in one node", " 1 node", "cores", "robots", "cores"),
    SCALING("CPU by nodes", " nodes", "cores", "nodes", "cores"),
    SCALING("Memory by robots in one node", " 1 node", "rss_mib", "robots", "MiB"),
    SCENARIO("baseline"), SCENARIO("loss2"), SCENARIO("loss5"), SCENARIO("delay100"),
    {0},
};
/* clang-format on */

enum {
    LINES_MAX = 12
};

static void print_label(const char *text, FILE *script)
{
    static const char allowed[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 .,:/_-()";
    fputc('\'', script);
    for (int i = 0; text != NULL && text[i] != '\0' && i < 48; i++) {
        fputc(strchr(allowed, text[i]) != NULL ? text[i] : '?', script);
    }
    fputc('\'', script);
}

static double pair_at(const json_t *pairs, size_t index, size_t part)
{
    return json_number_value(json_array_get(json_array_get(pairs, index), part));
}

/* The x axis is 1 / (1 - percentile), as in HdrHistogram's plots. Buckets are in nanoseconds. */
static void print_percentiles(const json_t *histogram, FILE *script)
{
    const json_t *buckets = json_object_get(histogram, "buckets");
    double above = json_get_real(histogram, "count");
    for (size_t i = 0; i < json_array_size(buckets) && above > 0; i++) {
        fprintf(script, "%g %g\n", json_get_real(histogram, "count") / above,
                pair_at(buckets, i, 0) / 1e3);
        above -= pair_at(buckets, i, 1);
    }
}

/* Three bins to a decade, from a microsecond to a second. */
static void print_bins(const json_t *histogram, FILE *script)
{
    enum {
        BINS = 19
    };
    const json_t *buckets = json_object_get(histogram, "buckets");
    double bins[BINS] = {0};
    for (size_t i = 0; i < json_array_size(buckets); i++) {
        bins[(int)fmin(round(3 * log10(fmax(pair_at(buckets, i, 0) / 1e3, 1))), BINS - 1)] +=
            pair_at(buckets, i, 1);
    }
    for (int i = 0; i < BINS; i++) {
        fprintf(script, "%g %g\n", pow(10, i / 3.0),
                100 * ratio(bins[i], json_get_real(histogram, "count")));
    }
}

static void print_points(const struct chart *chart, const json_t *row, FILE *script)
{
    const json_t *data = json_at(row, chart->path);
    if (chart->kind == CHART_PERCENTILES) {
        print_percentiles(data, script);
    } else if (chart->kind == CHART_HISTOGRAM) {
        print_bins(data, script);
    } else if (chart->kind == CHART_ACROSS) {
        fprintf(script, "%g %g\n", json_get_real(row, chart->x_path), json_number_value(data));
    }
    for (size_t i = 0; i < json_array_size(data); i++) {
        fprintf(script, "%g %g\n", pair_at(data, i, 0), pair_at(data, i, 1));
    }
}

static size_t choose_rows(const struct chart *chart, const json_t *document,
                          const json_t *chosen[LINES_MAX])
{
    const json_t *rows = json_object_get(document, chart->table);
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(rows) && count < LINES_MAX; i++) {
        const json_t *row = json_array_get(rows, i);
        const json_t *data = json_at(row, chart->path);
        const char *name = json_string_value(json_at(row, "case"));
        bool has_data = json_is_number(data) || json_array_size(data) > 1 ||
                        json_array_size(json_at(data, "buckets")) > 1;
        if (has_data && name != NULL &&
            (chart->kind != CHART_ACROSS || strstr(name, ", veth") == NULL) &&
            (chart->having == NULL || strstr(name, chart->having) != NULL)) {
            chosen[count++] = row;
        }
    }
    return chart->kind == CHART_ACROSS && count < 2 ? 0 : count;
}

static void print_script(const struct chart *chart, const json_t *const *rows, size_t count,
                         FILE *script)
{
    static const char *const colours[] = {"0072b2", "d55e00", "009e73", "cc79a7",
                                          "e69f00", "56b4e9", "555555"};
    static const char *const axes[] = {
        [CHART_PERCENTILES] = ("set logscale x\nset xtics ('0' 1, '50' 2, '90' 10, '99' 100, "
                               "'99.9' 1e3, '99.99' 1e4, "
                               "'99.999' 1e5)\nset autoscale xfix\nset style data lines"),
        [CHART_HISTOGRAM] =
            "set logscale x\nset format x '%.0f'\nset autoscale xfix\nset style data histeps",
        [CHART_SERIES] = "set style data lines",
        [CHART_POINTS] = "set logscale x\nset style data linespoints",
        [CHART_ACROSS] = "set logscale x\nset style data linespoints",
    };
    fprintf(
        script,
        "set terminal svg size 560,380 dynamic noenhanced font 'sans-serif,12' name 'chart%d'\n",
        (int)(chart - charts));
    fprintf(script, "set title '%s' font ',14'\nset xlabel '%s'\nset ylabel '%s'\n%s\n",
            chart->title, chart->x_label, chart->y_label, axes[chart->kind]);
    fprintf(script,
            "set grid lc '#cccccc'\nset border 3\nset tics nomirror\nset key below reverse Left "
            "samplen 2\n%s\nplot ",
            chart->log_y ? "set logscale y" : "set yrange [0:0.01<*]");
    bool joined = chart->kind == CHART_ACROSS;
    for (size_t i = 0; i < (joined ? 1 : count); i++) {
        fprintf(script, "%s'-' lw 2 lc '#%s' title ", i > 0 ? ", " : "",
                colours[i % COUNT_OF(colours)]);
        print_label(joined ? "" : json_string_value(json_at(rows[i], "case")), script);
    }
    fputc('\n', script);
    for (size_t i = 0; i < count; i++) {
        print_points(chart, rows[i], script);
        fputs(!joined || i + 1 == count ? "e\n" : "", script);
    }
}

bool chart_print_svg(const struct chart *chart, const json_t *document, FILE *stream,
                     struct error *error)
{
    const json_t *rows[LINES_MAX];
    size_t count = choose_rows(chart, document, rows);
    FILE *script = count > 0 ? process_make_input(error) : NULL;
    if (script == NULL) {
        return count == 0;
    }
    print_script(chart, rows, count, script);
    fseek(script, 0, SEEK_SET);

    struct process gnuplot;
    char *svg = NULL;
    size_t room = 0;
    /* It reads no start-up file, and no GNUTERM, which may name a terminal that it lacks. */
    bool drawn =
        process_start_without(&gnuplot, (const char *[]){"gnuplot", "--default-settings", NULL},
                              (const char *[]){"GNUTERM", NULL}, script, error);
    if (drawn) {
        const char *start =
            getdelim(&svg, &room, '\0', gnuplot.output) > 0 ? strstr(svg, "<svg") : NULL;
        int status = process_finish(&gnuplot, 0);
        drawn = status == 0 && start != NULL;
        fputs(drawn ? start : "", stream);
        if (status == PROCESS_NOT_FOUND && strstr(gnuplot.failure.text, "cannot run") != NULL) {
            error_set(error,
                      "gnuplot is not installed (Debian's gnuplot-nox), so there is no chart of "
                      "\"%s\"",
                      chart->title);
        } else {
            error_set(error, "gnuplot could not draw \"%s\": %.300s", chart->title,
                      gnuplot.failure.text);
        }
    }
    free(svg);
    fclose(script);
    return drawn;
}
