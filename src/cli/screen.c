/* Chooses a display, opens the other devices beside it, and gathers their keys. */
#include "cli/screen.h"

#include "cli/output/console.h"
#include "net/clock.h"
#include "ui/terminal/terminal.h"
#include "ui/window/window.h"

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

/* Over SSH, this machine's speaker and gamepads are not those of the person at the terminal. */
static void open_devices(struct screen *screen, bool has_window)
{
    if (has_window || getenv("SSH_CONNECTION") == NULL) {
        screen->speaker = speaker_open();
        screen->gamepads = gamepads_open();
    }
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
    if (wants_window(options, setting)) {
        struct error cause;
        screen->display =
            window_open(setting == DISPLAY_FULL_SCREEN ? WINDOW_FULL_SCREEN : WINDOW_USUAL, &cause);
        if (screen->display != NULL) {
            open_devices(screen, true);
            return true;
        }
        note_set(&screen->note, "%.300s; %s", cause.text,
                 terminal_is_present() ? "using the terminal" : "there is no terminal either");
        console_say("%s", screen->note.text);
    }
    screen->display = terminal_is_present() ? terminal_open(error) : NULL;
    if (screen->display != NULL) {
        open_devices(screen, false);
    }
    return screen->display != NULL || !terminal_is_present();
}

void screen_close(struct screen *screen)
{
    if (screen->display != NULL) {
        speaker_close(screen->speaker);
        gamepads_close(screen->gamepads);
        screen->display->close(screen->display);
        screen->display = NULL;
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
        screen->display->draw(screen->display, &screen->scene);
    }
}

/* A display cannot be woken by a gamepad, so while there is one it waits a little at a time. */
static bool wait_for_key(struct screen *screen, uint64_t wait_ns, struct key *key)
{
    uint64_t end_ns = clock_now_ns() + wait_ns;
    uint64_t slice_ns = gamepads_are_present(screen->gamepads) ? GAMEPAD_POLL_NS : NEVER;
    while (!gamepads_next_key(screen->gamepads, key) &&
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
    screen->is_muted = !screen->is_muted;
    feed_say(&screen->scene.feed, TONE_DIM, clock_now_ns(), "%s",
             screen->speaker == NULL ? "there is no sound device"
             : screen->is_muted      ? "sound off"
                                     : "sound on");
}

bool screen_next_key(struct screen *screen, struct key *key)
{
    const struct scene *scene = &screen->scene;
    uint64_t end_ns = scene->now_ns + (scene_is_busy(scene) ? BUSY_FRAME_NS : IDLE_FRAME_NS);
    uint64_t wait_ns = screen->frame_ns != scene->now_ns ? elapsed(clock_now_ns(), end_ns) : 0;
    screen->frame_ns = scene->now_ns;
    if (!wait_for_key(screen, wait_ns, key)) {
        return false;
    }
    key->code = key->typed != 0 ? keymap_translate(&scene->keymap, key->typed) : key->code;
    if (key->code == 'm' && (scene->menu == NULL || !scene->menu->is_editing)) {
        toggle_sound(screen);
    }
    return true;
}
