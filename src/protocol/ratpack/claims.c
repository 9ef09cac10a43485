/* The shooter asks, up to three times, and takes its 11 only on an accept. */
#include "protocol/ratpack/session.h"

static void ask(struct ratpack *session, struct claim *claim, uint64_t now_ns)
{
    rats_send(session, &session->players[claim->shooter],
              (struct ratpack_message){.type = RATPACK_TAG_REQUEST,
                                       .destination = claim->victim_id,
                                       .missile = claim->missile});
    arm_wait(session, (uint32_t)(claim - session->claims), ++claim->tries, now_ns);
}

static void close_claim(struct ratpack *session, struct claim *claim)
{
    host_cancel(&session->host, (uint32_t)(claim - session->claims));
    claim->tries = 0;
    session->claims_open--;
}

void claims_look_for_victim(struct ratpack *session, struct player *shooter, uint64_t now_ns)
{
    struct rat *rat = &shooter->rat;
    uint32_t victim = rat->has_projectile
                          ? cell_index_other(&session->arena.rats, rat->projectile, rat->slot)
                          : NO_SLOT;
    if (victim == NO_SLOT) {
        return;
    }
    rat->has_projectile = false;
    for (struct claim *claim = session->claims; claim < session->claims + CLAIMS_MAX; claim++) {
        if (claim->tries == 0) {
            *claim = (struct claim){.shooter = rat->slot,
                                    .victim_id = session->peers[victim].id,
                                    .missile = shooter->missile,
                                    .made_ns = now_ns};
            session->claims_open++;
            ask(session, claim, now_ns);
            return;
        }
    }
}

static void credit(struct ratpack *session, struct player *shooter,
                   const struct ratpack_message *response, uint64_t now_ns)
{
    uint32_t id = player_id(session, shooter);
    rat_credit_tag(&shooter->rat);
    struct peer *victim = members_find(session, response->source);
    tag_tally_add(&victim->tags_on, victim->id, id, response->missile);
    tag_tally_add(&shooter->tags_on[peer_slot(session, victim)], victim->id, id, response->missile);
    host_report_tag(&session->host, EVENT_TAG_CREDITED, response->source, id, response->missile);
    rats_announce(session, shooter, now_ns);
}

void claims_on_response(struct ratpack *session, struct player *shooter,
                        const struct ratpack_message *response, uint64_t now_ns)
{
    for (struct claim *claim = session->claims; claim < session->claims + CLAIMS_MAX; claim++) {
        if (claim->tries > 0 && claim->shooter == shooter->rat.slot &&
            claim->victim_id == response->source && claim->missile == response->missile) {
            host_report_confirmed(&session->host, now_ns - claim->made_ns);
            close_claim(session, claim);
            if (response->code == TAG_ACCEPT) {
                credit(session, shooter, response, now_ns);
            }
            return;
        }
    }
}

/* The victim may or may not have paid; the protocol leaves the shooter no way to know. */
static void forfeit(struct ratpack *session, struct claim *claim)
{
    struct player *shooter = &session->players[claim->shooter];
    shooter->tags_forfeited++;
    host_report_tag(&session->host, EVENT_TAG_FORFEITED, claim->victim_id,
                    player_id(session, shooter), claim->missile);
    close_claim(session, claim);
}

void claims_on_timer(struct ratpack *session, uint32_t token, uint64_t now_ns)
{
    struct claim *claim = &session->claims[token];
    if (claim->tries == 0 || now_ns - claim->made_ns < NS_PER_S) {
        return; /* the timer of an earlier claim */
    }
    if (claim->tries < TRIES) {
        ask(session, claim, now_ns);
    } else {
        forfeit(session, claim);
    }
}

void claims_forfeit_all(struct ratpack *session)
{
    for (struct claim *claim = session->claims; claim < session->claims + CLAIMS_MAX; claim++) {
        if (claim->tries > 0) {
            forfeit(session, claim);
        }
    }
}
