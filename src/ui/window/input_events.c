/* Turns SDL's events into keys. */
#include "ui/window/input_events.h"

#include <math.h>

enum {
    POLL_MS = 8,
    TURN_DRAG = 90, /* pixels */
};

#define ZOOM_STEP 1.3F

/* Keys go by their place, and are given the code that the place has on a US keyboard. */
static int code_of(SDL_Scancode place)
{
    switch (place) {
    case SDL_SCANCODE_UP:
        return PRESS_UP;
    case SDL_SCANCODE_DOWN:
        return PRESS_DOWN;
    case SDL_SCANCODE_LEFT:
        return PRESS_LEFT;
    case SDL_SCANCODE_RIGHT:
        return PRESS_RIGHT;
    case SDL_SCANCODE_RETURN:
    case SDL_SCANCODE_KP_ENTER:
        return '\n';
    case SDL_SCANCODE_ESCAPE:
        return PRESS_ESCAPE;
    case SDL_SCANCODE_BACKSPACE:
        return PRESS_BACKSPACE;
    case SDL_SCANCODE_0:
        return '0';
    default:
        break;
    }
    if (place >= SDL_SCANCODE_TAB && place <= SDL_SCANCODE_SLASH) {
        return "\t -=[]\\\\;'`,./"[place - SDL_SCANCODE_TAB];
    }
    if (place >= SDL_SCANCODE_A && place <= SDL_SCANCODE_Z) {
        return 'a' + (int)(place - SDL_SCANCODE_A);
    }
    return place >= SDL_SCANCODE_1 && place <= SDL_SCANCODE_9 ? '1' + (int)(place - SDL_SCANCODE_1)
                                                              : 0;
}

static int zoom(const struct events *events, bool in)
{
    events->picture->viewport.zoom *= in ? ZOOM_STEP : 1 / ZOOM_STEP;
    return PRESS_REDRAW;
}

/* Where no window manager grants the change, SDL would keep the screen's size ever after. */
void events_set_full_screen(struct events *events, bool full)
{
    if (full) {
        SDL_GetWindowSize(events->window, &events->windowed_width, &events->windowed_height);
    }
    SDL_SetWindowFullscreen(events->window, full ? SDL_WINDOW_FULLSCREEN_DESKTOP : 0);
    if (!full && events->windowed_width > 0 &&
        !(SDL_GetWindowFlags(events->window) & SDL_WINDOW_MAXIMIZED)) {
        SDL_SetWindowSize(events->window, events->windowed_width, events->windowed_height);
    }
}

static struct key on_key_down(struct events *events, SDL_Keysym key)
{
    bool is_full = SDL_GetWindowFlags(events->window) & SDL_WINDOW_FULLSCREEN;
    if (key.sym == SDLK_F11 || (key.sym == SDLK_RETURN && (key.mod & KMOD_ALT)) ||
        (key.sym == SDLK_ESCAPE && is_full && !events->takes_escape)) {
        events_set_full_screen(events, !is_full);
        return (struct key){.code = PRESS_REDRAW};
    }
    int code = code_of(key.scancode);
    bool is_plus = key.sym == SDLK_PLUS || key.sym == SDLK_KP_PLUS || key.sym == SDLK_EQUALS;
    bool is_letter = code >= 'a' && code <= 'z';
    if (events->has_overview && !is_letter &&
        (is_plus || key.sym == SDLK_MINUS || key.sym == SDLK_KP_MINUS ||
         key.scancode == SDL_SCANCODE_MINUS)) {
        return (struct key){.code = zoom(events, is_plus)};
    }
    return held_keys_press(&events->held, &events->keymap,
                           (struct held_key){(int)key.scancode, code}, SDL_GetTicks64());
}

static struct key point_at_grid(const struct events *events, int x, int y, int code)
{
    struct area board = events->picture->board;
    float across = ((float)x / events->pixel_size - board.x) / board.width;
    float down = ((float)y / events->pixel_size - board.y) / board.height;
    if (!(across >= 0 && across < 1 && down >= 0 && down < 1)) {
        return (struct key){0};
    }
    return (struct key){.code = code,
                        .cell = {.x = (uint16_t)(across * (float)events->grid_side),
                                 .y = (uint16_t)(down * (float)events->grid_side)}};
}

/* A drag that leaves the grid runs along its edge. */
static struct pose nearest_cell(const struct events *events, int x, int y)
{
    struct area board = events->picture->board;
    float side = (float)events->grid_side;
    float across = ((float)x / events->pixel_size - board.x) / board.width * side;
    float down = ((float)y / events->pixel_size - board.y) / board.height * side;
    return (struct pose){.x = (uint16_t)CLAMP(across, 0.0F, side - 1),
                         .y = (uint16_t)CLAMP(down, 0.0F, side - 1)};
}

/* A fast mouse crosses many cells between two events. Each is given as a click of its own. */
static bool next_swept_cell(struct events *events, struct key *key)
{
    int across = events->sweep_to.x - events->sweep_from.x;
    int down = events->sweep_to.y - events->sweep_from.y;
    int steps = MAX(abs(across), abs(down));
    if (events->swept >= steps || !events->has_grid) {
        events->sweep_from = events->sweep_to;
        events->swept = 0;
        return false;
    }
    float share = (float)++events->swept / (float)steps;
    *key = (struct key){
        .code = PRESS_CLICK,
        .cell = {.x = (uint16_t)(events->sweep_from.x + lroundf(share * (float)across)),
                 .y = (uint16_t)(events->sweep_from.y + lroundf(share * (float)down))}};
    return true;
}

static int on_drag(struct events *events, const SDL_MouseMotionEvent *motion)
{
    struct viewport *viewport = &events->picture->viewport;
    if (events->is_first_person) {
        events->dragged = motion->state & SDL_BUTTON_RMASK ? events->dragged + motion->xrel : 0;
        int turn = events->dragged / TURN_DRAG;
        events->dragged = turn != 0 ? 0 : events->dragged;
        return turn > 0 ? PRESS_RIGHT : turn < 0 ? PRESS_LEFT : 0;
    }
    if (motion->state == 0 || viewport->scale <= 0) {
        return 0;
    }
    viewport->x -= (float)motion->xrel / events->pixel_size / viewport->scale;
    viewport->y -= (float)motion->yrel / events->pixel_size / viewport->scale;
    return PRESS_REDRAW;
}

static struct key on_mouse(struct events *events, const SDL_Event *event)
{
    bool is_click = event->type == SDL_MOUSEBUTTONDOWN && event->button.button == SDL_BUTTON_LEFT;
    if (events->grid_side > 0 && is_click) {
        struct key click = point_at_grid(events, event->button.x, event->button.y, PRESS_CLICK);
        events->sweep_from = events->sweep_to = click.cell;
        events->is_sweeping = events->has_grid && click.code != 0;
        return click;
    }
    if (event->type == SDL_MOUSEMOTION && events->has_grid && events->is_sweeping &&
        (event->motion.state & SDL_BUTTON_LMASK)) {
        events->sweep_to = nearest_cell(events, event->motion.x, event->motion.y);
        return (struct key){0};
    }
    events->is_sweeping = events->is_sweeping && event->type != SDL_MOUSEBUTTONUP;
    if (events->grid_side > 0 && event->type == SDL_MOUSEMOTION) {
        bool has_moved = event->motion.xrel != 0 || event->motion.yrel != 0; /* not only entered */
        return point_at_grid(events, event->motion.x, event->motion.y, has_moved ? PRESS_POINT : 0);
    }
    if (event->type == SDL_MOUSEWHEEL && event->wheel.y != 0) {
        bool is_up = event->wheel.y > 0;
        return (struct key){.code = !events->is_first_person ? zoom(events, is_up)
                                    : is_up                  ? PRESS_UP
                                                             : PRESS_DOWN};
    }
    if (event->type == SDL_MOUSEMOTION) {
        return (struct key){.code = on_drag(events, &event->motion)};
    }
    return (struct key){.code = is_click && events->is_first_person ? ' ' : 0};
}

/* A code of zero is nothing. */
static struct key translate(struct events *events, const SDL_Event *event)
{
    switch (event->type) {
    case SDL_QUIT:
        return (struct key){.code = PRESS_CLOSE};
    case SDL_WINDOWEVENT:
        if (event->window.event == SDL_WINDOWEVENT_FOCUS_LOST ||
            event->window.event == SDL_WINDOWEVENT_FOCUS_GAINED) {
            events->lacks_focus = event->window.event == SDL_WINDOWEVENT_FOCUS_LOST;
        }
        return (struct key){.code = PRESS_REDRAW};
    case SDL_KEYDOWN:
        return event->key.repeat ? (struct key){0} : on_key_down(events, event->key.keysym);
    case SDL_TEXTINPUT: {
        struct key key = {.code = PRESS_TEXT};
        SDL_strlcpy(key.text, event->text.text, sizeof key.text);
        return key;
    }
    case SDL_KEYUP:
        return held_keys_release(&events->held, (int)event->key.keysym.scancode, SDL_GetTicks64());
    default:
        return on_mouse(events, event);
    }
}

/*
 * SDL's own wait wakes itself through a second X connection. If that message arrives after the
 * window has closed, Xlib ends the program.
 */
static bool wait_for_event(SDL_Event *event, uint64_t end_ms)
{
    while (!SDL_PollEvent(event)) {
        uint64_t now_ms = SDL_GetTicks64();
        if (now_ms >= end_ms) {
            return false;
        }
        SDL_Delay((uint32_t)MIN(end_ms - now_ms, (uint64_t)POLL_MS));
    }
    return true;
}

bool events_next_key(struct events *events, uint64_t wait_ns, struct key *key)
{
    uint64_t end_ms = SDL_GetTicks64() + wait_ns / NS_PER_MS;
    if (next_swept_cell(events, key)) {
        return true;
    }
    for (SDL_Event event; wait_for_event(&event, end_ms);) {
        *key = translate(events, &event);
        if (key->code != 0 || next_swept_cell(events, key)) {
            return true;
        }
    }
    return held_keys_next_repeat(&events->held, SDL_GetTicks64(), key);
}
