/*
 * A cheat is marked once every other player has accused it. Alerts repeat, since they are not
 * acknowledged.
 */
#include "protocol/ratpack/session.h"

#define ALERT_INTERVAL_NS (1 * NS_PER_S)

static bool is_in_game(const struct ratpack *session, uint32_t slot)
{
    return session->seated > 0 ? session->peers[slot].member
                               : session->arena.rats.items[slot].present;
}

void alerts_on_alert(struct ratpack *session, const struct peer *accuser,
                     const struct ratpack_message *alert)
{
    enum cheat cheat = (enum cheat)(alert->type - RATPACK_TAG_CHEAT);
    struct peer *accused = members_find(session, alert->accused);
    if (accused == NULL || accused == accuser ||
        !is_in_game(session, peer_slot(session, accuser)) || (accused->marks >> cheat & 1)) {
        return;
    }
    slot_set_put(&accused->accusers[cheat], peer_slot(session, accuser), true);
    for (uint32_t slot = 0; slot < session->peer_count; slot++) {
        if (slot != peer_slot(session, accused) && is_in_game(session, slot) &&
            !slot_set_has(&accused->accusers[cheat], slot)) {
            return;
        }
    }
    accused->marks |= (uint8_t)(1U << cheat);
    host_report_cheat(&session->host, accused->id, accused->name, cheat);
}

void alerts_tick(struct ratpack *session, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < session->peer_count; slot++) {
        struct peer *accused = &session->peers[slot];
        uint8_t suspected = session->referee.records[slot].suspected;
        if (suspected == 0 || !accused->member || now_ns < accused->alert_due_ns) {
            continue;
        }
        accused->alert_due_ns = now_ns + ALERT_INTERVAL_NS;
        EACH_SEATED(player, session) {
            for (int cheat = 0; cheat < CHEATS && player->rat.slot != slot; cheat++) {
                if (suspected >> cheat & 1) {
                    rats_send(session, player,
                              (struct ratpack_message){.type = RATPACK_TAG_CHEAT + cheat,
                                                       .accused = accused->id});
                }
            }
        }
    }
}
