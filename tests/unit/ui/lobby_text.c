/* A lobby says whom it waits for. */
#include "ui/lobby_text.h"

#include <criterion/criterion.h>
#include <string.h>

static void expect(const struct lobby_view *lobby, bool can_start, const char *wait)
{
    struct note text;
    struct note expected;
    lobby_text_write(lobby, can_start, &text);
    note_set(&expected, "%s. 2 in the lobby: ada, bob", wait);
    cr_assert_str_eq(text.text, expected.text);
}

Test(lobby_text, names_what_holds_the_match_up)
{
    struct lobby_view lobby = {
        .players = 2, .free_seats = 1, .name_count = 2, .names = {"ada", "bob"}};
    expect(&lobby, false, "waiting for 1 more player");
    strcpy(lobby.starter, "ada");
    expect(&lobby, false, "waiting for ada to start the match");
    expect(&lobby, true, "ENTER starts the match");
    strcpy(lobby.unready, "bob");
    expect(&lobby, false, "waiting for bob to be ready");
}
