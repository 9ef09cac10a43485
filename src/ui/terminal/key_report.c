/* Decodes a terminal's reports of keys that go down and up. */
#include "ui/terminal/key_report.h"

#include "base/units.h"

#include <string.h>

enum {
    ESCAPE = 27,
    CONTROL_BIT = 4,
    BEYOND_UNICODE = 0x110000,
};

static struct key_report finish(const struct key_report_reader *reader, uint8_t final)
{
    static const uint32_t arrows[] = {REPORTED_UP, REPORTED_DOWN, REPORTED_RIGHT, REPORTED_LEFT};
    static const enum key_report_kind events[] = {REPORT_PRESS, REPORT_PRESS, REPORT_REPEAT,
                                                  REPORT_RELEASE};
    const uint32_t *keys = reader->numbers[0];
    uint32_t modifiers = MAX(reader->numbers[1][0], 1U) - 1;
    uint32_t event = reader->numbers[1][1];
    bool is_arrow = final >= 'A' && final <= 'D';
    if (reader->marker == '?' && final == 'u') {
        return (struct key_report){.kind = REPORT_FLAGS, .flags = keys[0]};
    }
    if (final == 'I' || final == 'O') {
        return (struct key_report){.kind = final == 'I' ? REPORT_FOCUS_IN : REPORT_FOCUS_OUT};
    }
    if (reader->marker != 0 || event >= COUNT_OF(events) || (!is_arrow && final != 'u')) {
        return (struct key_report){0};
    }
    struct key_report report = {.kind = reader->opener == 'O' ? REPORT_TAP : events[event],
                                .key = is_arrow ? arrows[final - 'A'] : keys[0],
                                .base = keys[2],
                                .has_control = modifiers & CONTROL_BIT};
    memcpy(report.text, reader->numbers[2], sizeof report.text);
    return report;
}

static void take_parameter(struct key_report_reader *reader, uint8_t byte)
{
    if (byte == ';') {
        reader->field += reader->field < KEY_REPORT_FIELDS;
        reader->part = 0;
    } else if (byte == ':') {
        reader->part += reader->part < KEY_REPORT_PARTS;
    } else if (byte < '0' || byte > '9') {
        reader->marker = (char)byte;
    } else if (reader->field < KEY_REPORT_FIELDS && reader->part < KEY_REPORT_PARTS) {
        uint32_t *number = &reader->numbers[reader->field][reader->part];
        *number = MIN(*number * 10 + (uint32_t)(byte - '0'), (uint32_t)BEYOND_UNICODE);
    }
}

bool key_report_read(struct key_report_reader *reader, uint8_t byte, struct key_report *report)
{
    *report = (struct key_report){0};
    if (byte == ESCAPE) {
        *reader = (struct key_report_reader){.is_in_sequence = true};
        return true;
    }
    bool fits = reader->opener == 0 ? byte == '[' || byte == 'O' : byte >= ' ' && byte <= '~';
    if (!reader->is_in_sequence || !fits) {
        reader->is_in_sequence = false;
        return false;
    }
    if (reader->opener == 0) {
        reader->opener = (char)byte;
    } else if (byte < '@') {
        take_parameter(reader, byte);
    } else {
        *report = finish(reader, byte);
        reader->is_in_sequence = false;
    }
    return true;
}
