/*
 * Admitting other players and letting them go: a member's answers to JoinGameRequest and
 * LeaveGameRequest. One joiner at a time is accepted, and is the roster's candidate until it plays.
 */
#pragma once

#include "protocol/ratpack/local_players.h"

struct admission {
    struct ratpack_roster *roster;
    struct ratpack_sender *sender;
    const struct ratpack_players *players;

    uint32_t players_max;
    uint64_t candidate_ns; /* when the candidate was last accepted */
};

/* Refuses a join request from someone else than the member or candidate who has its ID. True if so.
 */
bool ratpack_admission_refuse_duplicate(struct admission *admission,
                                        const struct ratpack_peer *peer,
                                        const struct ratpack_message *request, uint64_t now_ns);

/* Takes the joiner out of the game if it was in. True if the request is ours to answer. */
bool ratpack_admission_note_join_request(struct admission *admission, struct ratpack_peer *peer,
                                         uint32_t sequence, uint64_t now_ns);

/* Has every seated player accept the joiner, or say that the game is full or a join is in progress.
 */
void ratpack_admission_answer_join_request(struct admission *admission,
                                           const struct ratpack_peer *peer, uint64_t now_ns);

/* The peer has sent a LocationStatus. If it is the candidate, that makes it a member. */
void ratpack_admission_on_location(struct admission *admission, struct ratpack_peer *peer);

/* Forgets a candidate that has not played within 7 s. */
void ratpack_admission_expire_candidate(struct admission *admission, uint64_t now_ns);

/* Removes the peer and has every seated player answer, unless the request is out of date. */
void ratpack_admission_on_leave_request(struct admission *admission, struct ratpack_peer *peer,
                                        uint32_t sequence, uint64_t now_ns);
