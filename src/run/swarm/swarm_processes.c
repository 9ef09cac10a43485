/* Forks a swarm's processes and collects their results. */
#include "run/swarm/swarm_processes.h"

#include "base/process/child_process.h"
#include "run/swarm/result_transfer.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

void swarm_processes_fail(struct swarm_processes *processes, const struct error *error)
{
    if (!atomic_exchange(&processes->shared->failure_claimed, true)) {
        processes->shared->failure = *error;
        atomic_store(&processes->shared->failed, true);
    }
}

static void become_child(struct swarm_processes *processes, uint32_t rank, pid_t parent,
                         const int ends[2])
{
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* no load outlives the command that started it */
    signal(SIGINT, SIG_IGN);          /* the first process hears Ctrl-C, and tells the rest */
    if (getppid() != parent) {
        _exit(EXIT_FAILURE);
    }
    for (uint32_t i = 1; i < rank; i++) {
        fclose(processes->streams[i]);
    }
    close(ends[0]);
    processes->rank = rank;
    processes->streams[rank] = fdopen(ends[1], "w");
}

static bool fork_child(struct swarm_processes *processes, uint32_t rank)
{
    int ends[2];
    pid_t parent = getpid();
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) {
        return false;
    }
    processes->children[rank] = fork();
    if (processes->children[rank] == 0) {
        become_child(processes, rank, parent, ends);
        return true;
    }
    close(ends[1]);
    if (processes->children[rank] < 0) {
        close(ends[0]);
        return false;
    }
    processes->streams[rank] = fdopen(ends[0], "r");
    return true;
}

bool swarm_processes_open(struct swarm_processes *processes, uint32_t size, struct error *error)
{
    *processes = (struct swarm_processes){.size = size};
    processes->shared = mmap(NULL, sizeof *processes->shared, PROT_READ | PROT_WRITE,
                             MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (processes->shared == MAP_FAILED) {
        processes->shared = NULL;
        return FAIL(error, "cannot map shared memory: %s", strerror(errno));
    }
    if (size > 1) {
        fflush(NULL);
    }
    for (uint32_t rank = 1; rank < processes->size && processes->rank == 0; rank++) {
        if (!fork_child(processes, rank)) {
            error_set(error, "cannot start node %u: %s; use fewer --nodes", rank, strerror(errno));
            processes->size = rank;
            swarm_processes_fail(processes, error);
        }
    }
    return true;
}

/* `status` is as waitpid gives it. */
static void note_loss_of(struct swarm_processes *processes, uint32_t rank, int status)
{
    struct error error;
    error_set(&error, "node %u (process %d) ended without a result: ", rank,
              processes->children[rank]);
    process_describe_end(status, &error);
    swarm_processes_fail(processes, &error);
}

enum side_stage swarm_processes_stage(struct swarm_processes *processes)
{
    siginfo_t ended = {0};
    if (processes->rank == 0 && processes->size > 1) {
        waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT);
    }
    enum side_stage earliest = SIDE_GONE;
    for (uint32_t rank = 0; rank < processes->size; rank++) {
        enum side_stage stage = atomic_load(&processes->shared->members[rank].stage);
        earliest = MIN(earliest, stage);
        if (rank > 0 && ended.si_pid == processes->children[rank] && ended.si_pid != 0 &&
            stage < SIDE_VIEWED) {
            note_loss_of(processes, rank,
                         ended.si_code == CLD_EXITED ? W_EXITCODE(ended.si_status, 0)
                                                     : W_EXITCODE(0, ended.si_status));
        }
    }
    return earliest;
}

/* No child is waited for until all have been heard, so that they exit side by side. */
static void collect(struct swarm_processes *processes, struct result *into)
{
    bool is_merged[NODES_MAX];
    for (uint32_t rank = 1; rank < processes->size; rank++) {
        is_merged[rank] = into != NULL && result_transfer_receive(into, processes->streams[rank]);
        fclose(processes->streams[rank]);
    }
    for (uint32_t rank = 1; rank < processes->size; rank++) {
        int status = 0;
        waitpid(processes->children[rank], &status, 0);
        if (!is_merged[rank]) {
            note_loss_of(processes, rank, status);
        }
    }
}

bool swarm_processes_close(struct swarm_processes *processes, struct result *result,
                           struct error *error)
{
    if (processes->rank == 0) {
        collect(processes, result);
    } else {
        if (result != NULL) {
            result_transfer_send(result, processes->streams[processes->rank]);
        }
        fclose(processes->streams[processes->rank]);
    }
    bool failed = atomic_load(&processes->shared->failed);
    if (failed) {
        *error = processes->shared->failure;
    }
    munmap(processes->shared, sizeof *processes->shared);
    return !failed;
}
