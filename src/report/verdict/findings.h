/* What the parts of the verdict share: the case that they judge, and the list of what they find. */
#pragma once

#include "base/text/note.h"
#include "report/verdict/path_grid.h"

enum {
    FINDINGS_MAX = 8
};

/* What a network is held to. All zero asks only that nobody is missing and no path is dead. */
struct verdict_terms {
    struct path_limits limits;
    bool is_ramp;             /* which breaks the limits on purpose, and passes if any step held */
    bool expects_every_row;   /* from each host that was heard, though there are no attendees */
    bool has_unmeasured_part; /* a merged result knew no paths */
    const char *unread_files; /* a sentence on results that could not be read; or NULL */
};

struct finding {
    bool fails;
    double harm;       /* about the share of a path's traffic that it spoils; above 1, all of it */
    const char *topic; /* goes before the text in the verdict; or NULL */
    struct note text;  /* without a full stop */
};

struct findings {
    const struct network_figures *network;
    struct path_grid grid;
    struct verdict_terms terms;
    bool *host_marks;                   /* room to work in: one for each of the grid's hosts */
    struct finding worst[FINDINGS_MAX]; /* those that fail first, and then by harm */
    uint32_t count;                     /* of all that were added */
};

void findings_add(struct findings *findings, const struct finding *finding);

/* Whether what is unknown fails. A ramp has its own figures from every host. */
static inline bool findings_need_figures(const struct findings *findings)
{
    return limits_are_set(&findings->terms.limits) && !findings->terms.is_ramp;
}

/* Some hosts, in words: "a", "a and b", "a, b, c and 7 more". */
struct host_list {
    uint32_t count;
    const struct grid_host *first[4];
};

void host_list_add(struct host_list *list, const struct grid_host *host);
void host_list_append(const struct host_list *list, struct note *text);
void host_append(const struct grid_host *host, struct note *text);

/* "10.0.0.2 to 10.0.0.3" */
void path_append(const struct path_grid *grid, const struct grid_path *path, struct note *text);

/* Three significant digits, and never an exponent. A share below all is never "100%". */
void percent_append(double share, struct note *text);
void milliseconds_append(uint64_t ns, struct note *text);

/* "0.3 ms (p99 of 1,200 samples)" */
void slow_time_append(struct slow_time time, struct note *text);
