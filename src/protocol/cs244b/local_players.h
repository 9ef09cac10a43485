/* The rats that this node owns: entering, acting, and sending their States and Nicknames on time.
 */
#pragma once

#include "protocol/cs244b/game_time.h"
#include "protocol/cs244b/packet_sender.h"

enum {
    PLAYERS_AT_A_TIME = ARENA_LOOKERS_MAX
};

struct local_players {
    /* Set by the owner before local_players_init. */
    struct local_rats rats;
    const struct dialect *dialect;
    const struct host *host;
    const struct game_time *clock;
    struct packet_sender *sender;

    struct player *players;
    uint64_t *wake_ns; /* each player's next deadline, packed so that a tick can scan them all */
    uint32_t count;
    uint16_t slot_key;       /* a player's GUID ends in its slot, XOR this */
    uint32_t next_update;    /* whose turn it is to send one that is not needed */
    struct cell_index cells; /* where active local rats really are */
};

/* The active local player with this GUID, or NULL. */
static inline struct player *local_players_find(const struct local_players *locals, uint64_t guid)
{
    uint16_t slot = (uint16_t)guid ^ locals->slot_key;
    return slot < locals->count && locals->players[slot].guid == guid &&
                   locals->players[slot].active
               ? &locals->players[slot]
               : NULL;
}

/* Takes memory from `region` and, unless that failed, gives each player its GUID and name. */
void local_players_init(struct local_players *locals, struct region *region);

/* Puts the person, if there is one, in the maze to look around during discovery. */
void local_players_seat_person(struct local_players *locals);

/* Schedules every player's entry, when discovery ends. */
void local_players_start(struct local_players *locals, uint64_t now_ns);

/*
 * Lists the next few slots that have a deadline due, from `*cursor` on, and moves the cursor past
 * them. Returns how many; zero when there are no more.
 */
uint32_t local_players_next_due(const struct local_players *locals, uint32_t *cursor,
                                uint32_t due[PLAYERS_AT_A_TIME], uint64_t now_ns);

/* Places an inactive player's rat, and sends its first State and Nickname. */
void local_players_enter(struct local_players *locals, struct player *player, uint64_t now_ns);

/* Performs an action. True if the rat stepped into a new cell, where a projectile may be. */
bool local_players_act(struct local_players *locals, struct player *player, enum action action,
                       uint64_t now_ns);

/* Moves the projectile and lets the robot act, if they are due. True if the rat stepped. */
bool local_players_take_turn(struct local_players *locals, struct player *player, uint64_t now_ns);

/* Ends a turn: sends the heartbeat State and the Nickname if due, and schedules the next. */
void local_players_send_periodic(struct local_players *locals, struct player *player,
                                 uint64_t now_ns);

/* Sends a State, to tell the game of any change to the player's rat. */
void local_players_announce(struct local_players *locals, struct player *player, uint64_t now_ns);

void local_players_rename_person(struct local_players *locals, const char name[NAME_SIZE],
                                 uint64_t now_ns);

/* Has the players in turn send `count` States more than they need to. */
void local_players_send_updates(struct local_players *locals, uint32_t count, uint64_t now_ns);

/* Moves a rat that has lost a contested cell out of it, and sends its State. */
void local_players_yield_cell(struct local_players *locals, struct player *player, uint64_t now_ns);

/* Moves the rats whose turn it is to their places for the next match. */
void local_players_line_up(struct local_players *locals, uint64_t now_ns);

/* Stops the robots for good, and ends all projectiles. */
void local_players_settle(struct local_players *locals, uint64_t now_ns);

/* Sends each active player's Leaving, and makes it inactive. */
void local_players_leave(struct local_players *locals);
