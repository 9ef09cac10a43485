/* Keeps a party's members, settles proposals, and decides when to follow. */
#include "control/party/party.h"

#include <string.h>

#define COUNTDOWN_NS (PARTY_COUNTDOWN_MS * NS_PER_MS)
#define TRAILING_NS (3 * NS_PER_S) /* the countdown of someone who missed the proposal */
#define INTERVAL_NS (400 * NS_PER_MS)
#define HURRIED_INTERVAL_NS (80 * NS_PER_MS)
#define INTERVAL_PER_MEMBER_NS (10 * NS_PER_MS)
#define RESCUE_NS (1500 * NS_PER_MS) /* to hear whether a host that left has only moved on */
#define HURRY_NS (2 * NS_PER_S)
#define LEADER_LIMIT_NS (8 * NS_PER_S) /* for a proposer to turn up in the new game */

static uint64_t draw_id(struct party *party)
{
    return random_next(&party->random) | 1;
}

void party_init(struct party *party, uint64_t identity_seed)
{
    *party = (struct party){.random = random_seeded(identity_seed)};
    party->own.member = draw_id(party);
}

static void hurry(struct party *party, uint64_t now_ns)
{
    party->send_due_ns = now_ns >= party->hurried_until_ns ? now_ns : party->send_due_ns;
    party->hurried_until_ns = now_ns + HURRY_NS;
}

static bool is_same_game(struct party_place a, struct party_place b)
{
    return a.protocol == b.protocol && a.game == b.game;
}

static bool is_same_place(struct party_place a, struct party_place b)
{
    return is_same_game(a, b) && maze_id_equal(a.maze, b.maze);
}

void party_arrive(struct party *party, struct party_place place, uint64_t now_ns)
{
    if (!party->has_arrived || !is_same_place(place, party->own.place)) {
        party->hurried_until_ns = 0;
        hurry(party, now_ns);
    }
    party->has_arrived = true;
    party->own.place = place;
}

void party_depart(struct party *party)
{
    party->has_arrived = false;
    party->lost_ns = 0;
    party->is_rescuing = false;
    party->state = PARTY_IDLE;
}

void party_leave(struct party *party)
{
    party->own.member = draw_id(party);
    party->member_count = 0;
    party->state = PARTY_IDLE;
}

const struct party_member *party_find(const struct party *party, uint64_t id)
{
    EACH_PARTY_MEMBER(member, party) {
        if (member->latest.member == id) {
            return member;
        }
    }
    return NULL;
}

bool party_is_here(const struct party *party, const struct party_member *member, uint64_t now_ns)
{
    return elapsed(member->heard_ns, now_ns) < PARTY_LATELY_NS &&
           is_same_place(member->latest.place, party->own.place) &&
           (party->lost_ns == 0 || member->latest.place.server_port == 0);
}

struct party_count party_count(const struct party *party, uint64_t now_ns)
{
    struct party_count count = {.has_relay = party->own.is_relayed};
    EACH_PARTY_MEMBER(member, party) {
        if (party_is_here(party, member, now_ns)) {
            bool goes = party->state == PARTY_IDLE || member->latest.declined != party->proposal.id;
            count.people++;
            count.robots += member->latest.robots;
            count.going_people += goes;
            count.going_robots += goes ? member->latest.robots : 0;
            count.has_relay = count.has_relay || member->latest.is_relayed;
        }
    }
    return count;
}

bool party_awaits_anyone(const struct party *party, uint64_t now_ns)
{
    EACH_PARTY_MEMBER(member, party) {
        if (elapsed(member->heard_ns, now_ns) < PARTY_LATELY_NS &&
            member->latest.declined != party->own.move.id &&
            !(party_is_here(party, member, now_ns) && member->latest.is_playing)) {
            return true;
        }
    }
    return false;
}

/* In a full table, only someone who has fallen silent makes way. NULL if nobody does. */
static struct party_member *make_room(struct party *party, uint64_t now_ns)
{
    if (party->member_count < PARTY_MEMBERS_MAX) {
        return &party->members[party->member_count++];
    }
    struct party_member *oldest = party->members;
    for (uint32_t i = 1; i < party->member_count; i++) {
        oldest = party->members[i].heard_ns < oldest->heard_ns ? &party->members[i] : oldest;
    }
    return elapsed(oldest->heard_ns, now_ns) >= PARTY_LATELY_NS ? oldest : NULL;
}

static void tell(struct party *party, enum party_news news, const char name[NAME_SIZE])
{
    party->news = news;
    memcpy(party->news_name, name, NAME_SIZE);
}

static void take_leader(struct party *party, const struct party_message *message)
{
    party->leader = message->member;
    memcpy(party->leader_name, message->name, NAME_SIZE);
}

/* Of proposals that count down at once, the one with the highest ID stands. */
static void on_proposal(struct party *party, const struct party_message *message, uint64_t now_ns)
{
    uint64_t id = message->proposal.id;
    if (party->state == PARTY_INVITED && message->member == party->leader &&
        id != party->proposal.id) {
        party->state = PARTY_IDLE;
        tell(party, PARTY_WITHDRAWN, message->name);
    }
    bool has_rival = party->state == PARTY_PROPOSING || party->state == PARTY_INVITED;
    if (id == 0 || id == party->own.declined || party->state >= PARTY_TRAILING ||
        (has_rival && id <= party->proposal.id)) {
        return;
    }
    if (party->state == PARTY_PROPOSING) {
        tell(party, PARTY_OUTBID, message->name);
        hurry(party, now_ns);
    } else if (party->news == PARTY_WITHDRAWN) {
        party->news = PARTY_NO_NEWS;
    }
    party->state = PARTY_INVITED;
    party->proposal = message->proposal;
    party->due_ns = now_ns + message->remaining_ms * NS_PER_MS;
    party->warned_until_ns = now_ns + TRAILING_NS;
    take_leader(party, message);
}

/* Nobody is moved without a countdown, but those who have just moved settle on one game at once. */
static uint64_t following_due_ns(const struct party *party, struct party_move move, uint64_t now_ns)
{
    if (party->moved_ns != 0 && elapsed(party->moved_ns, now_ns) < PARTY_LATELY_NS &&
        move.number == party->own.move.number) {
        return now_ns;
    }
    bool was_warned = party->state == PARTY_INVITED && move.id == party->proposal.id;
    return was_warned ? party->warned_until_ns : now_ns + TRAILING_NS;
}

static void on_move_elsewhere(struct party *party, const struct party_message *message,
                              uint64_t now_ns)
{
    /* One port cannot hold two mazes, so if our refusal was lost, there is nowhere to stay. */
    if (message->move.id == party->own.declined &&
        !is_same_game(message->place, party->own.place)) {
        tell(party, PARTY_LEFT_BEHIND, message->name);
        party_leave(party);
    } else if (party->state != PARTY_TRAILING || party_move_outranks(message->move, party->move)) {
        party->due_ns = party->state == PARTY_TRAILING
                            ? party->due_ns
                            : following_due_ns(party, message->move, now_ns);
        party->state = PARTY_TRAILING;
        party->move = message->move;
        party->destination = message->place;
        party->server = 0;
        party->proposal =
            (struct party_proposal){message->move.id, message->place.protocol,
                                    message->place.maze.width, message->place.maze.height};
        take_leader(party, message);
    }
}

/* A server is taken to be where its host's message came from, never where anyone says it is. */
static void note_destination(struct party *party, const struct party_message *message,
                             ip_address from, uint64_t now_ns)
{
    if (party->state == PARTY_TRAILING && message->move.id == party->move.id &&
        is_same_place(message->place, party->destination)) {
        party->destination_heard_ns = now_ns;
        if (message->place.server_port != 0) {
            party->destination.server_port = message->place.server_port;
            party->server = from;
            take_leader(party, message);
        }
    }
}

static void on_member(struct party *party, const struct party_message *message, uint64_t now_ns)
{
    bool outranks = party_move_outranks(message->move, party->own.move);
    if (!is_same_place(message->place, party->own.place)) {
        if (outranks) {
            on_move_elsewhere(party, message, now_ns);
        }
        return;
    }
    if (outranks) {
        party->own.move = message->move;
    }
    if (party->state == PARTY_TRAILING && !party_move_outranks(party->move, party->own.move)) {
        party->state = PARTY_IDLE;
    }
    on_proposal(party, message, now_ns);
}

void party_on_message(struct party *party, const struct party_message *heard,
                      struct party_origin origin, uint64_t now_ns)
{
    struct party_message message = *heard;
    message.place.game = origin.game;
    if (!party->has_arrived || party->state >= PARTY_LEADS || message.member == party->own.member) {
        return;
    }
    struct party_member *member = (struct party_member *)party_find(party, message.member);
    if (member != NULL && (int32_t)(message.sequence - member->latest.sequence) <= 0) {
        return;
    }
    if (member == NULL && origin.is_believed && is_same_place(message.place, party->own.place)) {
        member = make_room(party, now_ns);
        hurry(party, now_ns);
    }
    if (member != NULL) {
        *member = (struct party_member){message, now_ns};
        on_member(party, &message, now_ns);
    }
    note_destination(party, &message, origin.address, now_ns);
}

static void make_move(struct party *party, enum party_state how, struct party_move move,
                      uint64_t now_ns)
{
    party->state = how;
    party->own.move = move;
    party->moved_ns = now_ns;
}

/* Those who are left may all host the game anew at once. The highest of their moves stands. */
enum party_rescue party_on_game_lost(struct party *party, uint64_t now_ns)
{
    party->lost_ns = party->lost_ns != 0 ? party->lost_ns : now_ns;
    if (party->state != PARTY_IDLE || elapsed(party->lost_ns, now_ns) < RESCUE_NS) {
        return RESCUE_WAIT;
    }
    if (party_count(party, now_ns).people == 0) {
        party->own.move = (struct party_move){party->own.move.number - 1, 0};
        return RESCUE_FALL_BACK;
    }
    party->is_rescuing = true;
    party->proposal = (struct party_proposal){draw_id(party), party->own.place.protocol, 0, 0};
    make_move(party, PARTY_LEADS,
              (struct party_move){party->own.move.number + 1, party->proposal.id}, now_ns);
    return RESCUE_WAIT;
}

/* A relay carries one game, so there a single refusal is enough. Elsewhere it takes everyone's. */
static void run_own_proposal(struct party *party, uint64_t now_ns)
{
    struct party_count count = party_count(party, now_ns);
    if (count.going_people < count.people && (count.going_people == 0 || count.has_relay)) {
        EACH_PARTY_MEMBER(member, party) {
            if (member->latest.declined == party->proposal.id) {
                tell(party, PARTY_DECLINED, member->latest.name);
            }
        }
        party->state = PARTY_IDLE;
        hurry(party, now_ns);
    } else if (now_ns >= party->due_ns) {
        make_move(party, PARTY_LEADS,
                  (struct party_move){party->own.move.number + 1, party->proposal.id}, now_ns);
    }
}

static void run_countdown(struct party *party, uint64_t now_ns)
{
    if (party->state == PARTY_PROPOSING) {
        run_own_proposal(party, now_ns);
    } else if (party->state == PARTY_INVITED && now_ns >= party->due_ns + LEADER_LIMIT_NS) {
        party->state = PARTY_IDLE;
        tell(party, PARTY_WITHDRAWN, party->leader_name);
    } else if (party->state == PARTY_TRAILING) {
        if (elapsed(party->destination_heard_ns, now_ns) >= PARTY_LATELY_NS) {
            party->state = PARTY_IDLE;
        } else if (now_ns >= party->due_ns &&
                   (party->destination.protocol->server == NULL || party->server != 0)) {
            make_move(party, PARTY_FOLLOWS, party->move, now_ns);
        }
    }
}

bool party_poll(struct party *party, uint64_t now_ns)
{
    if (!party->has_arrived) {
        return false;
    }
    run_countdown(party, now_ns);
    if (party->state >= PARTY_LEADS || now_ns < party->send_due_ns) {
        return false;
    }
    bool proposes = party->state == PARTY_PROPOSING;
    uint64_t wait_ns =
        proposes || now_ns < party->hurried_until_ns ? HURRIED_INTERVAL_NS : INTERVAL_NS;
    wait_ns = MAX(wait_ns, party_count(party, now_ns).people * INTERVAL_PER_MEMBER_NS);
    party->send_due_ns = now_ns + random_between(&party->random, wait_ns * 3 / 4, wait_ns * 5 / 4);
    party->own.sequence++;
    party->own.proposal = proposes ? party->proposal : (struct party_proposal){0};
    party->own.remaining_ms = (uint16_t)(proposes ? elapsed(now_ns, party->due_ns) / NS_PER_MS : 0);
    return true;
}

bool party_propose(struct party *party, struct party_proposal proposal, uint64_t now_ns)
{
    if (party->state != PARTY_IDLE) {
        return false;
    }
    party->due_ns = now_ns + (party_count(party, now_ns).people > 0 ? COUNTDOWN_NS : 0);
    party->state = PARTY_PROPOSING;
    party->proposal = proposal;
    party->proposal.id = draw_id(party);
    take_leader(party, &party->own);
    hurry(party, now_ns);
    return true;
}

void party_decline(struct party *party, uint64_t now_ns)
{
    if (party_counts_down(party)) {
        if (party->state != PARTY_PROPOSING) {
            party->own.declined = party->proposal.id;
        }
        party->state = PARTY_IDLE;
        hurry(party, now_ns);
    }
}
