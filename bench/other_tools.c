/* The command lines, datagrams and output of iperf 2 and sockperf. */
#include "bench/other_tools.h"

#include "base/text/note.h"
#include "bench/placement.h"
#include "net/clock.h"

#include <endian.h>
#include <errno.h>
#include <string.h>
#include <sys/wait.h>

const char *const tool_names[TOOLS] = {"mazewar", "iperf", "sockperf"};

enum {
    WORDS_MAX = 24
};

/* None of what fills it in holds a space. */
static void write_command(const struct bench *bench, enum tool tool, enum tool_role role,
                          struct note *line)
{
    const struct interface *link =
        role == TOOL_RECEIVES ? &bench->far_end->interface : &bench->node.udp.interface;
    endpoint to = bench_spare_port(bench, 0).group;
    char group[ADDRESS_TEXT_SIZE];
    char own[ADDRESS_TEXT_SIZE];
    address_text(endpoint_address(to), group);
    address_text(link->address, own);
    if (tool == TOOL_IPERF) {
        note_set(line, "iperf -u -p %u -l %d", endpoint_port(to), TOOL_DATAGRAM_BYTES);
        if (role == TOOL_RECEIVES) {
            note_append(line, " -s -B %s%%%s -w %d", group, link->name, UDP_BUFFER_WANTED_BYTES);
        } else {
            note_append(line, " -c %s%%%s -B %s -b 100g -t 3600", group, link->name, own);
        }
        return;
    }
    note_set(line, "sockperf %s --ip=%s --port=%u --mc-rx-if=%s --mc-tx-if=%s",
             (const char *[]){"throughput", "server", "ping-pong"}[role], group, endpoint_port(to),
             own, own);
    if (role == TOOL_RECEIVES) {
        note_append(line, " --buffer-size=%d", UDP_BUFFER_WANTED_BYTES);
    } else if (role == TOOL_FLOODS) {
        note_append(line, " --msg-size=%d --mps=max --time=3600", TOOL_DATAGRAM_BYTES);
    } else {
        note_append(line, " --msg-size=%d --mps=%d --time=1 --full-rtt", TOOL_DATAGRAM_BYTES,
                    TOOL_PING_RATE);
    }
}

bool tool_start(struct bench *bench, enum tool tool, enum tool_role role,
                const struct processor_set *processors, struct process *process)
{
    struct note line;
    const char *words[WORDS_MAX] = {0};
    write_command(bench, tool, role, &line);
    char *rest = line.text;
    for (size_t i = 0; i + 1 < WORDS_MAX; i++) {
        words[i] = strtok_r(rest, " ", &rest);
    }
    if (role == TOOL_RECEIVES && setns(bench->far_end->namespace, CLONE_NEWNET) != 0) {
        return FAIL(&bench->error, "cannot enter the far end: %s", strerror(errno));
    }
    struct processor_set allowed = placement_enter(processors);
    bool has_started = process_start(process, words, NULL, &bench->error);
    processor_set_apply(&allowed);
    if (setns(bench->far_end->near_namespace, CLONE_NEWNET) != 0) {
        error_set(&bench->error, "cannot leave the far end: %s", strerror(errno));
        if (has_started) {
            process_finish(process, SIGKILL);
        }
        return false;
    }
    return has_started;
}

bool tool_has_ended(const struct process *process)
{
    siginfo_t end = {0};
    return waitid(P_PID, (id_t)process->pid, &end, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           end.si_pid != 0;
}

/*
 * Both are big-endian, and padded with zeros.
 *
 *     iperf      number (4 bytes), seconds (4), microseconds (4)
 *     sockperf   number (8 bytes), flags (2; 1 is a client's), length (4)
 */
void tool_write_datagram(enum tool tool, uint64_t number, uint8_t bytes[TOOL_DATAGRAM_BYTES])
{
    memset(bytes, 0, TOOL_DATAGRAM_BYTES);
    if (tool == TOOL_IPERF) {
        uint64_t now_ns = clock_read_ns(CLOCK_REALTIME);
        uint32_t header[] = {htobe32((uint32_t)number), htobe32((uint32_t)(now_ns / NS_PER_S)),
                             htobe32((uint32_t)(now_ns % NS_PER_S / NS_PER_US))};
        memcpy(bytes, header, sizeof header);
    } else {
        memcpy(bytes, &(uint64_t){htobe64(number)}, sizeof number);
        bytes[9] = 1;
        bytes[13] = TOOL_DATAGRAM_BYTES;
    }
}

double tool_read_round_trip(const struct process *process)
{
    static const char label[] = "percentile 50.000 =";
    double median_us = 0;
    char line[512];
    while (fgets(line, sizeof line, process->output) != NULL) {
        const char *found = strstr(line, label);
        median_us = found != NULL ? strtod(found + strlen(label), NULL) : median_us;
    }
    return median_us;
}
