/* What the benchmarks share. */
#include "bench/bench.h"

#include "net/clock.h"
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

uint64_t bench_process_cpu_ns(pid_t process)
{
    clockid_t clock;
    return clock_getcpuclockid(process, &clock) == 0 ? clock_read_ns(clock) : 0;
}

/* Below the ephemeral range, and different for benchmarks that run side by side. */
struct udp_config bench_spare_port(const struct bench *bench, unsigned number)
{
    struct udp_config udp = bench->node.udp;
    udp.group = endpoint_of(endpoint_address(udp.group),
                            (uint16_t)(12000 + (unsigned)getpid() % 1000 * 16 + number));
    return udp;
}

bool bench_check_release(struct bench *bench)
{
    static const char wanted[] = "mazewar 0.2.";
    struct process release;
    char line[128] = "";
    if (bench->release == NULL) {
        return true;
    }
    if (!process_start(&release, (const char *[]){bench->release, "--version", NULL}, NULL,
                       &bench->error)) {
        return false;
    }
    bool is_wanted = fgets(line, sizeof line, release.output) != NULL &&
                     strncmp(line, wanted, strlen(wanted)) == 0;
    if (process_finish(&release, 0) != 0) {
        return FAIL(&bench->error, "--release: %.300s", release.failure.text);
    }
    return is_wanted || FAIL(&bench->error, "--release: that program is not mazewar 0.2; "
                                            "`make bench` builds it, in build/release-0.2/build");
}

bool bench_start_swarm(struct bench *bench, struct process *swarm, const struct swarm_plan *plan)
{
    char words[4][32];
    snprintf(words[0], sizeof words[0], "--robots=%u", plan->robots);
    snprintf(words[1], sizeof words[1], "--nodes=%u", plan->nodes);
    snprintf(words[2], sizeof words[2], "--duration=%" PRIu64 "ms",
             MAX(plan->duration_ns / NS_PER_MS, 1));
    snprintf(words[3], sizeof words[3], "--port=%u",
             endpoint_port(bench_spare_port(bench, plan->port_number).group));
    const char *program = plan->program != NULL ? plan->program : "/proc/self/exe";
    const char *arguments[12] = {program,    "swarm",       words[0],
                                 words[1],   words[2],      words[3],
                                 "--json=-", "--interface", bench->node.udp.interface.name};
    const char **more = arguments;
    while (*more != NULL) {
        more++;
    }
    if (plan->is_independent) {
        *more++ = "--independent";
    }
    *more = plan->option;

    struct processor_set own;
    processor_set_read(&own);
    bool has_started =
        (processor_set_apply(&bench->node.cpus) ||
         FAIL(&bench->error, "cannot keep to --cpus: %s", strerror(errno))) &&
        process_start_without(swarm, arguments, job_rank_variables, NULL, &bench->error);
    processor_set_apply(&own);
    return has_started;
}

/* A swarm that is still being loaded would die of the signal, and give no result. */
static bool may_catch_sigterm(pid_t pid)
{
    char line[256];
    bool catches = true;
    snprintf(line, sizeof line, "/proc/%d/status", pid);
    FILE *status = fopen(line, "re");
    while (status != NULL && fgets(line, sizeof line, status) != NULL) {
        if (strncmp(line, "SigCgt:", strlen("SigCgt:")) == 0) {
            catches = strtoull(line + strlen("SigCgt:"), NULL, 16) >> (SIGTERM - 1) & 1;
        }
    }
    if (status != NULL) {
        fclose(status);
    }
    return catches;
}

json_t *bench_finish_swarm(struct bench *bench, struct process *swarm)
{
    struct pollfd output = {.fd = fileno(swarm->output), .events = POLLIN};
    while (poll(&output, 1, 200) <= 0) {
        if (!bench->progress(NULL, NULL) && may_catch_sigterm(swarm->pid)) {
            kill(swarm->pid, SIGTERM);
            break;
        }
    }
    json_t *result = json_loadf(swarm->output, 0, NULL);
    process_finish(swarm, 0);
    if (result == NULL) {
        error_set(&bench->error, "a swarm gave no result: %.300s", swarm->failure.text);
    }
    return result;
}

json_t *bench_run_swarm(struct bench *bench, const struct swarm_plan *plan)
{
    struct process swarm;
    if (!bench_start_swarm(bench, &swarm, plan)) {
        return NULL;
    }
    json_t *result = bench_finish_swarm(bench, &swarm);
    if (result == NULL) {
        error_set(&bench->error, "`%.100s swarm --robots=%u --nodes=%u` gave no result: %.300s",
                  plan->program != NULL ? plan->program : "mazewar", plan->robots, plan->nodes,
                  swarm.failure.text);
    }
    return result;
}
