/*
 * Shows a capture on screen. The playback is moved to wherever the clock, the speed and the keys
 * say that it should be.
 */
#include "cli/replay_viewer.h"

#include "cli/match_display.h"
#include "cli/output/console.h"
#include "net/clock.h"
#include "replay/match_playback.h"
#include "ui/controls.h"

#include <math.h>

#define SEEK_NS (5 * NS_PER_S)

enum {
    SPEED_STEPS_DOWN = 3, /* each halves or doubles it */
    SPEED_STEPS_UP = 6,
    EVENTS_A_FRAME = 32,
};

struct viewer {
    struct screen *screen;
    struct playback *playback;
    struct match_playback *matches;
    struct match_display display;
    bool paused;
    int speed;
    struct event events[EVENTS_A_FRAME];
    uint32_t event_count;
};

static void keep_event(void *context, const struct event *event)
{
    struct viewer *viewer = context;
    if (viewer->event_count < EVENTS_A_FRAME && (SCENE_EVENTS & EVENT_BIT(event->kind))) {
        viewer->events[viewer->event_count++] = *event;
    }
}

static void describe(const struct viewer *viewer, struct link_status *link)
{
    const struct capture_game *capture = viewer->playback->capture;
    unsigned at_s = (unsigned)(viewer->playback->at_ns / NS_PER_S);
    unsigned length_s = (unsigned)(capture->length_ns / NS_PER_S);
    const char *state = viewer->playback->at_ns >= capture->length_ns ? " ended"
                        : viewer->paused                              ? " paused"
                                                                      : "";
    *link = (struct link_status){.group = endpoint_of(capture->game.group, capture->game.port),
                                 .counts = viewer->playback->counts};
    snprintf(link->caption, sizeof link->caption, "%u:%02u of %u:%02u at %gx%s", at_s / 60,
             at_s % 60, length_s / 60, length_s % 60, ldexp(1, viewer->speed), state);
}

static void draw(struct viewer *viewer, uint64_t now_ns)
{
    struct scene *scene = &viewer->screen->scene;
    struct link_status link;
    describe(viewer, &link);
    match_display_update(&viewer->display, scene, &viewer->matches->keeper.schedule,
                         &viewer->matches->wins, viewer->matches->now_ns);
    bool changed = scene_update(scene, playback_view(viewer->playback), &link, now_ns);
    for (uint32_t i = 0; i < viewer->event_count; i++) {
        scene_take_event(scene, &viewer->events[i]);
    }
    viewer->event_count = 0;
    screen_present(viewer->screen, changed);
}

/* False for quitting. */
static bool take_key(struct viewer *viewer, struct key key, uint64_t *to_ns)
{
    uint64_t length_ns = viewer->playback->capture->length_ns;
    uint64_t step_ns = MAX(SEEK_NS, length_ns / 50);
    if (key.code == ' ') {
        viewer->paused = !viewer->paused;
    } else if (key.code == PRESS_UP || key.code == PRESS_DOWN) {
        viewer->speed = CLAMP(viewer->speed + (key.code == PRESS_UP ? 1 : -1), -SPEED_STEPS_DOWN,
                              SPEED_STEPS_UP);
    } else if (key.code == PRESS_LEFT || key.code == PRESS_RIGHT) {
        *to_ns =
            key.code == PRESS_LEFT ? elapsed(step_ns, *to_ns) : MIN(*to_ns + step_ns, length_ns);
    } else if (key.code >= '0' && key.code <= '9') {
        *to_ns = length_ns / 10 * (uint64_t)(key.code - '0');
    } else {
        return controls_apply(&viewer->screen->scene, key).action != ACTION_LEAVE;
    }
    return true;
}

bool viewer_follow(struct screen *screen, struct playback *playback, struct error *error)
{
    struct viewer viewer = {.screen = screen, .playback = playback};
    const struct capture_game *capture = playback->capture;
    viewer.matches = match_playback_create(capture, error);
    if (viewer.matches == NULL) {
        return false;
    }
    screen_begin(screen, capture->game.protocol->name);
    screen->scene.is_replay = true;
    if (capture->damage.text[0] != '\0') {
        feed_say(&screen->scene.feed, TONE_NOTICE, clock_now_ns(),
                 "the file is truncated, and plays as far as it goes");
    }
    playback->context = &viewer;
    bool going = true;
    bool is_readable = true;
    for (uint64_t then_ns = clock_now_ns(); going && is_readable && console_stop_requests() == 0;) {
        uint64_t now_ns = clock_now_ns();
        uint64_t passed_ns =
            viewer.paused
                ? 0
                : (uint64_t)ldexp((double)MIN(now_ns - then_ns, NS_PER_S / 4), viewer.speed);
        uint64_t flow_ns = MIN(playback->at_ns + passed_ns, capture->length_ns);
        uint64_t to_ns = flow_ns;
        then_ns = now_ns;
        draw(&viewer, now_ns);
        for (struct key key; going && screen_next_key(screen, &key);) {
            going = take_key(&viewer, key, &to_ns);
        }
        playback->on_event = to_ns == flow_ns ? keep_event : NULL; /* what is skipped is not news */
        is_readable = playback_seek(playback, to_ns, error) &&
                      match_playback_seek(viewer.matches, to_ns, error);
    }
    playback->on_event = NULL;
    playback->context = NULL;
    match_display_release(&viewer.display, &screen->scene);
    match_playback_destroy(viewer.matches);
    return is_readable;
}
