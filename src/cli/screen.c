/* Chooses a display, opens the other devices beside it, and gathers their keys. */
#include "cli/screen.h"

#include "base/text/text.h"
#include "cli/display_watchdog.h"
#include "cli/output/console.h"
#include "net/clock.h"
#include "ui/devices/message_bus.h"
#include "ui/terminal/held_messages.h"
#include "ui/terminal/terminal.h"
#include "ui/window/window.h"

#include <unistd.h>

#define BUSY_FRAME_NS (16 * NS_PER_MS)
#define IDLE_FRAME_NS (40 * NS_PER_MS)
#define GAMEPAD_POLL_NS (8 * NS_PER_MS)

/* A script gets no window unasked. A desktop's launcher, which gives no terminal either, does. */
static bool wants_window(const struct options *options, enum display_setting setting)
{
    if (option_given(options, OPTION_UI)) {
        return options->ui == UI_WINDOW;
    }
    if (terminal_is_present()) {
        return window_is_likely() && setting != DISPLAY_TERMINAL;
    }
    return window_is_likely() && options->command == COMMAND_PLAY && options->duration_ns == 0;
}

/*
 * Over SSH, this machine's speaker and gamepads are not those of the person at the terminal. The
 * sound libraries complain at length when they find no device, and may do so at any later time.
 */
static void open_devices(struct screen *screen, bool has_window)
{
    bool shares_terminal = !has_window && isatty(STDERR_FILENO);
    held_messages_begin();
    if (has_window || getenv("SSH_CONNECTION") == NULL) {
        screen->gamepads = gamepads_open();
        screen->speaker = speaker_open();
    }
    if (!shares_terminal) {
        held_messages_end();
    }
}

/* Says it on standard error now, and on the first scene. */
static void note_at_start(struct screen *screen, const char *text)
{
    console_say("%s", text);
    note_append(&screen->note, "%s%s", screen->note.text[0] != '\0' ? "; " : "", text);
}

static bool open_window(struct screen *screen, enum window_mode mode)
{
    struct error cause;
    if (window_is_likely() && !message_bus_answers()) {
        note_at_start(screen, "D-Bus does not answer; playing without it");
    }
    screen->display = window_open(mode, &cause);
    if (screen->display == NULL) {
        error_append(&cause, "; %s",
                     terminal_is_present() ? "using the terminal" : "there is no terminal either");
        note_at_start(screen, cause.text);
        return false;
    }
    display_watchdog_start();
    open_devices(screen, true);
    return true;
}

static bool open_terminal(struct screen *screen, struct error *error)
{
    struct note note = {""};
    screen->display = terminal_open(&note, error);
    if (screen->display == NULL) {
        return false;
    }
    open_devices(screen, false);
    if (note.text[0] != '\0') {
        note_at_start(screen, note.text);
    }
    return true;
}

bool screen_open(struct screen *screen, const struct options *options, struct error *error)
{
    *screen = (struct screen){0};
    if (!terminal_is_present() && !wants_window(options, DISPLAY_AUTO)) {
        return true;
    }
    settings_file_read(&screen->settings_file);
    screen->note = error_as_note(&screen->settings_file.problem);
    enum display_setting setting = screen->settings_file.settings.display;
    if (!wants_window(options, setting)) {
        message_bus_leave_out(); /* a terminal has no use for it */
    } else if (open_window(screen,
                           setting == DISPLAY_FULL_SCREEN ? WINDOW_FULL_SCREEN : WINDOW_USUAL)) {
        return true;
    }
    return !terminal_is_present() || open_terminal(screen, error);
}

void screen_close(struct screen *screen)
{
    if (screen->display != NULL) {
        speaker_close(screen->speaker);
        display_watchdog_enter();
        gamepads_close(screen->gamepads);
        screen->display->close(screen->display);
        display_watchdog_leave();
        screen->display = NULL;
        held_messages_end();
    }
}

void screen_begin(struct screen *screen, const char *protocol)
{
    scene_init(&screen->scene, protocol);
    screen->scene.keymap = screen->settings_file.settings.keymap;
    screen->frame_ns = 0;
    if (screen->note.text[0] != '\0') {
        feed_say(&screen->scene.feed, TONE_NOTICE, clock_now_ns(), "%s", screen->note.text);
    }
}

/* The menu covers the feed, so it shows the note too. */
static void tell_of_devices(struct screen *screen)
{
    struct scene *scene = &screen->scene;
    struct note raw;
    while (speaker_next_note(screen->speaker, &raw) || gamepads_next_note(screen->gamepads, &raw)) {
        char text[NOTE_TEXT_MAX];
        text_copy(text, sizeof text, raw.text);
        console_say("%s", text);
        feed_say(&scene->feed, TONE_NOTICE, clock_now_ns(), "%s", text);
        if (scene->menu != NULL) {
            struct note *shown = &scene->menu->note;
            note_append(shown, "%s%s", shown->text[0] != '\0' ? "; " : "", text);
        }
        scene->redraw = true;
    }
}

/* The ear hears the square of a gain as even steps. */
void screen_present(struct screen *screen, bool has_changed)
{
    struct listener *listener = &screen->scene.listener;
    float volume = (float)screen->settings_file.settings.volume / VOLUME_MAX;
    for (uint32_t i = 0; i < listener->cue_count && !screen->is_muted; i++) {
        struct cue cue = listener->cues[i];
        speaker_play(screen->speaker, (struct cue){cue.sound, cue.left * volume * volume,
                                                   cue.right * volume * volume});
    }
    listener->cue_count = 0;
    if (has_changed) {
        display_watchdog_enter();
        screen->display->draw(screen->display, &screen->scene);
        display_watchdog_leave();
    }
    tell_of_devices(screen);
    held_messages_sift();
}

/* A display cannot be woken by a gamepad, so while there is one it waits a little at a time. */
static bool wait_for_key(struct screen *screen, uint64_t wait_ns, struct key *key)
{
    uint64_t end_ns = clock_now_ns() + wait_ns;
    uint64_t slice_ns = gamepads_are_present(screen->gamepads) ? GAMEPAD_POLL_NS : NEVER;
    while (!gamepads_next_key(screen->gamepads, !screen->display->lacks_focus, key) &&
           !screen->display->next_key(screen->display, MIN(wait_ns, slice_ns), key)) {
        if (wait_ns <= slice_ns) {
            return false;
        }
        wait_ns = elapsed(clock_now_ns(), end_ns);
    }
    return true;
}

static void toggle_sound(struct screen *screen)
{
    struct error silence;
    screen->is_muted = !screen->is_muted;
    feed_say(&screen->scene.feed, TONE_DIM, clock_now_ns(), "%s",
             !speaker_works(screen->speaker, &silence) ? silence.text
             : screen->is_muted                        ? "sound off"
                                                       : "sound on");
}

bool screen_next_key(struct screen *screen, struct key *key)
{
    const struct scene *scene = &screen->scene;
    uint64_t end_ns = scene->now_ns + (scene_is_busy(scene) ? BUSY_FRAME_NS : IDLE_FRAME_NS);
    uint64_t wait_ns = screen->frame_ns != scene->now_ns ? elapsed(clock_now_ns(), end_ns) : 0;
    screen->frame_ns = scene->now_ns;
    display_watchdog_enter();
    bool has_key = wait_for_key(screen, wait_ns, key);
    display_watchdog_leave();
    if (!has_key) {
        return false;
    }
    key->code = key->typed != 0 ? keymap_translate(&scene->keymap, key->typed) : key->code;
    if (key->code == 'm' && (scene->menu == NULL || !scene->menu->is_editing)) {
        toggle_sound(screen);
    }
    return true;
}
