/* Describes paths and a ramp in sentences. Paths are in order, the worst first. */
#include "report/text/network_text.h"

#include "base/endpoint.h"
#include "base/text/note.h"
#include "base/text/text.h"
#include "base/units.h"

#include <stdio.h>

const char *path_name(const struct path_figures *path, char name[PATH_NAME_SIZE])
{
    char from[ENDPOINT_TEXT_SIZE];
    char to[ENDPOINT_TEXT_SIZE];
    snprintf(name, PATH_NAME_SIZE, "%.45s to %.45s", address_text(path->from, from),
             path->to != 0 ? address_text(path->to, to) : "the capture");
    return name;
}

const char *bottleneck_name(enum bottleneck bottleneck)
{
    static const char *const names[BOTTLENECKS] = {"none", "sender", "network", "receiver"};
    return names[bottleneck];
}

static void describe_loss(const struct path_figures *path, struct note *text)
{
    if (path->loss_source == LOSS_UNKNOWN) {
        note_append(text, "loss unknown");
    } else if (path->lost == 0) {
        note_append(text, "nothing lost");
    } else {
        note_append(text, "%.3g%% lost", 100 * path_loss(path));
    }
}

void network_describe_briefly(const struct network_figures *network, struct note *text)
{
    const struct path_figures *worst = network->paths;
    char from[ENDPOINT_TEXT_SIZE];
    text->text[0] = '\0';
    if (network->path_count == 0 || (worst->from == worst->to && worst->lost == 0)) {
        return;
    }
    note_set(text, "worst of %u path%s: from %s, ", network->path_count,
             plural(network->path_count), address_text(worst->from, from));
    if (worst->fell_silent) {
        note_append(text, "silent for %.0f s", to_seconds(worst->longest_gap_ns));
        return;
    }
    describe_loss(worst, text);
    if (worst->round_trips.count > 0) {
        note_append(text, ", %.3g ms", (double)worst->round_trips.p50_ns / 1e6);
    }
}

static void describe_bottleneck(const struct ramp_step *step, struct note *text)
{
    char host[ENDPOINT_TEXT_SIZE];
    char name[PATH_NAME_SIZE];
    address_text(step->at_host, host);
    if (step->bottleneck == BOTTLENECK_SENDER) {
        note_append(text, "the sender %s could not send so many, which is no fault of the network",
                    host);
    } else if (step->bottleneck == BOTTLENECK_RECEIVER) {
        note_append(text, "the receiver %s could not keep up, which is no fault of the network",
                    host);
    } else {
        note_append(
            text, "the network gave way from %s, with %.3g%% lost",
            path_name(&(struct path_figures){.from = step->from_host, .to = step->at_host}, name),
            100 * step->loss);
        if (step->round_trip_ns > 0) {
            note_append(text,
                        p99_is_known(step->round_trip_samples)
                            ? " and a p99 round trip of %.4g ms"
                            : " and round trips of up to %.4g ms",
                        (double)step->round_trip_ns / 1e6);
        }
        if (step->round_trip_samples > 0) {
            note_append(text, " (%u samples)", step->round_trip_samples);
        }
    }
}

static void describe_rate(const struct capacity *capacity, struct note *text)
{
    char number[NUMBER_TEXT_SIZE];
    if (capacity->packets_per_s == 0) {
        note_append(text, "no step kept the limits");
        return;
    }
    note_append(text, "%s datagrams a second held", text_grouped(capacity->packets_per_s, number));
    if (capacity->bits_per_s > 0) {
        double megabits = (double)capacity->bits_per_s / 1e6;
        note_append(text, " (%.*f Mb/s)", megabits < 100 ? 2 : 0, megabits);
    }
    note_append(text, ", the traffic of %s robots", text_grouped(capacity->robots, number));
}

static void describe_failure(const struct capacity *capacity, struct note *text)
{
    char host[ADDRESS_TEXT_SIZE];
    address_text(capacity->failed_host, host);
    if (capacity->failure == RAMP_FAILURE_LEAST_LOAD) {
        note_append(text, "; these robots cannot send less, so give fewer --robots");
        if (capacity->robots_that_fit > 0) {
            note_append(text, " (about %llu fit)", (unsigned long long)capacity->robots_that_fit);
        }
    } else if (capacity->failure == RAMP_FAILURE_DEAD_PATH) {
        note_append(text, "; a dead path has no capacity");
    } else if (capacity->failure == RAMP_FAILURE_SILENT_HOST) {
        note_append(text, "; %s fell silent or left", host);
    } else if (capacity->failure == RAMP_FAILURE_OLDER_HOST) {
        note_append(text, "; %s runs 0.2, which cannot go below its first load", host);
    } else if (capacity->failure == RAMP_FAILURE_OUT_OF_TIME) {
        note_append(text, "; it ran out of time or of steps");
    }
}

void capacity_describe(const struct capacity *capacity, struct note *text)
{
    char number[NUMBER_TEXT_SIZE];
    note_set(text, "%s", capacity->is_complete ? "" : "the ramp was cut short; ");
    describe_rate(capacity, text);
    if (capacity->limit.bottleneck != BOTTLENECK_NONE) {
        note_append(text, "; %s %s a second, ",
                    capacity->packets_per_s > 0 ? "at" : "even at the lowest load tried,",
                    text_grouped(capacity->limit.offered_per_s, number));
        describe_bottleneck(&capacity->limit, text);
    } else if (capacity->is_complete && capacity->failure == RAMP_FAILURE_NONE) {
        note_append(text, "; that is the ramp's ceiling");
    }
    describe_failure(capacity, text);
}
