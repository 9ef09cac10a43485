/*
 * A party: the people who play together, and go from game to game together. It is pure, and has no
 * leader. Whoever has shared a game with us is a member. Each says where it is, and which move led
 * there, and everyone goes where the member with the highest move is. A proposal only gives notice
 * of a move: its author makes it by going first. docs/protocols/party.md has the rules.
 */
#pragma once

#include "control/party/codec.h"

#define PARTY_LATELY_NS (3 * NS_PER_S)

enum {
    PARTY_MEMBERS_MAX = 64
};

struct party_member {
    struct party_message latest;
    uint64_t heard_ns;
};

enum party_state {
    PARTY_IDLE,
    PARTY_PROPOSING, /* our own proposal counts down */
    PARTY_INVITED,   /* another's does */
    PARTY_TRAILING,  /* a member has moved, and we count down to follow */

    /* The caller must now start the game that it proposed, or join `destination`. */
    PARTY_LEADS,
    PARTY_FOLLOWS,
};

/* What a person should be told. Each is about `party.news_name`. */
enum party_news {
    PARTY_NO_NEWS,
    PARTY_DECLINED,   /* so our proposal is off */
    PARTY_WITHDRAWN,  /* another's proposal is off */
    PARTY_OUTBID,     /* ours gave way to one that was made at the same time */
    PARTY_LEFT_BEHIND /* we declined, and they have gone */
};

/* Where a message came from, as far as the side channel can tell. */
struct party_origin {
    endpoint game;
    ip_address address;
    bool is_believed; /* as a live speaker of our own game */
};

struct party {
    struct random random;
    struct party_message own; /* the caller keeps all from `name` to `is_playing` up to date */
    bool has_arrived;
    bool is_rescuing;  /* we lead to a lost game's successor, and not to what we proposed */
    uint64_t lost_ns;  /* when our game was lost; or zero */
    uint64_t moved_ns; /* when we last made or followed a move; zero if never */
    struct party_member members[PARTY_MEMBERS_MAX];
    uint32_t member_count;

    enum party_state state;
    struct party_proposal proposal; /* that counts down */
    uint64_t due_ns;                /* when the countdown ends */
    uint64_t leader;                /* the member who proposed, or whom we follow */
    char leader_name[NAME_SIZE];
    uint64_t warned_until_ns; /* nobody follows sooner, however late they heard the proposal */

    struct party_move move; /* that we trail or follow */
    struct party_place destination;
    ip_address server; /* of the destination; zero until its host has been heard */
    uint64_t destination_heard_ns;

    enum party_news news; /* the caller clears it */
    char news_name[NAME_SIZE];

    uint64_t send_due_ns;
    uint64_t hurried_until_ns;
};

#define EACH_PARTY_MEMBER(each, party)                                                             \
    for (const struct party_member *(each) = (party)->members;                                     \
         (each) < (party)->members + (party)->member_count; (each)++)

void party_init(struct party *party, uint64_t identity_seed);

/* We are in that game. Call it whenever that may have changed. */
void party_arrive(struct party *party, struct party_place place, uint64_t now_ns);

/* We are between games, and neither speak nor listen. This ends a move. */
void party_depart(struct party *party);

/* We go our own way: nobody follows us, and we follow nobody, until we share a game again. */
void party_leave(struct party *party);

void party_on_message(struct party *party, const struct party_message *heard,
                      struct party_origin origin, uint64_t now_ns);

/* Runs the countdown. True if `party->own` is now to be sent. */
bool party_poll(struct party *party, uint64_t now_ns);

/* False while another proposal counts down. With nobody else here, there is no countdown. */
bool party_propose(struct party *party, struct party_proposal proposal, uint64_t now_ns);

/* Withdraws our own proposal, or stays behind from another's. */
void party_decline(struct party *party, uint64_t now_ns);

/*
 * Our game has lost its server. Poll on, and call this until it says what to do: the host may only
 * have gone first to the next game.
 */
enum party_rescue {
    RESCUE_WAIT,      /* which may end in a move */
    RESCUE_FALL_BACK, /* we are alone: go to any game, and we follow once we hear a member */
};

enum party_rescue party_on_game_lost(struct party *party, uint64_t now_ns);

/* Whether a member has lately been heard in our game. The host of a lost game is not. */
bool party_is_here(const struct party *party, const struct party_member *member, uint64_t now_ns);

/* Who is here, besides us. */
struct party_count {
    uint32_t people;
    uint32_t robots;
    uint32_t going_people; /* who have not declined the proposal that counts down */
    uint32_t going_robots;
    bool has_relay; /* someone is a relay's member, perhaps we ourselves */
};

struct party_count party_count(const struct party *party, uint64_t now_ns);

/* Whether a member that should follow our move has lately been heard, and is not in play here. */
bool party_awaits_anyone(const struct party *party, uint64_t now_ns);

/* NULL if there is no such member. */
const struct party_member *party_find(const struct party *party, uint64_t id);

static inline bool party_counts_down(const struct party *party)
{
    return party->state >= PARTY_PROPOSING && party->state <= PARTY_TRAILING;
}
