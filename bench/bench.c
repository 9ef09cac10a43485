/* What the benchmarks share. */
#include "bench/bench.h"

#include "run/swarm/launcher.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

json_t *bench_add_row(struct bench *bench, const char *table, const char *name)
{
    const struct interface *interface = &bench->node.udp.interface;
    bool is_veth = bench->far_end != NULL;
    json_t *row =
        json_pack("{s:o, s:s}", "case", json_sprintf("%s%s", name, is_veth ? ", veth" : ""), "link",
                  interface->kind == INTERFACE_LOOPBACK ? "loopback"
                  : is_veth                             ? "veth"
                                                        : interface->name);
    json_array_append_new(json_child_array(bench->document, table), row);
    return row;
}

/* Below the ephemeral range, and different for benchmarks that run side by side. */
struct udp_config bench_spare_port(const struct bench *bench, unsigned number)
{
    struct udp_config udp = bench->node.udp;
    udp.group = endpoint_of(endpoint_address(udp.group),
                            (uint16_t)(12000 + (unsigned)getpid() % 1000 * 16 + number));
    return udp;
}

bool bench_start_swarm(struct bench *bench, struct process *swarm, uint32_t robots, uint32_t nodes,
                       uint64_t duration_ns, const char *option, const char *value)
{
    char words[4][32];
    snprintf(words[0], sizeof words[0], "--robots=%u", robots);
    snprintf(words[1], sizeof words[1], "--nodes=%u", nodes);
    snprintf(words[2], sizeof words[2], "--duration=%" PRIu64 "ms",
             MAX(duration_ns / NS_PER_MS, 1));
    snprintf(words[3], sizeof words[3], "--port=%u",
             endpoint_port(bench_spare_port(bench, 0).group));
    const char *arguments[] = {
        "/proc/self/exe", "swarm", words[0], words[1],      words[2],
        words[3],         option,  value,    "--interface", bench->node.udp.interface.name,
        "--json=-",       NULL};

    struct processor_set own;
    processor_set_read(&own);
    bool has_started =
        (processor_set_apply(&bench->node.cpus) ||
         FAIL(&bench->error, "cannot keep to --cpus: %s", strerror(errno))) &&
        process_start_without(swarm, arguments, job_rank_variables, NULL, &bench->error);
    processor_set_apply(&own);
    return has_started;
}

json_t *bench_finish_swarm(struct bench *bench, struct process *swarm)
{
    struct pollfd output = {.fd = fileno(swarm->output), .events = POLLIN};
    while (poll(&output, 1, 200) <= 0) {
        if (!bench->progress(NULL, NULL)) {
            kill(swarm->pid, SIGTERM);
            break;
        }
    }
    json_t *result = json_loadf(swarm->output, 0, NULL);
    process_finish(swarm, 0);
    return result;
}

json_t *bench_run_swarm(struct bench *bench, uint32_t robots, uint32_t nodes, uint64_t duration_ns,
                        const char *option, const char *value)
{
    struct process swarm;
    if (!bench_start_swarm(bench, &swarm, robots, nodes, duration_ns, option, value)) {
        return NULL;
    }
    json_t *result = bench_finish_swarm(bench, &swarm);
    if (result == NULL) {
        error_set(&bench->error, "`mazewar swarm --robots=%u --nodes=%u` gave no result: %.300s",
                  robots, nodes, swarm.failure.text);
    }
    return result;
}
