/* `mazewar replay`: a capture on screen, or read to its end for a dump and the scores. */
#include "base/text/file.h"
#include "base/text/text.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/result_output.h"
#include "cli/replay_viewer.h"
#include "control/probe.h"
#include "options/applicability.h"
#include "protocol/explainer.h"
#include "replay/capture_paths.h"
#include "replay/match_playback.h"
#include "replay/player_list.h"
#include "report/json/result_json.h"
#include "report/text/rejection_text.h"
#include "report/text/summary.h"
#include "report/text/verdict_text.h"
#include "run/setup.h"

#include <errno.h>
#include <stdio_ext.h>
#include <string.h>

#define STRIDE_NS (10 * NS_PER_S) /* between looks for Ctrl-C */

struct reading {
    const struct capture_game *capture;
    const struct protocol *protocol;
    struct player_list player_list;
    struct capture_paths *paths;
    const struct playback *playback;
    struct explainer explainer;
    uint64_t malformed; /* packets so far */
    FILE *dump;         /* may be NULL */
    int dump_failure;   /* an errno */
};

/* If the spectator has just rejected the datagram, keeps the reason, and adds it to a dump's line.
 */
static void explain_if_rejected(struct reading *reading, const struct datagram *datagram,
                                struct note *line)
{
    const struct spectator *spectator = &reading->playback->spectator;
    struct packet packet = {datagram->bytes, datagram->length, datagram->from};
    uint64_t before = reading->malformed;
    reading->malformed = reading->playback->counts.of[COUNT_MALFORMED];
    if (reading->malformed == before || packet_is_probe(&packet)) {
        return;
    }
    explainer_take(&reading->explainer, spectator->protocol, spectator->session, &packet);
    struct rejection why;
    if (reading->dump != NULL &&
        explain_packet(spectator->protocol, spectator->session, &packet, &why)) {
        note_set(line, " (rejected: ");
        rejection_describe(&why, line);
        note_append(line, ")");
    }
}

static void read_datagram(void *context, const struct datagram *datagram)
{
    struct reading *reading = context;
    struct packet_summary summary;
    bool is_readable = reading->protocol->inspect(datagram->bytes, datagram->length,
                                                  reading->dump != NULL, &summary);
    if (is_readable) {
        player_list_take(&reading->player_list, &summary, datagram->at_ns);
    }
    if (is_readable && reading->capture->opens_wire) {
        capture_paths_take(reading->paths, &reading->capture->wire, reading->player_list.count);
    }
    struct note reason;
    reason.text[0] = '\0';
    explain_if_rejected(reading, datagram, &reason);
    if (reading->dump != NULL) {
        char ends[2][ENDPOINT_TEXT_SIZE];
        int written =
            fprintf(reading->dump, "%11.6f %s > %s %zu %s%s\n", to_seconds(datagram->at_ns),
                    endpoint_text(datagram->from, ends[0]), endpoint_text(datagram->to, ends[1]),
                    datagram->length, is_readable ? summary.text : "malformed", reason.text);
        reading->dump_failure = written < 0 ? errno : reading->dump_failure;
    }
}

/* A board is its own record of who played. */
static bool fill_result(struct result *result, struct playback *playback,
                        const struct player_list *player_list)
{
    struct snapshot view = *playback_view(playback);
    if (view.board.kind == BOARD_NONE) {
        view.player_count = player_list_list(player_list, view.players);
    }
    result->duration_s = to_seconds(playback->at_ns);
    result->measures.counts = playback->counts;
    return result_add_snapshot(result, &view);
}

static bool list_matches(struct result *result, const struct capture_game *capture,
                         struct error *error)
{
    struct match_playback *matches = match_playback_create(capture, error);
    bool is_listed = matches != NULL && match_playback_seek(matches, capture->length_ns, error) &&
                     schedule_describe(&matches->keeper.schedule, &result->matches);
    match_playback_destroy(matches);
    return is_listed;
}

/* Scores from part of the way through would pass for the final ones, so that is a failure. */
static bool play_to_end(struct playback *playback, const struct reading *reading,
                        struct error *error)
{
    while (playback->has_next) {
        uint64_t next_ns = playback->next.at_ns;
        if (console_stop_requests() > 0) {
            return FAIL(error, "stopped at %.1f s, before the end, so no scores are listed",
                        to_seconds(playback->at_ns));
        }
        if (!playback_seek(playback,
                           MAX(MIN(next_ns + STRIDE_NS, playback->capture->length_ns), next_ns),
                           error)) {
            return false;
        }
        if (reading->dump_failure != 0) {
            return FAIL(error, "cannot write the dump: %s", strerror(reading->dump_failure));
        }
    }
    return true;
}

static bool read_through(struct playback *playback, bool dumps, struct output *json,
                         struct error *error)
{
    const struct capture_game *capture = playback->capture;
    FILE *text = output_text_stream(json);
    struct reading reading = {.capture = capture,
                              .playback = playback,
                              .protocol = capture->game.protocol,
                              .dump = dumps ? text : NULL};
    struct result *result = result_create("replay", reading.protocol->name);
    reading.paths = capture_paths_create(reading.protocol);
    bool done = player_list_init(&reading.player_list) && result != NULL && reading.paths != NULL;
    error_set(error, "out of memory");
    playback->context = &reading;
    playback->on_datagram = read_datagram;
    done = done && play_to_end(playback, &reading, error) &&
           fill_result(result, playback, &reading.player_list) &&
           list_matches(result, capture, error) &&
           capture_paths_describe(reading.paths, &result->network);
    if (done) {
        char number[NUMBER_TEXT_SIZE];
        FILE *summary = dumps ? stderr : text;
        fprintf(summary, "%s on port %u: %s packets in %.1f s\n", result->protocol,
                capture->game.port, text_grouped(playback->counts.of[COUNT_RECEIVED], number),
                result->duration_s);
        explainer_report(&reading.explainer, playback->spectator.protocol,
                         playback->spectator.session, &result->measures.rejections);
        rejections_print(&result->measures.rejections, "", summary);
        verdict_print_plain(&result->network, summary);
        summary_print_matches(result, summary);
        summary_print_standings(result, 20, summary);
        if (reading.player_list.overflowed) {
            console_say("only the first %d players are listed", PLAYERS_MAX);
        }
        json_t *object = result_to_json(result);
        json_put(object, "truncated", json_boolean(capture->damage.text[0] != '\0'));
        done = output_json(json, object, error);
    }
    if ((reading.dump_failure == EPIPE || (dumps && console_lost_reader())) && json->path == NULL) {
        __fpurge(text);
        clearerr(text); /* its reader, such as `head`, has all that it wants */
        done = true;
    }
    playback->on_datagram = NULL;
    playback->context = NULL;
    player_list_release(&reading.player_list);
    capture_paths_destroy(reading.paths);
    result_destroy(result);
    return done;
}

static bool replay(const struct options *options, struct playback *playback, struct error *error)
{
    struct screen screen = {0};
    struct output json = {0};
    bool is_for_reading = option_given(options, OPTION_DUMP) || option_given(options, OPTION_JSON);
    if (is_for_reading && option_given(options, OPTION_UI)) {
        return FAIL(error,
                    "--ui does not apply with --dump or --json, which show nothing; leave it out");
    }
    if (file_is_same(playback->capture->path, options->text[OPTION_JSON])) {
        return FAIL(error, "--json and the capture are the same file; choose another path");
    }
    bool done = output_open(&json, options->text[OPTION_JSON], error) &&
                (is_for_reading || screen_open(&screen, options, error));
    done = done && (screen.display != NULL
                        ? viewer_follow(&screen, playback, error)
                        : read_through(playback, option_given(options, OPTION_DUMP), &json, error));
    screen_close(&screen);
    output_abandon(&json);
    return done;
}

int command_replay(struct options *options)
{
    struct error error;
    struct capture_game capture;
    struct playback playback = {0};
    struct session_config session = {0};
    struct capture_game_choice choice = {option_given(options, OPTION_PROTOCOL) ? options->protocol
                                                                                : NULL,
                                         options->group, (uint16_t)options->port, 0};
    bool done = capture_game_open(&capture, options->operands[0], choice, &error);
    options->protocol = capture.game.protocol;
    done = done && options_apply_to_protocol(options, &error) &&
           setup_session(&session, options, &error) &&
           playback_open(&playback, &capture, &session, &error) &&
           replay(options, &playback, &error);
    if (done && capture.damage.text[0] != '\0') {
        console_say("%s is truncated or damaged, and was played as far as it goes (%s)",
                    capture.path, capture.damage.text);
    }
    if (done && capture.clipped > 0) {
        console_say("%llu UDP packets were captured only in part, and are left out",
                    (unsigned long long)capture.clipped);
    }
    playback_close(&playback);
    capture_game_close(&capture);
    setup_release(&session);
    return done ? EXIT_FINE : console_fail(EXIT_FAILED, &error);
}
