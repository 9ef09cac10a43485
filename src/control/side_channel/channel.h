/*
 * The side channel: what our commands tell each other beside the game. It is pure, like a protocol.
 *
 * One speaker stands for all the nodes of a command. It reports what they have sent, and echoes the
 * others' reports with the time that it held them, which gives round trips with no shared clock
 * (RFC 3550, section 6.4). A speaker is believed only once it has shown that it knows of us, which
 * a recording cannot do, or once a believed one vouches for it.
 */
#pragma once

#include "control/side_channel/path_table.h"
#include "control/side_channel/speaker.h"
#include "protocol/protocol.h"

struct side_config {
    const struct protocol *protocol;
    endpoint game;
    ip_address own_address;
    bool speaks; /* otherwise it sends nothing, and believes everyone */
    uint16_t datagram_size;
    uint8_t dscp;
    uint32_t hosts_max;
    uint64_t identity_seed;
};

enum {
    SEND_TIMES_KEPT = 256
};

struct side_channel {
    struct side_config config;
    struct host host;
    struct random random;
    uint64_t id;
    struct side_status status; /* ours; set it with side_channel_announce */
    struct side_detail detail; /* ours; the parts that each field is about keep it */
    struct side_body names;    /* ours, to go with reports; control/names/ keeps it */
    uint64_t started_ns;       /* when our nodes were started, or NEVER */
    uint64_t listening_ns;     /* and since when their socket has been open, or NEVER */

    uint64_t play_ended_ns;

    struct side_report report; /* our latest */
    uint32_t sequence;
    uint64_t sent_ns[SEND_TIMES_KEPT];
    uint64_t due_ns;
    uint32_t hurried;         /* reports still to go out quickly */
    uint32_t echo_cursors[2]; /* among strangers, and among the believed */
    uint32_t destination_cursor;

    struct id_map speaker_slots;
    struct speaker *speakers; /* we are among them, heard like any other */
    uint32_t speaker_count;
    uint32_t believed_count;
    struct path_table paths;

    const struct host_figures *named; /* the hosts that the user named, this one included */
    uint32_t named_count;
};

#define EACH_SPEAKER(each, channel)                                                                \
    for (struct speaker * (each) = (channel)->speakers;                                            \
         (each) < (channel)->speakers + (channel)->speaker_count; (each)++)

/* Only `host->send` is used. */
void side_channel_init(struct side_channel *channel, struct region *region,
                       const struct side_config *config, const struct host *host, uint64_t now_ns);

/* `arrived_ns` may be well before the call: round trips are timed from it. */
enum verdict side_channel_on_packet(struct side_channel *channel, const struct packet *packet,
                                    uint64_t arrived_ns);

/* The same, once it is decoded. */
enum verdict side_channel_on_datagram(struct side_channel *channel,
                                      const struct side_datagram *datagram, ip_address address,
                                      uint64_t arrived_ns);

/* Who sent a datagram of our game, which may be ourselves. NULL unless that is a known speaker. */
struct speaker *side_channel_sender(const struct side_channel *channel,
                                    const struct side_datagram *datagram, ip_address from);

bool side_channel_is_of_game(const struct side_channel *channel,
                             const struct side_datagram *datagram);

/* NULL if there is none with that ID. */
struct speaker *side_channel_speaker(const struct side_channel *channel, uint64_t id);

/*
 * Takes a report that another host has passed on, and heard at `heard_ns` on our clock. It never
 * overrides what comes straight from its speaker.
 */
void side_channel_on_passed_report(struct side_channel *channel, uint64_t id, ip_address address,
                                   const struct speaker_state *state, bool is_vouched_for,
                                   uint64_t heard_ns);

/* The address that the host calls its own, whose datagrams come to us from `source`. */
ip_address side_channel_host_at(const struct side_channel *channel, ip_address source);

/* Its place among the named hosts, or NO_SLOT. */
uint32_t side_channel_name_of(const struct side_channel *channel, const struct speaker *speaker);

/* A datagram from us that has no messages yet. */
struct side_datagram side_channel_datagram(const struct side_channel *channel);

/* Sends one message, of at most SIDE_BODY_MAX, to everyone. */
void side_channel_send(const struct side_channel *channel, enum side_message type,
                       const uint8_t *body, size_t length);

/* Takes a reading that was made after the last packet, and reports if that is due. */
void side_channel_on_reading(struct side_channel *channel, const struct traffic_reading *reading,
                             uint64_t now_ns);

/* Sends the next few reports quickly. */
void side_channel_hurry(struct side_channel *channel, uint32_t reports, uint64_t now_ns);

/* Whether a datagram is of our game, and from another speaker that is believed. */
bool side_channel_believes(const struct side_channel *channel, const struct side_datagram *datagram,
                           endpoint from);
void side_channel_send_match(const struct side_channel *channel, const uint8_t *body,
                             size_t length);

/* A new stage or step is told at once, and a few times. */
void side_channel_announce(struct side_channel *channel, struct side_status status,
                           uint64_t now_ns);

/* Between our reports. It grows with the number of speakers. */
uint64_t side_channel_interval_ns(const struct side_channel *channel, bool is_hurried);

/* How long a speaker may go unheard before others are asked to pass its reports on. */
uint64_t side_channel_lately_ns(const struct side_channel *channel);

/* How long a speaker may go unheard before it is taken for lost. */
uint64_t side_channel_patience_ns(const struct side_channel *channel);

/* False when memory runs out. */
bool side_channel_describe(const struct side_channel *channel, uint64_t now_ns,
                           struct network_figures *figures);
