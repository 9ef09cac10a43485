/* Messages, the progress line and stop signals. */
#include "cli/output/console.h"

#include "base/process/long_wait.h"
#include "base/process/process_limits.h"
#include "base/text/text.h"
#include "net/clock.h"

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define READER_CHECK_NS (100 * NS_PER_MS)

enum {
    LINE_SIZE = 1024,
    FULL_OUTPUT_WAIT_MS = 1000,
};

static _Atomic int stop_requests;
static volatile sig_atomic_t hung_up;
static bool lost_reader;
static uint64_t next_reader_check_ns;
static bool progress_on_screen;
static uint64_t next_progress_ns;
static bool skips_when_full;
static unsigned long skipped_lines;

__attribute__((format(printf, 2, 0))) static void format_line(char line[LINE_SIZE],
                                                              const char *format, va_list arguments)
{
    char raw[LINE_SIZE];
    vsnprintf(raw, sizeof raw, format, arguments);
    text_copy(line, LINE_SIZE, raw);
}

/* Only pipes and sockets count: a terminal that goes away sends SIGHUP, which nohup may ignore. */
static int if_piped(int descriptor)
{
    struct stat status;
    return fstat(descriptor, &status) == 0 && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))
               ? descriptor
               : -1;
}

/* Whether a line can be written within that time. An error counts, since that write returns too. */
static bool has_room(int descriptor, int timeout_ms)
{
    struct pollfd end = {.fd = if_piped(descriptor), .events = POLLOUT};
    return end.fd < 0 || poll(&end, 1, timeout_ms) > 0;
}

void console_skip_when_full(void)
{
    skips_when_full = true;
}

bool console_abandon_if_full(FILE *stream)
{
    int nowhere = has_room(fileno(stream), FULL_OUTPUT_WAIT_MS)
                      ? -1
                      : open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nowhere >= 0) {
        dup2(nowhere, fileno(stream));
        close(nowhere);
    }
    return nowhere >= 0;
}

void console_say(const char *format, ...)
{
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_line(line, format, arguments);
    va_end(arguments);
    console_end_progress();
    if (skips_when_full && !has_room(STDERR_FILENO, 0)) {
        skipped_lines++;
    } else if (skipped_lines > 0) {
        fprintf(stderr, "mazewar: the log was full, and lacks %lu line%s\nmazewar: %s\n",
                skipped_lines, plural(skipped_lines), line);
        skipped_lines = 0;
    } else {
        fprintf(stderr, "mazewar: %s\n", line);
    }
}

int console_fail(int status, const struct error *error)
{
    struct error explained = *error;
    process_limits_explain(&explained);
    console_say("%s", explained.text);
    return status;
}

void console_progress(const char *format, ...)
{
    uint64_t now_ns = clock_now_ns();
    if (now_ns < next_progress_ns) {
        return;
    }
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_line(line, format, arguments);
    va_end(arguments);

    struct winsize size;
    progress_on_screen = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    if (progress_on_screen) {
        fprintf(stderr, "\r%.*s\033[K", size.ws_col - 1, line);
    } else {
        fprintf(stderr, "%s\n", line);
    }
    next_progress_ns = now_ns + (progress_on_screen ? 200 * NS_PER_MS : 3 * NS_PER_S);
}

void console_end_progress(void)
{
    if (progress_on_screen) {
        fputs("\r\033[K", stderr);
        progress_on_screen = false;
    }
}

static void on_stop_signal(int number)
{
    stop_requests = stop_requests + 1;
    hung_up = hung_up || number == SIGHUP;
}

void console_reserve_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0) {
            open("/dev/null", O_RDONLY); /* takes the lowest free number; writing still fails */
        }
    }
}

static bool follow_long_wait(const char *news)
{
    if (news != NULL) {
        console_say("still %s", news);
    }
    return stop_requests == 0;
}

void console_catch_signals(void)
{
    struct sigaction stop = {.sa_handler = on_stop_signal, .sa_flags = SA_RESTART};
    struct sigaction hangup;
    sigfillset(&stop.sa_mask);
    sigaction(SIGINT, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) { /* honour nohup */
        sigaction(SIGHUP, &stop, NULL);
    }
    signal(SIGCHLD, SIG_DFL); /* if it came to us ignored, no child could be waited for */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a write that fails is reported where it happens */
    long_wait_observe(follow_long_wait);
}

void console_release_signals(void)
{
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
}

void console_tell_reader(const char *line)
{
    if (if_piped(STDOUT_FILENO) >= 0) {
        puts(line);
        fflush(stdout);
    }
}

static bool has_lost_reader(int timeout_ms)
{
    struct pollfd ends[] = {{.fd = if_piped(STDOUT_FILENO)}, {.fd = if_piped(STDERR_FILENO)}};
    return poll(ends, COUNT_OF(ends), timeout_ms) > 0;
}

static void *exit_when_unread(void *unused)
{
    (void)unused;
    while (!has_lost_reader(-1)) {
    }
    if (stop_requests == 0) {
        dprintf(STDERR_FILENO, "mazewar: %s\n", CONSOLE_LOST_READER);
        _exit(EXIT_FAILURE);
    }
    return NULL;
}

/* The thread sleeps all the while, so it disturbs no measurement. Signals go to the others. */
void console_exit_when_unread(void)
{
    pthread_t thread;
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if ((if_piped(STDOUT_FILENO) >= 0 || if_piped(STDERR_FILENO) >= 0) &&
        pthread_create(&thread, NULL, exit_when_unread, NULL) == 0) {
        pthread_detach(thread);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* Ctrl-C ends a pipeline's reader too, which must not count as a second request. */
int console_stop_requests(void)
{
    uint64_t now_ns = clock_now_ns();
    if (stop_requests == 0 && !lost_reader && now_ns >= next_reader_check_ns) {
        next_reader_check_ns = now_ns + READER_CHECK_NS;
        lost_reader = has_lost_reader(0);
    }
    return MAX(stop_requests, lost_reader);
}

bool console_lost_reader(void)
{
    return lost_reader;
}

bool console_hung_up(void)
{
    return hung_up;
}

static void say_note(void *context, const char *text)
{
    (void)context;
    console_say("%s", text);
}

static void show_progress(void *context, const char *text)
{
    (void)context;
    console_progress("%s", text);
}

static int count_stop_requests(void *context)
{
    (void)context;
    return console_stop_requests();
}

struct run_observer console_observer(void)
{
    return (struct run_observer){
        .on_note = say_note, .on_progress = show_progress, .stop_requests = count_stop_requests};
}
