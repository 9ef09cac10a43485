/* The command line. Its two tables feed the parser, the help, the manual page and completion. */
#pragma once

#include "base/statistics/network_figures.h"
#include "engine/node_config.h"
#include "simulator/scenario.h"

#define DURATION_FOREVER                                                                           \
    (UINT64_C(1) << 62) /* 146 years, which a clock's reading can be added to */

enum command_id {
    COMMAND_PLAY,
    COMMAND_WATCH,
    COMMAND_SWARM,
    COMMAND_GAMES,
    COMMAND_SERVE,
    COMMAND_BENCH,
    COMMAND_SIM,
    COMMAND_REPLAY,
    COMMAND_REPORT,
    COMMAND_DOCTOR,
    COMMAND_CHECK,
    COMMANDS,
};

struct command {
    const char *name;
    const char *summary;
    const char *description;
    const char *example;
    const char *operands; /* as the help shows them, in brackets if optional; NULL for none */
};

extern const struct command commands[COMMANDS];

enum option_id {
#define OPTION(id, ...) id,
#include "options/option_rows.def"
#undef OPTION
    OPTIONS,
};

/*
 * An OPTION_BIT for each member. There may be any number of options, but a set can name only the
 * first 64 rows. Naming a later one does not compile: move its row up.
 */
typedef uint64_t option_set;
#define OPTION_BIT(option)                                                                         \
    _Generic((char(*)[1 + OPTION_##option / 64])0, char(*)[1] : UINT64_C(1) << OPTION_##option)

static inline bool option_set_has(option_set set, enum option_id option)
{
    return option < 64 && (set >> option & 1);
}

enum ui_choice {
    UI_TERMINAL,
    UI_WINDOW,
};

enum {
    NODES_MAX = 512,
    DEFAULT_RATE = 5,
};

#define HOST_SEPARATORS ", \t\r\n"

struct options {
    enum command_id command;
    const char *text[OPTIONS]; /* each option as it was typed; NULL if it was not given */
    char **operands;
    uint32_t operand_count;
    bool wants_help;

    const struct protocol *protocol;
    uint32_t robots;
    uint32_t nodes;
    uint32_t max_players;
    uint32_t quorum;
    uint64_t round_ns;
    enum behaviour behaviour;
    struct skill_list skills;
    double rate;
    struct maze_id maze_size; /* all zero unless --maze names a size */
    struct pose at;
    uint64_t match_ns;
    uint64_t duration_ns;
    uint64_t seed;
    uint32_t scenario; /* its place among the choices of --scenario */
    enum ui_choice ui;
    char server_host[256];
    uint32_t server_port; /* zero if --server names none */
    ip_address group;
    uint32_t port;
    uint32_t ttl;
    uint32_t size;
    uint32_t dscp;
    uint32_t hosts;
    bool names_hosts; /* the option's text is a list, with HOST_SEPARATORS between the names */
    uint64_t wait_ns;
    struct path_limits limits;
    uint32_t tick_hz;
    enum idle_mode idle;
    struct processor_set cpus; /* empty unless --cpus names some */
    uint32_t runs;
    struct faults faults;
    uint32_t incidents[INCIDENT_KINDS];
    double drift;
};

/* The headings of the help, in its order. */
enum option_purpose {
    PURPOSE_GAME,
    PURPOSE_ROBOTS,
    PURPOSE_NETWORK,
    PURPOSE_MEASURING,
    PURPOSE_OUTPUT,
    PURPOSE_FAULTS,
    PURPOSE_INCIDENTS,
    PURPOSE_TUNING,
    PURPOSES,
};

enum value_kind {
    VALUE_TEXT, /* it has no field; its range is of its length in bytes, if it has one */
    VALUE_COUNT,
    VALUE_SEED,
    VALUE_NUMBER,
    VALUE_SHARE,    /* typed as a percentage, and kept as a fraction */
    VALUE_DURATION, /* in ns; a bare number is seconds */
    VALUE_DELAY,    /* in ns; a bare number is milliseconds */
    VALUE_CHOICE,   /* kept as its place in `words` */
    VALUE_PROTOCOL,
    VALUE_SKILLS,
    VALUE_MAZE,
    VALUE_POSE,
    VALUE_SERVER, /* into server_host and server_port */
    VALUE_HOSTS,  /* a count, or names, into hosts and names_hosts */
    VALUE_ADDRESS,
    VALUE_CPUS,
};

struct option_range {
    double low;
    double high;
};

struct option_spec {
    const char *name;
    const char *value; /* as the help shows it; NULL for a switch */
    enum option_purpose purpose;
    unsigned commands; /* a bit for each command that takes it */
    unsigned main_for; /* and for each whose help shows it first */
    const char *help;
    enum value_kind kind;
    size_t place; /* of its field in struct options */
    struct option_range range;
    const char *words; /* its only values, as "a|b"; or NULL */
    double preset;     /* of a number, time or choice that is not given */
    struct {
        unsigned commands;
        const char *help;
        struct option_range range; /* all zero if it is the usual one */
    } except;
};

extern const struct option_spec option_specs[OPTIONS];

static inline bool option_given(const struct options *options, enum option_id option)
{
    return options->text[option] != NULL;
}

static inline uint32_t options_game_size(const struct options *options)
{
    return options->max_players > 0 ? options->max_players : options->protocol->usual_players_max;
}

static inline bool options_run_relay(const struct options *options)
{
    return options->command == COMMAND_SERVE && options->protocol->transport == TRANSPORT_GROUP;
}

static inline bool option_applies(enum option_id option, enum command_id command)
{
    return option_specs[option].commands & 1U << command;
}

/* Checks `text` against the option's kind and range, and stores it. The error omits the text. */
bool option_read(struct options *options, const struct option_spec *spec, const char *text,
                 struct error *error);
void option_store_preset(struct options *options, const struct option_spec *spec);
