/* What a person is told about their party. No view may be held. */
#pragma once

#include "control/party/party.h"
#include "run/run.h"

/* The players of the game who are not of the party, and so could not follow it. */
uint32_t party_count_stayers(const struct party *party, struct run *run);

/* Whether there are neither of those, nor members here. */
bool party_is_alone(const struct party *party, struct run *run);

/* The names of the members who are here; empty if there are none. */
void party_text_company(const struct party *party, struct note *text);

/* The countdown; empty if there is none. In a menu, Escape only goes back. */
void party_text_countdown(const struct party *party, struct run *run, bool is_in_menu,
                          struct note *text);

/* Takes the party's news. False if it has none. */
bool party_text_news(struct party *party, struct note *text);

/* For the game that the party is now moving to; empty for whoever proposed it. */
void party_text_greeting(const struct party *party, struct note *text);
