/* Drives the rats that a node owns. */
#include "protocol/local_rats.h"

#include "game/maze/spawn.h"

#include <string.h>

void local_rat_init(const struct local_rats *rats, struct local_rat *own, uint32_t slot)
{
    *own = (struct local_rat){.rat = {.slot = slot}, .robot = config_robot(rats->config, slot)};
    config_player_name(rats->config, slot, own->name);
}

static bool has_named_start(const struct local_rats *rats, const struct local_rat *own)
{
    return own->rat.slot == 0 && rats->config->has_start;
}

void local_rat_place(const struct local_rats *rats, struct local_rat *own)
{
    uint32_t slot = own->rat.slot;
    rat_place(&own->rat, has_named_start(rats, own) ? rats->config->start
                         : rats->line_up.is_on
                             ? spawn_apart(rats->arena, slot, rats->random)
                             : spawn_out_of_fire(rats->arena, slot, rats->random));
    own->is_placed = true;
}

void local_rat_enter(const struct local_rats *rats, struct local_rat *own, uint64_t now_ns)
{
    if (!own->is_placed) {
        local_rat_place(rats, own);
    }
    if (!arena_is_free(rats->arena, own->rat.pose, own->rat.slot)) {
        rat_retreat(&own->rat, rats->arena, rats->random);
    }
    bool is_idle = rats->settling ||
                   (own->robot.behaviour == BEHAVIOUR_STILL && own->robot.robot_callback == NULL);
    bool acts =
        !config_is_person(rats->config, own->rat.slot) && !(is_idle && rats->skips_idle_robots);
    own->action_due_ns = acts ? config_first_action_ns(rats->config, rats->random, now_ns) : NEVER;
}

bool local_rat_act(struct local_rats *rats, struct local_rat *own, enum action action,
                   bool is_in_play, uint64_t now_ns)
{
    if ((action == ACTION_FIRE && !is_in_play) || (action_is_step(action) && rats->line_up.is_on) ||
        !rat_act(&own->rat, rats->arena, action)) {
        return false;
    }
    if (action_is_step(action) && config_is_person(rats->config, own->rat.slot)) {
        step_pacer_note_step(&rats->pacer, now_ns);
    }
    if (action == ACTION_FIRE) {
        own->projectile_due_ns = now_ns + rats->projectile_step_ns;
    }
    return true;
}

void local_rat_take_tag(struct local_rats *rats, struct local_rat *own)
{
    rat_take_tag(&own->rat, rats->arena, rats->random);
    if (config_is_person(rats->config, own->rat.slot)) {
        step_pacer_clear(&rats->pacer);
    }
}

bool local_rats_take_order(struct local_rats *rats, enum action order, uint64_t now_ns)
{
    if (order != ACTION_HOLD_FIRE && order != ACTION_LINE_UP && order != ACTION_OPEN_FIRE) {
        return false;
    }
    rats->arena->holds_fire = order != ACTION_OPEN_FIRE;
    if (order == ACTION_LINE_UP) {
        line_up_begin(&rats->line_up, config_local_players(rats->config), rats->random, now_ns);
    } else {
        rats->line_up.is_on = false;
    }
    return true;
}

/* The cell that the user named is the rat's place for its first match. */
bool local_rat_find_place(const struct local_rats *rats, const struct local_rat *own,
                          struct pose *place)
{
    bool stays = rats->settling || !own->is_placed ||
                 (has_named_start(rats, own) && rats->line_up.matches == 1);
    return !stays &&
           line_up_find_place(&rats->line_up, &own->rat, rats->arena, rats->random, place);
}

bool local_rat_advance_projectile(const struct local_rats *rats, struct local_rat *own,
                                  uint64_t now_ns)
{
    uint64_t due_ns = own->projectile_due_ns;
    if (!own->rat.has_projectile || now_ns < due_ns) {
        return false;
    }
    rat_advance_projectile(&own->rat, rats->arena);
    own->projectile_due_ns = rats->hurries_late_projectiles
                                 ? MAX(due_ns + rats->projectile_step_ns, now_ns)
                                 : next_beat(due_ns, rats->projectile_step_ns, now_ns);
    return true;
}

enum action local_rat_take_turn(const struct local_rats *rats, struct local_rat *own, bool *cheated,
                                uint64_t now_ns)
{
    *cheated = false;
    if (now_ns < own->action_due_ns || rats->settling) {
        return ACTION_NONE;
    }
    own->action_due_ns = next_beat(own->action_due_ns, rats->config->action_interval_ns, now_ns);
    if (rats->resting) {
        return ACTION_NONE;
    }
    return rats->arena->holds_fire
               ? robot_pass_time(&own->robot, &own->rat, rats->arena, rats->random,
                                 !rats->line_up.is_on)
               : robot_take_turn(&own->robot, &own->rat, rats->arena, rats->random, cheated);
}

void local_rat_describe(const struct local_rats *rats, const struct local_rat *own, bool was_heard,
                        struct player_view *view)
{
    view->unheard =
        !was_heard || !same_pose(view->pose, own->rat.pose) || view->score != rat_score(&own->rat);
    rat_describe(&own->rat, view);
    memcpy(view->name, own->name, NAME_SIZE);
    view->local = true;
    view->person = config_is_person(rats->config, own->rat.slot);
}
