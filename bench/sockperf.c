/* Runs sockperf's server and client, and reads the client's summary. */
#include "bench/sockperf.h"

#include "base/process/child_process.h"
#include "net/clock.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

static void read_summary(FILE *output, json_t *figures)
{
    static const char *const lines[][2] = {
        {"percentile 50.000 =", "p50"},
        {"percentile 99.000 =", "p99"},
        {"percentile 99.900 =", "p999"},
        {"<MAX> observation =", "max"},
    };
    char line[512];
    while (fgets(line, sizeof line, output) != NULL) {
        for (size_t i = 0; i < COUNT_OF(lines); i++) {
            const char *found = strstr(line, lines[i][0]);
            if (found != NULL) {
                json_put(figures, lines[i][1],
                         json_real(strtod(found + strlen(lines[i][0]), NULL)));
            }
        }
    }
}

json_t *sockperf_round_trips(uint16_t port, uint32_t rate, uint64_t duration_ns)
{
    char words[3][24];
    snprintf(words[0], sizeof words[0], "--port=%u", port);
    snprintf(words[1], sizeof words[1], "--mps=%u", rate);
    snprintf(words[2], sizeof words[2], "--time=%u", (unsigned)MAX(duration_ns / NS_PER_S, 1));
    const char *serve[] = {"sockperf", "server", "--ip=127.0.0.1", words[0], NULL};
    const char *ask[] = {"sockperf", "under-load",      "--ip=127.0.0.1", words[0],     words[1],
                         words[2],   "--reply-every=1", "--msg-size=64",  "--full-rtt", NULL};

    struct error ignored;
    struct process server;
    struct process client;
    json_t *figures = json_object();
    if (process_start(&server, serve, NULL, &ignored)) {
        if (process_start(&client, ask, NULL,
                          &ignored)) { /* its warm-up outlasts the server's start */
            read_summary(client.output, figures);
            process_finish(&client, 0);
        }
        process_finish(&server, SIGKILL);
    }
    if (json_object_get(figures, "p50") == NULL) {
        json_decref(figures);
        return NULL;
    }
    return figures;
}
