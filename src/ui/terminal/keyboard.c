/* The terminal's special keys, and letters of other alphabets by their place. */
#include "ui/terminal/keyboard.h"

#include "base/units.h"

#include <curses.h>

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
};

void keyboard_init(struct keyboard *keyboard)
{
    *keyboard = (struct keyboard){0};
    nodelay(stdscr, TRUE);
    keypad(stdscr, TRUE);
    set_escdelay(25);
    for (size_t i = 0; i < COUNT_OF(sequences); i++) {
        if (key_defined(sequences[i].text) > KEY_MAX) { /* an extension of the terminal's entry */
            define_key(sequences[i].text, 0);
        }
        if (key_defined(sequences[i].text) == 0) {
            define_key(sequences[i].text, sequences[i].code);
        }
    }
}

/* What a US keyboard has where the usual Cyrillic one has this letter; zero for any other. */
static int place_of_cyrillic(int lead, int trail)
{
    static const char places[] = "f,dult;pbqrkvyjghcnea[wxio]sm'.z"; /* of U+0430 to U+044F */
    if ((lead != 0xd0 && lead != 0xd1) || (trail & 0xc0) != 0x80) {
        return 0;
    }
    int letter = (lead & 0x1f) << 6 | (trail & 0x3f);
    if (letter == 0x406 || letter == 0x456) { /* the Ukrainian I */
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

struct key keyboard_translate(struct keyboard *keyboard, int code)
{
    int place = code < KEY_MIN ? place_of_cyrillic(keyboard->last_code, code) : 0;
    keyboard->last_code = code;
    struct key key = {.code = place != 0 ? place : code_of(code)};
    key.typed = key.code;
    key.text[0] = (char)(code >= ' ' && code < KEY_MIN && code != PRESS_BACKSPACE ? code : 0);
    return key;
}
