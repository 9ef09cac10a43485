/* Standard error and signals: how a command talks to the person who ran it. */
#pragma once

#include "base/error.h"
#include "run/run.h"

#include <stdio.h>

#define CONSOLE_LOST_READER "stopped early, because the reader of the output has gone"

/* One line on standard error, with any control codes made harmless. */
__attribute__((format(printf, 1, 2))) void console_say(const char *format, ...);

/* For a server, which must not wait for its log's reader: lines that do not fit are only counted.
 */
void console_skip_when_full(void);

/* If the stream's pipe stays full for a second, all that follows is discarded, and this is true. */
bool console_abandon_if_full(FILE *stream);

/* Says what went wrong and returns `status`. */
int console_fail(int status, const struct error *error);

/* A line for a program that reads standard output, sent at once. Files and terminals get none. */
void console_tell_reader(const char *line);

/* A line that replaces itself on a terminal. In a log it is written every few seconds. */
__attribute__((format(printf, 1, 2))) void console_progress(const char *format, ...);
void console_end_progress(void);

/* Keeps a file or socket from taking the number of a standard stream that was closed. */
void console_reserve_descriptors(void);

/*
 * SIGINT, SIGTERM and SIGHUP become requests to stop, which commands poll. A reader of standard
 * output or standard error that goes away is one too.
 */
void console_catch_signals(void);
void console_release_signals(void); /* they end the process again */
int console_stop_requests(void);
bool console_hung_up(void);
bool console_lost_reader(void); /* whether that was the request */

/* For work that polls seldom and has nothing to save: a lost reader ends the process at once. */
void console_exit_when_unread(void);

/* Shows a run on standard error, and stops it on a signal. */
struct run_observer console_observer(void);
