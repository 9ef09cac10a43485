/*
 * The side channel's datagrams. Big-endian.
 *
 *   | "MWsc" | version 1 | protocol: length 1, name | game: length 1, address, port 2 |
 *   | speaker 8 | sequence 4 | messages, each | type 1 | length 2 | body |
 *
 * A message of an unknown type is skipped, and so is the end of a body that is longer than known.
 * docs/protocols/side-channel.md has each body.
 */
#pragma once

#include "base/field_cursor.h"
#include "base/statistics/network_figures.h"
#include "game/listing.h"

#include <stddef.h>

#define SIDE_IPV4_GROUP UINT64_C(0xefff1805) /* 239.255.24.5 */

enum {
    SIDE_PORT = 5245,
    SIDE_VERSION = 1,
    SIDE_DATAGRAM_MAX = 1300,
    SIDE_BODY_MAX = 1100, /* which fits any IPv6 path, with a seal and a relay's trailer */
    HOST_NAME_SIZE = 64,
    SIDE_ECHOES_MAX = 40,
    SIDE_ECHO_BYTES = 16,
    SIDE_DESTINATIONS_MAX = 12,
    SIDE_DESTINATION_BYTES = 32,
};

/* The values of these three are those of the wire. */
enum side_message {
    SIDE_REPORT = 1,
    SIDE_ECHOES,
    SIDE_DESTINATIONS,
    SIDE_STAGE,
    SIDE_STEP,
    SIDE_QUERY,
    SIDE_ANNOUNCEMENT,
    SIDE_MATCH,
    SIDE_DETAIL,

    /* The parts of control/network_test/ and control/delay/ lay out these bodies themselves. */
    SIDE_HOSTS,
    SIDE_ROW,
    SIDE_UNICAST,
    SIDE_SAMPLES,
    SIDE_SIZES,

    /* And so do control/names/, control/match/, control/party/ and control/handover/. */
    SIDE_NAMES,
    SIDE_WINS,
    SIDE_PARTY,
    SIDE_DIRECTORY,
    SIDE_MESSAGES,
};

enum side_stage {
    SIDE_WAITING, /* for other hosts, with no node started */
    SIDE_JOINING,
    SIDE_READY, /* all its robots are in */
    SIDE_PLAYING,
    SIDE_SETTLING,
    SIDE_QUIET, /* it may fall back from here to settling */
    SIDE_VIEWED,
    SIDE_GONE, /* it has left the game, and its counts are final */
    SIDE_STAGES,
};

enum step_phase {
    STEP_LOADING,
    STEP_DRAINING,
    STEP_JUDGED,
    STEP_PHASES,
};

/* What a speaker's nodes have sent to the game. */
struct side_report {
    uint32_t age_ms; /* since they started */
    uint64_t sent;
    uint64_t repeated;
    uint64_t dropped; /* before they left the host */
    uint16_t datagram_size;
};

/* What a report has said besides since 0.3. */
struct side_detail {
    bool is_present;
    uint64_t clock_ns; /* its sender's own, as it was sent */
    uint8_t dscp;
    uint16_t hears;      /* other speakers whose reports come straight to it */
    uint64_t wanted_row; /* a speaker whose row of the matrix it still waits for; or zero */
    ip_address name;     /* its place in a list of named hosts; zero without one */
    uint32_t probes;     /* that it has sent to each of those, while in play */
    ip_address address;  /* its own idea of it, which a NAT or a relay may hide */
    uint32_t host_id;    /* the same for all speakers on one machine; zero if unknown */
    bool is_relayed;
};

struct side_body {
    const uint8_t *bytes; /* NULL if there is no such message */
    size_t length;
};

struct side_echo {
    uint64_t speaker;
    uint32_t sequence;
    uint32_t held_us;
};

/* In a game with a server: what went to one host. */
struct side_destination {
    ip_address address;
    uint64_t sent;
    uint64_t resent; /* by TCP */
};

/* Why a host gave up its ramp. */
struct ramp_surrender {
    bool is_present;
    uint8_t steps;   /* that it had concluded */
    uint8_t failure; /* an enum ramp_failure */
    ip_address host;
};

/* What one host found in a step of a ramp. */
struct step_verdict {
    uint8_t step;
    uint8_t bottleneck;
    ip_address from; /* the other end of its worst path */
    uint32_t sent_per_s;
    uint32_t received_per_s;
    uint32_t loss_ppm;
    uint32_t round_trip_us; /* the slowest */

    /* All zero from 0.2. */
    uint32_t p99_us;
    uint32_t round_trip_samples;
    uint16_t frame_bytes;  /* of each datagram that it sent, with all its headers */
    uint32_t usual_per_ks; /* that its robots send in 1,000 s of ordinary play */
    struct ramp_surrender surrender;
};

struct side_status {
    uint8_t stage;
    bool serves; /* it runs the game's server */
    bool is_swarm;
    bool ramps;
    uint16_t hosts; /* that it waits for, itself included; zero if it waits for none */
    uint32_t robots;
    uint32_t remaining_ms; /* of play */

    uint8_t step; /* from 1; zero outside a ramp */
    uint8_t step_phase;
    struct step_verdict verdict; /* its latest */
};

/* Who is playing? Its header names no game, and the protocol that the asker wants, if any. */
struct side_query {
    bool will_host; /* if it finds no game */
    bool has_key;
};

/* The header says where the game is. */
struct side_announcement {
    char host_name[HOST_NAME_SIZE];
    struct game_listing listing;
};

struct side_datagram {
    char protocol[PROTOCOL_NAME_SIZE];
    endpoint game; /* its group, or its server */
    uint64_t speaker;
    uint32_t sequence;

    bool has_report; /* and a stage */
    struct side_report report;
    struct side_status status;
    struct side_detail detail;
    uint32_t echo_count;
    struct side_echo echoes[SIDE_ECHOES_MAX];
    uint32_t destination_count;
    struct side_destination destinations[SIDE_DESTINATIONS_MAX];

    /* Each of these goes in a datagram of its own. */
    bool has_query;
    struct side_query query;
    bool has_announcement;
    struct side_announcement announcement;
    const uint8_t *match; /* a body that control/match/ reads, within the datagram; or NULL */
    size_t match_length;

    struct side_body bodies[SIDE_MESSAGES]; /* by type, from SIDE_HOSTS on */
};

/*
 * Where the side channel is, beside a game on a group or at a server. Under IPv6 it has the game's
 * scope, so that a host sends to both from one address.
 */
endpoint side_group(ip_address game, bool is_broadcast);

/* Returns the length. */
size_t side_encode(struct side_datagram *datagram, uint8_t bytes[SIDE_DATAGRAM_MAX]);
bool side_decode(const uint8_t *bytes, size_t length, struct side_datagram *datagram);

/* Reads the header alone, so the datagram may be sealed. */
bool side_is_of_game(const uint8_t *bytes, size_t length, const char *protocol, endpoint game);

/* Whether it starts as a datagram of the side channel does. */
bool side_is_present(const uint8_t *bytes, size_t length);

/* All that a report says of its sender, as one record, for passing on. */
void side_transcribe_state(struct cursor *cursor, struct side_report *report,
                           struct side_status *status, struct side_detail *detail);
