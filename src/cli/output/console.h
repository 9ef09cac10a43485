/* Standard error and signals: how a command talks to the person who ran it. */
#pragma once

#include "base/error.h"
#include "run/run.h"

/* One line on standard error, with any control codes made harmless. */
__attribute__((format(printf, 1, 2))) void console_say(const char *format, ...);

/* Says what went wrong and returns `status`. */
int console_fail(int status, const struct error *error);

/* A line that replaces itself on a terminal. In a log it is written every few seconds. */
__attribute__((format(printf, 1, 2))) void console_progress(const char *format, ...);
void console_end_progress(void);

/* SIGINT, SIGTERM and SIGHUP become requests to stop, which commands poll. */
void console_catch_signals(void);
void console_release_signals(void); /* they end the process again */
int console_stop_requests(void);
bool console_hung_up(void);

/* Shows a run on standard error, and stops it on a signal. */
struct run_observer console_observer(void);
