/* Messages, the progress line and stop signals. */
#include "cli/output/console.h"

#include "base/process/process_limits.h"
#include "base/text/text.h"
#include "net/clock.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    LINE_SIZE = 1024
};

static volatile sig_atomic_t stop_requests;
static volatile sig_atomic_t hung_up;
static bool progress_on_screen;
static uint64_t next_progress_ns;

__attribute__((format(printf, 2, 0))) static void format_line(char line[LINE_SIZE],
                                                              const char *format, va_list arguments)
{
    char raw[LINE_SIZE];
    vsnprintf(raw, sizeof raw, format, arguments);
    text_copy(line, LINE_SIZE, raw);
}

void console_say(const char *format, ...)
{
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_line(line, format, arguments);
    va_end(arguments);
    console_end_progress();
    fprintf(stderr, "mazewar: %s\n", line);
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
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a write that fails is reported where it happens */
}

void console_release_signals(void)
{
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
}

int console_stop_requests(void)
{
    return stop_requests;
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
