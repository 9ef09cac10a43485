/*
 * The command-line parser. It takes no abbreviations, so that a new option can never break an old
 * command line.
 */
#include "options/parser.h"

#include "base/text/text.h"
#include "options/applicability.h"
#include "protocol/registry.h"

#include <string.h>
#include <strings.h>

static bool is_named(const char *word, size_t length, const char *name)
{
    return strlen(name) == length && strncasecmp(word, name, length) == 0;
}

static int find_option(const char *word, size_t length)
{
    for (int option = 0; option < OPTIONS; option++) {
        if (is_named(word, length, option_specs[option].name)) {
            return option;
        }
    }
    return is_named(word, length, "behavior") ? OPTION_BEHAVIOUR : -1;
}

static bool refuse_unknown(const struct options *options, const char *argument, struct error *error)
{
    const char *command = commands[options->command].name;
    const char *word = argument + strspn(argument, "-");
    for (int option = 0; option < OPTIONS; option++) {
        if (option_applies(option, options->command) &&
            strncasecmp(word, option_specs[option].name, 3) == 0) {
            return FAIL(error, "unknown option '%.80s'; did you mean --%s?", argument,
                        option_specs[option].name);
        }
    }
    return FAIL(error, "%s '%.80s'; see `mazewar %s --help`",
                word != argument ? "unknown option" : "unexpected argument", argument, command);
}

/* Reads the option at `*arguments`, and leaves that at the last word used. */
static bool parse_option(struct options *options, char ***arguments, struct error *error)
{
    const char *argument = **arguments;
    size_t length = strcspn(argument, "=");
    int option = strncmp(argument, "--", 2) == 0 ? find_option(argument + 2, length - 2) : -1;
    if (option < 0) {
        return refuse_unknown(options, argument, error);
    }
    const struct option_spec *spec = &option_specs[option];
    const char *command = commands[options->command].name;
    if (!option_applies(option, options->command)) {
        return FAIL(error, "--%s does not apply to %s; see `mazewar %s --help`", spec->name,
                    command, command);
    }
    const char *value = argument[length] == '=' ? argument + length + 1 : NULL;
    if (spec->value == NULL) {
        options->text[option] = "";
        return value == NULL || FAIL(error, "--%s takes no value", spec->name);
    }
    if (value == NULL && (*arguments)[1] != NULL && strncmp((*arguments)[1], "--", 2) != 0) {
        value = *++*arguments;
    }
    if (value == NULL || *value == '\0') {
        return FAIL(error, "--%s needs a value: --%s %s", spec->name, spec->name, spec->value);
    }
    options->text[option] = value;
    struct error cause;
    return option_read(options, spec, value, &cause) ||
           FAIL(error, "--%s '%.80s': %s", spec->name, value, cause.text);
}

bool options_parse(struct options *options, enum command_id command, char **arguments,
                   struct error *error)
{
    *options = (struct options){.command = command,
                                .protocol = command == COMMAND_SERVE ? protocol_first_with_server()
                                                                     : protocols[0],
                                .operands = arguments};
    for (int option = 0; option < OPTIONS; option++) {
        option_store_preset(options, &option_specs[option]);
    }
    for (; *arguments != NULL && !options->wants_help; arguments++) {
        options->wants_help = strcmp(*arguments, "--help") == 0 || strcmp(*arguments, "-h") == 0;
        if (**arguments != '-' && commands[command].operands != NULL) {
            options->operands[options->operand_count++] = *arguments;
        } else if (!options->wants_help && !parse_option(options, &arguments, error)) {
            return false;
        }
    }
    options->limits.has_loss = option_given(options, OPTION_MAX_LOSS);
    const char *operands = commands[command].operands;
    if (operands != NULL && operands[0] != '[' && options->operand_count == 0 &&
        !options->wants_help) {
        return FAIL(error, "%s needs a file, as in `%s`", commands[command].name,
                    commands[command].example);
    }
    if (option_given(options, OPTION_ROBOTS) && options->nodes > MAX(options->robots, 1)) {
        return FAIL(error,
                    "%u nodes are more than %u robots can fill; lower --nodes or raise --robots",
                    options->nodes, options->robots);
    }
    if (option_given(options, OPTION_BURST) && !option_given(options, OPTION_LOSS)) {
        return FAIL(error, "--burst shapes loss; add --loss, as in --loss 30%%");
    }
    if (option_given(options, OPTION_BUNDLE) &&
        (option_given(options, OPTION_SIZE) || option_given(options, OPTION_RAMP))) {
        return FAIL(error, "--size and --ramp need a datagram for each packet; leave out --bundle");
    }
    if (options->rate > options->tick_hz && command != COMMAND_BENCH) {
        return FAIL(error, "robots act at most once a tick; lower --rate to %u, or raise --tick",
                    options->tick_hz);
    }
    return options->wants_help || options_apply_to_protocol(options, error);
}

void options_print_word(const char *word, FILE *stream)
{
    char safe[1024];
    text_copy(safe, sizeof safe, word);
    bool plain =
        safe[strspn(
            safe, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789%.,:/_-")] == '\0';
    fputs(plain ? " " : " '", stream);
    for (const char *at = safe; *at != '\0'; at++) {
        fprintf(stream, "%.*s", *at == '\'' ? 4 : 1, *at == '\'' ? "'\\''" : at);
    }
    fputs(plain ? "" : "'", stream);
}

void options_print(const struct options *options, option_set left_out, FILE *stream)
{
    for (int option = 0; option < OPTIONS; option++) {
        if (option_given(options, option) && !option_set_has(left_out, option)) {
            fprintf(stream, " --%s", option_specs[option].name);
            options_print_word(options->text[option], stream);
        }
    }
}
