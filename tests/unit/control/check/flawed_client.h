/* A small CS244B client, written to the letter of the specification, with one flaw of choice. */
#pragma once

#include "protocol/protocol.h"

enum flaw {
    FLAW_NONE,
    FLAW_LITTLE_ENDIAN,
    FLAW_SWAPPED_POSITION,
    FLAW_PADDED,
    FLAW_SHORT_NICKNAME,
    FLAW_GARBAGE,
    FLAW_FRESH_GUIDS,
    FLAW_COUNTS_BY_TWO,
    FLAW_STUCK_SEQUENCE,
    FLAW_ENTERS_WALL,
    FLAW_FAST_PROJECTILE,
    FLAW_WRONG_PENALTY,
    FLAW_FREE_SHOTS,
    FLAW_INVENTS_TAGS,
    FLAW_SECONDS,
    FLAW_SLOW_HEARTBEAT,
    FLAW_HIDES_STEPS,
    FLAW_SPLIT_RESPAWN,
    FLAW_WRONG_LEAVER,
    FLAW_NO_LEAVING,
    FLAW_SLOW_NICKNAME,
    FLAW_OWN_EPOCH,
    FLAW_INVULNERABLE,
    FLAW_NO_REPEAT,
    FLAW_SLOW_REPEAT,
    FLAW_RENUMBERS_TAGGED,
    FLAW_IGNORES_ACK,
    FLAW_NO_ACK,
    FLAW_WRONG_ACK,
    FLAW_CREDITS_COPIES,
    FLAW_IGNORES_REQUEST,
    FLAW_TAKES_OLD_STATES,
    FLAW_NEVER_YIELDS,
    FLAW_ALWAYS_YIELDS,
    FLAW_NO_TIMEOUT,
    FLAW_EARLY_TIMEOUT,
    FLAW_BANS_SILENT_PEER,
    FLAW_IGNORES_LEAVING,
    FLAW_DEAF,
    FLAW_COUNTER_PER_TYPE,
    FLAW_COUNTERS_FAR_APART, /* the same, as it looks once it has played for a while */
    FLAW_SIGNED_TOKENS,
    FLAW_REVERSED_BIT_FIELDS,
    FLAW_ZERO_FOR_NO_PROJECTILE,
    FLAW_SWAPPED_SCORE,
    FLAW_SWAPPED_TIMESTAMP,
    FLAW_SWAPPED_HALVES,
    FLAW_NONE_BUT_ONE_HIT_A_SHOT, /* until the shooter shows no projectile, which is right */
};

/* Of the clients that are created from now on. Each test has a process of its own. */
extern enum flaw next_flaw;

/*
 * Unless its behaviour is to stay still, it walks and fires for its first 7 s in play, as the
 * person is asked to. It knows one peer at a time, and names no maze.
 */
extern const struct protocol flawed_client;
