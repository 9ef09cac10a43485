/*
 * The state of one Ratpack node, shared by the files of this folder and by nothing else.
 *
 * A `peer` is what the wire has said about an ID. A `player` is the truth about a rat that this
 * node owns, and player N is always in peer slot N. Each player joins, answers and leaves for
 * itself, but all share the node's one list of members.
 */
#pragma once

#include "base/rate_limit.h"
#include "game/maze/referee.h"
#include "game/maze/robot.h"
#include "protocol/protocol.h"
#include "protocol/ratpack/codec.h"

#define TIMEOUT_NS (10 * NS_PER_S)
#define PATIENCE_NS (7 * NS_PER_S) /* the waits of 1, 2 and 4 s together */
#define STALE_STOP_NS (700 * NS_PER_MS)

enum {
    RATPACK_PLAYERS_MAX = 127,
    PEER_SLOTS = SMALL_GAME_PLAYERS_MAX,
    TRIES = 3,
    MISSILES_REMEMBERED = 128, /* 7 s of firing as fast as a key repeats */
    CLAIMS_MAX = 1000,

    /* Timer tokens. A claim's is its index. */
    TOKEN_JOIN = CLAIMS_MAX,
    TOKEN_LEAVE,
};

struct slot_set {
    uint64_t words[PEER_SLOTS / 64];
};

/* A peer's missile as it flies in our game, on our clock. */
struct missile {
    uint32_t id;
    bool known;
    bool flying;
    bool paid;
    uint32_t struck; /* the local player that it met, plus one */
    uint32_t asked;  /* the local player whose answer waits for it to end, plus one */
    struct pose pose;
    uint64_t due_ns;
};

struct peer {
    uint32_t id;
    uint32_t sequence;          /* the highest heard */
    uint32_t location_sequence; /* of the newest LocationStatus, or of a later join or leave */
    char name[NAME_SIZE];
    bool member;
    bool is_original; /* the authors' client, known by the garbage in its padding */
    uint64_t heard_ns;
    uint64_t located_ns;
    struct pose claimed; /* the arena has it elsewhere if that cell was occupied */
    bool blocked;
    int32_t score;

    uint64_t stranger_since_ns; /* it sends game traffic and is no member; zero otherwise */
    uint64_t stopped_ns;        /* when we last told it so */

    struct missile missiles[MISSILES_REMEMBERED]; /* by ID */
    uint32_t missiles_flying;
    uint32_t newest_missile;
    struct pose missile_reported;
    bool missile_unfinished; /* by its own word, it has a missile in the air */

    struct tag_tally tags_by;
    struct tag_tally tags_on;
    struct slot_set accusers[CHEATS];
    uint8_t marks;
    uint64_t alert_due_ns;
};

enum seat {
    SEAT_WAITING, /* for its turn to join */
    SEAT_TAKEN,
    SEAT_REFUSED,
};

struct player {
    struct rat rat;
    struct robot robot;
    enum seat seat;
    bool placed;
    bool has_played;
    uint32_t sequence;
    uint32_t missile; /* the ID of its latest */
    uint32_t missiles_fired;
    uint32_t tags_forfeited;
    uint64_t action_due_ns;
    uint64_t missile_due_ns;
    uint64_t location_due_ns;
    uint64_t contended_since_ns;
    struct slot_set awaited; /* members that have yet to acknowledge its leaving */
    char name[NAME_SIZE];

    /* Its own part of each peer's tallies, which leaves the view with it if it loses its seat. */
    struct tag_tally tags_by[PEER_SLOTS];
    struct tag_tally tags_on[PEER_SLOTS];
};

/* A tag that a local shooter has asked its victim to confirm. */
struct claim {
    uint32_t tries; /* zero when free */
    uint32_t shooter;
    uint32_t victim_id;
    uint32_t missile;
    uint64_t made_ns;
};

/* The one local player that is joining. */
struct attempt {
    uint32_t player; /* NO_SLOT when there is none */
    uint32_t tries;  /* zero while it waits to start */
    uint64_t due_ns; /* tells its timer from an earlier one that was already on its way */
    uint32_t setbacks;
    uint32_t ids_tried;
    const char *obstacle; /* why the last round of tries failed, or NULL */
    uint32_t stated_players;
    struct slot_set accepts;
    uint64_t rival_ns;      /* when a joiner with a lower ID was last heard */
    uint64_t full_since_ns; /* when a returning player was first told that the game is full */
    bool hurried;
    bool is_return;
};

struct ratpack {
    struct region region;
    struct session_config config;
    struct host host;
    struct random random;
    struct random identities;
    enum phase phase;
    struct error failure;
    bool turned_away;
    bool settling;
    bool told_of_maze;
    uint32_t misfits; /* positions heard that lie outside our maze */

    struct arena arena;
    struct referee referee;
    struct peer *peers;
    struct id_map peer_slots;
    uint32_t peer_count;
    uint64_t remote_heard_ns;
    uint64_t packets_heard;
    uint64_t packets_missed;
    struct rate_limit replies;

    struct player *players;
    uint32_t player_count;
    uint32_t next_update; /* whose turn it is to send one that is not needed */
    uint32_t seated;
    uint64_t seated_ns;
    struct attempt attempt;
    uint32_t candidate; /* the joiner that we have accepted, or NO_SLOT */
    uint64_t candidate_ns;
    uint64_t greeted_ns; /* when we last sent a LocationStatus for a stranger's sake */
    uint32_t leave_tries;

    struct claim claims[CLAIMS_MAX];
    uint32_t claims_open;
};

static inline void slot_set_put(struct slot_set *set, uint32_t slot, bool present)
{
    uint64_t bit = UINT64_C(1) << slot % 64;
    set->words[slot / 64] = present ? set->words[slot / 64] | bit : set->words[slot / 64] & ~bit;
}

static inline bool slot_set_has(const struct slot_set *set, uint32_t slot)
{
    return set->words[slot / 64] >> slot % 64 & 1;
}

static inline uint32_t slot_set_count(const struct slot_set *set)
{
    uint32_t count = 0;
    for (size_t i = 0; i < COUNT_OF(set->words); i++) {
        count += (uint32_t)__builtin_popcountll(set->words[i]);
    }
    return count;
}

static inline uint32_t peer_slot(const struct ratpack *session, const struct peer *peer)
{
    return (uint32_t)(peer - session->peers);
}

static inline uint32_t player_id(const struct ratpack *session, const struct player *player)
{
    return session->peers[player->rat.slot].id;
}

/* A ForceStopGame this soon after a rejoin was sent before its sender knew of it. */
static inline bool has_just_returned(const struct ratpack *session, uint64_t now_ns)
{
    return session->attempt.is_return && now_ns - session->seated_ns < STALE_STOP_NS;
}

/* Waits double: 1, 2 and 4 s. */
static inline void arm_wait(struct ratpack *session, uint32_t token, uint32_t tries,
                            uint64_t now_ns)
{
    host_arm(&session->host,
             &(struct timer){.token = token, .start_ns = now_ns, .expire_after_ms = 500U << tries});
}

#define EACH_SEATED(each, session)                                                                 \
    for (struct player * (each) = next_seated(session, 0); (each) != NULL;                         \
         (each) = next_seated(session, (each)->rat.slot + 1))

static inline struct player *next_seated(const struct ratpack *session, uint32_t slot)
{
    while (slot < session->player_count && session->players[slot].seat != SEAT_TAKEN) {
        slot++;
    }
    return slot < session->player_count ? &session->players[slot] : NULL;
}

/* members.c: who is in the game, and answering those who come and go */

/* NULL if the ID is unknown. */
struct peer *members_find(const struct ratpack *session, uint32_t id);

/* Makes a record if there is none. NULL when every record is in use. */
struct peer *members_record(struct ratpack *session, uint32_t id, uint64_t now_ns);
struct player *members_find_player(const struct ratpack *session, uint32_t id);
void members_give_new_id(struct ratpack *session, struct player *player);
uint32_t members_count(const struct ratpack *session);

/* Takes it out of the game and the view, and says so with `reason` if it was in view. */
void members_remove(struct ratpack *session, struct peer *peer, enum event_kind reason);

/* Whether a join request is from someone else than the player or candidate who has its ID. */
bool members_is_duplicate(const struct ratpack *session, const struct peer *peer,
                          const struct ratpack_message *request);
void members_answer_join(struct ratpack *session, uint32_t joiner, enum ratpack_join_code code,
                         uint64_t now_ns);
void members_on_join_request(struct ratpack *session, struct peer *peer, uint32_t sequence,
                             uint64_t now_ns);
void members_on_leave_request(struct ratpack *session, struct peer *peer, uint32_t sequence,
                              uint64_t now_ns);

/* The peer has sent a LocationStatus. False if it is a stranger to our game. */
bool members_admit(struct ratpack *session, struct peer *peer, uint64_t now_ns);
void members_tick(struct ratpack *session, uint64_t now_ns);

/* joining.c: our own players' way in, and out */

void joining_next(struct ratpack *session, uint64_t now_ns);
void joining_on_response(struct ratpack *session, const struct peer *responder,
                         const struct ratpack_message *response, uint64_t now_ns);
void joining_on_timer(struct ratpack *session, uint64_t now_ns);
void joining_note_rival(struct ratpack *session, const struct ratpack_message *request,
                        uint64_t now_ns);
void joining_note_game(struct ratpack *session, uint64_t now_ns);

/* To give way to another game: every player leaves, and joins again with its score. */
void joining_start_over(struct ratpack *session, uint64_t now_ns);

/* leaving.c */

/* Sends, or sends again, for each player that some member has yet to answer. */
void leaving_ask(struct ratpack *session, uint64_t now_ns);
bool leaving_is_done(const struct ratpack *session);

/* rats.c: our own rats, and where the others are */

/* Fills in the source and the next sequence number. */
void rats_send(struct ratpack *session, struct player *player, struct ratpack_message message);
void rats_announce(struct ratpack *session, struct player *player, uint64_t now_ns);
void rats_place(struct ratpack *session, struct player *player);
void rats_enter(struct ratpack *session, struct player *player, uint64_t now_ns);
void rats_act(struct ratpack *session, struct player *player, enum action action, uint64_t now_ns);
void rats_tick(struct ratpack *session, uint64_t now_ns);
enum verdict rats_on_location(struct ratpack *session, struct peer *peer,
                              const struct ratpack_message *location, uint64_t now_ns);

/* missiles.c: others' missiles in our game, and our answers as victims */

enum verdict missiles_on_status(struct ratpack *session, struct peer *shooter,
                                const struct ratpack_message *status, bool is_newest,
                                uint64_t now_ns);
void missiles_on_tag_request(struct ratpack *session, struct peer *shooter, struct player *victim,
                             uint32_t id, uint64_t now_ns);

/* A local rat has stepped, perhaps onto a missile. */
void missiles_after_step(struct ratpack *session, uint64_t now_ns);
void missiles_tick(struct ratpack *session, uint64_t now_ns);

/* claims.c: our own missiles, and our requests as shooters */

/* If the player's missile is in a rat's cell, ends it and asks that rat to confirm. */
void claims_look_for_victim(struct ratpack *session, struct player *shooter, uint64_t now_ns);
void claims_on_response(struct ratpack *session, struct player *shooter,
                        const struct ratpack_message *response, uint64_t now_ns);
void claims_on_timer(struct ratpack *session, uint32_t token, uint64_t now_ns);
void claims_forfeit_all(struct ratpack *session);

/* alerts.c: agreeing on who cheats */

void alerts_on_alert(struct ratpack *session, const struct peer *accuser,
                     const struct ratpack_message *alert);
void alerts_tick(struct ratpack *session, uint64_t now_ns);

/* dispatch.c and scoreboard.c */

enum verdict dispatch_packet(struct ratpack *session, const struct packet *packet, uint64_t now_ns);
void scoreboard_fill(const struct ratpack *session, struct snapshot *snapshot);

/* inspect.c */
bool ratpack_inspect(const uint8_t *bytes, size_t length, bool wants_text,
                     struct packet_summary *summary);
