/* Taking over the terminal, reading its keys, and giving it back whatever happens. */
#include "ui/terminal/terminal.h"

#include "ui/terminal/layout.h"

#include <curses.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

static const int fatal_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGQUIT};

/* Static, because a signal handler needs it. */
static struct {
    struct display display;
    SCREEN *screen;
    struct cell_writer writer;
    struct box board; /* where clicks count; of no size until the game asks for the mouse */
    int board_side;
    struct termios modes;
    char farewell[256]; /* the codes that undo what curses did */
    struct sigaction handlers[COUNT_OF(fatal_signals)];
} terminal;

bool terminal_is_present(void)
{
    return isatty(STDIN_FILENO) && isatty(STDOUT_FILENO);
}

static void restore_handlers(void)
{
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        sigaction(fatal_signals[i], &terminal.handlers[i], NULL);
    }
}

/* endwin is not safe here, so this writes what was prepared. Curses handles Ctrl-Z by itself. */
static void on_fatal_signal(int number)
{
    ssize_t ignored = write(STDOUT_FILENO, terminal.farewell, strlen(terminal.farewell));
    (void)ignored;
    tcsetattr(STDIN_FILENO, TCSANOW, &terminal.modes);
    restore_handlers();
    raise(number);
}

static void prepare_for_crashes(void)
{
    static const char *const capabilities[] = {"sgr0", "cnorm", "rmkx", "rmcup"};
    size_t used = 0;
    for (size_t i = 0; i < COUNT_OF(capabilities); i++) {
        const char *code = tigetstr(capabilities[i]);
        if (code != NULL && used + strlen(code) < sizeof terminal.farewell) {
            used += (size_t)snprintf(terminal.farewell + used, sizeof terminal.farewell - used,
                                     "%s", code);
        }
    }
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        sigaction(fatal_signals[i], &(struct sigaction){.sa_handler = on_fatal_signal},
                  &terminal.handlers[i]);
    }
}

/* Only where it is of use, since it stops the user from selecting text. */
static void take_mouse(void)
{
    size_t used = strlen(terminal.farewell);
    snprintf(terminal.farewell + used, sizeof terminal.farewell - used, "\033[?1006;1000l");
    mousemask(BUTTON1_PRESSED, NULL);
    mouseinterval(0);
}

static struct key key_of_click(MEVENT click)
{
    struct box board = terminal.board;
    if (!(click.bstate & BUTTON1_PRESSED) || click.x < board.x || click.y < board.y ||
        click.x >= board.x + board.width || click.y >= board.y + board.height) {
        return (struct key){.code = PRESS_REDRAW};
    }
    return (struct key){
        .code = PRESS_CLICK,
        .cell = {.x = (uint16_t)((click.x - board.x) * terminal.board_side / board.width),
                 .y = (uint16_t)((click.y - board.y) * terminal.board_side / board.height)}};
}

static void draw(struct display *display, struct scene *scene)
{
    (void)display;
    erase();
    struct box board = layout_draw(&terminal.writer, scene, (struct box){0, 0, COLS, LINES});
    terminal.board = (struct box){0};
    if (scene_has_cursor(scene)) {
        if (terminal.board_side == 0) {
            take_mouse();
        }
        terminal.board = board;
        terminal.board_side = scene->snapshot->board.width;
    }
    refresh();
}

static int translate(int code)
{
    switch (code) {
    case KEY_UP:
        return PRESS_UP;
    case KEY_DOWN:
        return PRESS_DOWN;
    case KEY_LEFT:
        return PRESS_LEFT;
    case KEY_RIGHT:
        return PRESS_RIGHT;
    case KEY_BACKSPACE:
    case '\b':
        return PRESS_BACKSPACE;
    case KEY_ENTER:
        return '\n';
    case 'L' & 0x1f:
        clearok(curscr, TRUE);
        return PRESS_REDRAW;
    default:
        return code >= 'A' && code <= 'Z' ? code - 'A' + 'a'
               : code < 128               ? code
               : code < KEY_MIN           ? PRESS_TEXT
                                          : PRESS_REDRAW;
    }
}

static bool next_key(struct display *display, uint64_t wait_ns, struct key *key)
{
    (void)display;
    /* Curses gives one KEY_MOUSE for all the clicks that arrive together. */
    MEVENT click;
    if (terminal.board_side > 0 && getmouse(&click) == OK) {
        *key = key_of_click(click);
        return true;
    }
    int code = getch();
    if (code == ERR) {
        struct pollfd keyboard = {.fd = STDIN_FILENO, .events = POLLIN};
        poll(&keyboard, 1, (int)(wait_ns / NS_PER_MS));
        if (keyboard.revents & (POLLHUP | POLLERR | POLLNVAL)) {
            *key = (struct key){.code = PRESS_CLOSE};
            return true;
        }
        code = getch();
    }
    *key = (struct key){.code = translate(code)};
    key->typed = key->code;
    key->text[0] = (char)(code >= ' ' && code < KEY_MIN && code != PRESS_BACKSPACE ? code : 0);
    return code != ERR;
}

static void close_terminal(struct display *display)
{
    (void)display;
    endwin();
    restore_handlers();
    delscreen(terminal.screen);
    cell_writer_destroy(&terminal.writer);
}

struct display *terminal_open(struct error *error)
{
    tcgetattr(STDIN_FILENO, &terminal.modes);
    terminal.screen = newterm(NULL, stdout, stdin);
    if (terminal.screen == NULL || tigetstr("cup") == NULL) {
        if (terminal.screen != NULL) {
            endwin();
        }
        const char *name = getenv("TERM");
        error_set(error, "cannot draw on a terminal of type '%s'; try TERM=xterm-256color",
                  name != NULL ? name : "");
        return NULL;
    }
    prepare_for_crashes();
    cbreak();
    noecho();
    nodelay(stdscr, TRUE);
    keypad(stdscr, TRUE);
    set_escdelay(25);
    curs_set(0);
    cell_writer_init(&terminal.writer);
    terminal.display = (struct display){draw, next_key, close_terminal};
    return &terminal.display;
}
