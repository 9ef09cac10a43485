/* Results travel as the same JSON that users get, so a swarm merges as `report` does. */
#include "cli/hive.h"

#include "report/result_json.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

void hive_fail(struct hive *hive, const struct error *error)
{
    if (!atomic_exchange(&hive->shared->failure_claimed, true)) {
        hive->shared->failure = *error;
        atomic_store(&hive->shared->failed, true);
    }
}

static void become_child(struct hive *hive, uint32_t rank, pid_t parent, const int ends[2])
{
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* no load outlives the command that started it */
    signal(SIGINT, SIG_IGN);          /* the first process hears Ctrl-C, and tells the rest */
    if (getppid() != parent) {
        _exit(EXIT_FAILURE);
    }
    for (uint32_t i = 1; i < rank; i++) {
        fclose(hive->pipes[i]);
    }
    close(ends[0]);
    hive->rank = rank;
    hive->pipes[rank] = fdopen(ends[1], "w");
}

static bool fork_child(struct hive *hive, uint32_t rank)
{
    int ends[2];
    pid_t parent = getpid();
    if (pipe(ends) != 0) {
        return false;
    }
    hive->children[rank] = fork();
    if (hive->children[rank] == 0) {
        become_child(hive, rank, parent, ends);
        return true;
    }
    close(ends[1]);
    if (hive->children[rank] < 0) {
        close(ends[0]);
        return false;
    }
    hive->pipes[rank] = fdopen(ends[0], "r");
    return true;
}

bool hive_open(struct hive *hive, uint32_t size, struct error *error)
{
    *hive = (struct hive){.size = size};
    hive->shared =
        mmap(NULL, sizeof *hive->shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (hive->shared == MAP_FAILED) {
        return FAIL(error, "cannot map shared memory: %s", strerror(errno));
    }
    fflush(NULL);
    for (uint32_t rank = 1; rank < hive->size && hive->rank == 0; rank++) {
        if (!fork_child(hive, rank)) {
            error_set(error, "cannot start node %u: %s; use fewer --nodes", rank, strerror(errno));
            hive->size = rank;
            hive_fail(hive, error);
        }
    }
    return true;
}

static void note_loss_of(struct hive *hive, uint32_t rank)
{
    struct error error;
    error_set(&error, "node %u (process %d) ended without a result", rank, hive->children[rank]);
    hive_fail(hive, &error);
}

enum side_stage hive_stage(struct hive *hive)
{
    siginfo_t ended = {0};
    if (hive->rank == 0) {
        waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT);
    }
    enum side_stage earliest = SIDE_GONE;
    for (uint32_t rank = 0; rank < hive->size; rank++) {
        enum side_stage stage = atomic_load(&hive->shared->members[rank].stage);
        earliest = MIN(earliest, stage);
        if (rank > 0 && ended.si_pid == hive->children[rank] && ended.si_pid != 0 &&
            stage < SIDE_VIEWED) {
            note_loss_of(hive, rank);
        }
    }
    return earliest;
}

static void collect(struct hive *hive, uint32_t rank, struct result *into)
{
    struct error error;
    json_t *object = json_loadf(hive->pipes[rank], 0, NULL);
    struct result *part = result_from_json(object, &error);
    if (part == NULL || into == NULL || !result_merge(into, part)) {
        note_loss_of(hive, rank);
    }
    result_destroy(part);
    json_decref(object);
    fclose(hive->pipes[rank]);
    waitpid(hive->children[rank], NULL, 0);
}

bool hive_close(struct hive *hive, struct result *result, struct error *error)
{
    if (hive->rank > 0) {
        json_t *object = result != NULL ? result_to_json(result) : NULL;
        json_dumpf(object, hive->pipes[hive->rank], JSON_COMPACT);
        json_decref(object);
        fclose(hive->pipes[hive->rank]);
    }
    for (uint32_t rank = 1; rank < hive->size && hive->rank == 0; rank++) {
        collect(hive, rank, result);
    }
    bool failed = atomic_load(&hive->shared->failed);
    if (failed) {
        *error = hive->shared->failure;
    }
    munmap(hive->shared, sizeof *hive->shared);
    return !failed;
}
