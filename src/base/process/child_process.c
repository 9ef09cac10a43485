/*
 * Starts and waits for other programs. It uses fork and exec, because posix_spawn cannot tie a
 * child's life to its parent's.
 */
#include "base/process/child_process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

bool process_start(struct process *process, const char *const *arguments, FILE *input,
                   struct error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return FAIL(error, "cannot run %s: %s", arguments[0], strerror(errno));
    }
    process->pid = fork();
    if (process->pid == 0) {
        int nowhere = open("/dev/null", O_RDWR | O_CLOEXEC);
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(input != NULL ? fileno(input) : nowhere, STDIN_FILENO);
        dup2(ends[1], STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        execvp(arguments[0], (char *const *)arguments);
        _exit(PROCESS_NOT_FOUND);
    }
    close(ends[1]);
    process->output = process->pid > 0 ? fdopen(ends[0], "r") : NULL;
    if (process->output == NULL) {
        error_set(error, "cannot run %s: %s", arguments[0], strerror(errno));
        close(ends[0]);
    }
    return process->output != NULL;
}

int process_finish(struct process *process, int signal)
{
    int status = 0;
    if (signal != 0) {
        kill(process->pid, signal);
    }
    fclose(process->output);
    waitpid(process->pid, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}
