/* Opening the window, and getting a painted canvas into it. */
#include "ui/window/window.h"

#include "ui/background_call.h"
#include "ui/devices/sdl_call.h"
#include "ui/window/input_events.h"
#include "ui/window/layout.h"
#include "ui/window/lettering.h"
#include "ui/window/minimap.h"

enum {
    WIDTH_MIN = 640,
    HEIGHT_MIN = 400,
    PIXELS_MAX = 4096 * 2400, /* a larger window is painted smaller, and enlarged */
    PIXELS_MAX_WHEN_SLOW = 2560 * 1440,
    SLOW_FRAME_MS = 25, /* of processor time */
    SLOW_FRAMES = 20,   /* in a row, and the machine counts as slow */
    SCREEN_HEIGHT_USUAL = 1080,
    DISPLAY_IDLE_MS = 2000,
    DISPLAY_LIMIT_MS = 30000,
};

struct window {
    struct display display;
    struct events events;
    struct picture picture;
    SDL_Surface *spare; /* for when the window's own pixels will not do */
    uint32_t slow_frames;
};

bool window_is_built(void)
{
    return true;
}

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value != NULL && *value != '\0';
}

bool window_is_likely(void)
{
    return is_set("DISPLAY") || is_set("WAYLAND_DISPLAY");
}

/*
 * Only those that the environment names: Wayland's library complains aloud if it finds no server.
 */
static const char *likely_drivers(void)
{
    if (!is_set("WAYLAND_DISPLAY")) {
        return "x11";
    }
    return is_set("DISPLAY") ? "x11,wayland" : "wayland";
}

static SDL_Surface *surface_to_paint(struct window *window, SDL_Surface *screen)
{
    int pixels_max = window->slow_frames < SLOW_FRAMES ? PIXELS_MAX : PIXELS_MAX_WHEN_SLOW;
    int shrink = 1;
    while ((screen->w / shrink) * (screen->h / shrink) > pixels_max ||
           screen->w / shrink > CANVAS_WIDTH_MAX) {
        shrink++;
    }
    int width; /* in the mouse's units, which on a scaled screen are not pixels */
    SDL_GetWindowSize(window->events.window, &width, NULL);
    window->events.pixel_size = (float)(shrink * width) / (float)screen->w;
    if (shrink == 1 && screen->format->format == SDL_PIXELFORMAT_RGB888) {
        return screen;
    }
    if (window->spare == NULL || window->spare->w != screen->w / shrink ||
        window->spare->h != screen->h / shrink) {
        SDL_FreeSurface(window->spare);
        window->spare = SDL_CreateRGBSurfaceWithFormat(0, screen->w / shrink, screen->h / shrink,
                                                       32, SDL_PIXELFORMAT_RGB888);
    }
    return window->spare;
}

/* An input method would swallow the game's keys, so text is taken only while the menu is open. */
static void suit_events(struct events *events, const struct scene *scene)
{
    bool has_menu = scene->menu != NULL;
    events->is_first_person = scene->viewer != NULL;
    events->has_overview = scene->viewer == NULL && scene->board_kind == BOARD_NONE;
    events->takes_escape = scene->has_menu || scene->viewer != NULL;
    events->grid_side = has_menu                  ? (int)events->picture->menu_rows
                        : scene_has_cursor(scene) ? scene->snapshot->board.width
                                                  : 0;
    events->has_grid = scene_has_cursor(scene);
    events->keymap = scene->keymap;
    if (has_menu != (SDL_IsTextInputActive() == SDL_TRUE)) {
        (has_menu ? SDL_StartTextInput : SDL_StopTextInput)();
    }
}

/* A gamepad's player and an audience touch no key, so a game in front keeps the screen awake. */
static void suit_screen_saver(const struct events *events, const struct scene *scene)
{
    uint32_t flags = SDL_GetWindowFlags(events->window);
    bool is_watched = scene->menu == NULL && !(flags & SDL_WINDOW_MINIMIZED) &&
                      (flags & (SDL_WINDOW_INPUT_FOCUS | SDL_WINDOW_FULLSCREEN));
    (is_watched ? SDL_DisableScreenSaver : SDL_EnableScreenSaver)();
}

static uint64_t thread_cpu_ms(void)
{
    struct timespec used = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (uint64_t)used.tv_sec * 1000 + (uint64_t)used.tv_nsec / NS_PER_MS;
}

static void paint(struct window *window)
{
    uint64_t began_ms = thread_cpu_ms();
    layout_paint(&window->picture);
    if (window->slow_frames < SLOW_FRAMES) {
        bool is_slow = thread_cpu_ms() - began_ms > SLOW_FRAME_MS;
        window->slow_frames = is_slow ? window->slow_frames + 1 : 0;
    }
}

static void draw(struct display *display, struct scene *scene)
{
    struct window *window = (struct window *)display;
    SDL_Surface *screen = SDL_GetWindowSurface(window->events.window);
    SDL_Surface *surface = screen != NULL ? surface_to_paint(window, screen) : NULL;
    if (surface == NULL) {
        return;
    }
    window->picture.canvas = (struct canvas){surface->pixels, surface->w, surface->h,
                                             surface->pitch / (int)sizeof(uint32_t)};
    window->picture.scene = scene;
    scene->has_drag = true;
    paint(window);
    key_names_translate("R", scene->again_key, sizeof scene->again_key);
    suit_events(&window->events, scene);
    suit_screen_saver(&window->events, scene);
    if (surface != screen) {
        SDL_BlitScaled(surface, NULL, screen, NULL);
    }
    SDL_UpdateWindowSurface(window->events.window);
}

static bool next_key(struct display *display, uint64_t wait_ns, struct key *key)
{
    struct events *events = &((struct window *)display)->events;
    bool has_key = events_next_key(events, wait_ns, key);
    display->lacks_focus = events->lacks_focus;
    return has_key;
}

static void close_window(struct display *display)
{
    struct window *window = (struct window *)display;
    if (window->picture.font != NULL) {
        font_close(window->picture.font);
    }
    if (window->events.window != NULL) {
        SDL_DestroyWindow(window->events.window);
    }
    SDL_FreeSurface(window->spare);
    SDL_QuitSubSystem(SDL_INIT_VIDEO); /* SDL_Quit would wait for a stuck sound server */
    free(window);
}

static void set_icon(SDL_Window *window)
{
    enum {
        SIDE = 64
    };
    uint32_t pixels[SIDE * SIDE];
    struct canvas canvas = {pixels, SIDE, SIDE, SIDE};
    paint_clear(&canvas, BACKDROP);
    paint_disc(&canvas, 32, 32, 29, colour_for(1), 1);
    minimap_paint_eye(&canvas, 37, 32, 19, NORTH);
    SDL_Surface *icon = SDL_CreateRGBSurfaceWithFormatFrom(
        pixels, SIDE, SIDE, 32, SIDE * sizeof *pixels, SDL_PIXELFORMAT_RGB888);
    SDL_SetWindowIcon(window, icon);
    SDL_FreeSurface(icon);
}

static bool connect_to_display(struct error *error)
{
    return sdl_call_end(SDL_InitSubSystem(SDL_INIT_VIDEO) == 0,
                        "cannot open the display for a window", error);
}

/* Left to itself, SDL would settle for a driver that shows nothing. */
static bool start_video(bool unseen, struct error *error)
{
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_setenv("SDL_VIDEODRIVER", unseen ? "dummy" : likely_drivers(),
               unseen); /* no hint before 2.0.22 */
    if (!unseen && !window_is_likely()) {
        return FAIL(error, "there is no display for a window");
    }
    static struct background_call connecting;
    background_call_start(&connecting, connect_to_display);
    if (!background_call_wait(&connecting, DISPLAY_IDLE_MS, DISPLAY_LIMIT_MS)) {
        return FAIL(error, "cannot open the display for a window (it has not answered)");
    }
    if (!connecting.has_succeeded) {
        return FAIL(error, "%s", connecting.error.text);
    }
    /* The other drivers need no GPU to show pixels. */
    if (strcmp(SDL_GetCurrentVideoDriver(), "wayland") != 0) {
        SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
    }
    return true;
}

/* X11 counts in pixels however dense they are, so a screen with many gets a larger window. */
static SDL_Window *create_window(enum window_mode mode)
{
    int width = WINDOW_WIDTH;
    int height = WINDOW_HEIGHT;
    SDL_Rect screen;
    if (mode != WINDOW_UNSEEN && SDL_GetDisplayBounds(0, &screen) == 0) {
        int scale = MAX(MIN(screen.w, screen.h) / SCREEN_HEIGHT_USUAL, 1);
        width = MIN(width * scale, screen.w);
        height = MIN(height * scale, screen.h);
    }
    return SDL_CreateWindow("Mazewar", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, width,
                            height, SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
}

struct display *window_open(enum window_mode mode, struct error *error)
{
    if (!start_video(mode == WINDOW_UNSEEN, error)) {
        return NULL;
    }
    struct window *window = calloc(1, sizeof *window);
    if (window == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    window->display = (struct display){.draw = draw, .next_key = next_key, .close = close_window};
    window->events = (struct events){.picture = &window->picture, .pixel_size = 1};
    window->picture.font = font_open(error);
    if (window->picture.font != NULL) {
        window->events.window = create_window(mode);
        error_set(error, "cannot open a window (%s)", SDL_GetError());
    }
    if (window->events.window == NULL) {
        close_window(&window->display);
        return NULL;
    }
    SDL_SetWindowMinimumSize(window->events.window, WIDTH_MIN, HEIGHT_MIN);
    SDL_StopTextInput();
    set_icon(window->events.window);
    if (mode == WINDOW_FULL_SCREEN) {
        events_set_full_screen(&window->events, true);
    }
    return &window->display;
}
