/* Prints --help, laid out for 80 columns. */
#include "cli/help/help.h"

#include "protocol/registry.h"

#include <string.h>

enum {
    WIDTH = 79,
    OPTION_COLUMN = 24,
};

const char *const help_headings[PURPOSES] = {
    [PURPOSE_GAME] = "the game",
    [PURPOSE_ROBOTS] = "robots",
    [PURPOSE_NETWORK] = "the network",
    [PURPOSE_MEASURING] = "measuring",
    [PURPOSE_OUTPUT] = "output",
    [PURPOSE_FAULTS] = "imitating a bad network",
    [PURPOSE_INCIDENTS] = "imitating failures",
    [PURPOSE_TUNING] = "tuning",
};

/* The cursor is already at `margin`. */
static void print_wrapped(const char *text, int margin, FILE *stream)
{
    for (int column = margin; *text != '\0'; text += strspn(text, " ")) {
        int length = (int)strcspn(text, " ");
        if (column > margin && column + 1 + length > WIDTH) {
            column = fprintf(stream, "\n%*s", margin, "") - 1;
        }
        column += fprintf(stream, "%s%.*s", column > margin ? " " : "", length, text);
        text += length;
    }
    fputc('\n', stream);
}

void help_print_overview(FILE *stream)
{
    fputs("A serverless multiplayer maze game, and a test bed for game networking.\n\n"
          "usage: mazewar [COMMAND] [OPTION...]\n\ncommands:\n",
          stream);
    for (int i = 0; i < COMMANDS; i++) {
        fprintf(stream, "  %-8s %s\n", commands[i].name, commands[i].summary);
    }
    fputs("\nprotocols, for --protocol:\n", stream);
    for (size_t i = 0; protocols[i] != NULL; i++) {
        fprintf(stream, "  %-14s %s\n", protocols[i]->name, protocols[i]->summary);
    }
    fprintf(stream,
            "\nexample:\n  %s\n\n`mazewar COMMAND --help` lists the options of a command.\n",
            commands[0].example);
}

/* Prints one heading and its options. PURPOSES stands for the main options, of any purpose. */
static void print_options(enum command_id command, enum option_purpose purpose, const char *heading,
                          FILE *stream)
{
    for (int option = 0, count = 0; option < OPTIONS; option++) {
        const struct option_spec *spec = &option_specs[option];
        bool is_main = spec->main_for & 1U << command;
        if (option_applies(option, command) && purpose == (is_main ? PURPOSES : spec->purpose)) {
            if (count++ == 0) {
                fprintf(stream, "\n%s:\n", heading);
            }
            int used =
                fprintf(stream, "  --%s %s", spec->name, spec->value != NULL ? spec->value : "");
            fprintf(stream, "%*s", MAX(OPTION_COLUMN - used, 1), "");
            print_wrapped(spec->except.commands & 1U << command ? spec->except.help : spec->help,
                          OPTION_COLUMN, stream);
        }
    }
}

void help_print_command(enum command_id command, FILE *stream)
{
    const char *operands = commands[command].operands;
    fprintf(stream, "usage: mazewar %s%s%s [OPTION...]\n\n", commands[command].name,
            operands != NULL ? " " : "", operands != NULL ? operands : "");
    print_wrapped(commands[command].description, 0, stream);
    fprintf(stream, "\nexample:\n  %s\n", commands[command].example);
    print_options(command, PURPOSES, "main options", stream);
    for (enum option_purpose purpose = 0; purpose < PURPOSES; purpose++) {
        print_options(command, purpose, help_headings[purpose], stream);
    }
}
