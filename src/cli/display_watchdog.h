/*
 * Ends the process if it is asked to stop while a display server keeps it waiting. Xlib has no
 * timeout, and goes on waiting after a signal.
 */
#pragma once

/* Once in a process. */
void display_watchdog_start(void);

/* Before and after each call that may wait for the display. */
void display_watchdog_enter(void);
void display_watchdog_leave(void);
