/* Counts the others in the game, and reads the answer. */
#include "cli/quit_question.h"

#include "net/clock.h"

#define OPEN_NS (10 * NS_PER_S)

bool quit_question_ask(struct quit_question *question, struct run *run)
{
    bool has_others = run_count_others(run) > 0;
    question->open_until_ns = has_others ? clock_now_ns() + OPEN_NS : 0;
    return has_others;
}

bool quit_question_is_open(const struct quit_question *question)
{
    return clock_now_ns() < question->open_until_ns;
}

bool quit_question_take_key(struct quit_question *question, struct key key)
{
    if (!quit_question_is_open(question) || key.code == 'q' || key.code >= PRESS_POINT) {
        return false;
    }
    question->open_until_ns = 0;
    return key.code == '\n' || key.code == 'y';
}
