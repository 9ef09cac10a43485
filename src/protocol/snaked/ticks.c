/*
 * SnakeD's game loop. On a tick a node runs the round before and sends its turn. Any turn for a new
 * round is a tick. If none comes, the nodes take over in the order of the leadership queue.
 */
#include "protocol/snaked/ticks.h"

#include "game/snake/robot_and_leader.h"

#include <string.h>

#define TAKE_OVER_NS (500 * NS_PER_MS) /* for each place in the queue */

static void report_key(const struct rounds *rounds)
{
    host_report_action(rounds->host, EVENT_ACTED, rounds->mesh->peers[0].card.id,
                       rounds->mesh->peers[0].last_round + 1);
}

void ticks_press_key(struct ticks *ticks, unsigned direction)
{
    if (steering_press(&ticks->steering, direction)) {
        report_key(ticks->rounds);
    }
}

static void queue_robots_key(struct ticks *ticks, unsigned direction)
{
    struct snaked_events *queued = &ticks->queued;
    bool repeats = queued->key_count > 0 && queued->keys[queued->key_count - 1] == direction;
    if (direction < DIRECTIONS && queued->key_count < STEERS_QUEUED && !repeats) {
        queued->keys[queued->key_count++] = (uint8_t)direction;
        report_key(ticks->rounds);
    }
}

static void lead(struct ticks *ticks, struct snaked_events *tick)
{
    const struct rounds *rounds = ticks->rounds;
    struct board board;
    field_paint(ticks->field, &board);
    host_notify(rounds->host, &(struct event){.kind = EVENT_LEADING});
    tick->is_tick = true;
    tick->has_food = !tick->resting && snake_choose_food(ticks->field, rounds->random, &tick->food);
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        struct pose start;
        if (ticks->field->snakes[seat].state == SNAKE_WAITING &&
            snake_choose_start(&board, ticks->starting_keys[seat], rounds->random, &start)) {
            tick->starts[tick->start_count++] = (struct snake_start){
                (uint8_t)seat, {(uint8_t)start.x, (uint8_t)start.y}, (uint8_t)start.facing};
        }
    }
}

static void send_turn(struct ticks *ticks, bool is_tick, uint64_t now_ns)
{
    struct rounds *rounds = ticks->rounds;
    struct snaked_events events = ticks->queued;
    ticks->queued = (struct snaked_events){0};
    events.resting = rounds->resting || ticks->is_held;
    steering_fill(&ticks->steering, ticks->field,
                  field_seat(ticks->field, rounds->mesh->peers[0].card.id), &events);
    events.admits = join_handler_commit(ticks->handler, &events.newcomer);
    if (is_tick) {
        lead(ticks, &events);
    }
    ticks->due_ns = next_beat(is_tick ? ticks->due_ns : now_ns, rounds_interval_ns(rounds), now_ns);
    ticks->complete_ns = NEVER;
    rounds_send(rounds, snaked_encode(&events), events.key_count > 0, now_ns);
}

/* Of all who ticked in the coming round, the last in the queue: those before it were too slow. */
static uint32_t leaders_place(const struct rounds *rounds)
{
    uint32_t place = 0;
    for (uint32_t i = 0; i < rounds->mesh->member_count; i++) {
        struct snaked_events events;
        snaked_decode(rounds_turn(rounds, rounds->mesh->members[i]), &events);
        place = events.is_tick ? i : place;
    }
    return place;
}

static void send_slow_leaders_to_the_end(struct rounds *rounds)
{
    for (uint32_t slow = leaders_place(rounds); slow > 0; slow--) {
        struct lockstep_peer *first = rounds->mesh->members[0];
        for (uint32_t i = 1; i < rounds->mesh->member_count; i++) {
            rounds->mesh->members[i - 1] = rounds->mesh->members[i];
        }
        rounds->mesh->members[rounds->mesh->member_count - 1] = first;
    }
}

static void steer(struct snake *snake, const struct snaked_events *events)
{
    for (int i = 0; i < events->key_count; i++) {
        snake_steer(snake, events->keys[i]);
    }
    snake->resting = events->resting;
}

static void apply_tick(struct field *field, const struct snaked_events *tick)
{
    for (const struct snake_start *start = tick->starts; start < tick->starts + tick->start_count;
         start++) {
        field_spawn(field, &field->snakes[start->seat],
                    (struct pose){start->spot.x, start->spot.y, start->heading});
    }
    if (tick->has_food) {
        field_add_food(field, tick->food);
    }
}

/* Returns in `admission` the turn that names a newcomer, if there is one. */
static void apply_turns(struct ticks *ticks, struct snaked_events *admission)
{
    const struct rounds *rounds = ticks->rounds;
    memset(ticks->starting_keys, DIRECTIONS, sizeof ticks->starting_keys);
    EACH_MEMBER(peer, rounds->mesh) {
        int seat = field_seat(ticks->field, peer->card.id);
        struct snake *snake = &ticks->field->snakes[seat];
        struct snaked_events events;
        if (!snaked_decode(rounds_turn(rounds, peer), &events)) {
            *snake = (struct snake){0};
            directory_listing_remove(ticks->listing, peer->card.id);
            continue;
        }
        if (snake->state == SNAKE_OUT && events.key_count > 0) {
            ticks->starting_keys[seat] = events.keys[0];
        }
        steer(snake, &events);
        *admission = events.admits ? events : *admission;
        if (events.key_count > 0 && peer != rounds->mesh->peers) {
            host_report_action(rounds->host, EVENT_SEEN, peer->card.id, rounds->round + 1);
        }
    }
}

/* Says what a round did to our own snake, by looking at the field before and after it. */
static void report_own_snake(const struct ticks *ticks, const struct field *before)
{
    const struct rounds *rounds = ticks->rounds;
    const struct host *host = rounds->host;
    uint64_t id = rounds->mesh->peers[0].card.id;
    int seat = field_seat(before, id);
    const struct snake *snake = &ticks->field->snakes[seat];
    if (before->snakes[seat].state == SNAKE_OUT && snake->state != SNAKE_OUT) {
        host_notify(host, &(struct event){.kind = EVENT_NEW_SNAKE, .player = id});
    }
    for (const struct spot *food = before->food; food < before->food + before->food_count; food++) {
        if (snake->length > 0 && snake->body[0].x == food->x && snake->body[0].y == food->y) {
            host_notify(host, &(struct event){.kind = EVENT_ATE, .player = id});
        }
    }
}

static void run_round(struct ticks *ticks, uint64_t now_ns)
{
    struct rounds *rounds = ticks->rounds;
    struct field *field = ticks->field;
    const struct lockstep_peer *former_leader = rounds->mesh->members[0];
    struct snaked_events tick;
    struct snaked_events admission = {0};
    struct field before = *field;
    send_slow_leaders_to_the_end(rounds);
    snaked_decode(rounds_turn(rounds, rounds->mesh->members[0]), &tick);
    apply_turns(ticks, &admission);
    unsigned crashed = field_step(field);
    report_own_snake(ticks, &before);
    apply_tick(field, &tick);
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        if (crashed >> seat & 1) {
            host_notify(rounds->host, &(struct event){.kind = EVENT_CRASHED,
                                                      .player = field->snakes[seat].id,
                                                      .serial = field->snakes[seat].lives});
        }
    }
    const struct lockstep_peer *known =
        admission.admits ? mesh_find(rounds->mesh, admission.newcomer.id) : NULL;
    bool admits =
        admission.admits && field_seat(field, 0) >= 0 && (known == NULL || !known->member);
    if (admits) {
        field->snakes[field_seat(field, 0)].id = admission.newcomer.id;
    }
    rounds_finish(rounds, admits ? &admission.newcomer : NULL, field_hash(field), now_ns);
    departures_advance(ticks->departures);
    join_handler_conclude(ticks->handler, field, now_ns);
    if (rounds->mesh->members[0] != former_leader) {
        host_notice(rounds->host, "%s now leads the game", rounds->mesh->members[0]->card.name);
    }
}

/* The field is a round behind our last turn, so the robot plays that round out in its head. */
static void let_robot_choose(struct ticks *ticks)
{
    const struct rounds *rounds = ticks->rounds;
    struct field guess = *ticks->field;
    int seat = field_seat(&guess, rounds->mesh->peers[0].card.id);
    struct snaked_events sent;
    snaked_decode(rounds_turn(rounds, &rounds->mesh->peers[0]), &sent);
    steer(&guess.snakes[seat], &sent);
    field_step(&guess);
    if (!ticks->is_held || guess.snakes[seat].state == SNAKE_OUT) {
        queue_robots_key(ticks,
                         snake_robot_decide(&guess, seat, rounds->config->behaviour,
                                            config_robot(rounds->config, 0).skill, rounds->random));
    }
}

/* How many who are present will stand before us once the coming round has run. */
static uint32_t own_place(const struct rounds *rounds)
{
    uint32_t place = 0;
    for (uint32_t i = leaders_place(rounds); rounds->mesh->members[i] != rounds->mesh->peers;
         i = (i + 1) % rounds->mesh->member_count) {
        place += rounds->mesh->members[i]->standing == STANDING_PRESENT;
    }
    return place;
}

void ticks_start(struct ticks *ticks, bool is_founder, uint64_t now_ns)
{
    ticks->due_ns = now_ns;
    send_turn(ticks, is_founder, now_ns);
}

void ticks_advance(struct ticks *ticks, uint64_t now_ns)
{
    struct rounds *rounds = ticks->rounds;
    if (rounds_robot_is_due(rounds, now_ns)) {
        let_robot_choose(ticks);
    }
    if (rounds_find_mismatch(rounds) != NULL || !rounds_are_in(rounds)) {
        return;
    }
    ticks->complete_ns = MIN(ticks->complete_ns, now_ns);
    bool saw_tick = false;
    EACH_MEMBER(peer, rounds->mesh) {
        saw_tick = saw_tick || peer->last_round > rounds->round + 1;
    }
    uint64_t expected_ns = MAX(ticks->due_ns, ticks->complete_ns);
    bool is_ours = !saw_tick && now_ns >= expected_ns &&
                   now_ns >= expected_ns + own_place(rounds) * TAKE_OVER_NS;
    if (saw_tick || is_ours) {
        if (rounds_robot_is_due(rounds, NEVER - 1)) {
            let_robot_choose(ticks);
        }
        run_round(ticks, now_ns);
        send_turn(ticks, is_ours, now_ns);
    }
}
