/* Building the scene. */
#include "ui/scene.h"

#include "game/grid/grid.h"
#include "game/maze/maze.h"

#include <string.h>

#define FLASH_NS (450 * NS_PER_MS)
#define HEADLINE_NS (1500 * NS_PER_MS)
#define NAME_WAIT_NS (150 * NS_PER_MS)

void scene_init(struct scene *scene, const char *protocol)
{
    *scene = (struct scene){
        .protocol = protocol, .redraw = true, .cursor = {.x = GRID_SIDE / 2, .y = GRID_SIDE / 2}};
}

/* An insertion sort of the best few: one pass, and most players fall at the first comparison. */
static void rank_players(struct scene *scene)
{
    const struct snapshot *snapshot = scene->snapshot;
    scene->rank_count = 0;
    scene->person_rank = 0;
    for (const struct player_view *player = snapshot->players;
         player < snapshot->players + snapshot->player_count; player++) {
        scene->person_rank +=
            scene->person != NULL && player_view_compare(player, scene->person) < 0;
        uint32_t place = scene->rank_count;
        for (; place > 0 && player_view_compare(player, scene->ranks[place - 1]) < 0; place--) {
            if (place < RANKS_MAX) {
                scene->ranks[place] = scene->ranks[place - 1];
            }
        }
        if (place < RANKS_MAX) {
            scene->ranks[place] = player;
            scene->rank_count = MIN(scene->rank_count + 1, RANKS_MAX);
        }
    }
}

const struct player_view *scene_score_line(const struct scene *scene, uint32_t line, uint32_t lines,
                                           uint32_t *rank)
{
    lines = MIN(lines, scene->rank_count);
    if (line >= lines) {
        return NULL;
    }
    bool displaced = scene->person != NULL && line == lines - 1 && scene->person_rank >= lines;
    *rank = (displaced ? scene->person_rank : line) + 1;
    return displaced ? scene->person : scene->ranks[line];
}

/* A peek leans into the next cell and looks sideways. Only the picture moves. */
static struct pose eye_of(struct scene *scene)
{
    struct pose eye = scene->person->pose;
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
    const struct player_view *winner = scene->ranks[0];
    bool has_won = scene->person != NULL && scene->person->score == winner->score;
    bool is_tie = scene->rank_count > 1 && scene->ranks[1]->score == winner->score;
    scene->banner_tone = has_won ? TONE_GOOD : TONE_NOTICE;
    char again[32];
    snprintf(again, sizeof again, ". %s plays again",
             scene->again_key[0] != '\0' ? scene->again_key : "R");
    snprintf(text, ERROR_TEXT_MAX, "%s %s%s with %d cells%s", has_won ? "you" : winner->name,
             is_tie ? "tie" : "win", has_won ? "" : "s", winner->score,
             scene->person != NULL ? again : "");
    return text;
}

static void write_banner(struct scene *scene)
{
    const struct snapshot *snapshot = scene->snapshot;
    const char *text = snapshot->status;
    uint64_t age_ns = scene->now_ns - scene->headline.at_ns;
    bool has_headline = scene->headline.at_ns > 0 && age_ns < HEADLINE_NS;
    scene->banner_tone = TONE_NOTICE;
    char verdict[ERROR_TEXT_MAX];
    struct error lobby;
    scene->can_start = scene->lobby.in_lobby && scene->lobby.players > 0 && snapshot->in_lobby;
    if (snapshot->finished && scene->rank_count > 0) {
        text = announce_winner(scene, verdict);
    } else if (scene->can_start) {
        error_set(&lobby, "ENTER starts the match. %u in the lobby: ", scene->lobby.players);
        listing_append_names(&scene->lobby, &lobby);
        text = lobby.text;
    } else if (*text == '\0' && has_headline) {
        text = scene->headline.text;
        scene->banner_tone = scene->headline.tone;
    } else if (*text == '\0' && scene->peek != PEEK_NONE) {
        text = scene->peek == PEEK_LEFT ? "peeking left" : "peeking right";
    } else if (*text == '\0' && scene->board_kind == BOARD_SNAKE && scene->person != NULL &&
               scene->person->lives == 0) {
        text = "press an arrow key to start";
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
    hash = hash_fold(hash, hash_bytes(scene->banner, strlen(scene->banner)));
    return hash_fold(hash, hash_bytes(scene->status, strlen(scene->status)));
}

bool scene_update(struct scene *scene, const struct snapshot *snapshot,
                  const struct link_status *link, uint64_t now_ns)
{
    float seconds = (float)MIN(to_seconds(now_ns - scene->now_ns), 0.05);
    scene->now_ns = now_ns;
    scene->snapshot = snapshot;
    scene->person = snapshot_person(snapshot);
    scene->spectating = scene->person == NULL;
    scene->board_kind = snapshot->board.kind;
    rank_players(scene);
    if (scene->person != NULL && snapshot->maze != NULL) {
        motion_advance(&scene->motion, snapshot, eye_of(scene), scene->person->id, seconds);
    }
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
    write_banner(scene);

    uint64_t signature = signature_of(scene);
    bool changed =
        signature != scene->signature || scene->redraw || scene->motion.moving || scene->flash > 0;
    scene->signature = signature;
    scene->redraw = false;
    return changed;
}

void scene_take_event(struct scene *scene, const struct event *event)
{
    if (event->kind == EVENT_JOINED && scene->arrival_count < ARRIVALS_MAX) {
        scene->arrivals[scene->arrival_count++] = *event;
        scene->arrivals_due_ns = scene->now_ns + NAME_WAIT_NS;
        return;
    }
    uint64_t lines_before = scene->feed.ever;
    feed_take_event(&scene->feed, event, scene->snapshot, scene->now_ns);
    const struct feed_line *newest = &scene->feed.lines[0];
    if (scene->feed.ever != lines_before &&
        (newest->tone == TONE_GOOD || newest->tone == TONE_BAD)) {
        scene->headline = *newest;
    }
}

bool scene_is_busy(const struct scene *scene)
{
    return scene->motion.moving || scene->flash > 0 || scene->now_ns < scene->busy_until_ns;
}
