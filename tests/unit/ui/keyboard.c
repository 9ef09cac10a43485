/* Keys from a terminal that reports releases, on virtual time. */
#include "ui/terminal/keyboard.h"

#include "base/units.h"

#include <criterion/criterion.h>

static struct keyboard keyboard;
static uint64_t now_ms;

static void set_up(void)
{
    keyboard = (struct keyboard){.keymap = keymap_usual(),
                                 .mode = {.is_pushed = true, .is_granted = true}};
}

TestSuite(keyboard, .init = set_up);

/* Only the last byte may make a key. */
static struct key receive(const char *bytes)
{
    struct key key = {0};
    for (; *bytes != '\0'; bytes++) {
        cr_assert_eq(key.code, 0, "a key before '%s'", bytes);
        key = keyboard_translate(&keyboard, (uint8_t)*bytes, now_ms);
    }
    return key;
}

static unsigned repeats_within_ms(int code, uint64_t duration_ms)
{
    unsigned count = 0;
    for (struct key key; duration_ms > 0; duration_ms--) {
        if (held_keys_next_repeat(&keyboard.held, ++now_ms, &key)) {
            cr_assert(key.code == code && key.is_repeat && key.text[0] == '\0');
            count++;
        }
    }
    return count;
}

Test(keyboard, repeats_a_held_key_through_a_shot_and_a_turn_until_it_is_let_go)
{
    cr_assert_eq(receive("\033[A").code, PRESS_UP);
    cr_assert_eq(repeats_within_ms(PRESS_UP, FIRST_REPEAT_MS), 1);
    cr_assert_eq(receive("\033[1;1:2A").code, 0);
    cr_assert_eq(receive("\033[32;;32u").hold, HOLD_DOWN);
    cr_assert_eq(receive("\033[32;1:3u").code, 0);
    cr_assert_eq(repeats_within_ms(PRESS_UP, 1400), 10);
    cr_assert_eq(receive("\033[97;;97u").hold, HOLD_UP);
    cr_assert_eq(receive("\033[97:65;2:3u").code, PRESS_RELEASE);
    cr_assert_eq(repeats_within_ms(PRESS_UP, 1400), 10);
    cr_assert_eq(receive("\033[1;129:3A").code, PRESS_RELEASE);
    cr_assert_eq(repeats_within_ms(0, 1400), 0);
}

Test(keyboard, holds_nothing_that_no_release_will_follow)
{
    cr_assert_eq(receive("\033OA").code, PRESS_UP);
    cr_assert_eq(receive("w").code, 'w');
    cr_assert_eq(repeats_within_ms(0, 1400), 0);

    receive("\033[119;;119u");
    cr_assert_eq(receive("\033[O").code, PRESS_RELEASE);
    receive("\033[119;1:3u");
    cr_assert(keyboard.lacks_focus);

    keyboard.mode.is_granted = false;
    cr_assert_eq(receive("\033[A").code, PRESS_UP);
    cr_assert_eq(repeats_within_ms(0, 1400), 0);
}

Test(keyboard, decodes_keys_and_their_text)
{
    static const struct {
        const char *bytes;
        int code;
        const char *text;
    } cases[] = {
        {"\033[27u", PRESS_ESCAPE, ""},
        {"\033[13u", '\n', ""},
        {"\033[57414u", '\n', ""},
        {"\033[9u", '\t', ""},
        {"\033[127;1:2u", PRESS_BACKSPACE, ""},
        {"\033[1;65D", PRESS_LEFT, ""},
        {"\033[97:65;2;65u", 'a', "A"},
        {"\033[113;1:2;113u", PRESS_TEXT, "q"},
        {"\033[1094;;1094u", 'w', "ц"},
        {"\033[963::115;;963u", 's', "σ"},
        {"\033[0;;233:26085:128000u", PRESS_TEXT, "é日🐀"},
        {"\033[57441;2u", 0, ""},
        {"\033[3;1:3~", 0, ""},
        {"\033[<0;1;1u", 0, ""},
        {"\033[97;1:9u", 0, ""},
        {"\033[9\033[120;;120:27:99999999999:1:1:1:1:1:65;7;7u", 'x', "x"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct key key = receive(cases[i].bytes);
        cr_assert_eq(key.code, cases[i].code, "case %zu", i);
        cr_assert_str_eq(key.text, cases[i].text, "case %zu", i);
    }
}

Test(keyboard, takes_escape_at_once_from_a_terminal_that_has_not_answered)
{
    keyboard.mode = (struct release_mode){0};
    cr_assert_eq(receive("\033").code, PRESS_ESCAPE);
}
