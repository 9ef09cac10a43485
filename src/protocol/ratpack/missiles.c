/*
 * A missile is made from the first status that we hear, and then flies on our clock. A victim pays
 * only when the shooter asks, and only if the missile met it here too. The record of each missile
 * is the answer that is kept, and repeated.
 */
#include "protocol/ratpack/session.h"

enum {
    CELLS_UNFINISHED = 2
}; /* the authors' client may skip the last cell of a flight */

static struct missile *record_of(struct peer *shooter, uint32_t id)
{
    return &shooter->missiles[id % MISSILES_REMEMBERED];
}

static void answer(struct ratpack *session, struct peer *shooter, struct player *victim,
                   struct missile *missile, uint64_t now_ns)
{
    bool struck = missile->struck == victim->rat.slot + 1;
    rats_send(session, victim,
              (struct ratpack_message){.type = RATPACK_TAG_RESPONSE,
                                       .destination = shooter->id,
                                       .missile = missile->id,
                                       .code = struck ? TAG_ACCEPT : TAG_REJECT});
    if (struck && !missile->paid) {
        missile->paid = true;
        tag_tally_add(&shooter->tags_by, player_id(session, victim), shooter->id, missile->id);
        tag_tally_add(&victim->tags_by[peer_slot(session, shooter)], player_id(session, victim),
                      shooter->id, missile->id);
        host_report_tag_taken(&session->host, player_id(session, victim), shooter->id, missile->id,
                              missile->id);
        rat_take_tag(&victim->rat, &session->arena, &session->random);
        rats_announce(session, victim, now_ns);
    }
}

static void end(struct ratpack *session, struct peer *shooter, struct missile *missile,
                uint64_t now_ns)
{
    missile->flying = false;
    shooter->missiles_flying--;
    if (missile->id == shooter->newest_missile) {
        cell_index_remove(&session->arena.projectiles, peer_slot(session, shooter));
    }
    if (missile->asked != 0) {
        answer(session, shooter, &session->players[missile->asked - 1], missile, now_ns);
    }
}

/* Our own rats count where they really are, and others where the wire has them. */
static void meet_what_is_there(struct ratpack *session, struct peer *shooter,
                               struct missile *missile, uint64_t now_ns)
{
    uint32_t self = peer_slot(session, shooter);
    bool blocked = !maze_is_floor(session->arena.maze, missile->pose);
    EACH_SEATED(player, session) {
        if (player->rat.slot != self && same_cell(player->rat.pose, missile->pose)) {
            missile->struck = player->rat.slot + 1;
            blocked = true;
        }
    }
    CELL_INDEX_EACH_AT(slot, &session->arena.rats, missile->pose)
    {
        blocked = blocked || (slot != self && slot >= session->player_count);
    }
    if (blocked) {
        end(session, shooter, missile, now_ns);
    } else if (missile->id == shooter->newest_missile && session->arena.rats.items[self].present) {
        cell_index_put(&session->arena.projectiles, self, missile->pose);
    }
}

/* Judged by the shooter's own words and never by our clock, so that delay can frame nobody. */
static void inform_referee(struct ratpack *session, struct peer *shooter,
                           const struct ratpack_message *status, uint64_t now_ns)
{
    bool had_far_to_go = shooter->missile_unfinished && !session->referee.maze_in_doubt;
    struct pose cell = shooter->missile_reported;
    for (int i = 0; i < CELLS_UNFINISHED; i++) {
        cell = pose_ahead(cell);
        had_far_to_go = had_far_to_go && maze_is_floor(session->arena.maze, cell);
    }
    bool is_second = status->missile < shooter->newest_missile ||
                     (status->missile > shooter->newest_missile && had_far_to_go);
    referee_note_missile(&session->referee, peer_slot(session, shooter), is_second, now_ns);
    shooter->newest_missile = MAX(shooter->newest_missile, status->missile);
    shooter->missile_reported = status->pose;
    shooter->missile_unfinished = true;
}

enum verdict missiles_on_status(struct ratpack *session, struct peer *shooter,
                                const struct ratpack_message *status, bool is_newest,
                                uint64_t now_ns)
{
    if (!shooter->member && session->seated > 0) {
        shooter->stranger_since_ns =
            shooter->stranger_since_ns != 0 ? shooter->stranger_since_ns : now_ns;
        shooter->located_ns = now_ns;
        return VERDICT_IGNORED;
    }
    if (is_newest) {
        inform_referee(session, shooter, status, now_ns);
    }
    struct missile *missile = record_of(shooter, status->missile);
    if (missile->known && missile->id >= status->missile) {
        return missile->id == status->missile ? VERDICT_APPLIED : VERDICT_STALE;
    }
    shooter->missiles_flying += !missile->flying;
    *missile = (struct missile){.id = status->missile,
                                .known = true,
                                .flying = true,
                                .pose = status->pose,
                                .due_ns = now_ns + PROJECTILE_STEP_NS};
    meet_what_is_there(session, shooter, missile, now_ns);
    return VERDICT_APPLIED;
}

void missiles_on_tag_request(struct ratpack *session, struct peer *shooter, struct player *victim,
                             uint32_t id, uint64_t now_ns)
{
    struct missile *missile = record_of(shooter, id);
    if ((missile->known && missile->id > id) || !rate_limit_allows(&session->replies, now_ns)) {
        return; /* too old to remember, and a guess might contradict our first answer */
    }
    if (!missile->known || missile->id < id) {
        shooter->missiles_flying -= missile->flying;
        *missile =
            (struct missile){.id = id, .known = true}; /* it never flew here, and now never will */
    }
    if (missile->flying) {
        missile->asked = victim->rat.slot + 1;
    } else {
        answer(session, shooter, victim, missile, now_ns);
    }
}

static void visit_flying(struct ratpack *session, bool advance, uint64_t now_ns)
{
    for (struct peer *shooter = session->peers; shooter < session->peers + session->peer_count;
         shooter++) {
        uint32_t left = shooter->missiles_flying;
        for (uint32_t back = 0; back < MISSILES_REMEMBERED && left > 0; back++) {
            struct missile *missile = record_of(shooter, shooter->newest_missile - back);
            left -= missile->flying;
            if (missile->flying && advance && now_ns >= missile->due_ns) {
                missile->pose = pose_ahead(missile->pose);
                missile->due_ns += PROJECTILE_STEP_NS;
            }
            if (missile->flying) {
                meet_what_is_there(session, shooter, missile, now_ns);
            }
        }
    }
}

void missiles_after_step(struct ratpack *session, uint64_t now_ns)
{
    visit_flying(session, false, now_ns);
}

void missiles_tick(struct ratpack *session, uint64_t now_ns)
{
    visit_flying(session, true, now_ns);
}
