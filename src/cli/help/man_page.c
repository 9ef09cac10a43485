/* The manual page, and bash completion. */

#include "base/text/note.h"
#include "cli/help/help.h"
#include "mazewar/version.h"
#include "options/options.h"
#include "protocol/registry.h"

/* As a line of text, in which a hyphen stays one that can be pasted into a shell. */
static void print_roff(const char *text, FILE *stream)
{
    fputs("\\&", stream);
    for (; *text != '\0'; text++) {
        fprintf(stream, "%s%c", *text == '-' ? "\\" : "", *text);
    }
    fputc('\n', stream);
}

static void print_entry(const char *prefix, const char *name, const char *value, const char *text,
                        FILE *stream)
{
    char title[128];
    snprintf(title, sizeof title, "\\fB%s%s\\fR \\fI%s\\fR", prefix, name,
             value != NULL ? value : "");
    fputs(".TP\n", stream);
    print_roff(title, stream);
    print_roff(text, stream);
}

/* `among` has a bit for each command. */
static struct note list_commands(unsigned among)
{
    struct note list = {""};
    for (int command = 0; command < COMMANDS; command++) {
        if (among & 1U << command) {
            note_append(&list, "%s%s", list.text[0] != '\0' ? ", " : "", commands[command].name);
        }
    }
    return list;
}

static void print_option(const struct option_spec *spec, FILE *stream)
{
    print_entry("--", spec->name, spec->value, spec->help, stream);
    fprintf(stream, "(For %s.)\n", list_commands(spec->commands & ~spec->except.commands).text);
    if (spec->except.commands != 0) {
        fprintf(stream, ".br\nFor %s:\n", list_commands(spec->except.commands).text);
        print_roff(spec->except.help, stream);
    }
}

void manual_print(FILE *stream)
{
    fputs(".TH MAZEWAR 6 \"\" \"mazewar " MAZEWAR_VERSION "\" Games\n.nh\n.ad l\n"
          ".SH NAME\nmazewar \\- a serverless multiplayer maze game, and a test bed for game "
          "networking\n"
          ".SH SYNOPSIS\n.B mazewar\n.RI [ COMMAND \"] [\" OPTION ...]\n.SH COMMANDS\n",
          stream);
    for (const struct command *command = commands; command < commands + COMMANDS; command++) {
        print_entry("", command->name, command->operands, command->summary, stream);
        fputs(".br\n", stream);
        print_roff(command->description, stream);
        fputs(".br\nMain options:\n", stream);
        for (int option = 0; option < OPTIONS; option++) {
            if (option_specs[option].main_for & 1U << (command - commands)) {
                fprintf(stream, "\\fB\\-\\-%s\\fR\n", option_specs[option].name);
            }
        }
        fputs(".IP\n.EX\n", stream);
        print_roff(command->example, stream);
        fputs(".EE\n", stream);
    }
    fputs(".SH OPTIONS\n", stream);
    for (enum option_purpose purpose = 0; purpose < PURPOSES; purpose++) {
        fprintf(stream, ".SS %s\n", help_headings[purpose]);
        for (int option = 0; option < OPTIONS; option++) {
            if (option_specs[option].purpose == purpose) {
                print_option(&option_specs[option], stream);
            }
        }
    }
    fputs(".SH PROTOCOLS\n", stream);
    for (size_t i = 0; protocols[i] != NULL; i++) {
        print_entry("", protocols[i]->name, NULL, protocols[i]->summary, stream);
    }
    fputs(".SH EXIT STATUS\n0 if all is well, 1 for a failure or a failed check, and 2 for wrong "
          "usage.\n"
          ".SH SEE ALSO\nThe guides in the folder\n.I share/doc/mazewar\nof the installation.\n",
          stream);
}

static void print_choices(const char *option, const char *words, FILE *stream)
{
    fprintf(stream, "    --%s) words='", option);
    for (; *words != '\0'; words++) {
        fputc(*words == '|' ? ' ' : *words, stream);
    }
    fputs("' ;;\n", stream);
}

/* Where no word fits, `-o default` offers file names. */
void completion_print(FILE *stream)
{
    struct note names = {""};
    fputs("# shellcheck shell=bash\n_mazewar() {\n"
          "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} words=\n"
          "    # Bash makes three words of --option=value.\n"
          "    [[ $word != = ]] || word=\n"
          "    [[ $before != = ]] || before=${COMP_WORDS[COMP_CWORD - 2]}\n"
          "    case $before in\n",
          stream);
    for (size_t i = 0; protocols[i] != NULL; i++) {
        note_append(&names, "%s|", protocols[i]->name);
    }
    print_choices("protocol", names.text, stream);
    for (const struct option_spec *spec = option_specs; spec < option_specs + OPTIONS; spec++) {
        if (spec->words != NULL) {
            print_choices(spec->name, spec->words, stream);
        }
    }
    fputs("    --interface) words=$(ls /sys/class/net) ;;\n    esac\n"
          "    if [[ $word == -* ]]; then\n        case ${COMP_WORDS[1]} in\n",
          stream);
    for (int command = COMMANDS - 1; command >= 0; command--) { /* the first is the default */
        fprintf(stream, "        %s) words='--help", command > 0 ? commands[command].name : "*");
        for (int option = 0; option < OPTIONS; option++) {
            if (option_applies(option, command)) {
                fprintf(stream, " --%s", option_specs[option].name);
            }
        }
        fputs("' ;;\n", stream);
    }
    fputs("        esac\n        ((COMP_CWORD > 1)) || words+=' --version'\n"
          "    elif ((COMP_CWORD == 1)) || [[ $COMP_CWORD == 2 && $before == help ]]; then\n"
          "        words='help",
          stream);
    for (int command = 0; command < COMMANDS; command++) {
        fprintf(stream, " %s", commands[command].name);
    }
    fputs("'\n    fi\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n}\n"
          "complete -o default -F _mazewar mazewar\n",
          stream);
}
