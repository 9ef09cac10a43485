/* The course of a check: wait for a client, test it, and have the person quit and restart it. */
#include "control/check/checker.h"

#include "control/check/play_rules.h"
#include "control/check/position_form.h"
#include "control/check/sequence_rules.h"
#include "protocol/cs244b/cs244b.h"

#define WAIT_NS (30 * NS_PER_S)
#define LISTEN_NS (8 * NS_PER_S)
#define UNREADABLE_NS (6 * NS_PER_S) /* long enough to hear its name */
#define QUIT_NS (12 * NS_PER_S)
#define REJOIN_NS (15 * NS_PER_S)

enum {
    SEATS = 8, /* clients built on the course's skeleton have room for no more players */
    PACKETS_TO_JUDGE = 5,
};

bool checker_knows(const struct protocol *protocol)
{
    return protocol == &cs244b_protocol || protocol == &cs244b_legacy_protocol;
}

struct checker *checker_create(const struct checker_config *config, const struct host *host,
                               uint64_t now_ns)
{
    struct checker *checker = calloc(1, sizeof *checker);
    if (checker != NULL) {
        checker->config = *config;
        checker->only_listens = host == NULL;
        checker->host = host != NULL ? *host : (struct host){0};
        checker->phase_ns = checker->listener.clocks.started_ns = now_ns;
        checker->listener.maze = config->maze;
        checker->listener.dialect = config->protocol == &cs244b_legacy_protocol
                                        ? &cs244b_legacy_dialect
                                        : &cs244b_published_dialect;
    }
    return checker;
}

void checker_destroy(struct checker *checker)
{
    if (checker != NULL) {
        check_listener_release(&checker->listener);
        free(checker);
    }
}

void checker_on_packet(struct checker *checker, const struct packet *datagram, uint64_t now_ns)
{
    struct mazewar_cs244b_packet packet;
    struct checked_client *client =
        check_listener_take(&checker->listener, datagram, &packet, now_ns);
    if (client != NULL) {
        script_on_packet(&checker->scripts[client - checker->listener.clients], &packet, now_ns);
    }
}

static void enter(struct checker *checker, enum checker_phase phase, uint64_t now_ns)
{
    checker->phase = phase;
    checker->phase_ns = now_ns;
}

struct census {
    uint32_t present; /* and readable */
    uint32_t seated;  /* those whom a client may still list, and our opponents */
    uint32_t opponents;
    bool has_unreadable;
};

static struct census take_census(const struct checker *checker, uint64_t now_ns)
{
    struct census census = {0};
    for (uint32_t i = 0; i < checker->listener.count; i++) {
        const struct checked_client *client = &checker->listener.clients[i];
        bool is_present = client_is_present(client, now_ns);
        census.present += is_present && !client->is_unreadable;
        census.has_unreadable |= is_present && client->is_unreadable;
        census.opponents += checker->scripts[i].has_begun && !checker->scripts[i].has_ended;
        census.seated += now_ns - client->heard_ns < TIMEOUT_NS && !client->is_alias;
    }
    census.seated += census.opponents;
    return census;
}

/* A game that already has more than the usual seats has shown that it can take more. */
static bool has_seat(const struct checker *checker, const struct census *census)
{
    bool is_large = census->present > SEATS && checker->listener.dialect->players_max > SEATS;
    return is_large ? census->opponents < SEATS : census->seated < SEATS;
}

/* Whether anything is left to do for this client. */
static bool test_client(struct checker *checker, uint32_t index, uint64_t now_ns)
{
    struct checked_client *client = &checker->listener.clients[index];
    struct script *script = &checker->scripts[index];
    struct census census = take_census(checker, now_ns);
    uint64_t known_ns = now_ns - client->first_ns;
    if (census.has_unreadable) { /* it would misread our positions, and might crash */
        script_abandon(script, "a client with unreadable packets came");
        return known_ns < UNREADABLE_NS;
    }
    if (!script->has_begun) {
        if (!client_is_present(client, now_ns) || client->cell_count == 0) {
            return client_is_present(client, now_ns) && known_ns < 2 * LISTEN_NS;
        }
        if (known_ns < LISTEN_NS || !has_seat(checker, &census) ||
            now_ns - client->entered_ns < ONE_CHANGE_NS) {
            return known_ns < 2 * LISTEN_NS || census.opponents > 0;
        }
        if (!checker->has_asked_to_stand) {
            checker->has_asked_to_stand = true;
            host_notice(
                &checker->host,
                "now leave your rat standing still for about 40 s; \"check\" will shoot it");
        }
        script_begin(script, &checker->host, checker->listener.dialect, client,
                     hash_fold(checker->config.seed, index), now_ns);
    }
    script_tick(script, checker->listener.count > 1, now_ns);
    return !script->has_ended;
}

static void test_clients(struct checker *checker, uint64_t now_ns)
{
    bool is_busy = false;
    bool has_crashed = false;
    for (uint32_t i = 0; i < checker->listener.count; i++) {
        const struct checked_client *client = &checker->listener.clients[i];
        is_busy |= test_client(checker, i, now_ns);
        has_crashed |= !client->has_left && !client->is_unreadable && !client->is_alias &&
                       now_ns - client->heard_ns < TIMEOUT_NS + REJOIN_NS;
    }
    struct census census = take_census(checker, now_ns);
    if (is_busy || (census.present == 0 && has_crashed && !census.has_unreadable)) {
        return; /* one that fell silent may be started again */
    }
    if (census.present == 0 || census.has_unreadable) {
        enter(checker, CHECKER_DONE, now_ns);
        return;
    }
    host_notice(&checker->host, "now quit your client, the way that a player would");
    enter(checker, CHECKER_QUITTING, now_ns);
}

/* The opponent of a client that has quit keeps that client's time, for its successor to adopt. */
static void wait_for_quit(struct checker *checker, uint64_t now_ns)
{
    if (take_census(checker, now_ns).present > 0) {
        if (now_ns - checker->phase_ns > QUIT_NS) {
            enter(checker, CHECKER_DONE, now_ns);
        }
        return;
    }
    bool needs_rejoin = checker->listener.dialect->has_game_time;
    struct opponent *timekeeper = NULL;
    for (uint32_t i = 0; i < checker->listener.count; i++) {
        needs_rejoin &= checker->listener.clients[i].rulings[RULE_EPOCH].result == RULING_UNTESTED;
        timekeeper = checker->scripts[i].has_begun ? &checker->scripts[i].opponent : timekeeper;
    }
    if (!needs_rejoin || timekeeper == NULL) {
        enter(checker, CHECKER_DONE, now_ns);
        return;
    }
    timekeeper->is_silent = false;
    timekeeper->guid ^= 1; /* its Leaving may yet reach the new client */
    checker->timekeeper = timekeeper;
    checker->tested = checker->listener.count;
    host_notice(&checker->host, "now start it again, to test how it joins; or press Ctrl-C");
    enter(checker, CHECKER_REJOINING, now_ns);
}

static void wait_for_rejoin(struct checker *checker, uint64_t now_ns)
{
    const struct check_listener *listener = &checker->listener;
    bool has_rejoined = listener->count > checker->tested &&
                        now_ns - listener->clients[checker->tested].first_ns > NS_PER_S;
    opponent_tick(checker->timekeeper, now_ns);
    if (has_rejoined || now_ns - checker->phase_ns > REJOIN_NS) {
        enter(checker, CHECKER_DONE, now_ns);
    }
}

bool checker_tick(struct checker *checker, uint64_t now_ns)
{
    if (checker->phase == CHECKER_WAITING && checker->listener.count > 0) {
        host_notice(&checker->host, "a client is here; walk a few steps and fire down a corridor");
        enter(checker, CHECKER_TESTING, now_ns);
    } else if (checker->phase == CHECKER_WAITING) {
        uint64_t longer_ns = saturating_sub(checker->config.limit_ns, CHECK_LIMIT_NS);
        if (now_ns - checker->phase_ns > WAIT_NS + longer_ns) {
            enter(checker, CHECKER_DONE, now_ns);
        }
    } else if (checker->phase == CHECKER_TESTING) {
        test_clients(checker, now_ns);
    } else if (checker->phase == CHECKER_QUITTING) {
        wait_for_quit(checker, now_ns);
    } else if (checker->phase == CHECKER_REJOINING) {
        wait_for_rejoin(checker, now_ns);
    }
    return checker->phase != CHECKER_DONE &&
           now_ns - checker->listener.clocks.started_ns < checker->config.limit_ns;
}

static void conclude_header(struct checked_client *client, uint64_t now_ns)
{
    uint32_t count = client->datagrams;
    if (count >= PACKETS_TO_JUDGE) {
        CLIENT_PASS(client, RULE_LAYOUT, "%u packets were well formed", count);
        CLIENT_PASS(client, RULE_GUID, "%u packets had this one", count);
    }
    if (client->rises >= PACKETS_TO_JUDGE) {
        CLIENT_PASS(client, RULE_RESERVED, "in all its packets");
    }
    sequence_rules_conclude(client);
    CLIENT_UNTESTED(client, RULE_LEAVING, "%s",
                    now_ns - client->heard_ns < 2 * NS_PER_S
                        ? "it was still playing at the end"
                        : "it fell silent without one: it crashed, or sends none, or that one "
                          "packet was lost");
}

static const char *why_unprovoked(const struct checker *checker, uint32_t index, uint64_t now_ns)
{
    const struct checked_client *client = &checker->listener.clients[index];
    struct census census = take_census(checker, now_ns);
    if (checker->only_listens) {
        return "a capture cannot be provoked; check the running client";
    }
    if (checker->timekeeper != NULL && index >= checker->tested) {
        return "it was started again only to test how it joins";
    }
    if (census.has_unreadable) {
        return "nothing is sent while a client with unreadable packets is there: it might crash";
    }
    if (now_ns - client->first_ns < LISTEN_NS || !client_is_present(client, now_ns)) {
        return "it was not there for long enough";
    }
    return client->cell_count == 0 ? "it was not seen to stay in any cell"
                                   : "the game had no seat for its opponent; check fewer at once";
}

void checker_finish(struct checker *checker, uint64_t now_ns)
{
    if (checker->timekeeper != NULL) {
        opponent_send(checker->timekeeper, MAZEWAR_CS244B_LEAVING, checker->timekeeper->guid, 0);
    }
    for (uint32_t i = 0; i < checker->listener.count; i++) {
        struct checked_client *client = &checker->listener.clients[i];
        const char *unprovoked = why_unprovoked(checker, i, now_ns);
        script_abandon(&checker->scripts[i], "the check ended");
        if (!client->is_unreadable) {
            conclude_header(client, now_ns);
            timing_rules_conclude(client, checker->listener.dialect);
            play_rules_conclude(client);
            position_form_conclude(client);
        }
        for (enum rule rule = 0; rule < RULES; rule++) {
            struct ruling *ruling = &client->rulings[rule];
            if (client->is_unreadable && rule > RULE_GUID) {
                *ruling = (struct ruling){0};
            }
            if (ruling->detail.text[0] == '\0') {
                CLIENT_UNTESTED(client, rule, "%s",
                                client->is_unreadable ? "its packets must be readable first"
                                : rule >= RULE_TAGGED ? unprovoked
                                                      : "too few of its packets were heard");
            }
            ruling_name_reading(ruling, rule);
        }
    }
}

const struct checked_client *checker_next_client(const struct checker *checker,
                                                 const struct checked_client *previous)
{
    const struct checked_client *end = checker->listener.clients + checker->listener.count;
    const struct checked_client *client =
        previous != NULL ? previous + 1 : checker->listener.clients;
    while (client < end && client->is_alias) {
        client++;
    }
    return client < end ? client : NULL;
}
