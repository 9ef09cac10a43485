/*
 * Prints the totals of simulated runs. The JSON names here are a promise to users' programs: add to
 * them, and never change one.
 */
#include "simulator/totals_report.h"

#include <inttypes.h>

static void print_rounds(const struct sim_account *account, FILE *stream)
{
    const struct round_account *rounds = &account->rounds;
    fprintf(stream,
            "rounds: %" PRIu64 " compared between two nodes; %" PRIu64
            " games went on apart with players who never met\n",
            rounds->compared, rounds->splits);
    fprintf(stream,
            "crashes between two frames: %" PRIu64 " of a leader, %" PRIu64
            " of a handler that took the mutex, %" PRIu64 " of anyone\n",
            rounds->strikes[STRIKE_LEADER], rounds->strikes[STRIKE_MUTEX_HOLDER],
            rounds->strikes[STRIKE_ANYONE]);
}

static void print_tags(const struct tag_account *tags, FILE *stream)
{
    fprintf(stream,
            "tags: %" PRIu64 " paid for, %" PRIu64 " credited, %" PRIu64
            " lost with a player who was gone, %" PRIu64
            " forfeited by the protocol's rules, %" PRIu64
            " by a projectile that had tagged another\n",
            tags->taken, tags->credited, tags->departed, tags->forfeited, tags->doubled);
}

static void print_players(const struct sim_account *account, FILE *stream)
{
    const struct attendance_account *players = &account->players;
    fprintf(stream,
            "players: %" PRIu64 " started, %" PRIu64 " dropped, %" PRIu64 " never got in; %" PRIu64
            " timeouts of a living peer\n",
            players->started, players->dropped, players->never_in, players->timed_out);
    if (players->games_ended > 0) {
        fprintf(stream, "games: %" PRIu64 " ended by the faults, so the next was checked\n",
                players->games_ended);
    }
    if (account->extra_games > 0) {
        fprintf(stream,
                "games: in %" PRIu64 " runs a player could not get in, and started another\n",
                account->extra_games);
    }
}

void account_print(const struct sim_account *account, const struct protocol *protocol, FILE *stream)
{
    if (protocol->has_rounds) {
        print_rounds(account, stream);
    }
    if (protocol->game == GAME_MAZEWAR) {
        print_tags(&account->tags, stream);
    }
    if (account->paths_compared > 0) {
        fprintf(stream,
                "paths: the loss measured on %" PRIu64
                " was held against the network's own count\n",
                account->paths_compared);
    }
    if (account->standings_compared > 0) {
        fprintf(stream, "matches: standings were compared %" PRIu64 " times between two nodes\n",
                account->standings_compared);
    }
    print_players(account, stream);
    fprintf(stream, "views agreed at most %.1f s after the faults stopped (the bound is %u s)",
            to_seconds(account->agreed_after_ns), account->bound_s);
    if (account->agreed_after_healing_ns > 0 &&
        account->agreed_after_healing_ns < account->agreed_after_ns) {
        fprintf(stream, "; %.1f s where nobody had to be given up",
                to_seconds(account->agreed_after_healing_ns));
    }
    fputc('\n', stream);
}

void account_to_json(const struct sim_account *account, json_t *sim)
{
    json_put(sim, "slowest_agreement_s", json_real(to_seconds(account->agreed_after_ns)));
    json_put_count(sim, "agreement_bound_s", account->bound_s);
    json_t *tags = json_child(sim, "tags");
    json_put_count(tags, "taken", account->tags.taken);
    json_put_count(tags, "credited", account->tags.credited);
    json_put_count(tags, "departed", account->tags.departed);
    json_put_count(tags, "forfeited", account->tags.forfeited);
    json_put_count(tags, "doubled", account->tags.doubled);
    json_t *players = json_child(sim, "players");
    json_put_count(players, "started", account->players.started);
    json_put_count(players, "dropped", account->players.dropped);
    json_put_count(players, "never_in", account->players.never_in);
    json_put_count(players, "timed_out", account->players.timed_out);
    json_put_count(sim, "paths_compared", account->paths_compared);
    if (account->standings_compared > 0) {
        json_put_count(sim, "standings_compared", account->standings_compared);
    }
    json_put_count(sim, "games_ended", account->players.games_ended);
    json_put_count(sim, "extra_games", account->extra_games);
    if (account->rounds.compared > 0) {
        json_t *rounds = json_child(sim, "rounds");
        json_put_count(rounds, "compared", account->rounds.compared);
        json_put_count(rounds, "splits", account->rounds.splits);
        json_put_count(rounds, "crashes_in_broadcast", account->rounds.strikes[STRIKE_ANYONE]);
        json_put_count(rounds, "crashes_of_leader", account->rounds.strikes[STRIKE_LEADER]);
        json_put_count(rounds, "crashes_with_mutex", account->rounds.strikes[STRIKE_MUTEX_HOLDER]);
    }
}

void network_tests_print(const struct network_test_account *account, FILE *stream)
{
    fprintf(stream,
            "verdicts: %" PRIu64 " networks had to fail and %" PRIu64 " to pass; %" PRIu64
            " could do either\n",
            account->broken, account->sound, account->undecided);
    fprintf(stream,
            "paths: loss had to be exact on %" PRIu64 " and within bounds on %" PRIu64
            "; delay was checked on %" PRIu64 "; %" PRIu64 " hosts needed the whole matrix\n",
            account->exact_losses, account->bounded_losses, account->delays, account->matrices);
    fprintf(stream,
            "control traffic of all hosts, a second: at most %" PRIu64 " datagrams and %" PRIu64
            " bytes in play; %" PRIu64 " and %" PRIu64 " after it, for up to %.1f s\n",
            account->in_play.datagrams_per_s, account->in_play.bytes_per_s,
            account->after_play.datagrams_per_s, account->after_play.bytes_per_s,
            to_seconds(account->ending_ns));
}

static void put_rate(json_t *object, struct control_rate rate)
{
    json_put_count(object, "datagrams_per_s", rate.datagrams_per_s);
    json_put_count(object, "bytes_per_s", rate.bytes_per_s);
}

void network_tests_to_json(const struct network_test_account *account, json_t *sim)
{
    json_t *tests = json_child(sim, "network_tests");
    json_put_count(tests, "broken", account->broken);
    json_put_count(tests, "sound", account->sound);
    json_put_count(tests, "undecided", account->undecided);
    json_put_count(tests, "exact_losses", account->exact_losses);
    json_put_count(tests, "bounded_losses", account->bounded_losses);
    json_put_count(tests, "delays", account->delays);
    json_put_count(tests, "matrices", account->matrices);
    put_rate(json_child(tests, "control_in_play"), account->in_play);
    put_rate(json_child(tests, "control_after_play"), account->after_play);
    json_put(tests, "slowest_ending_s", json_real(to_seconds(account->ending_ns)));
}

void parties_print(const struct party_account *account, FILE *stream)
{
    fprintf(stream,
            "proposals: %" PRIu64 ", of which %" PRIu64 " competed; %" PRIu64
            " refusals; players moved %" PRIu64 " times\n",
            account->proposals, account->competing, account->declines, account->moves);
    fprintf(stream,
            "pairs of players: %" PRIu64 " had to end in one game; %" PRIu64
            " never heard each other in one\n",
            account->pairs_together, account->pairs_unmet);
}

void parties_to_json(const struct party_account *account, json_t *sim)
{
    json_t *parties = json_child(sim, "parties");
    json_put_count(parties, "proposals", account->proposals);
    json_put_count(parties, "competing", account->competing);
    json_put_count(parties, "declines", account->declines);
    json_put_count(parties, "moves", account->moves);
    json_put_count(parties, "pairs_together", account->pairs_together);
    json_put_count(parties, "pairs_unmet", account->pairs_unmet);
}
