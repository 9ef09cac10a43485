/* The queries, pushes and pops of the kitty keyboard protocol. */
#include "ui/terminal/release_mode.h"

#include "base/units.h"
#include "ui/terminal/key_report.h"
#include "ui/terminal/terminal_clock.h"

#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#define QUERY "\033[?u"
#define PUSH "\033[>31u" /* all five flags */
#define ANSWER_WAIT_MS 300

enum {
    FLAG_EVENT_TYPES = 2,
    FLAG_ALL_KEYS = 8,
    FLAG_TEXT = 16,
    FLAGS_NEEDED = FLAG_EVENT_TYPES | FLAG_ALL_KEYS | FLAG_TEXT,
};

static void send_code(const char *code)
{
    fputs(code, stdout);
    fflush(stdout);
}

void release_mode_ask(struct release_mode *mode)
{
    send_code(QUERY);
    mode->answers_due++;
    mode->asked_ms = terminal_clock_ms();
}

static void pop(struct release_mode *mode)
{
    send_code(RELEASE_MODE_POP);
    mode->is_pushed = mode->is_granted = false;
}

void release_mode_take_answer(struct release_mode *mode, uint32_t flags)
{
    if (mode->answers_due == 0 || --mode->answers_due > 0 || mode->is_refused) {
        return;
    }
    if (!mode->is_pushed) {
        mode->is_pushed = true;
        fputs(PUSH, stdout); /* goes out with the query */
        release_mode_ask(mode);
    } else if ((flags & FLAGS_NEEDED) == FLAGS_NEEDED) {
        mode->is_granted = true;
    } else {
        pop(mode);
        mode->is_refused = true;
    }
}

void release_mode_end(struct release_mode *mode)
{
    if (mode->is_pushed) {
        pop(mode);
        release_mode_ask(mode); /* its answer comes after the last report */
    }
    struct key_report_reader reader = {0};
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    while (mode->answers_due > 0) {
        uint64_t wait_ms = elapsed(terminal_clock_ms(), mode->asked_ms + ANSWER_WAIT_MS);
        uint8_t byte;
        if (wait_ms == 0 || poll(&input, 1, (int)wait_ms) <= 0 ||
            read(STDIN_FILENO, &byte, 1) != 1) {
            break;
        }
        struct key_report report;
        key_report_read(&reader, byte, &report);
        mode->answers_due -= report.kind == REPORT_FLAGS;
    }
    mode->answers_due = 0;
}
