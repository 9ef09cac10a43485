/*
 * Holds back standard error, on which libraries write whenever they like. The program's own lines,
 * which begin with "mazewar: ", are passed on afterwards, and the others are dropped.
 */
#pragma once

void held_messages_begin(void);

/* Call it now and then, so that a library's flood leaves room for our own lines. */
void held_messages_sift(void);

/* Does nothing unless messages are being held. */
void held_messages_end(void);

/* For the handler of a crash: also passes on a library's last words, which may give the cause. */
void held_messages_spill(void);
