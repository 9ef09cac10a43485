/* Carries out the actions of the person and the robots. */
#include "protocol/ratpack/player_actions.h"

static void report_missile(struct actions *actions, struct ratpack_player *player, uint64_t now_ns)
{
    if (player->own.rat.has_projectile) {
        ratpack_sender_send(actions->sender, player->peer,
                            (struct ratpack_message){.type = RATPACK_MISSILE,
                                                     .pose = player->own.rat.projectile,
                                                     .missile = player->missile});
        ratpack_tag_requests_look_for_victim(actions->tag_requests, player, now_ns);
    }
}

static void apply(struct actions *actions, struct ratpack_player *player, enum action action,
                  uint64_t now_ns)
{
    if (!local_rat_act(&actions->players->rats, &player->own, action, player->seat == SEAT_TAKEN,
                       now_ns)) {
        return;
    }
    host_report_action(actions->host, EVENT_ACTED, player_id(player),
                       actions->sender->sequences[player->own.rat.slot] + 1);
    ratpack_players_send_location(actions->players, player, now_ns);
    if (action == ACTION_FIRE) {
        player->missile = player->missiles_fired++;
        host_report_shot(actions->host, player_id(player), player->missile);
        report_missile(actions, player, now_ns);
    } else {
        ratpack_missiles_after_step(actions->missiles, now_ns);
    }
}

void ratpack_actions_run_person(struct actions *actions, bool is_tick, uint64_t now_ns)
{
    struct ratpack_players *players = actions->players;
    enum action action;
    while ((action = step_pacer_next(&players->rats.pacer, is_tick, now_ns)) != ACTION_NONE) {
        apply(actions, &players->items[0], action, now_ns);
    }
}

void ratpack_actions_tick(struct actions *actions, struct ratpack_player *player, uint64_t now_ns)
{
    const struct local_rats *rats = &actions->players->rats;
    if (local_rat_advance_projectile(rats, &player->own, now_ns)) {
        report_missile(actions, player, now_ns);
    }
    bool cheated;
    enum action action = local_rat_take_turn(rats, &player->own, &cheated, now_ns);
    if (cheated) {
        ratpack_players_send_location(actions->players, player, now_ns);
    }
    /* A user's own robot does as it is told. */
    if (action == ACTION_FIRE && player->own.robot.robot_callback == NULL &&
        ratpack_tag_requests_doubt_target(actions->tag_requests, player)) {
        return;
    }
    apply(actions, player, action, now_ns);
}

void ratpack_actions_settle(struct actions *actions)
{
    actions->players->rats.settling = true;
    EACH_SEATED(player, actions->players) {
        player->own.rat.has_projectile = false;
    }
}
