/* Carries out the actions of the person and the robots. */
#include "protocol/ratpack/player_actions.h"

#include "game/maze/cheating_robot.h"

static void report_missile(struct actions *actions, struct player *player, uint64_t now_ns)
{
    actions->missile_due_ns[player->rat.slot] = now_ns + PROJECTILE_STEP_NS;
    if (player->rat.has_projectile) {
        ratpack_sender_send(actions->sender, player->peer,
                            (struct ratpack_message){.type = RATPACK_MISSILE,
                                                     .pose = player->rat.projectile,
                                                     .missile = player->missile});
        ratpack_tag_requests_look_for_victim(actions->tag_requests, player, now_ns);
    }
}

/* Until it has a seat, the person may look around, unseen and unarmed. */
void ratpack_actions_apply(struct actions *actions, struct player *player, enum action action,
                           uint64_t now_ns)
{
    if ((action == ACTION_FIRE && player->seat != SEAT_TAKEN) ||
        !rat_act(&player->rat, actions->arena, action)) {
        return;
    }
    host_report_action(actions->host, EVENT_ACTED, player_id(player),
                       actions->sender->sequences[player->rat.slot] + 1);
    ratpack_players_send_location(actions->players, player, now_ns);
    if (action == ACTION_FIRE) {
        player->missile = actions->missiles_fired[player->rat.slot]++;
        host_report_shot(actions->host, player_id(player), player->missile);
        report_missile(actions, player, now_ns);
    } else {
        ratpack_missiles_after_step(actions->missiles, now_ns);
    }
}

void ratpack_actions_tick(struct actions *actions, struct player *player, uint64_t now_ns)
{
    if (player->rat.has_projectile && now_ns >= actions->missile_due_ns[player->rat.slot]) {
        uint64_t due_ns = actions->missile_due_ns[player->rat.slot];
        rat_advance_projectile(&player->rat, actions->arena);
        report_missile(actions, player, now_ns);
        actions->missile_due_ns[player->rat.slot] = MAX(due_ns + PROJECTILE_STEP_NS, now_ns);
    }
    if (now_ns >= player->action_due_ns && !actions->settling) {
        bool cheated;
        player->action_due_ns =
            next_beat(player->action_due_ns, actions->robot_interval_ns, now_ns);
        enum action action = robot_take_turn(&player->robot, &player->rat, actions->arena,
                                             actions->random, &cheated);
        if (cheated) {
            ratpack_players_send_location(actions->players, player, now_ns);
        }
        ratpack_actions_apply(actions, player, action, now_ns);
    }
}

void ratpack_actions_settle(struct actions *actions)
{
    actions->settling = true;
    EACH_SEATED(player, actions->players) {
        player->rat.has_projectile = false;
    }
}
