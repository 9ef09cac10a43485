/*
 * Names over the side channel. A speaker's Names message rides in its reports, so it costs no
 * datagram, comes in order, and is believed when they are. This part keeps what each speaker said
 * last, decides whose word holds, and makes a name book of that. It is pure.
 */
#pragma once

#include "control/names/codec.h"
#include "control/side_channel/channel.h"

enum {
    NAMING_SPEAKERS_MAX = 64
};

/* The players that one speaker says are its own. */
struct name_claim {
    uint64_t speaker;
    ip_address address;
    uint64_t heard_ns;
    bool has_lapsed; /* it has left, or fallen silent: any other speaker may take its IDs */
    bool is_finished;
    bool is_held; /* it has gone on to another match, while we still show the last */
    struct maze_id maze;
    struct name_list players;
};

/* Where our own view stands. */
enum naming_stage {
    NAMING_PLAY,
    NAMING_LOBBY,
    NAMING_RESULT, /* the next match gives out the same IDs again, and must not rename these */
};

/* Its owner sets the first two; the rest starts as zeros. */
struct name_exchange {
    struct side_channel *channel;
    bool wire_lacks_names;

    enum naming_stage stage;
    uint32_t claim_count;
    struct name_claim claims[NAMING_SPEAKERS_MAX]; /* the earliest speaker first */
    struct name_claim seats;                       /* the server's word, which alone holds */
    struct lobby_view lobby;
    struct server_word server;

    uint8_t body[NAMES_BODY_MAX]; /* ours, which the channel points to */
    bool owes_report;
    uint64_t hurried_ns;
};

/* What we have to say from now on. Call several times a second. */
void name_exchange_say(struct name_exchange *names, const struct names_message *own,
                       enum naming_stage stage, uint64_t now_ns);

/* After the channel has applied this datagram. */
void name_exchange_on_datagram(struct name_exchange *names, const struct side_datagram *datagram,
                               ip_address from, uint64_t now_ns);

void name_exchange_write_book(const struct name_exchange *names, struct name_book *book);
