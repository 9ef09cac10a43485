/* Taking over the terminal, reading its keys, and giving it back whatever happens. */
#include "ui/terminal/terminal.h"

#include "ui/terminal/held_messages.h"
#include "ui/terminal/keyboard.h"
#include "ui/terminal/layout.h"
#include "ui/terminal/terminal_clock.h"

#include <curses.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#define FOCUS_REPORTS_ON "\033[?1004h"
#define FOCUS_REPORTS_OFF "\033[?1004l"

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
    struct sigaction suspend_handler;
    volatile sig_atomic_t wants_suspend;
    bool is_ansi; /* so that it ignores a mode that it does not know */
    struct keyboard keyboard;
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

static void write_directly(const char *codes)
{
    ssize_t ignored = write(STDOUT_FILENO, codes, strlen(codes));
    (void)ignored;
}

/* endwin is not safe here, so this writes what was prepared. */
static void on_fatal_signal(int number)
{
    if (terminal.keyboard.mode.is_pushed) {
        write_directly(RELEASE_MODE_POP);
        tcflush(STDIN_FILENO, TCIFLUSH);
    }
    write_directly(terminal.farewell);
    tcsetattr(STDIN_FILENO, TCSANOW, &terminal.modes);
    held_messages_spill();
    restore_handlers();
    raise(number);
}

/* A capability may end in a delay, such as "$<2>", which only curses can carry out. */
static void add_to_farewell(const char *code)
{
    size_t used = strlen(terminal.farewell);
    size_t length = code != NULL ? strcspn(code, "$") : 0;
    if (length > 0 && used + length < sizeof terminal.farewell) {
        snprintf(terminal.farewell + used, length + 1, "%s", code);
    }
}

static void prepare_for_crashes(void)
{
    static const char *const capabilities[] = {"sgr0", "cnorm", "rmkx", "rmcup"};
    for (size_t i = 0; i < COUNT_OF(capabilities); i++) {
        add_to_farewell(tigetstr(capabilities[i]));
    }
    add_to_farewell(terminal.is_ansi ? FOCUS_REPORTS_OFF : NULL);
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        sigaction(fatal_signals[i], &(struct sigaction){.sa_handler = on_fatal_signal},
                  &terminal.handlers[i]);
    }
}

/* Only where it is of use, since it stops the user from selecting text. */
static void take_mouse(void)
{
    add_to_farewell("\033[?1006;1000l");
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
    terminal.keyboard.keymap = scene->keymap;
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

static void report_focus(bool is_wanted)
{
    if (terminal.is_ansi) {
        fputs(is_wanted ? FOCUS_REPORTS_ON : FOCUS_REPORTS_OFF, stdout);
        fflush(stdout);
    }
    terminal.display.lacks_focus = false;
}

/* The next frame clears the screen, in case the terminal took the query for something else. */
static void ask_for_releases(void)
{
    if (terminal.is_ansi) {
        release_mode_ask(&terminal.keyboard.mode);
        clearok(curscr, TRUE);
    }
}

static void on_suspend_signal(int number)
{
    (void)number;
    terminal.wants_suspend = true;
}

/* Curses' own handler would leave focus reports on, and misses a Ctrl-Z that comes as it draws. */
static void catch_suspend(void)
{
    struct sigaction action = {.sa_handler = on_suspend_signal, .sa_flags = SA_RESTART};
    if (terminal.suspend_handler.sa_handler != SIG_IGN) {
        sigaction(SIGTSTP, &action, NULL);
    }
}

static void suspend(void)
{
    terminal.wants_suspend = false;
    report_focus(false);
    keyboard_stop(&terminal.keyboard);
    endwin();
    sigaction(SIGTSTP, &terminal.suspend_handler, NULL);
    raise(SIGTSTP);
    catch_suspend();
    refresh();
    report_focus(true);
    ask_for_releases();
}

static bool read_key(struct key *key)
{
    for (int code; !terminal.wants_suspend && (code = getch()) != ERR;) {
        *key = keyboard_translate(&terminal.keyboard, code, terminal_clock_ms());
        terminal.display.lacks_focus = terminal.keyboard.lacks_focus;
        if (key->code != 0) {
            return true;
        }
    }
    return false;
}

static bool next_key(struct display *display, uint64_t wait_ns, struct key *key)
{
    (void)display;
    if (terminal.wants_suspend) {
        suspend();
    }
    /* Curses gives one KEY_MOUSE for all the clicks that arrive together. */
    MEVENT click;
    if (terminal.board_side > 0 && getmouse(&click) == OK) {
        *key = key_of_click(click);
        return true;
    }
    if (read_key(key)) {
        return true;
    }
    struct pollfd keyboard = {.fd = STDIN_FILENO, .events = POLLIN};
    poll(&keyboard, 1, (int)(wait_ns / NS_PER_MS));
    if (keyboard.revents & (POLLHUP | POLLERR | POLLNVAL)) {
        *key = (struct key){.code = PRESS_CLOSE};
        return true;
    }
    return read_key(key) ||
           held_keys_next_repeat(&terminal.keyboard.held, terminal_clock_ms(), key);
}

static void close_terminal(struct display *display)
{
    (void)display;
    report_focus(false);
    keyboard_stop(&terminal.keyboard);
    endwin();
    restore_handlers();
    sigaction(SIGTSTP, &terminal.suspend_handler, NULL);
    delscreen(terminal.screen);
    cell_writer_destroy(&terminal.writer);
}

/* A terminal that this machine has no entry for, as is common over SSH, is nearly always an xterm.
 */
static SCREEN *start_curses(const char *type, struct note *note)
{
    const char *guesses[] = {
        strstr(type, "256") != NULL || getenv("COLORTERM") != NULL ? "xterm-256color" : "xterm",
        "vt100"};
    SCREEN *screen = newterm(NULL, stdout, stdin);
    for (size_t i = 0; screen == NULL && i < COUNT_OF(guesses); i++) {
        screen = newterm(guesses[i], stdout, stdin);
        note_set(note, "terminal type '%.40s' is unknown here; drawing as for %s", type,
                 guesses[i]);
    }
    return screen;
}

/* S is a movement key, and Ctrl-S would freeze the picture. */
static void ignore_flow_control(void)
{
    struct termios modes;
    if (tcgetattr(STDIN_FILENO, &modes) == 0) {
        modes.c_iflag &= ~(tcflag_t)IXON;
        tcsetattr(STDIN_FILENO, TCSANOW, &modes);
        def_prog_mode();
    }
}

struct display *terminal_open(struct note *note, struct error *error)
{
    const char *type = getenv("TERM");
    type = type != NULL ? type : "";
    tcgetattr(STDIN_FILENO, &terminal.modes);
    sigaction(SIGTSTP, NULL, &terminal.suspend_handler);
    catch_suspend();
    terminal.screen = start_curses(type, note);
    const char *move_code = terminal.screen != NULL ? tigetstr("cup") : NULL;
    if (move_code == NULL) {
        if (terminal.screen != NULL) {
            endwin();
        }
        sigaction(SIGTSTP, &terminal.suspend_handler, NULL);
        error_set(error, "cannot draw on a terminal of type '%s'; try TERM=xterm-256color", type);
        return NULL;
    }
    terminal.is_ansi = strncmp(move_code, "\033[", 2) == 0;
    prepare_for_crashes();
    cbreak();
    noecho();
    ignore_flow_control();
    keyboard_init(&terminal.keyboard);
    curs_set(0);
    cell_writer_init(&terminal.writer);
    terminal.display =
        (struct display){.draw = draw, .next_key = next_key, .close = close_terminal};
    report_focus(true);
    ask_for_releases();
    return &terminal.display;
}
