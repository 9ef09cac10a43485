/* Ranks findings, and words the hosts and figures in them. */
#include "report/verdict/findings.h"

#include "base/text/text.h"
#include "base/units.h"

#include <math.h>
#include <string.h>

enum {
    LISTED_NAMES_BYTES = 100 /* so that the rest of a sentence has room */
};

static bool is_worse(const struct finding *one, const struct finding *other)
{
    return one->fails != other->fails ? one->fails : one->harm > other->harm;
}

void findings_add(struct findings *findings, const struct finding *finding)
{
    uint32_t place = MIN(findings->count, (uint32_t)FINDINGS_MAX);
    findings->count++;
    for (; place > 0 && is_worse(finding, &findings->worst[place - 1]); place--) {
        if (place < FINDINGS_MAX) {
            findings->worst[place] = findings->worst[place - 1];
        }
    }
    if (place < FINDINGS_MAX) {
        findings->worst[place] = *finding;
    }
}

void host_append(const struct grid_host *host, struct note *text)
{
    char buffer[ADDRESS_TEXT_SIZE];
    const char *address = host->address != 0 ? address_text(host->address, buffer) : "the capture";
    if (host->name == NULL || strcmp(host->name, address) == 0) {
        note_append(text, "%s", address);
    } else {
        note_append(text, "%.40s (%s)", host->name, address);
    }
}

void host_list_add(struct host_list *list, const struct grid_host *host)
{
    if (list->count < COUNT_OF(list->first)) {
        list->first[list->count] = host;
    }
    list->count++;
}

void host_list_append(const struct host_list *list, struct note *text)
{
    size_t start = strlen(text->text);
    uint32_t room = COUNT_OF(list->first) - (list->count > COUNT_OF(list->first));
    uint32_t shown = 0;
    for (; shown < MIN(list->count, room) && strlen(text->text) - start < LISTED_NAMES_BYTES;
         shown++) {
        note_append(text, "%s", shown == 0 ? "" : shown + 1 == list->count ? " and " : ", ");
        host_append(list->first[shown], text);
    }
    if (shown < list->count) {
        note_append(text, " and %u more", list->count - shown);
    }
}

void path_append(const struct path_grid *grid, const struct grid_path *path, struct note *text)
{
    host_append(&grid->hosts[path->from], text);
    note_append(text, " to ");
    if (path->from == path->to) {
        note_append(text, "itself");
    } else {
        host_append(&grid->hosts[path->to], text);
    }
}

static void number_append(double value, const char *unit, struct note *text)
{
    if (value >= 100 || value == 0) {
        note_append(text, "%.0f%s", value, unit);
    } else if (value >= 0.001) {
        note_append(text, "%.3g%s", value, unit);
    } else {
        note_append(text, "under 0.001%s", unit);
    }
}

void percent_append(double share, struct note *text)
{
    number_append(share < 1 ? fmin(100 * share, 99.9) : 100, "%", text);
}

void milliseconds_append(uint64_t ns, struct note *text)
{
    number_append((double)ns / 1e6, " ms", text);
}

void slow_time_append(struct slow_time time, struct note *text)
{
    char number[NUMBER_TEXT_SIZE];
    milliseconds_append(time.ns, text);
    note_append(text,
                p99_is_known(time.samples) ? " (p99 of %s sample%s)"
                                           : " (the slowest of %s sample%s, too few for a p99)",
                text_grouped(time.samples, number), plural(time.samples));
}
