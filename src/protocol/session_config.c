/* What follows from a session's configuration. */
#include "protocol/session_config.h"

#include "base/text/text.h"
#include "game/maze/skilled_robot.h"

#include <stdio.h>
#include <string.h>

struct robot config_robot(const struct session_config *config, uint32_t player)
{
    uint32_t number = config->robots_before + player;
    const struct skill_list *list = &config->skills;
    uint8_t skill = list->count > 0 ? list->skills[(number - config->has_person) % list->count]
                                    : (uint8_t)SKILL_NONE;
    return (struct robot){
        .behaviour = config->lone_cheat && number > 0 ? BEHAVIOUR_HUNT : config->behaviour,
        .robot_callback = config->robot_callback,
        .number = number,
        .skill = skill,
        .reaction_time = skilled_robot_reaction_time(skill, config->action_interval_ns)};
}

struct session_config config_share(const struct session_config *whole, uint32_t index,
                                   uint32_t count)
{
    struct session_config share = *whole;
    uint32_t extra = whole->robots % count;
    share.robots = whole->robots / count + (index < extra);
    share.robots_before += whole->robots / count * index + (index < extra ? index : extra);
    share.has_person = whole->has_person && index == 0;
    share.players_elsewhere += config_local_players(whole) - config_local_players(&share);
    share.has_start = whole->has_start && index == 0;
    share.seed = hash_fold(whole->seed, index);
    share.identity_seed = hash_fold(whole->identity_seed, index);
    return share;
}

struct session_config config_single(const struct session_config *whole, uint32_t player)
{
    struct session_config single = config_share(whole, player, config_local_players(whole));
    single.robots = !single.has_person;
    single.robots_before = whole->robots_before + player - (whole->has_person && player > 0);
    return single;
}

struct session_config config_for_server(const struct session_config *whole)
{
    struct session_config server = *whole;
    server.has_person = false;
    server.has_start = false;
    server.robots = 0;
    return server;
}

void config_player_name(const struct session_config *config, uint32_t player, char name[NAME_SIZE])
{
    if (config_is_person(config, player)) {
        text_copy(name, NAME_SIZE, config->person_name);
        return;
    }
    char suffix[16];
    size_t length = (size_t)snprintf(suffix, sizeof suffix, "-%u",
                                     config->robots_before + player + !config->has_person);
    text_copy(name, NAME_SIZE - length, config->robot_stem);
    memcpy(name + strlen(name), suffix, length + 1);
}

bool config_fits_maze(const struct session_config *config, const struct maze *maze,
                      struct error *error)
{
    if (config->has_start && !maze_is_floor(maze, config->start)) {
        return FAIL(error, "--at %u,%u is %s the %ux%u maze; choose a floor cell", config->start.x,
                    config->start.y, maze_contains(maze, config->start) ? "a wall in" : "outside",
                    maze->id.width, maze->id.height);
    }
    return maze_check_room(maze, config_local_players(config), error);
}

uint64_t config_first_action_ns(const struct session_config *config, struct random *random,
                                uint64_t now_ns)
{
    return now_ns + random_between(random, 1, config->action_interval_ns);
}
