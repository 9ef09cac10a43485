/* The table of rules. Their names are in the JSON result, so they stay as they are. */
#include "control/check/rules.h"

#include <stdarg.h>
#include <stdio.h>

const struct rule_title rule_titles[RULES] = {
    [RULE_LAYOUT] = {"3", "packet layout"},
    [RULE_RESERVED] = {"3.1.2", "reserved bytes are zero"},
    [RULE_GUID] = {"3.1.3", "one GUID for each session"},
    [RULE_SEQUENCE] = {"3.1.4", "sequence numbers rise by one"},
    [RULE_WALLS] = {"3.2.1", "the rat stays out of walls"},
    [RULE_PROJECTILE] = {"3.2.2", "projectiles fly straight"},
    [RULE_SCORE] = {"3.2.3", "scores follow shots and tags"},
    [RULE_CLOCK] = {"3.2.4", "game time is in milliseconds"},
    [RULE_HEARTBEAT] = {"4.1", "a State every 500 ms"},
    [RULE_MOVES] = {"4.1", "one State for each move"},
    [RULE_LEAVING] = {"4.5", "a Leaving on exit"},
    [RULE_NICKNAME] = {"4.6", "a Nickname every 5 s"},
    [RULE_EPOCH] = {"4.8", "joins on the game's time"},
    [RULE_TAGGED] = {"4.3.1", "admits a hit"},
    [RULE_REPEAT] = {"4.3.1", "repeats Tagged every 500 ms"},
    [RULE_STOP_ON_ACK] = {"4.3.1", "an ACK ends the repeats"},
    [RULE_ACK] = {"3.5", "acknowledges every Tagged"},
    [RULE_CREDIT_ONCE] = {"3.1.4", "a repeated Tagged scores once"},
    [RULE_REQUEST] = {"3.7", "retransmits on request"},
    [RULE_ORDER] = {"4.9.2", "drops old States"},
    [RULE_YIELD] = {"4.3", "yields to a lower token"},
    [RULE_STAY] = {"4.3", "stays against a higher token"},
    [RULE_TIMEOUT] = {"4.5", "10 s of silence end repeats"},
    [RULE_RETURN] = {"4.7", "takes a silent peer back"},
    [RULE_STOP_ON_LEAVING] = {"4.3.1", "a Leaving ends the repeats"},
};

const char *ruling_name(enum ruling_result result)
{
    static const char *const names[] = {"untested", "pass", "fail"};
    return names[result];
}

void ruling_name_reading(struct ruling *ruling, enum rule rule)
{
    static const char *const readings[RULES] = {
        [RULE_WALLS] = "that walls bar a rat",
        [RULE_SCORE] = "the point values",
        [RULE_ACK] = "an ACK even for an old Tagged",
        [RULE_CREDIT_ONCE] = "one credit for all copies",
        [RULE_REQUEST] = "that a request must be answered",
        [RULE_YIELD] = "unsigned tokens",
        [RULE_STAY] = "unsigned tokens",
    };
    if (readings[rule] != NULL && ruling->result != RULING_UNTESTED) {
        note_append(&ruling->detail, " (our reading, not the specification's words: %s)",
                    readings[rule]);
    }
}

void ruling_set(struct ruling *ruling, enum ruling_result result, const char *format, ...)
{
    if (ruling->result == RULING_FAIL || result < ruling->result) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(ruling->detail.text, sizeof ruling->detail.text, format, arguments);
    va_end(arguments);
    ruling->result = result;
}
