/* Sends a client's claims on cells, and resends them until they are acknowledged. */
#include "protocol/vap1/acquire.h"

enum {
    RESEND_MS = 60,
    RENEW_MS = 2000,
    UNACKNOWLEDGED_MAX = 32,
};

static void send_claim(struct client_sender *sender, unsigned cell, uint64_t now_ns)
{
    struct timer timer = {.token = cell,
                          .start_ns = now_ns,
                          .expire_after_ms = RENEW_MS,
                          .resend_after_ms = {RESEND_MS, RESEND_MS, RESEND_MS}};
    vap1_client_send(sender,
                     &(struct vap1_message){.type = VAP1_ACQUIRE_EVENT, .cell = (uint16_t)cell},
                     &timer, now_ns);
    host_arm(sender->host, &timer);
}

bool vap1_acquire_has_room(const struct claims *claims)
{
    return claims->unacknowledged < UNACKNOWLEDGED_MAX;
}

void vap1_acquire_cell(struct claims *claims, struct client_sender *sender, uint8_t player,
                       unsigned cell, uint64_t now_ns)
{
    if (claims->wanted[cell] || !vap1_acquire_has_room(claims)) {
        return;
    }
    claims->wanted[cell] = true;
    claims->claimed_ns[cell] = now_ns;
    claims->unacknowledged++;
    host_report_action(sender->host, EVENT_ACTED, player, cell);
    send_claim(sender, cell, now_ns);
}

void vap1_acquire_on_timer(const struct claims *claims, struct client_sender *sender,
                           uint32_t token, uint64_t now_ns)
{
    if (token < GRID_CELLS && claims->claimed_ns[token] != 0) {
        send_claim(sender, token, now_ns);
    }
}

static void forget(struct claims *claims, const struct host *host, unsigned cell)
{
    claims->claimed_ns[cell] = 0;
    claims->unacknowledged--;
    host_cancel(host, cell);
}

enum verdict vap1_acquire_on_ack(struct claims *claims, const struct host *host, unsigned cell,
                                 uint64_t now_ns)
{
    if (claims->claimed_ns[cell] == 0) {
        return VERDICT_STALE;
    }
    host_report_confirmed(host, now_ns - claims->claimed_ns[cell]);
    forget(claims, host, cell);
    return VERDICT_APPLIED;
}

void vap1_acquire_abandon_all(struct claims *claims, const struct host *host)
{
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        if (claims->claimed_ns[cell] != 0) {
            host_notify(host, &(struct event){.kind = EVENT_ABANDONED});
            forget(claims, host, cell);
        }
    }
}
