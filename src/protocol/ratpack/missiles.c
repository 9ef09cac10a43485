/* Flies the missiles that peers report, and answers their tag requests. */
#include "protocol/ratpack/missiles.h"

#include "protocol/ratpack/timeouts.h"

#include <string.h>

enum {
    CELLS_UNFINISHED = 2 /* the authors' client may skip the last cell of a flight */
};

static struct missile *record_of(struct missile_history *history, uint32_t id)
{
    return &history->records[id % MISSILES_REMEMBERED];
}

static void answer(struct missiles *missiles, struct ratpack_peer *shooter,
                   struct ratpack_player *victim, struct missile *missile, uint64_t now_ns)
{
    bool struck = missile->struck == victim->own.rat.slot + 1;
    ratpack_sender_send(missiles->sender, victim->peer,
                        (struct ratpack_message){.type = RATPACK_TAG_RESPONSE,
                                                 .destination = shooter->id,
                                                 .missile = missile->id,
                                                 .code = struck ? TAG_ACCEPT : TAG_REJECT});
    if (struck && !missile->paid) {
        missile->paid = true;
        tag_tally_add(&shooter->tags_by, player_id(victim), shooter->id, missile->id);
        tag_tally_add(&victim->tags_by[shooter->slot], player_id(victim), shooter->id, missile->id);
        host_report_tag_taken(missiles->host, player_id(victim), shooter->id, missile->id,
                              missile->id);
        local_rat_take_tag(&missiles->players->rats, &victim->own);
        ratpack_players_send_location(missiles->players, victim, now_ns);
    }
}

static void end(struct missiles *missiles, struct ratpack_peer *shooter, struct missile *missile,
                uint64_t now_ns)
{
    struct missile_history *history = &missiles->histories[shooter->slot];
    missile->flying = false;
    history->flying--;
    if (missile->id == history->newest) {
        cell_index_remove(&missiles->roster->arena->projectiles, shooter->slot);
    }
    if (missile->asked != 0) {
        answer(missiles, shooter, &missiles->players->items[missile->asked - 1], missile, now_ns);
    }
}

/* Our own rats count where they really are, and others where the wire has them. */
static void meet_what_is_there(struct missiles *missiles, struct ratpack_peer *shooter,
                               struct missile *missile, uint64_t now_ns)
{
    struct missile_history *history = &missiles->histories[shooter->slot];
    uint32_t self = shooter->slot;
    bool blocked = !maze_is_floor(missiles->roster->arena->maze, missile->pose);
    EACH_SEATED(player, missiles->players) {
        if (player->own.rat.slot != self && same_cell(player->own.rat.pose, missile->pose)) {
            missile->struck = player->own.rat.slot + 1;
            blocked = true;
        }
    }
    CELL_INDEX_EACH_AT(slot, &missiles->roster->arena->rats, missile->pose)
    {
        blocked = blocked || (slot != self && slot >= missiles->roster->local_count);
    }
    if (blocked) {
        end(missiles, shooter, missile, now_ns);
    } else if (missile->id == history->newest &&
               missiles->roster->arena->rats.items[self].present) {
        cell_index_put(&missiles->roster->arena->projectiles, self, missile->pose);
    }
}

/* Judged by the shooter's own words and never by our clock, so that delay can frame nobody. */
static void inform_referee(struct missiles *missiles, struct ratpack_peer *shooter,
                           const struct ratpack_message *status, uint64_t now_ns)
{
    struct missile_history *history = &missiles->histories[shooter->slot];
    bool had_far_to_go = shooter->missile_unfinished && !missiles->roster->referee->maze_in_doubt;
    struct pose cell = history->reported;
    for (int i = 0; i < CELLS_UNFINISHED; i++) {
        cell = pose_ahead(cell);
        had_far_to_go = had_far_to_go && maze_is_floor(missiles->roster->arena->maze, cell);
    }
    bool is_second =
        status->missile < history->newest || (status->missile > history->newest && had_far_to_go);
    referee_note_missile(missiles->roster->referee, shooter->slot, is_second, now_ns);
    history->newest = MAX(history->newest, status->missile);
    history->reported = status->pose;
    shooter->missile_unfinished = true;
}

enum verdict ratpack_missiles_on_status(struct missiles *missiles, struct ratpack_peer *shooter,
                                        const struct ratpack_message *status, bool is_newest,
                                        uint64_t now_ns)
{
    struct missile_history *history = &missiles->histories[shooter->slot];
    if (is_newest) {
        inform_referee(missiles, shooter, status, now_ns);
    }
    struct missile *missile = record_of(history, status->missile);
    if (missile->known && missile->id >= status->missile) {
        return missile->id == status->missile ? VERDICT_APPLIED : VERDICT_STALE;
    }
    history->flying += !missile->flying;
    *missile = (struct missile){.id = status->missile,
                                .known = true,
                                .flying = true,
                                .pose = status->pose,
                                .heard_ns = now_ns,
                                .due_ns = now_ns + PROJECTILE_STEP_NS};
    meet_what_is_there(missiles, shooter, missile, now_ns);
    return VERDICT_APPLIED;
}

void ratpack_missiles_on_tag_request(struct missiles *missiles, struct ratpack_peer *shooter,
                                     struct ratpack_player *victim, uint32_t id, uint64_t now_ns)
{
    struct missile_history *history = &missiles->histories[shooter->slot];
    struct missile *missile = record_of(history, id);
    if ((missile->known && missile->id > id) ||
        !ratpack_sender_may_reply(missiles->sender, now_ns)) {
        return; /* too old to remember, and a guess might contradict our first answer */
    }
    if (!missile->known || missile->id < id) {
        history->flying -= missile->flying;
        /* It never flew here, and now never will. */
        *missile = (struct missile){.id = id, .known = true};
    }
    if (missile->flying) {
        missile->asked = victim->own.rat.slot + 1;
    } else {
        answer(missiles, shooter, victim, missile, now_ns);
    }
}

void ratpack_missiles_observe_tag(struct missiles *missiles, struct ratpack_peer *peer,
                                  const struct ratpack_message *message, uint64_t now_ns)
{
    const struct ratpack_peer *other = ratpack_roster_find(missiles->roster, message->destination);
    if (message->type == RATPACK_TAG_REQUEST) {
        peer->missile_unfinished =
            peer->missile_unfinished && message->missile != missiles->histories[peer->slot].newest;
        referee_note_claim(missiles->roster->referee, peer->slot,
                           other != NULL ? other->slot : NO_SLOT, now_ns);
    } else if (message->type == RATPACK_TAG_RESPONSE && message->code == TAG_ACCEPT &&
               other != NULL && other != peer) {
        referee_note_confirmation(missiles->roster->referee, other->slot);
        host_report_tag(missiles->host, EVENT_TAG_HEARD, peer->id, other->id, message->missile);
    }
}

uint64_t ratpack_missiles_fired_ns(const struct missiles *missiles, uint32_t shooter_id,
                                   uint32_t id, uint64_t now_ns)
{
    const struct ratpack_peer *shooter = ratpack_roster_find(missiles->roster, shooter_id);
    const struct missile *missile =
        shooter != NULL ? record_of(&missiles->histories[shooter->slot], id) : NULL;
    return missile != NULL && missile->id == id && missile->heard_ns != 0
               ? missile->heard_ns
               : elapsed(PATIENCE_NS, now_ns);
}

static void visit_flying(struct missiles *missiles, bool advance, uint64_t now_ns)
{
    for (struct ratpack_peer *shooter = missiles->roster->peers;
         shooter < missiles->roster->peers + missiles->roster->count; shooter++) {
        struct missile_history *history = &missiles->histories[shooter->slot];
        uint32_t left = history->flying;
        for (uint32_t back = 0; back < MISSILES_REMEMBERED && left > 0; back++) {
            struct missile *missile = record_of(history, history->newest - back);
            left -= missile->flying;
            if (missile->flying && advance && now_ns >= missile->due_ns) {
                missile->pose = pose_ahead(missile->pose);
                missile->due_ns += PROJECTILE_STEP_NS;
            }
            if (missile->flying) {
                meet_what_is_there(missiles, shooter, missile, now_ns);
            }
        }
    }
}

void ratpack_missiles_after_step(struct missiles *missiles, uint64_t now_ns)
{
    visit_flying(missiles, false, now_ns);
}

void ratpack_missiles_tick(struct missiles *missiles, uint64_t now_ns)
{
    visit_flying(missiles, true, now_ns);
}

void ratpack_missiles_forget_peer(struct missiles *missiles, uint32_t slot)
{
    memset(&missiles->histories[slot], 0, sizeof missiles->histories[slot]);
}
