/* Describes paths and a ramp in sentences. Paths are in order, the worst first. */
#include "report/text/network_text.h"

#include "base/endpoint.h"
#include "base/text/note.h"
#include "base/text/text.h"
#include "base/units.h"

enum {
    ALWAYS_FITS_BYTES = 548 /* in the least MTU of any IPv4 link */
};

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
            note_append(text, " and round trips of up to %.3g ms",
                        (double)step->round_trip_ns / 1e6);
        }
    }
}

void capacity_describe(const struct capacity *capacity, struct note *text)
{
    char numbers[2][NUMBER_TEXT_SIZE];
    note_set(text, "%s", capacity->is_complete ? "" : "the ramp was cut short; ");
    if (capacity->packets_per_s > 0) {
        note_append(text, "%s datagrams a second held, the traffic of %s robots",
                    text_grouped(capacity->packets_per_s, numbers[0]),
                    text_grouped(capacity->robots, numbers[1]));
    } else {
        note_append(text, "no step kept the limits");
    }
    if (capacity->limit.bottleneck != BOTTLENECK_NONE) {
        note_append(text, "; %s, ",
                    capacity->packets_per_s > 0 ? "above that" : "even in the first");
        describe_bottleneck(&capacity->limit, text);
    } else if (capacity->is_complete) {
        note_append(text, "; that is the ramp's ceiling");
    }
}

static const char *label(const char *text, bool has_labels)
{
    return has_labels ? text : "";
}

static void print_worst(const struct network_figures *network, bool has_labels, FILE *stream)
{
    const struct path_figures *path = network->paths;
    char name[PATH_NAME_SIZE];
    char number[NUMBER_TEXT_SIZE];
    struct note text = {""};
    if (path->from == path->to) {
        note_set(&text, "no other host was heard; this one's path to itself has ");
    } else if (network->path_count == 1) {
        note_set(&text, "the one path, %s, has ", path_name(path, name));
    } else {
        note_set(&text, "the worst of %u paths is %s, with ", network->path_count,
                 path_name(path, name));
    }
    describe_loss(path, &text);
    if (path->lost > 0) {
        note_append(&text, " (%s)", text_grouped(path->lost, number));
    }
    if (path->round_trips.count > 0) {
        note_append(&text, ", a round trip of %.3g ms (p99 %.3g)",
                    (double)path->round_trips.p50_ns / 1e6, (double)path->round_trips.p99_ns / 1e6);
    } else {
        note_append(&text, ", an unknown round trip");
    }
    fprintf(stream, "%s%s and a longest silence of %.0f ms%s\n", label("network  ", has_labels),
            text.text, (double)path->longest_gap_ns / 1e6,
            path->fell_silent ? ", which never ended" : "");
    if (path_loss(path) > 0.5 && !path->fell_silent && path->datagram_size > ALWAYS_FITS_BYTES) {
        fprintf(stream,
                "         its small reports arrived, and most of its datagrams of %u bytes did "
                "not: the "
                "path's MTU may be below %u; try a smaller --size\n",
                path->datagram_size, path->datagram_size + 28);
    }
}

static void print_senders_drops(const struct network_figures *network, FILE *stream)
{
    const struct path_figures *most = network->paths;
    for (uint32_t i = 0; i < network->path_count; i++) {
        const struct path_figures *path = &network->paths[i];
        most = path->dropped_by_sender > most->dropped_by_sender ? path : most;
    }
    char from[ENDPOINT_TEXT_SIZE];
    char number[NUMBER_TEXT_SIZE];
    if (most->dropped_by_sender > 0) {
        fprintf(stream,
                "         %s dropped %s in its own queue, before they reached the network\n",
                address_text(most->from, from), text_grouped(most->dropped_by_sender, number));
    }
}

void network_print_summary(const struct network_figures *network, bool has_labels, FILE *stream)
{
    if (network->path_count > 0) {
        print_worst(network, has_labels, stream);
        print_senders_drops(network, stream);
    }
    if (network->capacity.step_count > 0) {
        struct note text;
        capacity_describe(&network->capacity, &text);
        fprintf(stream, "%s%s\n", label("capacity ", has_labels), text.text);
    }
}
