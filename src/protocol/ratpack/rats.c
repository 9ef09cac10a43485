/* Moving, and keeping two rats out of one cell. */
#include "game/maze/cheating_robot.h"
#include "protocol/ratpack/session.h"

/* A second is the most, so aim early and out of step. */
#define HEARTBEAT_MIN_NS (700 * NS_PER_MS)
#define HEARTBEAT_MAX_NS (850 * NS_PER_MS)
#define HEARTBEAT_MISSED_NS (1200 * NS_PER_MS)
#define OTHER_STAYS_NS (1000 * NS_PER_MS)

void rats_send(struct ratpack *session, struct player *player, struct ratpack_message message)
{
    uint8_t datagram[RATPACK_DATAGRAM_SIZE];
    message.source = player_id(session, player);
    message.sequence = ++player->sequence;
    ratpack_encode(&message, datagram);
    host_send(&session->host, EVERYONE, datagram, sizeof datagram);
}

void rats_announce(struct ratpack *session, struct player *player, uint64_t now_ns)
{
    if (player->seat == SEAT_TAKEN && session->phase < PHASE_LEAVING) {
        player->location_due_ns =
            now_ns + random_between(&session->random, HEARTBEAT_MIN_NS, HEARTBEAT_MAX_NS);
        rats_send(session, player,
                  (struct ratpack_message){.type = RATPACK_LOCATION,
                                           .pose = player->rat.pose,
                                           .score = rat_score(&player->rat)});
    }
}

void rats_place(struct ratpack *session, struct player *player)
{
    if (!player->placed) {
        bool chosen = player->rat.slot == 0 && session->config.has_start;
        rat_place(&player->rat, chosen ? session->config.start
                                       : arena_spawn_pose(&session->arena, &session->random));
        player->placed = true;
    }
}

void rats_enter(struct ratpack *session, struct player *player, uint64_t now_ns)
{
    rats_place(session, player);
    if (!arena_is_free(&session->arena, player->rat.pose, player->rat.slot)) {
        rat_retreat(&player->rat, &session->arena, &session->random);
    }
    bool acts = !config_is_person(&session->config, player->rat.slot);
    player->action_due_ns =
        acts ? config_first_action_ns(&session->config, &session->random, now_ns) : NEVER;
    rats_announce(session, player, now_ns);
}

static void report_missile(struct ratpack *session, struct player *player, uint64_t now_ns)
{
    player->missile_due_ns = now_ns + PROJECTILE_STEP_NS;
    if (player->rat.has_projectile) {
        rats_send(session, player,
                  (struct ratpack_message){.type = RATPACK_MISSILE,
                                           .pose = player->rat.projectile,
                                           .missile = player->missile});
        claims_look_for_victim(session, player, now_ns);
    }
}

/* Until it has a seat, the person may look around, unseen and unarmed. */
void rats_act(struct ratpack *session, struct player *player, enum action action, uint64_t now_ns)
{
    if ((action == ACTION_FIRE && player->seat != SEAT_TAKEN) ||
        !rat_act(&player->rat, &session->arena, action)) {
        return;
    }
    host_report_action(&session->host, EVENT_ACTED, session->peers[player->rat.slot].id,
                       player->sequence + 1);
    rats_announce(session, player, now_ns);
    if (action == ACTION_FIRE) {
        player->missile = player->missiles_fired++;
        host_report_shot(&session->host, player_id(session, player), player->missile);
        report_missile(session, player, now_ns);
    } else {
        missiles_after_step(session, now_ns);
    }
}

/*
 * A rat that has since named another cell no longer holds this one, or two that swapped would
 * stick. Nor does one that has missed a heartbeat: it may have crashed, and others, who time it out
 * sooner or last heard of it elsewhere, are right to walk in.
 */
static bool holds_cell(const struct ratpack *session, uint32_t slot, struct pose cell,
                       uint64_t now_ns)
{
    const struct peer *peer = &session->peers[slot];
    return same_cell(peer->claimed, cell) &&
           (slot < session->player_count || now_ns - peer->located_ns < HEARTBEAT_MISSED_NS);
}

/* Whoever says that it is in `cell`, other than `self`. */
static const struct peer *find_claimant(const struct ratpack *session, struct pose cell,
                                        uint32_t self, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < session->peer_count; slot++) {
        if (slot != self && session->peers[slot].member && session->referee.records[slot].known &&
            holds_cell(session, slot, cell, now_ns)) {
            return &session->peers[slot];
        }
    }
    return NULL;
}

/* The higher ID steps aside. The authors' client never does, so in the end we do. */
static void settle_contention(struct ratpack *session, struct player *player, uint64_t now_ns)
{
    const struct peer *rival = find_claimant(session, player->rat.pose, player->rat.slot, now_ns);
    if (rival == NULL || player->contended_since_ns == 0) {
        player->contended_since_ns = rival != NULL ? now_ns : 0;
    }
    if (rival != NULL && (player_id(session, player) > rival->id ||
                          now_ns - player->contended_since_ns >= OTHER_STAYS_NS)) {
        rat_retreat(&player->rat, &session->arena, &session->random);
        player->contended_since_ns = 0;
        rats_announce(session, player, now_ns);
    }
}

static bool is_occupied(const struct ratpack *session, struct pose cell, uint32_t self,
                        uint64_t now_ns)
{
    CELL_INDEX_EACH_AT(slot, &session->arena.rats, cell)
    {
        if (slot != self && holds_cell(session, slot, cell, now_ns)) {
            return true;
        }
    }
    return false;
}

static void show(struct ratpack *session, const struct peer *peer)
{
    uint32_t slot = peer_slot(session, peer);
    if (!session->arena.rats.items[slot].present && slot >= session->player_count) {
        host_announce(&session->host, EVENT_JOINED, peer->id, peer->name);
    }
    cell_index_put(&session->arena.rats, slot, peer->claimed);
}

/* A location that was ignored takes effect once its cell is free, without waiting for the next. */
static void show_the_unblocked(struct ratpack *session, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < session->peer_count; slot++) {
        struct peer *peer = &session->peers[slot];
        if (peer->blocked && !is_occupied(session, peer->claimed, slot, now_ns)) {
            peer->blocked = false;
            show(session, peer);
        }
    }
}

void rats_tick(struct ratpack *session, uint64_t now_ns)
{
    show_the_unblocked(session, now_ns);
    EACH_SEATED(player, session) {
        if (player->rat.has_projectile && now_ns >= player->missile_due_ns) {
            uint64_t due_ns = player->missile_due_ns;
            rat_advance_projectile(&player->rat, &session->arena);
            report_missile(session, player, now_ns);
            player->missile_due_ns = MAX(due_ns + PROJECTILE_STEP_NS, now_ns);
        }
        if (now_ns >= player->action_due_ns && !session->settling) {
            bool cheated;
            player->action_due_ns =
                next_beat(player->action_due_ns, session->config.action_interval_ns, now_ns);
            enum action action = robot_take_turn(&player->robot, &player->rat, &session->arena,
                                                 &session->random, &cheated);
            if (cheated) {
                rats_announce(session, player, now_ns);
            }
            rats_act(session, player, action, now_ns);
        }
        settle_contention(session, player, now_ns);
        if (now_ns >= player->location_due_ns) {
            rats_announce(session, player, now_ns);
        }
    }
}

enum verdict rats_on_location(struct ratpack *session, struct peer *peer,
                              const struct ratpack_message *location, uint64_t now_ns)
{
    uint32_t slot = peer_slot(session, peer);
    if (location->sequence <= peer->location_sequence) {
        return VERDICT_STALE;
    }
    peer->location_sequence = location->sequence;
    peer->located_ns = now_ns;
    if (!members_admit(session, peer, now_ns)) {
        return VERDICT_IGNORED;
    }
    if (location->sequence < peer->sequence) {
        referee_excuse_absence(&session->referee,
                               slot); /* it came late, so the gaps around it are not known */
    }
    struct report report = {.pose = location->pose,
                            .score = location->score,
                            .shares_maze = slot < session->player_count,
                            .may_retreat = true};
    referee_judge(&session->referee, slot, &report, now_ns);
    host_explain_foreign_maze(&session->host, session->referee.maze_in_doubt,
                              &session->told_of_maze);

    peer->claimed = location->pose;
    peer->score = location->score;
    peer->blocked = true;
    show_the_unblocked(session, now_ns);
    EACH_SEATED(player, session) {
        claims_look_for_victim(session, player, now_ns);
    }
    if (!peer->blocked && slot >= session->player_count) {
        host_report_action(&session->host, EVENT_SEEN, peer->id, location->sequence);
    }
    return peer->blocked ? VERDICT_IGNORED : VERDICT_APPLIED;
}
