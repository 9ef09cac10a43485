/* Q lies beside the keys that steer, so while others are in the game it asks before it quits. */
#pragma once

#include "run/run.h"
#include "ui/key.h"

#define QUIT_QUESTION "Leave the game? ENTER leaves; any other key plays on."

struct quit_question {
    uint64_t open_until_ns;
};

/* False if there is nobody to leave behind, and so nothing to ask. No view may be held. */
bool quit_question_ask(struct quit_question *question, struct run *run);
bool quit_question_is_open(const struct quit_question *question);

/* True if the key says yes. Any other key but Q closes the question. */
bool quit_question_take_key(struct quit_question *question, struct key key);
