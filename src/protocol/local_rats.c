/* Drives the rats that a node owns. */
#include "protocol/local_rats.h"

#include <string.h>

void local_rat_init(const struct local_rats *rats, struct local_rat *own, uint32_t slot)
{
    *own = (struct local_rat){.rat = {.slot = slot}, .robot = config_robot(rats->config, slot)};
    config_player_name(rats->config, slot, own->name);
}

void local_rat_place(const struct local_rats *rats, struct local_rat *own)
{
    bool is_named = own->rat.slot == 0 && rats->config->has_start;
    rat_place(&own->rat,
              is_named ? rats->config->start : arena_spawn_pose(rats->arena, rats->random));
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

bool local_rat_act(const struct local_rats *rats, struct local_rat *own, enum action action,
                   bool is_in_play, uint64_t now_ns)
{
    if ((action == ACTION_FIRE && !is_in_play) || !rat_act(&own->rat, rats->arena, action)) {
        return false;
    }
    if (action == ACTION_FIRE) {
        own->projectile_due_ns = now_ns + rats->projectile_step_ns;
    }
    return true;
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
    return rats->resting
               ? ACTION_NONE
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
