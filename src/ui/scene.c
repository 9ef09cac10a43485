/* Building the scene. */
#include "ui/scene.h"

#include "game/grid/grid.h"
#include "ui/lobby_text.h"
#include "ui/podium_text.h"

#include <string.h>

#define FLASH_NS (450 * NS_PER_MS)
#define HEADLINE_NS (1500 * NS_PER_MS)
#define SHOT_ORIGIN_NS (4 * NS_PER_S)
#define NAME_WAIT_NS (150 * NS_PER_MS)

void scene_init(struct scene *scene, const char *protocol)
{
    *scene = (struct scene){.protocol = protocol,
                            .keymap = keymap_usual(),
                            .redraw = true,
                            .cursor.at = {.x = GRID_SIDE / 2, .y = GRID_SIDE / 2}};
}

/* A peek leans into the next cell and looks sideways. Only the picture moves. */
static struct pose eye_of(struct scene *scene)
{
    struct pose eye = scene->viewer->pose;
    if (scene->now_ns >= scene->peek_until_ns ||
        !maze_is_floor(scene->snapshot->maze, pose_ahead(eye))) {
        scene->peek = PEEK_NONE;
    }
    if (scene->peek != PEEK_NONE) {
        eye = pose_ahead(eye);
        eye.facing =
            scene->peek == PEEK_LEFT ? direction_left(eye.facing) : direction_right(eye.facing);
    }
    return eye;
}

static const char *announce_winner(struct scene *scene, char text[ERROR_TEXT_MAX])
{
    const struct scoreboard *board = &scene->scoreboard;
    const struct player_view *winner = &board->lines[0].player;
    bool has_won = scene->person != NULL && scene->person->score == winner->score;
    uint32_t contenders = board->placed_count > 0 ? board->placed_count : board->count;
    bool is_tie = contenders > 1 && board->lines[1].player.score == winner->score;
    scene->banner_tone = has_won ? TONE_GOOD : TONE_NOTICE;
    char again[32];
    snprintf(again, sizeof again, ". %s plays again",
             scene->again_key[0] != '\0' ? scene->again_key : "R");
    snprintf(text, ERROR_TEXT_MAX, "%s %s%s with %d cells%s", has_won ? "you" : winner->name,
             is_tie ? "tie" : "win", has_won ? "" : "s", winner->score,
             scene->person != NULL ? again : "");
    return text;
}

static void write_match(struct scene *scene)
{
    struct match_clock clock = scene->match_clock;
    const struct scoreboard *board = &scene->scoreboard;
    unsigned left_s = match_seconds_left(clock);
    scene->clock[0] = '\0';
    if (clock.phase == MATCH_PLAY) {
        snprintf(scene->clock, sizeof scene->clock, "match %u  %u:%02u", clock.number, left_s / 60,
                 left_s % 60);
    } else if (clock.phase != MATCH_NONE && clock.number == 0) {
        snprintf(scene->clock, sizeof scene->clock,
                 clock.phase == MATCH_PODIUM ? "the match is over; next in %u"
                                             : "the match starts in %u",
                 left_s);
    } else if (clock.phase != MATCH_NONE) {
        snprintf(scene->clock, sizeof scene->clock,
                 clock.phase == MATCH_PODIUM ? "match %u is over; next in %u"
                                             : "match %u starts in %u",
                 clock.number, left_s);
    }
    podium_verdict(board, scene->verdict);
}

static void write_banner(struct scene *scene)
{
    const struct snapshot *snapshot = scene->snapshot;
    const char *text = snapshot->status;
    uint64_t age_ns = scene->now_ns - scene->headline.at_ns;
    bool has_headline = scene->headline.at_ns > 0 && age_ns < HEADLINE_NS;
    bool lacks_snake =
        scene->board_kind == BOARD_SNAKE && scene->person != NULL && scene->person->lives == 0;
    const char *how_to_start = "press an arrow key to start";
    scene->banner_tone = TONE_NOTICE;
    char verdict[ERROR_TEXT_MAX];
    struct note lobby;
    scene->can_start = scene->lobby.in_lobby && scene->lobby.players > 0 && snapshot->in_lobby;
    if (snapshot->finished && scene->scoreboard.count > 0) {
        text = announce_winner(scene, verdict);
    } else if (snapshot->lobby.players > 0) {
        lobby_text_write(&snapshot->lobby, scene->can_start, &lobby);
        text = lobby.text;
    } else if (*text == '\0' && scene->match_clock.phase == MATCH_COUNTDOWN &&
               scene->board_kind == BOARD_GRID) {
        note_set(&lobby, "Claim the most cells! Go in %u", match_seconds_left(scene->match_clock));
        text = lobby.text;
    } else if (*text == '\0' && scene->match_clock.phase == MATCH_COUNTDOWN) {
        note_set(&lobby, "%s\n%s", scene->clock,
                 lacks_snake ? how_to_start : scene->scoreboard.scoring);
        text = lobby.text;
    } else if (*text == '\0' && has_headline) {
        text = scene->headline.text;
        scene->banner_tone = scene->headline.tone;
    } else if (*text == '\0' && scene->peek != PEEK_NONE) {
        text = scene->peek == PEEK_LEFT ? "peeking left" : "peeking right";
    } else if (*text == '\0' && scene->person != NULL && snapshot->maze != NULL &&
               scene->match_clock.phase != MATCH_PODIUM &&
               tag_recap_has_locator(&scene->recap, scene->now_ns)) {
        tag_recap_describe_place(snapshot->maze->id, scene->person->pose, &lobby);
        text = lobby.text;
    } else if (*text == '\0' && lacks_snake) {
        text = how_to_start;
    } else if (*text == '\0' && scene->spectating && scene->viewer != NULL) {
        char spare[NAME_SIZE];
        snprintf(verdict, sizeof verdict, "following %s%s",
                 scene->follower.mode == FOLLOW_ACTION ? "the action: " : "",
                 player_view_name(scene->viewer, spare));
        text = verdict;
        scene->banner_tone = TONE_PLAIN;
    } else if (*text == '\0' && snapshot->player_count == 0) {
        text = "nobody is playing yet";
    }
    int length = snprintf(scene->banner, sizeof scene->banner, "%s", text);
    if (snapshot->countdown_ns > 0) {
        snprintf(scene->banner + length, sizeof scene->banner - (size_t)length, ": you enter in %u",
                 (unsigned)((snapshot->countdown_ns + NS_PER_S - 1) / NS_PER_S));
    }
    scene->flash = has_headline && age_ns < FLASH_NS ? 1 - (float)age_ns / (float)FLASH_NS : 0;
    scene->flash_colour = scene->headline.tone == TONE_BAD ? 0xff0000 : 0x00d75f;
}

static uint64_t signature_of(const struct scene *scene)
{
    uint64_t hash = hash_fold(snapshot_digest(scene->snapshot), scene->feed.ever);
    hash = hash_fold(hash, scene->traffic.since_ns); /* so at least once a second */
    hash = hash_fold(hash, (uint64_t)scene->motion.moving << 1 | (scene->flash > 0));
    hash = hash_fold(hash, grid_cursor_is_held(&scene->cursor, scene->now_ns));
    hash = hash_fold(hash, tag_recap_has_locator(&scene->recap, scene->now_ns) ? scene->now_ns : 0);
    hash = hash_fold(hash, hash_bytes(scene->clock, strlen(scene->clock)));
    for (uint32_t i = 0; i < scene->scoreboard.count; i++) {
        const struct player_view *player = &scene->scoreboard.lines[i].player;
        hash = hash_fold(hash, (uint64_t)player->score);
        hash = hash_fold(hash, hash_bytes(player->name, strlen(player->name)));
    }
    for (uint32_t i = 0; scene->menu != NULL && i < scene->menu->row_count; i++) {
        const char *value = scene->menu->rows[i].value;
        hash = hash_fold(hash, hash_bytes(value, strlen(value)));
    }
    hash = hash_fold(hash, hash_bytes(scene->banner, strlen(scene->banner)));
    return hash_fold(hash, hash_bytes(scene->status, strlen(scene->status)));
}

/* A tag's event may come in the frame that shows the respawn, or in the one before. */
static void track_person(struct scene *scene)
{
    const struct player_view *person = scene->person;
    if (scene->match_clock.phase == MATCH_COUNTDOWN && scene->viewer != NULL &&
        !same_cell(person->pose, scene->last_pose)) {
        tag_recap_locate(&scene->recap, scene->now_ns, scene->match_clock.left_ns);
    }
    scene->struck_pose = person->tagged != scene->times_tagged ? scene->last_pose : person->pose;
    scene->times_tagged = person->tagged;
    scene->last_pose = person->pose;
}

/* Grid Clash's server times its own countdown, and keeps its own scores. */
static void take_grid(struct scene *scene)
{
    const struct snapshot *snapshot = scene->snapshot;
    grid_cursor_take_board(&scene->cursor, &snapshot->board);
    if (!scene->is_replay) {
        scene->match_clock = snapshot->match_clock;
        scene->match = scene->match_clock.phase == MATCH_PODIUM
                           ? grid_result_of(&scene->grid_result, snapshot)
                           : NULL;
    }
}

bool scene_update(struct scene *scene, const struct snapshot *snapshot,
                  const struct link_status *link, uint64_t now_ns)
{
    float seconds = (float)MIN(to_seconds(now_ns - scene->now_ns), 0.05);
    scene->now_ns = now_ns;
    scene->snapshot = snapshot = badges_apply(&scene->badges, snapshot);
    scene->person = snapshot_person(snapshot);
    scene->spectating = scene->person == NULL;
    scene->board_kind = snapshot->board.kind;
    scene->viewer = scene->spectating        ? follower_choose(&scene->follower, snapshot, now_ns)
                    : snapshot->maze != NULL ? scene->person
                                             : NULL;
    if (scene->board_kind == BOARD_GRID) {
        take_grid(scene);
    }
    scoreboard_fill(&scene->scoreboard, snapshot, scene->person, scene->match);
    if (scene->viewer != NULL) {
        motion_advance(&scene->motion, snapshot, eye_of(scene), scene->viewer->id, seconds);
    } else {
        scene->motion.moving = false;
    }
    if (scene->person != NULL) {
        track_person(scene);
    }
    if (scene->match_clock.phase == MATCH_COUNTDOWN) {
        memset(scene->feed.streaks, 0, sizeof scene->feed.streaks);
    }
    listener_take_view(&scene->listener, snapshot,
                       scene->spectating ? scene->viewer : scene->person);
    bool is_untimed = scene->board_kind == BOARD_GRID && scene->match_clock.phase == MATCH_NONE;
    listener_take_clock(&scene->listener, /* for the sounds of its start and end */
                        is_untimed ? (struct match_clock){MATCH_PLAY, .left_ns = 3600 * NS_PER_S}
                                   : scene->match_clock);
    if (now_ns >= scene->arrivals_due_ns) {
        for (uint32_t i = 0; i < scene->arrival_count; i++) {
            feed_take_event(&scene->feed, &scene->arrivals[i], snapshot, now_ns);
        }
        scene->arrival_count = 0;
    }
    status_measure(&scene->traffic, snapshot, link, now_ns);
    scene->status_tone =
        status_describe(&scene->traffic, link, scene->protocol,
                        snapshot->player_count - (scene->person != NULL), scene->status);
    write_match(scene);
    write_banner(scene);

    uint64_t signature = signature_of(scene);
    bool changed =
        signature != scene->signature || scene->redraw || scene->motion.moving || scene->flash > 0;
    scene->signature = signature;
    scene->redraw = false;
    return changed;
}

/* A projectile that is still to be seen says it best. Otherwise, where its shooter stands does. */
static void trace_shot(struct scene *scene, const struct player_view *shooter)
{
    struct pose struck = scene->struck_pose;
    unsigned from = shooter->has_projectile && cell_distance(shooter->projectile, struck) <= 2
                        ? direction_opposite(shooter->projectile.facing)
                        : direction_towards(struck, shooter->pose);
    scene->feed.shot_source = from == struck.facing                    ? "from ahead"
                              : from == direction_left(struck.facing)  ? "from your left"
                              : from == direction_right(struck.facing) ? "from your right"
                                                                       : "from behind";
    scene->shot_origin =
        (struct shot_origin){shooter->pose, player_colour(shooter), scene->now_ns + SHOT_ORIGIN_NS};
}

void scene_take_event(struct scene *scene, const struct event *event)
{
    if (event->kind == EVENT_JOINED && scene->arrival_count < ARRIVALS_MAX) {
        scene->arrivals[scene->arrival_count++] = *event;
        scene->arrivals_due_ns = scene->now_ns + NAME_WAIT_NS;
        return;
    }
    bool is_victim = event->kind == EVENT_TAG_TAKEN && scene->person != NULL &&
                     event->player == scene->person->id;
    const struct player_view *shooter =
        is_victim ? snapshot_find(scene->snapshot, event->shooter) : NULL;
    if (is_victim && scene->viewer != NULL) {
        tag_recap_begin(&scene->recap, scene->snapshot->maze, shooter, scene->now_ns);
    }
    scene->feed.shot_source = NULL;
    if (shooter != NULL) {
        trace_shot(scene, shooter);
    }
    uint64_t lines_before = scene->feed.ever;
    feed_take_event(&scene->feed, event, scene->snapshot, scene->now_ns);
    const struct feed_line *newest = &scene->feed.lines[0];
    if (scene->feed.ever != lines_before &&
        (newest->tone == TONE_GOOD || newest->tone == TONE_BAD)) {
        scene->headline = *newest;
        listener_add(&scene->listener, newest->tone == TONE_GOOD ? SOUND_TAG : SOUND_TAGGED);
    }
    feed_count_streaks(&scene->feed, event, scene->snapshot, scene->now_ns);
}

bool scene_is_busy(const struct scene *scene)
{
    return scene->motion.moving || scene->flash > 0 || scene->now_ns < scene->busy_until_ns ||
           tag_recap_has_locator(&scene->recap, scene->now_ns);
}
