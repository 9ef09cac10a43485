/* The command line. Its two tables feed the parser, the help, the manual page and completion. */
#pragma once

#include "base/statistics/network_figures.h"
#include "engine/node_config.h"
#include "simulator/scenario.h"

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
    OPTION_PROTOCOL,
    OPTION_NAME,
    OPTION_ROBOTS,
    OPTION_NODES,
    OPTION_MAX_PLAYERS,
    OPTION_PLAYERS,
    OPTION_ROUND,
    OPTION_BEHAVIOUR,
    OPTION_SKILL,
    OPTION_RATE,
    OPTION_MAZE,
    OPTION_AT,
    OPTION_MATCH,
    OPTION_DURATION,
    OPTION_SEED,
    OPTION_RUNS,
    OPTION_HOSTS,
    OPTION_MAX_LOSS,
    OPTION_MAX_LATENCY,
    OPTION_RAMP,
    OPTION_SCENARIO,
    OPTION_UI,
    OPTION_INTERFACE,
    OPTION_SERVER,
    OPTION_NEW,
    OPTION_GROUP,
    OPTION_PORT,
    OPTION_TTL,
    OPTION_SIZE,
    OPTION_DSCP,
    OPTION_BUNDLE,
    OPTION_KEY_FILE,
    OPTION_TICK,
    OPTION_IDLE,
    OPTION_CPUS,
    OPTION_LOSS, /* the faults run from here to OPTION_DRIFT */
    OPTION_BURST,
    OPTION_DELAY,
    OPTION_JITTER,
    OPTION_DUPLICATE,
    OPTION_REORDER,
    OPTION_PARTITIONS,
    OPTION_PAUSES,
    OPTION_CRASHES,
    OPTION_CHURN,
    OPTION_BREAKS,
    OPTION_POWER_CUTS,
    OPTION_CUTOFFS,
    OPTION_RESTARTS,
    OPTION_JOINS,
    OPTION_DRIFT,
    OPTION_RECORD,
    OPTION_DUMP,
    OPTION_JSON,
    OPTION_CSV,
    OPTION_HTML,
    OPTION_HGRM,
    OPTIONS,
};

enum ui_choice {
    UI_TERMINAL,
    UI_WINDOW,
};

enum {
    NODES_MAX = 512,
    DEFAULT_RATE = 5,
    DEFAULT_ROUND_MS = 200,
};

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
    enum ui_choice ui;
    char server_host[256];
    uint32_t server_port; /* zero if --server names none */
    ip_address group;
    uint32_t port;
    uint32_t ttl;
    uint32_t size;
    uint32_t dscp;
    uint32_t hosts;
    struct path_limits limits;
    uint32_t tick_hz;
    enum idle_mode idle;
    cpu_set_t cpus; /* empty unless --cpus names some */
    uint32_t runs;
    struct faults faults;
    uint32_t incidents[INCIDENT_KINDS];
    double drift;
};

struct option_spec {
    const char *name;
    const char *value; /* as the help shows it; NULL for a switch */
    unsigned commands; /* a bit for each command that takes it */
    bool (*parse)(struct options *options, const char *text, struct error *error); /* may be NULL */
    const char *help;
    const char *words; /* its only values, as "a|b"; or NULL */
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

#define OPTION_BIT(option) (UINT64_C(1) << OPTION_##option)
