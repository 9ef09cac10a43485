/* Joins a run to a scene and a display. */
#include "cli/screen.h"

#include "cli/console.h"
#include "net/clock.h"
#include "ui/controls.h"
#include "ui/terminal/terminal.h"

#define BUSY_FRAME_NS (16 * NS_PER_MS)
#define IDLE_FRAME_NS (40 * NS_PER_MS)

static void describe_link(struct node *node, struct link_status *link)
{
    const struct udp_config *udp = &node_socket(node)->config;
    *link = (struct link_status){.group = udp->group,
                                 .loopback = udp->interface.kind == INTERFACE_LOOPBACK};
    snprintf(link->interface, sizeof link->interface, "%s", udp->interface.name);
    link->offline = node_is_offline(node);
    node_add_counts(node, &link->counts);
}

/* Draws a frame if anything has changed, and waits for a key. False when the user quits. */
static bool frame(struct node *node, struct scene *scene, struct display *display)
{
    struct link_status link;
    describe_link(node, &link);
    bool changed = scene_update(scene, node_view(node), &link, clock_now_ns());
    for (struct event event; node_next_event(node, &event);) {
        scene_take_event(scene, &event);
    }
    if (changed) {
        display->draw(display, scene);
    }
    node_release_view(node);

    struct key key;
    for (uint64_t wait_ns = scene_is_busy(scene) ? BUSY_FRAME_NS : IDLE_FRAME_NS;
         display->next_key(display, wait_ns, &key); wait_ns = 0) {
        struct input input = controls_apply(scene, key);
        if (input.action == ACTION_LEAVE) {
            return false;
        }
        if (input.action != ACTION_NONE) {
            node_input(node, input);
        }
    }
    return true;
}

void screen_follow(struct run *run)
{
    struct display *display = terminal_open(&run->error);
    if (display == NULL) {
        run->failed = true;
        return;
    }
    struct scene scene;
    scene_init(&scene, run->result->protocol);
    struct error invitation;
    run_invite(run, &invitation);
    if (invitation.text[0] != '\0') {
        feed_say(&scene.feed, TONE_DIM, clock_now_ns(), "%s", invitation.text);
    }
    while (run_continues(run, clock_now_ns()) && console_stop_requests() == 0 &&
           frame(run->party.nodes[0], &scene, display)) {
    }
    display->close(display);
}
