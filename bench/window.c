/*
 * `bench window`: whole frames of games that the simulator plays, against merely filling the
 * pixels.
 */
#include "ui/window/window.h"

#include "bench/bench.h"
#include "game/maze/generator.h"
#include "net/clock.h"
#include "protocol/registry.h"
#include "simulator/driver.h"
#include "ui/shapes.h"

#include <math.h>

#define FRAME_NS (16 * NS_PER_MS)

enum {
    USUAL_SECONDS = 3
};

static const struct picture {
    const char *name;
    const char *protocol;
    uint32_t robots;
    bool has_person;
    bool is_point_blank;
    unsigned warm_up_ms; /* of play before the first frame, so that there is something to draw */
} pictures[] = {
    {"first person, 15 robots", "cs244b", 15, true, false, 1000},
    {"first person, tagged at point blank", "cs244b", 15, true, true, 1000},
    {"overview, 10000 robots", "cs244b", 10000, false, false, 1000},
    {"Snake, 8 robots", "snaked", 8, false, false, 20000},
    {"Grid Clash, 4 robots", "vap1", 4, false, false, 12000},
};

static void ignore_event(void *context, const struct sim_node *node, const struct event *event)
{
    (void)context, (void)node, (void)event;
}

static void run_for(struct world *world, uint64_t span_ns)
{
    for (uint64_t end_ns = world->now_ns + span_ns; world->now_ns < end_ns;) {
        world_step(world);
    }
}

/* The dearest frame there is: a rat in the next cell, its projectile in our face, and the flash. */
static void stage_tag(struct scene *scene)
{
    struct placement eye = scene->motion.camera;
    for (int i = 0; i < 2; i++) {
        float reach = i == 0 ? 1 : 0.3F;
        struct placement at = {eye.x + reach * cosf(eye.angle), eye.y + reach * sinf(eye.angle),
                               eye.angle + 3};
        scene->motion.sprites[i] =
            (struct sprite){.is_projectile = i > 0, .player = scene->person, .at = at};
    }
    scene->motion.sprite_count = 2;
    scene->flash = 1;
}

/* A person walks about as a wandering robot would, so that the view keeps changing. */
static void draw_frames(struct world *world, struct display *display, bool is_point_blank,
                        uint64_t duration_ns, struct histogram *frames_ns,
                        struct histogram *fills_ns, const struct canvas *spare)
{
    static const enum action walk[] = {ACTION_FORWARD, ACTION_FORWARD, ACTION_FIRE, ACTION_FORWARD,
                                       ACTION_TURN_LEFT};
    struct sim_node *node = &world->nodes[world->node_count - 1];
    struct scene scene;
    struct link_status link = {.interface = "simulated"};
    scene_init(&scene, node->protocol->name);
    for (uint64_t frame = 0; frame * FRAME_NS < duration_ns; frame++) {
        if (frame % 12 == 0) {
            world_input(node, walk[frame / 12 % COUNT_OF(walk)]);
        }
        run_for(world, FRAME_NS);
        const struct snapshot *view = world_view(node);
        uint64_t began_ns = clock_now_ns();
        scene_update(&scene, view, &link, world->now_ns);
        if (is_point_blank) {
            stage_tag(&scene);
        }
        display->draw(display, &scene);
        uint64_t drawn_ns = clock_now_ns();
        paint_clear(spare, (uint32_t)frame);
        histogram_record(fills_ns, clock_now_ns() - drawn_ns, 1);
        histogram_record(frames_ns, drawn_ns - began_ns, 1);
    }
}

static bool measure(struct bench *bench, struct display *display, const struct picture *picture)
{
    struct scenario scenario = {.protocol = protocol_find(picture->protocol),
                                .session = bench->node.session,
                                .tick_hz = TICK_HZ_DEFAULT};
    struct maze *maze = maze_for_players(picture->robots + picture->has_person, 1);
    scenario.nodes = protocol_nodes(scenario.protocol, picture->robots, 1);
    scenario.session.robots = scenario.session.quorum = picture->robots;
    scenario.session.has_person = picture->has_person;
    scenario.session.founds_game = true;
    scenario.session.maze = maze;

    struct region region = {0};
    struct world world = {0};
    struct measures *measures = REGION_ARRAY(&region, struct measures, 1);
    struct histogram *timings = REGION_ARRAY(&region, struct histogram, 2);
    struct canvas spare = {REGION_ARRAY(&region, uint32_t, WINDOW_WIDTH * WINDOW_HEIGHT),
                           WINDOW_WIDTH, WINDOW_HEIGHT, WINDOW_WIDTH};
    bool ready =
        maze != NULL && !region.failed &&
        world_init(&world, &scenario, (struct world_observer){.on_event = ignore_event}, measures);
    for (uint32_t i = 0; i < participants_size(&scenario) && ready; i++) {
        participants_enter(&world, i);
        ready = world_is_well(&world);
    }
    if (ready) {
        run_for(&world, picture->warm_up_ms * NS_PER_MS);
        draw_frames(&world, display, picture->is_point_blank,
                    bench_duration_ns(bench, USUAL_SECONDS), &timings[0], &timings[1], &spare);
        json_t *row = bench_add_row(bench, "window", picture->name);
        json_put(row, "frame_ms", histogram_to_json(&timings[0], NS_PER_MS));
        json_put(row, "ratio",
                 json_real(ratio((double)histogram_percentile(&timings[0], 50),
                                 (double)histogram_percentile(&timings[1], 50))));
    }
    world_destroy(&world);
    region_release(&region);
    free(maze);
    return ready || FAIL(&bench->error, "out of memory");
}

bool bench_window(struct bench *bench)
{
    struct display *display =
        window_open(bench->shows_window ? WINDOW_USUAL : WINDOW_UNSEEN, &bench->error);
    bool done = display != NULL;
    for (size_t i = 0;
         i < COUNT_OF(pictures) && done && bench->progress("window", pictures[i].name); i++) {
        done = measure(bench, display, &pictures[i]);
    }
    if (display != NULL) {
        display->close(display);
    }
    return done;
}
