/* Keeps as many added robots in the game as are wanted. */
#include "run/added_robots.h"

#include "net/entropy.h"

#include <string.h>

static endpoint whereabouts(struct run *run)
{
    const struct udp_config *udp = &run_socket(run)->config;
    return endpoint_of(udp->interface.address, endpoint_port(udp->group));
}

/* Zero unless the name is the stem, a dash and a number. */
static uint32_t robot_number(const char *name, const char *stem)
{
    size_t length = strlen(stem);
    bool has_stem = strncmp(name, stem, length) == 0 && name[length] == '-';
    return has_stem ? (uint32_t)MIN(strtoul(name + length + 1, NULL, 10), PLAYERS_MAX) : 0;
}

/* A view's maze goes with its node, which is stopped first. NULL when memory runs out. */
static struct maze *copy_maze(const struct maze *maze)
{
    struct maze *copy = maze_allocate(maze->id.width, maze->id.height);
    if (copy != NULL) {
        memcpy(copy->walls, maze->walls, (size_t)maze->id.width * maze->id.height);
        maze_finish(copy);
        copy->id = maze->id;
    }
    return copy;
}

/* Robots of the person's own view: in its maze, and numbered after those that it shows. */
static bool describe_robots(struct run *run, struct session_config *session)
{
    struct added_robots *robots = &run->added_robots;
    struct node *node = run->node_group.nodes[0];
    const struct snapshot *view = node_view(node);
    for (bool is_taken = true; is_taken;) {
        is_taken = false;
        EACH_PLAYER(player, view) {
            uint32_t number = robot_number(player->name, session->robot_stem);
            if (number > robots->numbered_after &&
                number <= robots->numbered_after + robots->wanted) {
                robots->numbered_after = number;
                is_taken = true;
            }
        }
    }
    robots->maze = copy_maze(view->maze != NULL ? view->maze : session->maze);
    node_release_view(node);
    session->maze = robots->maze;
    session->insistence = MAZE_EXACT;
    session->has_person = session->has_start = session->founds_game = false;
    session->is_known_game = true;
    session->robots = robots->wanted;
    session->robots_before = robots->numbered_after;
    session->skills = (struct skill_list){1, {(uint8_t)robots->skill}};
    session->seed = hash_fold(session->seed, robots->numbered_after + 1);
    session->identity_seed = entropy_next();
    return robots->maze != NULL;
}

static bool start(struct run *run, struct error *error)
{
    struct node_config config = run->config;
    const struct udp_config *udp = &run_socket(run)->config;
    config.udp.interface = udp->interface;
    config.udp.group = udp->group;
    config.tap = (struct tap){0};
    config.meters_arrivals = config.protocol->server != NULL;
    config.events_wanted = 0;
    if (!describe_robots(run, &config.session) || !run_equip_later_node(run, &config)) {
        return FAIL(error, "out of memory");
    }
    size_t before = run->node_group.count;
    bool started = config_fits_maze(&config.session, config.session.maze, error) &&
                   node_group_add_players(&run->node_group, &config, error);
    run->node_group.added = run->node_group.count - before;
    return started;
}

static void stop(struct run *run)
{
    node_group_remove_added(&run->node_group, &run->result->measures);
    free(run->added_robots.maze);
    run->added_robots.maze = NULL;
    run->added_robots.running = 0;
}

/* The first of their nodes that has failed says why. */
static bool have_failed(struct node_group *nodes, struct error *error)
{
    for (size_t i = nodes->count - nodes->added; i < nodes->count; i++) {
        if (node_phase(nodes->nodes[i]) == PHASE_FAILED) {
            error_set(error, "%s", node_view(nodes->nodes[i])->status);
            node_release_view(nodes->nodes[i]);
            return true;
        }
    }
    return false;
}

/* On a group, the maze is known only once the person is in. A lobby needs its robots before. */
void added_robots_poll(struct run *run)
{
    struct added_robots *robots = &run->added_robots;
    struct error error;
    if (run->failed || (robots->wanted == 0 && robots->running == 0) ||
        (!run->all_are_in && run->config.protocol->server == NULL)) {
        return;
    }
    bool is_well = !have_failed(&run->node_group, &error);
    if (is_well && (robots->wanted != robots->running || robots->skill != robots->running_skill ||
                    robots->joined_at != whereabouts(run))) {
        if (robots->running > 0) { /* the next call finds their names free */
            stop(run);
            return;
        }
        robots->running = robots->wanted;
        robots->running_skill = robots->skill;
        robots->joined_at = whereabouts(run);
        is_well = start(run, &error);
    }
    if (!is_well && node_phase(run->node_group.nodes[0]) != PHASE_FAILED) {
        stop(run);
        robots->wanted = 0;
        run_say(run, "the robots cannot play: %s", error.text);
    }
}

uint32_t run_robots(const struct run *run)
{
    return run->config.session.robots + run->added_robots.wanted;
}

enum skill run_robot_skill(const struct run *run)
{
    return run->added_robots.wanted > 0 ? run->added_robots.skill
                                        : (enum skill)run->config.session.skills.skills[0];
}
