/* The terminal's special keys, its reports of keys, and letters of other alphabets by their place.
 */
#include "ui/terminal/keyboard.h"

#include "base/units.h"

#include <curses.h>
#include <termios.h>
#include <unistd.h>

#define ANSWER_START "\033[?"

/* Codes that getch gives for sequences of our own, far above those of curses. */
enum {
    KEYBOARD_FOCUS_IN = 0x4000,
    KEYBOARD_FOCUS_OUT,
    KEYBOARD_ANSWER_START,
};

/* Arrows have two forms, and a TERM that is not quite right knows only the other one. */
static const struct sequence {
    const char *text;
    int code;
} sequences[] = {
    {"\033[A", KEY_UP},
    {"\033[B", KEY_DOWN},
    {"\033[C", KEY_RIGHT},
    {"\033[D", KEY_LEFT},
    {"\033OA", KEY_UP},
    {"\033OB", KEY_DOWN},
    {"\033OC", KEY_RIGHT},
    {"\033OD", KEY_LEFT},
    {"\033[I", KEYBOARD_FOCUS_IN},
    {"\033[O", KEYBOARD_FOCUS_OUT},
    {ANSWER_START, KEYBOARD_ANSWER_START},
};

static void define_sequences(void)
{
    for (size_t i = 0; i < COUNT_OF(sequences); i++) {
        if (key_defined(sequences[i].text) > KEY_MAX) { /* an extension of the terminal's entry */
            define_key(sequences[i].text, 0);
        }
        if (key_defined(sequences[i].text) == 0) {
            define_key(sequences[i].text, sequences[i].code);
        }
    }
}

/* Curses would give the same code for a press, which a release follows, as for a wheel's arrow. */
static void undefine_reported_arrows(void)
{
    for (const char *arrow = "ABCD"; *arrow != '\0'; arrow++) {
        define_key((char[]){'\033', '[', *arrow, '\0'}, 0);
        for (const char *modifiers = "2345678"; *modifiers != '\0'; modifiers++) {
            define_key((char[]){'\033', '[', '1', ';', *modifiers, *arrow, '\0'}, 0);
        }
    }
}

void keyboard_init(struct keyboard *keyboard)
{
    *keyboard = (struct keyboard){.keymap = keymap_usual()};
    nodelay(stdscr, TRUE);
    keypad(stdscr, TRUE);
    set_escdelay(25);
    define_sequences();
}

void keyboard_stop(struct keyboard *keyboard)
{
    release_mode_end(&keyboard->mode);
    define_sequences();
    *keyboard = (struct keyboard){.keymap = keyboard->keymap, .mode = keyboard->mode};
}

/* What a US keyboard has where the usual Cyrillic one has this letter; zero for any other. */
static int place_of_cyrillic(uint32_t letter)
{
    static const char places[] = "f,dult;pbqrkvyjghcnea[wxio]sm'.z"; /* of U+0430 to U+044F */
    if (letter == 0x406 || letter == 0x456) {                        /* the Ukrainian I */
        return 's';
    }
    return letter >= 0x410 && letter <= 0x44f ? places[(letter - 0x410) % 32] : 0;
}

static int code_of(int code)
{
    switch (code) {
    case KEY_UP:
        return PRESS_UP;
    case KEY_DOWN:
        return PRESS_DOWN;
    case KEY_LEFT:
        return PRESS_LEFT;
    case KEY_RIGHT:
        return PRESS_RIGHT;
    case KEY_BACKSPACE:
    case '\b':
        return PRESS_BACKSPACE;
    case KEY_ENTER:
        return '\n';
    case 'L' & 0x1f:
        clearok(curscr, TRUE);
        return PRESS_REDRAW;
    default:
        return code >= 'A' && code <= 'Z' ? code - 'A' + 'a'
               : code < 128               ? code
               : code < KEY_MIN           ? PRESS_TEXT
                                          : PRESS_REDRAW;
    }
}

static struct key key_of_plain_code(struct keyboard *keyboard, int code)
{
    int lead = keyboard->last_code;
    bool ends_pair = (lead & ~0x1f) == 0xc0 && (code & ~0x3f) == 0x80;
    int place = ends_pair ? place_of_cyrillic((uint32_t)((lead & 0x1f) << 6 | (code & 0x3f))) : 0;
    keyboard->last_code = code;
    struct key key = {.code = place != 0 ? place : code_of(code)};
    key.typed = key.code;
    key.text[0] = (char)(code >= ' ' && code < KEY_MIN && code != PRESS_BACKSPACE ? code : 0);
    return key;
}

/* The code that the key would have had without reports. Zero for Shift and its like. */
static int code_of_report(const struct key_report *report)
{
    switch (report->key) {
    case REPORTED_UP:
        return PRESS_UP;
    case REPORTED_DOWN:
        return PRESS_DOWN;
    case REPORTED_LEFT:
        return PRESS_LEFT;
    case REPORTED_RIGHT:
        return PRESS_RIGHT;
    case REPORTED_KEYPAD_ENTER:
    case '\r':
        return '\n';
    default:
        break;
    }
    uint32_t letter = report->text[0] != 0 ? report->text[0] : report->key;
    if (letter >= 128) {
        letter = report->base != 0 ? report->base : (uint32_t)place_of_cyrillic(letter);
    }
    if (letter == 0 || letter >= 128) {
        return report->text[0] != 0 ? PRESS_TEXT : 0;
    }
    bool is_control_code =
        report->has_control && report->text[0] == 0 && letter >= '@' && letter != PRESS_BACKSPACE;
    return code_of((int)(is_control_code ? letter & 0x1f : letter));
}

/* As UTF-8, without control codes. */
static void copy_text(struct key *key, const struct key_report *report)
{
    _Static_assert(sizeof key->text > (size_t)4 * KEY_REPORT_PARTS, "the longest text fits");
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    char *out = key->text;
    for (size_t i = 0; i < KEY_REPORT_PARTS; i++) {
        uint32_t letter = report->text[i];
        if (letter < ' ' || letter == PRESS_BACKSPACE || letter > 0x10ffff) {
            continue;
        }
        int trails = (letter >= 0x80) + (letter >= 0x800) + (letter >= 0x10000);
        *out++ = (char)(leads[trails] | letter >> 6 * trails);
        while (trails-- > 0) {
            *out++ = (char)(0x80 | (letter >> 6 * trails & 0x3f));
        }
    }
}

/* To the whole job, as the terminal's driver does when it sees the key. */
static bool send_as_signal(int code)
{
    static const int signals[][2] = {{VINTR, SIGINT}, {VSUSP, SIGTSTP}, {VQUIT, SIGQUIT}};
    struct termios modes;
    if (code == 0 || code >= ' ' || tcgetattr(STDIN_FILENO, &modes) != 0) {
        return false;
    }
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        if ((modes.c_lflag & ISIG) && modes.c_cc[signals[i][0]] == code) {
            kill(0, signals[i][1]);
            return true;
        }
    }
    return false;
}

/* Keys that are let go in another window are never reported. */
static struct key take_focus(struct keyboard *keyboard, bool has_focus)
{
    bool lets_go = !has_focus && keyboard->held.repeating.place != 0;
    keyboard->lacks_focus = !has_focus;
    if (!has_focus) {
        keyboard->held = (struct held_keys){0};
    }
    return (struct key){.code = lets_go ? PRESS_RELEASE : PRESS_REDRAW};
}

static void take_answer(struct keyboard *keyboard, uint32_t flags)
{
    release_mode_take_answer(&keyboard->mode, flags);
    if (keyboard->mode.is_pushed) {
        undefine_reported_arrows();
    } else {
        define_sequences();
    }
}

/* The terminal's own repeats count only for editing a name. */
static struct key key_of_report(struct keyboard *keyboard, const struct key_report *report,
                                uint64_t now_ms)
{
    int place = (int)(report->base != 0 ? report->base : report->key);
    if (report->kind == REPORT_RELEASE) {
        return held_keys_release(&keyboard->held, place, now_ms);
    }
    int code = code_of_report(report);
    if (report->kind == REPORT_REPEAT && code != PRESS_BACKSPACE) {
        code = report->text[0] >= ' ' ? PRESS_TEXT : 0;
    }
    if (code == 0 || send_as_signal(code)) {
        return (struct key){0};
    }
    keyboard->lacks_focus = false;
    struct key key = {.code = code, .typed = code};
    if (report->kind == REPORT_PRESS && keyboard->mode.is_granted) {
        key = held_keys_press(&keyboard->held, &keyboard->keymap, (struct held_key){place, code},
                              now_ms);
    }
    copy_text(&key, report);
    return key;
}

static struct key take_report(struct keyboard *keyboard, const struct key_report *report,
                              uint64_t now_ms)
{
    switch (report->kind) {
    case REPORT_NONE:
        return (struct key){0};
    case REPORT_FLAGS:
        take_answer(keyboard, report->flags);
        return (struct key){0};
    case REPORT_FOCUS_IN:
    case REPORT_FOCUS_OUT:
        return take_focus(keyboard, report->kind == REPORT_FOCUS_IN);
    default:
        return key_of_report(keyboard, report, now_ms);
    }
}

struct key keyboard_translate(struct keyboard *keyboard, int code, uint64_t now_ms)
{
    struct key_report report;
    if (code == KEYBOARD_FOCUS_IN || code == KEYBOARD_FOCUS_OUT) {
        return take_focus(keyboard, code == KEYBOARD_FOCUS_IN);
    }
    if (code == KEYBOARD_ANSWER_START) {
        for (const char *byte = ANSWER_START; *byte != '\0'; byte++) {
            key_report_read(&keyboard->reader, (uint8_t)*byte, &report);
        }
        return (struct key){0};
    }
    if (code <= UINT8_MAX && (keyboard->mode.is_pushed || keyboard->reader.is_in_sequence) &&
        key_report_read(&keyboard->reader, (uint8_t)code, &report)) {
        return take_report(keyboard, &report, now_ms);
    }
    keyboard->lacks_focus = keyboard->lacks_focus && code == KEY_RESIZE;
    return key_of_plain_code(keyboard, code);
}
