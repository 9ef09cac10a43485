/* A person's pace, under every way in which keys arrive. Ticks come every 10 ms. */
#include "game/maze/step_pacer.h"

#include <criterion/criterion.h>

static struct step_pacer pacer;
static uint64_t now_ms;
static uint64_t stepped_ms;
static unsigned steps;
static char deeds[256]; /* a letter for each action taken */
static size_t deed_count;
static bool is_blocked;

static void set_up(void)
{
    pacer = (struct step_pacer){0};
    now_ms = 1003;
    stepped_ms = deed_count = steps = 0;
    is_blocked = false;
}

TestSuite(step_pacer, .init = set_up);

static void act(bool is_tick)
{
    enum action action;
    while ((action = step_pacer_next(&pacer, is_tick, now_ms * NS_PER_MS)) != ACTION_NONE) {
        deeds[deed_count++ % sizeof deeds] = "-wsadxf"[action];
        if (action_is_step(action) && !is_blocked) {
            cr_assert_geq(now_ms - stepped_ms, 140);
            stepped_ms = now_ms;
            steps++;
            step_pacer_note_step(&pacer, now_ms * NS_PER_MS);
        }
    }
}

static void pass_ms(uint64_t duration_ms)
{
    for (; duration_ms > 0; duration_ms--) {
        if (++now_ms % 10 == 0) {
            act(true);
        }
    }
}

static void send_input(struct input input)
{
    step_pacer_add(&pacer, &input, now_ms * NS_PER_MS);
    act(false);
}

static void press(enum action action, unsigned times, uint64_t apart_ms)
{
    for (unsigned i = 0; i < times; i++) {
        pass_ms(i > 0 ? apart_ms : 0);
        send_input((struct input){.action = action});
    }
}

Test(step_pacer, answers_the_first_key_at_once_and_a_turn_or_shot_after_it_too)
{
    press(ACTION_FORWARD, 1, 0);
    press(ACTION_TURN_LEFT, 1, 0);
    press(ACTION_FIRE, 1, 0);
    cr_assert_str_eq(deeds, "waf");
}

Test(step_pacer, keeps_a_turn_and_a_shot_behind_the_steps_that_came_before_them)
{
    const enum action keys[] = {ACTION_FORWARD, ACTION_TURN_RIGHT, ACTION_FORWARD, ACTION_FIRE};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        press(keys[i], 1, 0);
        pass_ms(30);
    }
    cr_assert_str_eq(deeds, "wd");
    pass_ms(30);
    cr_assert_str_eq(deeds, "wdwf");
}

Test(step_pacer, loses_no_quick_tap_and_nothing_of_a_paste)
{
    const unsigned cases[][2] = {{3, 30}, {3, 50}, {5, 80}, {12, 100}, {25, 120}, {20, 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        set_up();
        press(ACTION_FORWARD, cases[i][0], cases[i][1]);
        pass_ms(5000);
        cr_assert_eq(steps, cases[i][0], "%u ms apart: %u steps", cases[i][1], steps);
    }
}

Test(step_pacer, gives_one_speed_at_any_repeat_rate_and_stops_when_the_key_is_let_go)
{
    for (unsigned apart_ms = 1; apart_ms <= 100; apart_ms++) {
        set_up();
        press(ACTION_FORWARD, 2800 / apart_ms + 1, apart_ms);
        unsigned held = steps;
        cr_assert(held == 20 || held == 21, "%u ms apart: %u steps", apart_ms, held);
        uint64_t let_go_ms = now_ms;
        pass_ms(2000);
        cr_assert_leq(steps, held + 1, "%u ms apart", apart_ms);
        cr_assert_leq(stepped_ms, let_go_ms + MAX(50, apart_ms * 3 / 2));
    }
}

Test(step_pacer, turns_at_once_out_of_a_held_run)
{
    press(ACTION_FORWARD, 20, 33);
    unsigned held = steps;
    press(ACTION_TURN_LEFT, 1, 0);
    cr_assert_eq(deeds[deed_count - 1], 'a');
    pass_ms(1000);
    cr_assert_eq(steps, held);
}

Test(step_pacer, takes_a_device_at_its_word_about_repeats_and_letting_go)
{
    press(ACTION_FORWARD, 1, 0);
    send_input((struct input){.action = ACTION_FORWARD, .is_repeat = true});
    send_input((struct input){.action = ACTION_FORWARD, .is_repeat = true});
    press(ACTION_LET_GO, 1, 0);
    pass_ms(1000);
    cr_assert_eq(steps, 1);
    for (int i = 0; i < 8; i++) {
        press(ACTION_FORWARD, 1, 0);
        press(ACTION_LET_GO, 1, 0);
        pass_ms(50);
    }
    pass_ms(2000);
    cr_assert_eq(steps, 9);
}

Test(step_pacer, bounds_the_backlog_of_two_devices_that_pull_different_ways)
{
    for (int i = 0; i < 100; i++) {
        press(i % 2 == 0 ? ACTION_FORWARD : ACTION_BACK, 1, 0);
        pass_ms(70);
    }
    unsigned held = steps;
    pass_ms(5000);
    cr_assert_leq(steps, held + 8);
}

Test(step_pacer, is_not_delayed_by_steps_into_a_wall)
{
    is_blocked = true;
    press(ACTION_FORWARD, 3, 0);
    is_blocked = false;
    press(ACTION_BACK, 1, 0);
    cr_assert_str_eq(deeds, "wwws");
}

static void fire_in_terminal(void)
{
    send_input((struct input){.action = ACTION_FIRE, .hides_release = true});
}

/* As X repeats a key: after 660 ms, 25 times a second. */
static void hold_for_a_second(enum action step)
{
    press(step, 1, 0);
    pass_ms(660);
    press(step, 9, 40);
    pass_ms(20);
}

static unsigned steps_within_ms(uint64_t duration_ms)
{
    unsigned before = steps;
    pass_ms(duration_ms);
    return steps - before;
}

Test(step_pacer, walks_on_after_shots_that_end_a_held_keys_repeats_until_steered)
{
    hold_for_a_second(ACTION_BACK);
    for (int shot = 0; shot < 2; shot++) {
        fire_in_terminal();
        cr_assert_eq(deeds[deed_count - 1], 'f');
        cr_assert_eq(steps_within_ms(1400), 10);
        cr_assert_eq(deeds[deed_count - 1], 's');
    }
    press(ACTION_TURN_LEFT, 1, 0);
    cr_assert_eq(steps_within_ms(1400), 0);
}

Test(step_pacer, ends_that_walk_for_good_at_a_wall_or_a_tag)
{
    hold_for_a_second(ACTION_FORWARD);
    fire_in_terminal();
    is_blocked = true;
    pass_ms(200);
    is_blocked = false;
    cr_assert_eq(steps_within_ms(1400), 0);

    hold_for_a_second(ACTION_FORWARD);
    fire_in_terminal();
    step_pacer_clear(&pacer);
    cr_assert_eq(steps_within_ms(1400), 0);
}

Test(step_pacer, does_not_walk_on_if_the_key_was_let_go_or_the_device_would_say_so)
{
    hold_for_a_second(ACTION_FORWARD);
    pass_ms(50);
    fire_in_terminal();
    cr_assert_eq(steps_within_ms(1400), 0);

    hold_for_a_second(ACTION_FORWARD);
    press(ACTION_FIRE, 1, 0);
    cr_assert_eq(steps_within_ms(1400), 0);
}

Test(step_pacer, never_carries_someone_who_taps_or_pastes_and_then_fires)
{
    for (unsigned apart_ms = 0; apart_ms <= 250; apart_ms++) {
        unsigned taps_max = apart_ms == 0 || apart_ms > 65 ? 20 : 4;
        for (unsigned taps = 1; taps <= taps_max; taps++) {
            set_up();
            press(ACTION_FORWARD, taps, apart_ms);
            fire_in_terminal();
            pass_ms(4000);
            cr_assert_leq(steps, taps, "%u taps, %u ms apart", taps, apart_ms);
        }
    }
}
