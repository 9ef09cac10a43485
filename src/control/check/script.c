/* The order of the probes, and what each needs the client to have done before. */
#include "control/check/script.h"

#include "control/check/contest_probe.h"
#include "control/check/reply_probes.h"
#include "control/check/tag_probes.h"

/* A client that is silent for this long was stopped, and proves nothing by what it did not do. */
#define STOPPED_NS (4 * NS_PER_S)

static const struct step {
    probe_step *run;
    enum rule rule;
    enum rule needs; /* to have passed; or RULES */
} steps[] = {
    {probe_tagged, RULE_TAGGED, RULES},
    {probe_repeat, RULE_REPEAT, RULE_TAGGED},
    {probe_stop_on_ack, RULE_STOP_ON_ACK, RULE_REPEAT},
    {probe_ack, RULE_ACK, RULES},
    {probe_request, RULE_REQUEST, RULES},
    {probe_order, RULE_ORDER, RULE_TAGGED},
    {probe_contest, RULE_YIELD, RULES},
    {probe_contest, RULE_STAY, RULES},
    {probe_timeout, RULE_TIMEOUT, RULE_REPEAT},
    {probe_tagged, RULE_RETURN, RULE_REPEAT},
    {probe_stop_on_leaving, RULE_STOP_ON_LEAVING, RULE_REPEAT},
};

static void start_probe(struct script *script, struct checked_client *client, uint64_t now_ns)
{
    struct opponent *opponent = &script->opponent;
    opponent->is_silent = opponent->withholds_ack = opponent->contests = false;
    script->probe = (struct probe){
        .client = client,
        .opponent = opponent,
        .rule = steps[script->step].rule,
        .now_ns = now_ns,
        .started_ns = now_ns,
        .rises = client->rises,
        .missing = client->missing,
        .score_rises = client->score_rises,
        .acks = client->acks,
    };
    probe_enter(&script->probe, 0);
}

void script_begin(struct script *script, const struct host *host, const struct dialect *dialect,
                  struct checked_client *client, uint64_t seed, uint64_t now_ns)
{
    *script = (struct script){.has_begun = true};
    opponent_init(&script->opponent, host, dialect, client, seed);
    start_probe(script, client, now_ns);
}

void script_on_packet(struct script *script, const struct mazewar_cs244b_packet *packet,
                      uint64_t now_ns)
{
    if (!script->has_begun || script->has_ended) {
        return;
    }
    if (packet->type == MAZEWAR_CS244B_TAGGED && packet->subject.guid == script->opponent.guid) {
        opponent_on_tagged(&script->opponent, packet->sequence, now_ns);
    } else if (packet->type == MAZEWAR_CS244B_TAGGED_ACK) {
        probe_on_ack(&script->probe, packet->subject);
    }
}

/* A client that nothing reaches looks like one that ignores everything, and keeps every cell. */
static void qualify_if_deaf(struct checked_client *client)
{
    static const enum rule answers[] = {RULE_TAGGED, RULE_ACK, RULE_REQUEST};
    bool is_deaf = client->acks == 0 && !client_passed(client, RULE_YIELD);
    for (size_t i = 0; i < COUNT_OF(answers); i++) {
        is_deaf = is_deaf && !client_passed(client, answers[i]);
    }
    if (!is_deaf || client->rulings[RULE_REQUEST].result != RULING_FAIL) {
        return;
    }
    for (enum rule rule = RULE_TAGGED; rule < RULES; rule++) {
        struct ruling *ruling = &client->rulings[rule];
        if (ruling->result == RULING_PASS) {
            *ruling = (struct ruling){.detail = {"nothing shows that it hears us"}};
        } else if (ruling->result == RULING_FAIL) {
            note_append(&ruling->detail, " (it answered nothing at all: do our packets reach it?)");
        }
    }
}

static void end(struct script *script)
{
    qualify_if_deaf(script->probe.client);
    struct opponent *opponent = &script->opponent;
    opponent_send(opponent, MAZEWAR_CS244B_LEAVING, opponent->guid, 0);
    opponent->is_silent = true;
    opponent->contests = false;
    script->has_ended = true;
}

void script_abandon(struct script *script, const char *reason)
{
    if (!script->has_begun || script->has_ended) {
        return;
    }
    struct checked_client *client = script->probe.client;
    for (enum rule rule = RULE_TAGGED; rule < RULES; rule++) {
        if (client->rulings[rule].detail.text[0] == '\0') {
            CLIENT_UNTESTED(client, rule, "%s during \"%s\"", reason,
                            rule_titles[script->probe.rule].name);
        }
    }
    end(script);
}

void script_tick(struct script *script, bool has_company, uint64_t now_ns)
{
    if (!script->has_begun || script->has_ended) {
        return;
    }
    struct probe *probe = &script->probe;
    struct checked_client *client = probe->client;
    const struct step *step = &steps[script->step];
    if (!client_is_present(client, now_ns)) {
        script_abandon(script, client->has_left ? "it left" : "it fell silent, or crashed,");
        return;
    }
    if (now_ns - client->heard_ns > STOPPED_NS) {
        start_probe(script, client, now_ns);
        opponent_tick(&script->opponent, now_ns);
        return;
    }
    probe->now_ns = now_ns;
    probe->has_company = has_company;
    bool lacks_numbers =
        client->has_doubtful_numbers && step->rule != RULE_TAGGED && step->rule != RULE_ACK;
    bool can_run = !lacks_numbers && (step->needs == RULES || client_passed(client, step->needs));
    if (lacks_numbers) {
        CLIENT_UNTESTED(client, step->rule, NEEDS_RIGHT_NUMBERS);
    } else if (!can_run) {
        CLIENT_UNTESTED(client, step->rule, "it shows only in a client that %s",
                        rule_titles[step->needs].name);
    }
    if (can_run && !step->run(probe)) {
        opponent_tick(&script->opponent, now_ns);
    } else if (++script->step < COUNT_OF(steps)) {
        start_probe(script, client, now_ns);
    } else {
        end(script);
    }
}
