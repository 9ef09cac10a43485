/* Sends cheat alerts, and counts those of others. */
#include "protocol/ratpack/cheat_alerts.h"

#define ALERT_INTERVAL_NS (1 * NS_PER_S)

static bool is_in_game(const struct alerts *alerts, uint32_t slot)
{
    return alerts->players->seated > 0 ? alerts->roster->peers[slot].member
                                       : alerts->roster->arena->rats.items[slot].present;
}

void ratpack_alerts_on_alert(struct alerts *alerts, const struct ratpack_peer *accuser,
                             const struct ratpack_message *alert)
{
    enum cheat cheat = (enum cheat)(alert->type - RATPACK_TAG_CHEAT);
    const struct ratpack_peer *accused = ratpack_roster_find(alerts->roster, alert->accused);
    if (accused == NULL || accused == accuser || !is_in_game(alerts, accuser->slot)) {
        return;
    }
    struct accusations *against = &alerts->against[accused->slot];
    if (against->marks >> cheat & 1) {
        return;
    }
    slot_set_put(&against->accusers[cheat], accuser->slot, true);
    for (uint32_t slot = 0; slot < alerts->roster->count; slot++) {
        if (slot != accused->slot && is_in_game(alerts, slot) &&
            !slot_set_has(&against->accusers[cheat], slot)) {
            return;
        }
    }
    against->marks |= (uint8_t)(1U << cheat);
    host_report_cheat(alerts->host, accused->id, accused->name, cheat);
}

void ratpack_alerts_tick(struct alerts *alerts, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < alerts->roster->count; slot++) {
        const struct ratpack_peer *accused = &alerts->roster->peers[slot];
        uint8_t suspected = alerts->roster->referee->records[slot].suspected;
        if (suspected == 0 || !accused->member || now_ns < alerts->against[slot].alert_due_ns) {
            continue;
        }
        alerts->against[slot].alert_due_ns = now_ns + ALERT_INTERVAL_NS;
        EACH_SEATED(player, alerts->players) {
            for (int cheat = 0; cheat < CHEATS && player->own.rat.slot != slot; cheat++) {
                if (suspected >> cheat & 1) {
                    ratpack_sender_send(alerts->sender, player->peer,
                                        (struct ratpack_message){.type = RATPACK_TAG_CHEAT + cheat,
                                                                 .accused = accused->id});
                }
            }
        }
    }
}

void ratpack_alerts_forget_peer(struct alerts *alerts, uint32_t slot)
{
    alerts->against[slot] = (struct accusations){0};
}
