/* An ACK says that a claim arrived. Only a snapshot says who won the cell. */
#include "protocol/vap1/client.h"

enum {
    RESEND_MS = 60,
    RENEW_MS = 2000,
    UNACKNOWLEDGED_MAX = 32,
};

static void send_claim(struct client *client, unsigned cell, uint64_t now_ns)
{
    struct timer timer = {.token = cell,
                          .start_ns = now_ns,
                          .expire_after_ms = RENEW_MS,
                          .resend_after_ms = {RESEND_MS, RESEND_MS, RESEND_MS}};
    client_send(client, &(struct vap1_message){.type = VAP1_ACQUIRE_EVENT, .cell = (uint16_t)cell},
                &timer, now_ns);
    host_arm(&client->host, &timer);
}

void acquire_make(struct client *client, unsigned cell, uint64_t now_ns)
{
    struct attendance *match = &client->match;
    if (match->step != STEP_PLAYING || match->ended_ns != 0 || cell >= GRID_CELLS ||
        match->wanted[cell] || match->grid.owners[cell] != 0 ||
        match->unacknowledged == UNACKNOWLEDGED_MAX) {
        return;
    }
    match->wanted[cell] = true;
    match->claimed_ns[cell] = now_ns;
    match->unacknowledged++;
    host_report_action(&client->host, EVENT_ACTED, match->player, cell);
    send_claim(client, cell, now_ns);
}

void acquire_on_timer(void *session, uint32_t token, uint64_t now_ns)
{
    struct client *client = session;
    if (token < GRID_CELLS && client->match.claimed_ns[token] != 0) {
        send_claim(client, token, now_ns);
    }
}

static void forget(struct client *client, unsigned cell)
{
    client->match.claimed_ns[cell] = 0;
    client->match.unacknowledged--;
    host_cancel(&client->host, cell);
}

enum verdict acquire_on_ack(struct client *client, unsigned cell, uint64_t now_ns)
{
    if (client->match.claimed_ns[cell] == 0) {
        return VERDICT_STALE;
    }
    host_report_confirmed(&client->host, now_ns - client->match.claimed_ns[cell]);
    forget(client, cell);
    return VERDICT_APPLIED;
}

void acquire_abandon_all(struct client *client)
{
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        if (client->match.claimed_ns[cell] != 0) {
            host_notify(&client->host, &(struct event){.kind = EVENT_ABANDONED});
            forget(client, cell);
        }
    }
}

void acquire_tick(struct client *client, uint64_t now_ns)
{
    struct attendance *match = &client->match;
    if (client->config.has_person || client->resting || match->server_is_silent ||
        now_ns < client->action_ns) {
        return;
    }
    client->action_ns = next_beat(client->action_ns, client->config.action_interval_ns, now_ns);
    acquire_make(
        client,
        grid_robot_decide(&match->grid, match->wanted, client->config.behaviour, &client->random),
        now_ns);
}
