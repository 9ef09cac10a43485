/* Puts a party's state into words. */
#include "cli/party_text.h"

#include "base/text/text.h"
#include "cli/output/game_table.h"
#include "net/clock.h"

#include <string.h>

uint32_t party_count_stayers(const struct party *party, struct run *run)
{
    uint32_t members = 0;
    EACH_PARTY_MEMBER(member, party) {
        if (party_is_here(party, member, clock_now_ns()) && member->latest.is_playing) {
            members += 1U + member->latest.robots;
        }
    }
    return (uint32_t)saturating_sub(run_count_others(run), members);
}

bool party_is_alone(const struct party *party, struct run *run)
{
    return party_count(party, clock_now_ns()).people == 0 && party_count_stayers(party, run) == 0;
}

static void list_members(const struct party *party, bool only_decliners, struct note *text)
{
    struct game_listing names = {0};
    EACH_PARTY_MEMBER(member, party) {
        if (party_is_here(party, member, clock_now_ns()) &&
            (!only_decliners || member->latest.declined == party->proposal.id)) {
            listing_add_player(&names, member->latest.name);
        }
    }
    text->text[0] = '\0';
    listing_append_names(&names, text);
}

void party_text_company(const struct party *party, struct note *text)
{
    list_members(party, false, text);
}

static void name_destination(const struct party *party, struct note *text)
{
    const struct party_proposal *proposal = &party->proposal;
    if (proposal->protocol == party->own.place.protocol && proposal->protocol->server == NULL) {
        note_set(text, "a new maze (%ux%u)", proposal->maze_width, proposal->maze_height);
    } else if (proposal->protocol == party->own.place.protocol) {
        note_set(text, "a new game of %s", proposal->protocol->title);
    } else {
        game_table_name_game(proposal->protocol, text);
    }
}

void party_text_countdown(const struct party *party, struct run *run, bool is_in_menu,
                          struct note *text)
{
    unsigned seconds =
        (unsigned)((elapsed(clock_now_ns(), party->due_ns) + NS_PER_S - 1) / NS_PER_S);
    struct note where;
    struct note decliners;
    text->text[0] = '\0';
    if (!party_counts_down(party)) {
        note_set(text, "%s", party->lost_ns != 0 ? "The host has left. One moment..." : "");
        return;
    }
    name_destination(party, &where);
    const char *another = strcmp(party->leader_name, party->own.name) == 0 ? "The other " : "";
    if (party->state == PARTY_PROPOSING) {
        note_set(text, "You take everyone to %s in %u.", where.text, seconds);
    } else if (seconds == 0) {
        note_set(text, "Following %s to %s.", party->leader_name, where.text);
    } else {
        note_set(text,
                 party->state == PARTY_INVITED ? "%s%s takes everyone to %s in %u."
                                               : "%s%s has gone to %s; you follow in %u.",
                 another, party->leader_name, where.text, seconds);
    }
    note_append(text, " %sESC %s.", is_in_menu ? "Outside this menu, " : "",
                party->state == PARTY_PROPOSING ? "calls it off" : "stays here");
    list_members(party, true, &decliners);
    if (decliners.text[0] != '\0') {
        note_append(text, " Staying: %s.", decliners.text);
    }
    uint32_t stayers =
        party->state != PARTY_TRAILING && seconds > 0 ? party_count_stayers(party, run) : 0;
    if (stayers > 0) {
        note_append(text, " %u player%s cannot follow.", stayers, plural(stayers));
    }
}

bool party_text_news(struct party *party, struct note *text)
{
    static const char *const endings[] = {
        [PARTY_DECLINED] = "would rather stay, so everyone does",
        [PARTY_WITHDRAWN] = "is not changing the game after all",
        [PARTY_OUTBID] = "proposed a change at the same time, and that one stands",
        [PARTY_LEFT_BEHIND] = "has gone to another game; ESC lists it"};
    enum party_news news = party->news;
    party->news = PARTY_NO_NEWS;
    if (news != PARTY_NO_NEWS) {
        note_set(text, "%s %s", party->news_name, endings[news]);
    }
    return news != PARTY_NO_NEWS;
}

void party_text_greeting(const struct party *party, struct note *text)
{
    struct note where;
    name_destination(party, &where);
    if (party->lost_ns != 0 && party->proposal.protocol == party->own.place.protocol) {
        note_set(text, "the host left, so the game starts again");
    } else if (party->state == PARTY_FOLLOWS) {
        note_set(text, "you have followed %s to %s", party->leader_name, where.text);
    } else {
        text->text[0] = '\0';
    }
}
