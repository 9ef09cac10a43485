/* The rules of the CS244B specification that `mazewar check` tests, and what it finds of each. */
#pragma once

#include "base/text/note.h"

enum rule {
    /* Judged by listening. */
    RULE_LAYOUT,
    RULE_RESERVED,
    RULE_GUID,
    RULE_SEQUENCE,
    RULE_WALLS,
    RULE_PROJECTILE,
    RULE_SCORE,
    RULE_CLOCK,
    RULE_HEARTBEAT,
    RULE_MOVES,
    RULE_LEAVING,
    RULE_NICKNAME,
    RULE_EPOCH,

    /* Judged by provoking. */
    RULE_TAGGED,
    RULE_REPEAT,
    RULE_STOP_ON_ACK,
    RULE_ACK,
    RULE_CREDIT_ONCE,
    RULE_REQUEST,
    RULE_ORDER,
    RULE_YIELD,
    RULE_STAY,
    RULE_TIMEOUT,
    RULE_RETURN,
    RULE_STOP_ON_LEAVING,
    RULES,
};

struct rule_title {
    const char *section; /* of the specification by Bass and Surya, 13 April 2012 */
    const char *name;
};

extern const struct rule_title rule_titles[RULES];

enum ruling_result {
    RULING_UNTESTED,
    RULING_PASS,
    RULING_FAIL,
};

struct ruling {
    enum ruling_result result;
    struct note detail; /* the evidence, or why there is none */
};

const char *ruling_name(enum ruling_result result);

/* Adds to a pass or a failure what part of its rule is not in the specification's own words. */
void ruling_name_reading(struct ruling *ruling, enum rule rule);

/* The first failure stands, and so does a pass against a later RULING_UNTESTED. */
__attribute__((format(printf, 3, 4))) void
ruling_set(struct ruling *ruling, enum ruling_result result, const char *format, ...);
