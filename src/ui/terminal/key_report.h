/*
 * Reads the escape sequences of Kovid Goyal's kitty keyboard protocol, a byte at a time:
 *
 *     ESC [ key : shifted : base ; modifiers : event ; text : text ... u
 *     ESC [ 1 ; modifiers : event A            (or B, C, D: the arrows)
 *     ESC [ ? flags u                          (the answer to a query)
 *
 * Any number may be left out.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum key_report_kind {
    REPORT_NONE, /* the sequence is not whole yet, or is of no use */
    REPORT_PRESS,
    REPORT_REPEAT,
    REPORT_RELEASE,
    REPORT_TAP, /* an arrow that no release will follow, such as a mouse's wheel sends */
    REPORT_FLAGS,
    REPORT_FOCUS_IN,
    REPORT_FOCUS_OUT,
};

/* Keys are Unicode code points. These are the protocol's numbers for some that are not letters. */
enum {
    REPORTED_KEYPAD_ENTER = 57414,
    REPORTED_LEFT = 57417, /* the keypad's, which stand for the other arrows too */
    REPORTED_RIGHT,
    REPORTED_UP,
    REPORTED_DOWN,
};

enum {
    KEY_REPORT_FIELDS = 3,
    KEY_REPORT_PARTS = 7, /* of a field; further characters of a text are dropped */
};

struct key_report {
    enum key_report_kind kind;
    uint32_t key;
    uint32_t base; /* what a US keyboard has in its place; zero if not given */
    uint32_t flags;
    bool has_control;
    uint32_t text[KEY_REPORT_PARTS]; /* the rest are zero */
};

/* All zero is between sequences. */
struct key_report_reader {
    bool is_in_sequence;
    char opener; /* '[' or 'O'; zero just after the ESC */
    char marker; /* the last byte that was no digit or separator, such as '?' */
    uint32_t field;
    uint32_t part;
    uint32_t numbers[KEY_REPORT_FIELDS][KEY_REPORT_PARTS];
};

/* False if the byte is no part of a sequence. */
bool key_report_read(struct key_report_reader *reader, uint8_t byte, struct key_report *report);
