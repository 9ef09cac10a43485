/*
 * Tag requests: the shooter's side of TagConfirmationRequest and TagConfirmationResponse. The
 * shooter asks, up to three times, and takes its 11 points only on an accept.
 */
#pragma once

#include "protocol/ratpack/local_players.h"
#include "protocol/ratpack/timeouts.h"

/* A tag that a local shooter has asked its victim to confirm. */
struct tag_request {
    uint32_t tries; /* zero when free */
    uint32_t shooter;
    uint32_t victim_id;
    uint32_t missile;
    uint64_t made_ns;
};

struct tag_requests {
    const struct host *host;
    const struct ratpack_roster *roster;
    struct ratpack_sender *sender;
    struct ratpack_players *players;

    struct tag_request items[TAG_REQUESTS_MAX]; /* by timer token */
    uint32_t open;
    uint32_t forfeited[RATPACK_PLAYERS_MAX]; /* by shooter */
};

/* If the player's missile is in a rat's cell, ends it and asks that rat to confirm. */
void ratpack_tag_requests_look_for_victim(struct tag_requests *requests,
                                          struct ratpack_player *shooter, uint64_t now_ns);

/* Closes the request that this answers, if it is open, and credits the shooter on an accept. */
void ratpack_tag_requests_on_response(struct tag_requests *requests, struct ratpack_player *shooter,
                                      const struct ratpack_message *response, uint64_t now_ns);

/* Asks again, or after the last try reports the tag as forfeited. */
void ratpack_tag_requests_on_timer(struct tag_requests *requests, uint32_t token, uint64_t now_ns);

/* Reports every open request as forfeited, and closes it. */
void ratpack_tag_requests_forfeit_all(struct tag_requests *requests);

/* Whether the rat in the shooter's sights may have respawned, with its accept lost on the way. */
bool ratpack_tag_requests_doubt_target(const struct tag_requests *requests,
                                       const struct ratpack_player *shooter);

/* How many of a local player's requests are open or were forfeited. */
uint32_t ratpack_tag_requests_count_unanswered(const struct tag_requests *requests,
                                               uint32_t shooter);
