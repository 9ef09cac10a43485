/* Forking a process under test, and hearing back from it. */
#include "bench/test_process.h"

#include "base/process/child_process.h"
#include "net/clock.h"
#include "report/resource_usage.h"
#include "run/side_channel/side_driver.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static void wake(int number)
{
    (void)number;
}

static void run_node(struct node_config config, bool is_metered, struct test_process_report *report)
{
    struct node_group node_group = {0};
    struct side_driver *side = side_driver_create(&report->error);
    config.session.robots = 1;
    config.session.behaviour = BEHAVIOUR_STILL;
    config.session.founds_game = true;
    if (side == NULL || !side_driver_open(side, &config, true, &report->error)) {
        return;
    }
    if (is_metered) {
        path_monitor_equip(&side->monitor, &config);
        if (!delay_driver_equip(&side->delays, &config, 1)) {
            error_set(&report->error, "out of memory");
            return;
        }
    }
    if (node_group_add(&node_group, &config, &report->error)) {
        side_driver_watch(side, &node_group);
        side_driver_announce_stage(side, SIDE_PLAYING); /* only play is sampled */
    }
    while (node_group.count > 0 && !report->stop) {
        report->ready = node_phase(node_group.nodes[0]) == PHASE_PLAYING;
        clock_sleep(20 * NS_PER_MS); /* the signal to stop cuts this short */
        node_group_maintain(&node_group);
        if (is_metered) {
            side_driver_poll(side);
        }
    }
    node_group_stop(&node_group, &report->measures);
}

static void run_baseline(enum test_process_kind kind, struct node_config config,
                         struct test_process_report *report)
{
    struct udp_socket udp;
    config.udp.no_offload = kind != TESTED_BARE_SINK; /* recv alone cannot take a batch apart */
    if (!udp_open(&udp, &config.udp, &report->error)) {
        return;
    }
    struct timeval patience = {.tv_usec = 20000};
    fcntl(udp.fd, F_SETFL, 0);
    setsockopt(udp.fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(udp.fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){0}, sizeof(int));
    if (kind == TESTED_BARE_ECHO) {
        baseline_echo(&udp, config.idle == IDLE_SPIN, report);
    } else if (kind == TESTED_BARE_SINK) {
        baseline_sink(&udp, report);
    } else {
        baseline_one_recv(&udp, &config, report);
    }
    report->measures.counts.of[COUNT_DROPPED_SOCKET] = udp_kernel_drops(&udp);
}

bool test_process_start(struct test_process *test_process, enum test_process_kind kind,
                        const struct node_config *config, const struct far_end *far_end,
                        struct error *error)
{
    struct test_process_report *report =
        mmap(NULL, sizeof *report, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    *test_process =
        (struct test_process){.pid = report != MAP_FAILED ? fork() : -1, .report = report};
    if (test_process->pid < 0) {
        return FAIL(error, "cannot start a process: %s", strerror(errno));
    }
    if (test_process->pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        sigaction(SIGUSR1, &(struct sigaction){.sa_handler = wake}, NULL);
        struct node_config own = *config;
        own.first_cpu = (uint32_t)getpid();
        if (far_end != NULL && setns(far_end->namespace, CLONE_NEWNET) == 0) {
            own.udp.interface = far_end->interface;
        }
        if (!processor_set_apply(&own.cpus)) {
            error_set(&report->error, "cannot keep to --cpus: %s", strerror(errno));
            _exit(EXIT_FAILURE);
        }
        if (kind <= TESTED_UNMETERED_NODE) {
            run_node(own, kind == TESTED_NODE, report);
        } else {
            run_baseline(kind, own, report); /* each says that it is ready once it has set up */
        }
        report->cpu_s = usage_now().cpu_s;
        _exit(EXIT_SUCCESS);
    }
    while (!report->ready) {
        if (waitpid(test_process->pid, NULL, WNOHANG) != 0) {
            error_set(error, "the process under test did not start: %s", report->error.text);
            munmap(report, sizeof *report);
            return false;
        }
        clock_sleep(NS_PER_MS);
    }
    return true;
}

bool test_process_stop(struct test_process *test_process, struct test_process_report *report,
                       struct error *error)
{
    int status = -1;
    test_process->report->stop = true;
    kill(test_process->pid, SIGUSR1);
    waitpid(test_process->pid, &status, 0);
    memcpy(report, test_process->report, sizeof *report);
    munmap(test_process->report, sizeof *report);
    if (status != 0) {
        error_set(error, "the process under test died: ");
        process_describe_end(status, error);
    }
    return status == 0;
}
