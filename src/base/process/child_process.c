/*
 * Starts and waits for other programs. It uses fork and exec, because posix_spawn cannot tie a
 * child's life to its parent's.
 */
#include "base/process/child_process.h"

#include "base/text/text.h"
#include "base/units.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MESSAGE_BYTES_KEPT = 240
};

FILE *process_make_input(struct error *error)
{
    int descriptor = memfd_create("input", MFD_CLOEXEC);
    FILE *input = descriptor >= 0 ? fdopen(descriptor, "w+") : NULL;
    if (input == NULL) {
        error_set(error, "cannot make a file in memory: %s", strerror(errno));
    }
    if (input == NULL && descriptor >= 0) {
        close(descriptor);
    }
    return input;
}

static _Noreturn void execute(const char *const *arguments, const char *const *variables)
{
    for (; *variables != NULL; variables++) {
        unsetenv(*variables);
    }
    execvp(arguments[0], (char *const *)arguments);
    int cause = errno;
    dprintf(STDERR_FILENO, "cannot run %s: %s", arguments[0], strerror(cause));
    _exit(cause == ENOENT ? PROCESS_NOT_FOUND : PROCESS_CANNOT_RUN);
}

bool process_start_without(struct process *process, const char *const *arguments,
                           const char *const *variables, FILE *input, struct error *error)
{
    int ends[2] = {-1, -1};
    pid_t parent = getpid();
    *process = (struct process){.pid = -1, .messages = memfd_create("messages", MFD_CLOEXEC)};
    if (process->messages >= 0 && pipe2(ends, O_CLOEXEC) == 0 &&
        (process->output = fdopen(ends[0], "r")) != NULL) {
        process->pid = fork();
    }
    if (process->pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (getppid() != parent) {
            _exit(EXIT_FAILURE);
        }
        dup2(input != NULL ? fileno(input) : open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
        dup2(ends[1], STDOUT_FILENO);
        dup2(process->messages, STDERR_FILENO);
        execute(arguments, variables);
    }
    if (process->pid < 0) {
        error_set(error, "cannot run %s: %s", arguments[0], strerror(errno));
        (void)(process->output != NULL ? fclose(process->output) : close(ends[0]));
        close(process->messages);
    }
    close(ends[1]);
    return process->pid > 0;
}

bool process_start(struct process *process, const char *const *arguments, FILE *input,
                   struct error *error)
{
    return process_start_without(process, arguments, (const char *[]){NULL}, input, error);
}

void process_describe_end(int status, struct error *error)
{
    if (WIFSIGNALED(status)) {
        error_append(error, "signal %d, %s", WTERMSIG(status), strsignal(WTERMSIG(status)));
    } else {
        error_append(error, "exit status %d", WEXITSTATUS(status));
    }
}

/* The end of what the program wrote to its standard error, as one line. */
static void append_messages(int messages, struct error *error)
{
    char raw[MESSAGE_BYTES_KEPT + 1] = "";
    off_t size = lseek(messages, 0, SEEK_END);
    if (pread(messages, raw, MESSAGE_BYTES_KEPT, MAX(size - MESSAGE_BYTES_KEPT, 0)) <= 0) {
        return;
    }
    error_append(error, size > MESSAGE_BYTES_KEPT ? ": ..." : ":");
    char *rest = raw;
    for (char *word; (word = strtok_r(rest, " \t\r\n", &rest)) != NULL;) {
        char safe[sizeof raw];
        text_copy(safe, sizeof safe, word);
        error_append(error, " %s", safe);
    }
}

int process_finish(struct process *process, int signal)
{
    int status = 0;
    if (signal != 0) {
        kill(process->pid, signal);
    }
    fclose(process->output);
    waitpid(process->pid, &status, 0);
    process->failure.text[0] = '\0';
    process_describe_end(status, &process->failure);
    append_messages(process->messages, &process->failure);
    close(process->messages);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}
