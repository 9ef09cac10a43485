/* Shows a running node: builds a scene from its snapshots, and hands it to a display. */
#include "cli/game_screen.h"

#include "cli/output/console.h"
#include "net/clock.h"
#include "ui/controls.h"
#include "ui/terminal/terminal.h"
#include "ui/window/window.h"

#define BUSY_FRAME_NS (16 * NS_PER_MS)
#define IDLE_FRAME_NS (40 * NS_PER_MS)

/* A script gets no window unasked. A desktop's launcher, which gives no terminal either, does. */
static bool wants_window(const struct options *options)
{
    if (option_given(options, OPTION_UI)) {
        return options->ui == UI_WINDOW;
    }
    return window_is_likely() && (terminal_is_present() ||
                                  (options->command == COMMAND_PLAY && options->duration_ns == 0));
}

bool screen_open(struct screen *screen, const struct options *options, struct error *error)
{
    screen->note.text[0] = '\0';
    screen->display = NULL;
    if (wants_window(options)) {
        struct error cause;
        screen->display = window_open(false, &cause);
        if (screen->display != NULL) {
            return true;
        }
        error_set(&screen->note, "%.300s; %s", cause.text,
                  terminal_is_present() ? "using the terminal" : "there is no terminal either");
        console_say("%s", screen->note.text);
    }
    screen->display = terminal_is_present() ? terminal_open(error) : NULL;
    return screen->display != NULL || !terminal_is_present();
}

void screen_close(struct screen *screen)
{
    if (screen->display != NULL) {
        screen->display->close(screen->display);
        screen->display = NULL;
    }
}

void screen_begin(struct screen *screen, const char *protocol)
{
    scene_init(&screen->scene, protocol);
    screen->frame_ns = 0;
    if (screen->note.text[0] != '\0') {
        feed_say(&screen->scene.feed, TONE_NOTICE, clock_now_ns(), "%s", screen->note.text);
    }
}

bool screen_next_key(struct screen *screen, struct key *key)
{
    const struct scene *scene = &screen->scene;
    uint64_t end_ns = scene->now_ns + (scene_is_busy(scene) ? BUSY_FRAME_NS : IDLE_FRAME_NS);
    uint64_t wait_ns = screen->frame_ns != scene->now_ns ? elapsed(clock_now_ns(), end_ns) : 0;
    screen->frame_ns = scene->now_ns;
    return screen->display->next_key(screen->display, wait_ns, key);
}

static void describe_link(struct run *run, struct link_status *link)
{
    struct node *node = run->node_group.nodes[0];
    const struct network_figures *network = run_paths(run);
    const struct udp_config *udp = &node_socket(node)->config;
    *link = (struct link_status){.group = udp->relay != 0 ? udp->relay : udp->group,
                                 .loopback = udp->interface.kind == INTERFACE_LOOPBACK};
    snprintf(link->interface, sizeof link->interface, "%s", udp->interface.name);
    link->offline = node_is_offline(node);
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

/* Draws a frame if anything has changed, and waits for a key. False when the user quits. */
static bool frame(struct screen *screen, struct run *run)
{
    struct node *node = run->node_group.nodes[0];
    struct scene *scene = &screen->scene;
    struct link_status link;
    describe_link(run, &link);
    describe_lobby(run, scene);
    bool changed = scene_update(scene, node_view(node), &link, clock_now_ns());
    for (struct event event; node_next_event(node, &event);) {
        scene_take_event(scene, &event);
    }
    if (changed) {
        screen->display->draw(screen->display, scene);
    }
    node_release_view(node);

    for (struct key key; screen_next_key(screen, &key);) {
        struct input input = controls_apply(scene, key);
        if (input.action == ACTION_LEAVE) {
            return false;
        }
        if (input.action != ACTION_NONE) {
            node_input(input.action == ACTION_START ? run->node_group.server : node, input);
        }
    }
    return true;
}

void screen_follow(struct screen *screen, struct run *run, const char *greeting)
{
    struct error news;
    screen_begin(screen, run->result->protocol);
    if (*greeting != '\0') {
        feed_say(&screen->scene.feed, TONE_NOTICE, clock_now_ns(), "%s", greeting);
    }
    run_invite(run, &news);
    if (news.text[0] != '\0') {
        feed_say(&screen->scene.feed, TONE_DIM, clock_now_ns(), "%s", news.text);
    }
    while (run_continues(run, clock_now_ns()) && console_stop_requests() == 0 &&
           frame(screen, run)) {
        if (recording_has_news(&run->recording, &news)) {
            feed_say(&screen->scene.feed, TONE_NOTICE, clock_now_ns(), "%s", news.text);
        }
    }
}
