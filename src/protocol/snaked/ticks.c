/*
 * On a tick a node runs the round before and sends its turn. Any turn for a new round is a tick.
 * If none comes, the nodes take over in the order of the leadership queue.
 */
#include "game/snake/robot_and_leader.h"
#include "protocol/snaked/session.h"

#define TAKE_OVER_NS (500 * NS_PER_MS) /* for each place in the queue */

void ticks_queue_key(struct snaked *snaked, unsigned direction)
{
    struct snaked_events *queued = &snaked->queued;
    const struct lockstep *lockstep = &snaked->lockstep;
    bool repeats = queued->key_count > 0 && queued->keys[queued->key_count - 1] == direction;
    if (direction < DIRECTIONS && queued->key_count < STEERS_QUEUED && !repeats) {
        queued->keys[queued->key_count++] = (uint8_t)direction;
        host_report_action(&lockstep->host, EVENT_ACTED, lockstep->peers[0].card.id,
                           lockstep->peers[0].last_round + 1);
    }
}

static void lead(struct snaked *snaked, struct snaked_events *tick)
{
    struct lockstep *lockstep = &snaked->lockstep;
    struct board board;
    field_paint(&snaked->field, &board);
    host_notify(&lockstep->host, &(struct event){.kind = EVENT_LEADING});
    tick->is_tick = true;
    tick->has_food =
        !lockstep->resting && snake_choose_food(&snaked->field, &lockstep->random, &tick->food);
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        struct pose start;
        if (snaked->field.snakes[seat].state == SNAKE_WAITING &&
            snake_choose_start(&board, &lockstep->random, &start)) {
            tick->starts[tick->start_count++] = (struct snake_start){
                (uint8_t)seat, {(uint8_t)start.x, (uint8_t)start.y}, (uint8_t)start.facing};
        }
    }
}

void ticks_send_turn(struct snaked *snaked, bool is_tick, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    struct snaked_events events = snaked->queued;
    snaked->queued = (struct snaked_events){0};
    events.resting = lockstep->resting;
    if (snaked->handler.step == HANDLER_ADMITTING) {
        snaked->handler.step = HANDLER_COMMITTED;
        events.admits = true;
        events.newcomer = snaked->handler.newcomer;
    }
    if (is_tick) {
        lead(snaked, &events);
    }
    snaked->due_ns =
        next_beat(is_tick ? snaked->due_ns : now_ns, lockstep_round_ns(lockstep), now_ns);
    snaked->complete_ns = NEVER;
    rounds_send(lockstep, snaked_encode(&events), events.key_count > 0, now_ns);
}

/* Of all who ticked in the coming round, the last in the queue: those before it were too slow. */
static uint32_t leaders_place(const struct lockstep *lockstep)
{
    uint32_t place = 0;
    for (uint32_t i = 0; i < lockstep->member_count; i++) {
        struct snaked_events events;
        snaked_decode(rounds_turn(lockstep, lockstep->members[i]), &events);
        place = events.is_tick ? i : place;
    }
    return place;
}

static void send_slow_leaders_to_the_end(struct lockstep *lockstep)
{
    for (uint32_t slow = leaders_place(lockstep); slow > 0; slow--) {
        struct peer *first = lockstep->members[0];
        for (uint32_t i = 1; i < lockstep->member_count; i++) {
            lockstep->members[i - 1] = lockstep->members[i];
        }
        lockstep->members[lockstep->member_count - 1] = first;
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
static void apply_turns(struct snaked *snaked, struct snaked_events *admission)
{
    struct lockstep *lockstep = &snaked->lockstep;
    EACH_MEMBER(peer, lockstep) {
        struct snake *snake = &snaked->field.snakes[field_seat(&snaked->field, peer->card.id)];
        struct snaked_events events;
        if (!snaked_decode(rounds_turn(lockstep, peer), &events)) {
            *snake = (struct snake){0};
            listing_remove(snaked, peer->card.id);
            continue;
        }
        steer(snake, &events);
        *admission = events.admits ? events : *admission;
        if (events.key_count > 0 && peer != lockstep->peers) {
            host_report_action(&lockstep->host, EVENT_SEEN, peer->card.id, lockstep->round + 1);
        }
    }
}

/* Says what a round did to our own snake, by looking at the field before and after it. */
static void report_own_snake(const struct snaked *snaked, const struct field *before)
{
    const struct host *host = &snaked->lockstep.host;
    uint64_t id = snaked->lockstep.peers[0].card.id;
    int seat = field_seat(before, id);
    const struct snake *snake = &snaked->field.snakes[seat];
    if (before->snakes[seat].state == SNAKE_OUT && snake->state != SNAKE_OUT) {
        host_notify(host, &(struct event){.kind = EVENT_NEW_SNAKE, .player = id});
    }
    for (const struct spot *food = before->food; food < before->food + before->food_count; food++) {
        if (snake->length > 0 && snake->body[0].x == food->x && snake->body[0].y == food->y) {
            host_notify(host, &(struct event){.kind = EVENT_ATE, .player = id});
        }
    }
}

static void run_round(struct snaked *snaked, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    struct field *field = &snaked->field;
    const struct peer *former_leader = lockstep->members[0];
    struct snaked_events tick;
    struct snaked_events admission = {0};
    struct field before = *field;
    send_slow_leaders_to_the_end(lockstep);
    snaked_decode(rounds_turn(lockstep, lockstep->members[0]), &tick);
    apply_turns(snaked, &admission);
    unsigned crashed = field_step(field);
    report_own_snake(snaked, &before);
    apply_tick(field, &tick);
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        if (crashed >> seat & 1) {
            host_notify(&lockstep->host, &(struct event){.kind = EVENT_CRASHED,
                                                         .player = field->snakes[seat].id,
                                                         .serial = field->snakes[seat].lives});
        }
    }
    const struct peer *known = admission.admits ? mesh_find(lockstep, admission.newcomer.id) : NULL;
    bool admits =
        admission.admits && field_seat(field, 0) >= 0 && (known == NULL || !known->member);
    if (admits) {
        field->snakes[field_seat(field, 0)].id = admission.newcomer.id;
    }
    rounds_finish(lockstep, admits ? &admission.newcomer : NULL, field_hash(field), now_ns);
    handler_conclude(snaked, now_ns);
    if (lockstep->members[0] != former_leader) {
        host_notice(&lockstep->host, "%s now leads the game", lockstep->members[0]->card.name);
    }
}

/* The field is a round behind our last turn, so the robot plays that round out in its head. */
static void let_robot_choose(struct snaked *snaked)
{
    struct lockstep *lockstep = &snaked->lockstep;
    struct field guess = snaked->field;
    int seat = field_seat(&guess, lockstep->peers[0].card.id);
    struct snaked_events sent;
    snaked_decode(rounds_turn(lockstep, &lockstep->peers[0]), &sent);
    steer(&guess.snakes[seat], &sent);
    field_step(&guess);
    ticks_queue_key(
        snaked, snake_robot_decide(&guess, seat, lockstep->config.behaviour, &lockstep->random));
}

/* How many who are present will stand before us once the coming round has run. */
static uint32_t own_place(const struct lockstep *lockstep)
{
    uint32_t place = 0;
    for (uint32_t i = leaders_place(lockstep); lockstep->members[i] != lockstep->peers;
         i = (i + 1) % lockstep->member_count) {
        place += lockstep->members[i]->standing == STANDING_PRESENT;
    }
    return place;
}

/*
 * Hashes are compared as soon as they are here, and not at the next tick. By then the first to see
 * a mismatch would have hung up, and the others would take that for a departure and play on.
 */
void ticks_advance(struct snaked *snaked, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    if (rounds_robot_is_due(lockstep, now_ns)) {
        let_robot_choose(snaked);
    }
    if (!rounds_check(lockstep) || !rounds_are_in(lockstep)) {
        return;
    }
    snaked->complete_ns = MIN(snaked->complete_ns, now_ns);
    bool saw_tick = false;
    EACH_MEMBER(peer, lockstep) {
        saw_tick = saw_tick || peer->last_round > lockstep->round + 1;
    }
    uint64_t expected_ns = MAX(snaked->due_ns, snaked->complete_ns);
    bool is_ours = !saw_tick && now_ns >= expected_ns &&
                   now_ns >= expected_ns + own_place(lockstep) * TAKE_OVER_NS;
    if (saw_tick || is_ours) {
        if (rounds_robot_is_due(lockstep, NEVER - 1)) {
            let_robot_choose(snaked);
        }
        run_round(snaked, now_ns);
        ticks_send_turn(snaked, is_ours, now_ns);
        rounds_check(lockstep);
    }
}
