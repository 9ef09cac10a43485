/* The settings' lines, as people write them. */
#include "ui/settings.h"

#include <criterion/criterion.h>
#include <string.h>

static struct settings read_one(const char *line)
{
    struct settings settings = settings_usual();
    struct error error;
    cr_assert(settings_read_line(&settings, line, &error), "%s: %s", line, error.text);
    return settings;
}

Test(settings, quotes_comments_and_blanks_are_no_part_of_a_value)
{
    const char *lines[] = {"name=ada l",
                           "\tNAME\u00a0=\u00a0ada l\u00a0 \nvolume = 1",
                           "name = \"ada l\"",
                           "name = 'ada l'  # me",
                           "name = ada l # me",
                           "name = \"ada l\"  # was \"bob\"",
                           "name = 'ada l' # it's me",
                           "name = \"ada l\" ; \"x\""};
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        cr_assert_str_eq(read_one(lines[i]).name, "ada l");
    }
    cr_assert_eq(read_one("key.fire = #").keymap.codes[BIND_FIRE], '#');
    cr_assert_eq(read_one("key.fire = '").keymap.codes[BIND_FIRE], '\'');
}

Test(settings, any_name_comes_back_as_it_was_written)
{
    const char *names[] = {"ada #2",   "\"ada\"", "'",       "a = b", "a\" #b",
                           "a\" #\"b", "# a",     "'#\";\"", "\";\""};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        struct settings before = settings_usual();
        struct settings after = before;
        char text[100] = "";
        snprintf(after.name, sizeof after.name, "%s", names[i]);
        FILE *stream = fmemopen(text, sizeof text, "w");
        settings_rewrite("", &before, &after, stream);
        fclose(stream);
        cr_assert_str_eq(read_one(text).name, names[i]);
    }
}

Test(settings, a_comment_alone_is_no_name_and_a_quote_within_quotes_is_text)
{
    cr_assert_str_eq(read_one("name =  # none yet").name, "");
    cr_assert_str_eq(read_one("name = \"a\" #b\"").name, "a\" #b");
}

Test(settings, a_value_that_is_not_utf8_is_windows_1252)
{
    cr_assert_str_eq(read_one("name = Ren\xe9 \x8a\x80\x1b").name, "René Š€?");
    cr_assert_str_eq(read_one("name = René # Ren\xe9").name, "René");
}

Test(settings, a_changed_line_keeps_its_comment)
{
    const char *cases[][3] = {
        {"name = \"ada\"  # was \"bob\"", "eve", "name = eve  # was \"bob\"\n"},
        {"name = ada\t # caf\xe9", "#1", "name = \"#1\"\t # caf\xe9\n"},
        {"name = ada # me", "", "name =  # me\n"},
        {"name = 'ada'# me", "eve", "name = \"eve\"# me\n"},
        {"name = ada # 5\"", "#1", "name = '#1' # 5\"\n"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct settings before = read_one(cases[i][0]);
        struct settings after = before;
        char text[100] = "";
        snprintf(after.name, sizeof after.name, "%s", cases[i][1]);
        FILE *stream = fmemopen(text, sizeof text, "w");
        settings_rewrite(cases[i][0], &before, &after, stream);
        fclose(stream);
        cr_assert_str_eq(text, cases[i][2]);
        cr_assert_str_eq(read_one(text).name, cases[i][1]);
    }
}

Test(settings, a_key_that_had_another_job_swaps_with_it)
{
    struct settings settings = read_one("key.fire = W");
    cr_assert_eq(keymap_translate(&settings.keymap, 'w'), ' ');
    cr_assert_eq(keymap_translate(&settings.keymap, ' '), 'w');
}

Test(settings, a_bad_line_says_what_is_wrong_and_changes_nothing)
{
    const char *cases[][2] = {{"volume = 101", "100"},
                              {"display = big", "fullscreen"},
                              {"key.fire = ctrl", "one letter"},
                              {"volume 3", "no '='"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct settings settings = settings_usual();
        struct error error;
        cr_assert_not(settings_read_line(&settings, cases[i][0], &error));
        cr_assert_not_null(strstr(error.text, cases[i][1]), "%s", error.text);
        cr_assert(settings.volume == settings_usual().volume && settings.display == DISPLAY_AUTO);
    }
}
