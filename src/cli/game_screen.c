/* Shows a running node: builds a scene from its snapshots, and hands it to a display. */
#include "cli/game_screen.h"

#include "cli/match_display.h"
#include "cli/output/console.h"
#include "net/clock.h"
#include "run/first_frame.h"
#include "run/run_text.h"
#include "ui/controls.h"

static void describe_link(struct run *run, struct link_status *link)
{
    struct node *node = run->node_group.nodes[0];
    const struct network_figures *network = run_paths(run);
    const struct udp_config *udp = &node_socket(node)->config;
    *link = (struct link_status){.group = udp->relay != 0 ? udp->relay : udp->group,
                                 .loopback = udp->interface.kind == INTERFACE_LOOPBACK};
    snprintf(link->interface, sizeof link->interface, "%s", udp->interface.name);
    link->offline = run_is_offline(run);
    node_add_counts(node, &link->counts);
    for (; link->path_count < MIN(network->path_count, PATHS_SHOWN); link->path_count++) {
        link->paths[link->path_count] = network->paths[link->path_count];
    }
}

/* A host sees its own server's lobby. */
static void describe_lobby(struct run *run, struct scene *scene)
{
    struct node *server = run->node_group.server;
    scene->lobby.in_lobby = false;
    if (server != NULL) {
        const struct game_listing *listing =
            snapshot_find_listing(node_view(server), run->result->protocol);
        scene->lobby = listing != NULL ? *listing : scene->lobby;
        node_release_view(server);
    }
}

/* False when the user quits, or has picked another game. */
static bool take_key(struct screen *screen, struct run *run, struct front_screen *front,
                     struct key key)
{
    struct scene *scene = &screen->scene;
    if (front_screen_wants_key(front, screen, key)) {
        return front_screen_take_key(front, screen, run, key);
    }
    struct input input = controls_apply(scene, key);
    if (input.action != ACTION_NONE && input.action != ACTION_LEAVE) {
        node_input(input.action == ACTION_START ? run->node_group.server : run->node_group.nodes[0],
                   input);
    }
    return input.action != ACTION_LEAVE;
}

/* Draws a frame if anything has changed, and waits for a key. False when the run is to end. */
static bool frame(struct screen *screen, struct run *run, struct front_screen *front)
{
    struct node *node = run->node_group.nodes[0];
    struct scene *scene = &screen->scene;
    struct link_status link;
    if (!front_screen_update(front, screen, run)) {
        return false;
    }
    describe_link(run, &link);
    describe_lobby(run, scene);
    bool changed = scene_update(scene, node_view(node), &link, clock_now_ns());
    for (struct event event; node_next_event(node, &event);) {
        scene_take_event(scene, &event);
    }
    match_driver_take_board(&run->side->matches, scene->snapshot);
    screen_present(screen, changed);
    node_release_view(node);

    for (struct key key; screen_next_key(screen, &key);) {
        if (!take_key(screen, run, front, key)) {
            return false;
        }
    }
    return true;
}

static void show_note(void *context, const char *text)
{
    struct scene *scene = context;
    feed_say(&scene->feed, TONE_NOTICE, clock_now_ns(), "%s", text);
}

void screen_follow(struct screen *screen, struct run *run, struct front_screen *front,
                   const char *greeting)
{
    struct note news;
    struct match_display matches = {0};
    struct scene *scene = &screen->scene;
    screen_begin(screen, run->result->protocol);
    if (*greeting != '\0') {
        feed_say(&scene->feed, TONE_NOTICE, clock_now_ns(), "%s", greeting);
    }
    run_invite(run, &news);
    if (news.text[0] != '\0') {
        feed_say(&scene->feed, TONE_DIM, clock_now_ns(), "%s", news.text);
    }
    front_screen_begin(front, screen, run);
    screen->note.text[0] = '\0';
    run->side->matches.wins.list = &screen->wins;
    struct run_observer console = run->observer;
    run->observer =
        (struct run_observer){.context = scene, .on_note = show_note, .takes_events = true};
    first_frame_await(run);
    while ((run_poll(run, clock_now_ns()) || game_change_rescues(&front->change, run)) &&
           console_stop_requests() == 0) {
        match_display_update(&matches, scene, run_schedule(run), &screen->wins, clock_now_ns());
        if (!frame(screen, run, front)) {
            break;
        }
    }
    run->observer = console;
    match_display_release(&matches, scene);
}
