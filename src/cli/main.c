/* Finds the command and runs it. */
#include "base/process/process_limits.h"
#include "cli/commands/commands.h"
#include "cli/help/help.h"
#include "cli/output/console.h"
#include "mazewar/version.h"
#include "options/parser.h"

#include <errno.h>
#include <locale.h>
#include <string.h>
#include <strings.h>
#include <sys/prctl.h>

/* jemalloc reads this. An arena for each thread costs memory, and crashes where there is none. */
__attribute__((visibility("default"))) const char *malloc_conf = "narenas:1";

static int (*const runners[COMMANDS])(struct options *options) = {
    [COMMAND_PLAY] = command_play,     [COMMAND_WATCH] = command_play,
    [COMMAND_SWARM] = command_swarm,   [COMMAND_SERVE] = command_serve,
    [COMMAND_BENCH] = command_bench,   [COMMAND_SIM] = command_sim,
    [COMMAND_REPLAY] = command_replay, [COMMAND_REPORT] = command_report,
    [COMMAND_DOCTOR] = command_doctor, [COMMAND_GAMES] = command_games,
    [COMMAND_CHECK] = command_check,
};

static int find_command(const char *name)
{
    for (int i = 0; i < COMMANDS; i++) {
        if (strcasecmp(name, commands[i].name) == 0) {
            return i;
        }
    }
    return -1;
}

static int dispatch(char **arguments)
{
    const char *first = arguments[0] != NULL ? arguments[0] : "-";
    bool wants_help =
        strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcasecmp(first, "help") == 0;
    if (strcmp(first, "--version") == 0) {
        puts("mazewar " MAZEWAR_VERSION);
        return EXIT_FINE;
    }
    if (strcmp(first, "--manual") == 0 || strcmp(first, "--completion") == 0) {
        (strcmp(first, "--manual") == 0 ? manual_print : completion_print)(stdout);
        return EXIT_FINE;
    }
    if (wants_help && arguments[1] == NULL) {
        help_print_overview(stdout);
        return EXIT_FINE;
    }
    arguments += wants_help;
    bool named = arguments[0] != NULL && arguments[0][0] != '-';
    int command = named ? find_command(arguments[0]) : COMMAND_PLAY;
    if (command < 0) {
        console_say("unknown command '%.80s'; see `mazewar --help`", arguments[0]);
        return EXIT_USAGE;
    }
    struct options options;
    struct error error;
    if (!options_parse(&options, command, arguments + named, &error)) {
        return console_fail(EXIT_USAGE, &error);
    }
    if (wants_help || options.wants_help) {
        help_print_command(command, stdout);
        return EXIT_FINE;
    }
    /* A huge page makes a sparse table all resident. Only a very large node fills its tables. */
    prctl(PR_SET_THP_DISABLE, options.robots / options.nodes < PLAYERS_MAX / 4, 0, 0, 0);
    if (command != COMMAND_BENCH && !processor_set_apply(&options.cpus)) {
        console_say("cannot keep to --cpus: %s", strerror(errno));
        return EXIT_FAILED;
    }
    int status =
        (option_given(&options, OPTION_CHECK) ? command_sim_check : runners[command])(&options);
    if (console_lost_reader() && command != COMMAND_REPLAY) { /* a dump may be read in part */
        console_say(CONSOLE_LOST_READER);
        return EXIT_FAILED;
    }
    return status;
}

int main(int count, char **arguments)
{
    (void)count;
    setlocale(LC_CTYPE, ""); /* only the character set: numbers keep their decimal point */
    console_reserve_descriptors();
    console_catch_signals();
    process_limits_raise();
    int status = dispatch(arguments + 1);
    int cause = fflush(stdout) != 0 ? errno : 0;
    if ((cause != 0 || ferror(stdout)) && status == EXIT_FINE && !console_hung_up()) {
        console_say("cannot write to standard output%s%s", cause != 0 ? ": " : "",
                    cause != 0 ? strerror(cause) : "");
        return EXIT_FAILED;
    }
    return status;
}
