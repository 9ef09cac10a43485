/*
 * A Ratpack node on a fake host, with clients that the test speaks for. Their packets are written,
 * and ours are read, from the protocol page and without the codec. The action is in the default
 * maze's upper avenue, which is open from x = 5 to 30. The person starts at x = 10, facing north.
 */
#pragma once

#include "unit/protocol/fake_host.h"

#include <criterion/criterion.h>

enum wire_type {
    JOIN,
    JOIN_ANSWER,
    LEAVE,
    LEAVE_ANSWER,
    LOCATION,
    MISSILE,
    TAG,
    TAG_ANSWER,
    FORCE_STOP,
    TAG_CHEAT,
    MISSILE_CHEAT,
    MOVE_CHEAT
};
enum wire_code {
    ACCEPT = 0,
    FULL = 1,
    ID_TAKEN = 2,
    BUSY = 3,
    REJECT = 1
};
enum {
    ALL = 0,
    ROW = 5,
    START = 10
};

/* Either side of any ID that the node draws. */
#define LOW_ID 1U
#define HIGH_ID 0xfffffff0U

/* Faces south, as its missiles do. */
struct client {
    uint32_t id;
    const char *name;
    uint32_t sequence; /* the last that it used */
    uint16_t x;
    int32_t score;
    bool is_ours; /* it pads with zeros, where the authors' client leaves garbage */
};

struct datagram {
    uint64_t at_ms;
    uint32_t source;
    uint32_t destination;
    uint32_t sequence;
    const uint8_t *body;
};

extern struct fake_host *node_host;

struct session_config node_config(void);

/* Runs until the first join request is out. */
void node_open(struct session_config config);
void node_join(void);

/* Runs until the person has founded a game, and forgets what was sent. */
void node_play(void);
void node_close(void);
void node_run_ms(uint64_t duration_ms);

/* Lets time pass while `client` repeats its location every 100 ms. */
void node_run_with(struct client *client, uint64_t duration_ms);

struct player_view node_me(void);
uint32_t node_id(void);
bool node_sees(const struct client *client);
struct player_view node_view_of(const struct client *client);

size_t node_count(enum wire_type type);

/* These fail the test if there is no such packet. */
struct datagram node_sent(enum wire_type type, size_t index);
struct datagram node_last(enum wire_type type);

/* Asserts that exactly three went out, the second after 1 s and the third 2 s later. */
void node_expect_three_tries(enum wire_type type);

/* Joins a node that is playing, and stands at `x`. */
struct client client_enter(uint32_t id, const char *name, uint16_t x);

/* Each takes the client's next sequence number. */
enum verdict client_say(struct client *client, enum wire_type type, uint32_t to);
enum verdict client_join(struct client *client);
enum verdict client_answer_join(struct client *client, enum wire_code code, uint8_t players);
enum verdict client_stand(struct client *client, uint16_t x);
enum verdict client_missile(struct client *client, uint16_t x, uint32_t missile);
enum verdict client_claim(struct client *client, uint32_t victim, uint32_t missile);
enum verdict client_answer_claim(struct client *client, uint32_t missile, enum wire_code code);
enum verdict client_accuse(struct client *client, enum wire_type type, uint32_t accused);
