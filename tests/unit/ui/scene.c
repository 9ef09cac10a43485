/* Telling players apart, the feed, following, and what a player hears. */
#include "ui/scene.h"

#include "game/maze/maze.h"
#include "ui/label_layout.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    AVENUE = 5,
    PLAYERS = 16
};

static struct maze *maze;
static struct player_view players[PLAYERS];
static struct snapshot view = {.players = players};
static struct scene scene;
static uint64_t now_ns;

/* Every identifier wants the same badge, and everyone has one name. */
static void set_up(void)
{
    view.maze = maze = maze_default();
    scene_init(&scene, "cs244b");
    for (uint32_t i = 0; i < PLAYERS; i++) {
        players[i] = (struct player_view){
            .id = 16 * (i + 1), .name = "ada", .pose = {(uint16_t)(10 + i), AVENUE, EAST}};
    }
}

static void tear_down(void)
{
    free(maze);
}

TestSuite(scene, .init = set_up, .fini = tear_down);

static void show(uint32_t count)
{
    view.player_count = count;
    scene.listener.cue_count = 0;
    scene_update(&scene, &view, &(struct link_status){0}, now_ns += NS_PER_S);
}

static void tell(enum event_kind kind, uint32_t victim, uint32_t shooter)
{
    scene_take_event(&scene, &(struct event){.kind = kind,
                                             .player = players[victim].id,
                                             .shooter = players[shooter].id});
}

Test(scene, sixteen_players_have_distinct_colours_letters_and_names_that_last)
{
    show(PLAYERS);
    const struct player_view *shown = scene.snapshot->players;
    for (uint32_t i = 0; i < PLAYERS; i++) {
        for (uint32_t j = 0; j < i; j++) {
            cr_assert_neq(player_colour(&shown[i]), player_colour(&shown[j]));
            cr_assert_neq(badge_letter(shown[i].badge), badge_letter(shown[j].badge));
            cr_assert_str_neq(shown[i].name, shown[j].name);
        }
    }
    uint8_t last = shown[PLAYERS - 1].badge;
    players[0] = players[PLAYERS - 1];
    show(PLAYERS - 1);
    cr_assert_eq(shown[0].badge, last);
}

Test(scene, a_tag_pictures_the_shooter_and_then_says_where_the_live_view_is)
{
    players[0].person = true;
    strcpy(players[1].name, "bob");
    show(2);
    players[0].pose = (struct pose){30, AVENUE, SOUTH};
    players[0].tagged++;
    show(2);
    tell(EVENT_TAG_TAKEN, 0, 1);
    show(2);
    cr_assert(tag_recap_has_picture(&scene.recap, now_ns));
    cr_assert_str_eq(scene.recap.shooter.name, "bob");
    cr_assert(same_cell(pose_ahead(scene.recap.eye), players[1].pose));
    cr_assert_eq((int)scene.motion.camera.x, 30);
    show(2);
    cr_assert_not(tag_recap_has_picture(&scene.recap, now_ns));
    cr_assert_str_eq(scene.banner, "you are now at the top right of the maze");
    show(2);
    cr_assert_str_empty(scene.banner);
    cr_assert_eq(tag_recap_locator_radius(&scene.recap, now_ns), 0);
}

Test(scene, labels_at_one_place_are_moved_apart_or_left_out)
{
    struct label_layout layout = {0};
    for (int i = 0; i < 10; i++) {
        label_layout_place(&layout, &(struct area){(float)i, 20, 30, 10}, 100);
    }
    cr_assert(layout.count > 2 && layout.count < 10);
    for (uint32_t i = 0; i < layout.count; i++) {
        for (uint32_t j = 0; j < i; j++) {
            cr_assert_geq(abs((int)(layout.placed[i].y - layout.placed[j].y)), 10);
        }
    }
}

Test(scene, a_tag_is_traced_from_where_the_person_stood_before_the_respawn)
{
    players[0].person = true;
    show(3);
    players[0].tagged++;
    players[0].pose = (struct pose){20, AVENUE, EAST};
    show(3);
    tell(EVENT_TAG_TAKEN, 0, 2);
    cr_assert_str_eq(scene.feed.lines[0].text, "ada (3) tagged you  -5  from your left");
    cr_assert(same_cell(scene.shot_origin.cell, players[2].pose));
}

Test(scene, a_streak_counts_each_tag_once_and_ends_with_a_tag)
{
    players[0].person = true;
    show(2);
    for (int i = 0; i < 3; i++) {
        tell(EVENT_TAG_HEARD, 1, 0);
        tell(EVENT_TAG_TAKEN, 1, 0);
        tell(EVENT_TAG_CREDITED, 1, 0);
    }
    cr_assert_str_eq(scene.feed.lines[0].text, "you are on a streak of 3");
    tell(EVENT_TAG_TAKEN, 0, 1);
    cr_assert_str_eq(scene.feed.lines[0].text, "ada (2) ended your streak of 3");
}

Test(scene, a_spectator_steps_through_everyone_and_comes_round_again)
{
    scene.follower.mode = FOLLOW_PLAYER;
    for (uint32_t step = 0; step < 4; step++) {
        scene.follower.wants_next = true;
        show(3);
        cr_assert_eq(scene.viewer->id, players[step % 3].id);
    }
}

Test(scene, following_the_action_picks_the_rat_that_has_another_in_its_sights)
{
    scene.follower.mode = FOLLOW_ACTION;
    players[2].pose.facing = SOUTH;
    show(4);
    cr_assert_eq(scene.viewer->id, players[2].id);
}

Test(scene, a_step_is_heard_on_its_own_side_and_more_faintly_round_a_corner)
{
    players[0].person = true;
    show(2);
    players[1].pose.x++;
    show(2);
    struct cue near = scene.listener.cues[0];
    cr_assert(scene.listener.cue_count == 1 && near.sound == SOUND_STEP);
    cr_assert_gt(near.left, 3 * near.right);

    players[1].pose = (struct pose){12, 3, SOUTH};
    show(2);
    cr_assert_eq(scene.listener.cue_count, 0, "a respawn is silent");
    players[1].pose.x--;
    show(2);
    cr_assert(scene.listener.cue_count == 1 && scene.listener.cues[0].left < near.left / 2);
}
