/* Makes the table of options from option_rows.def, and defines the words that its rows use. */
#include "options/options.h"

#include "game/match.h"

#include <stddef.h>

enum {
    PLAY = 1 << COMMAND_PLAY,
    WATCH = 1 << COMMAND_WATCH,
    SWARM = 1 << COMMAND_SWARM,
    GAMES = 1 << COMMAND_GAMES,
    SERVE = 1 << COMMAND_SERVE,
    SIM = 1 << COMMAND_SIM,
    DOCTOR = 1 << COMMAND_DOCTOR,
    BENCH = 1 << COMMAND_BENCH,
    REPLAY = 1 << COMMAND_REPLAY,
    REPORT = 1 << COMMAND_REPORT,
    CHECK = 1 << COMMAND_CHECK,
    NODE = PLAY | WATCH | SWARM,
    GAME = NODE | SIM,
    SOCKET = NODE | DOCTOR,
    PLAYERS = PLAY | SWARM | SIM,
};

/* clang-format off */
/* A row whose field is not of the type that its kind stores does not compile. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot be in parentheses */
#define STORES(value_kind, type, field) .kind = (value_kind), \
    .place = _Generic(((struct options *)NULL)->field, type: offsetof(struct options, field))
/* NOLINTEND(bugprone-macro-parentheses) */

#define SWITCH                     .kind = VALUE_TEXT
#define ANY_TEXT                   .kind = VALUE_TEXT
#define TEXT(bytes)                .kind = VALUE_TEXT, .range = {0, bytes}
#define COUNT(field, low, high)    STORES(VALUE_COUNT, uint32_t, field), .range = {low, high}
#define INCIDENTS(incident)        COUNT(incidents[incident], 0, INCIDENTS_OF_A_KIND_MAX)
#define SEED(field)                STORES(VALUE_SEED, uint64_t, field)
#define NUMBER(field, low, high)   STORES(VALUE_NUMBER, double, field), .range = {low, high}
#define SHARE(field, high)         STORES(VALUE_SHARE, double, field), .range = {0, high}
#define DURATION(field, low, high) STORES(VALUE_DURATION, uint64_t, field), .range = {low, high}
#define DELAY(field, low, high)    STORES(VALUE_DELAY, uint64_t, field), .range = {low, high}
#define CHOICE(field, choices)     STORES(VALUE_CHOICE, uint32_t, field), .words = (choices)
#define PROTOCOL(field)            STORES(VALUE_PROTOCOL, const struct protocol *, field)
#define SKILLS(field)              STORES(VALUE_SKILLS, struct skill_list, field)
#define MAZE(field)                STORES(VALUE_MAZE, struct maze_id, field)
#define POSE(field)                STORES(VALUE_POSE, struct pose, field)
#define SERVER                     .kind = VALUE_SERVER
#define HOSTS                      .kind = VALUE_HOSTS
#define ADDRESS(field)             STORES(VALUE_ADDRESS, ip_address, field)
#define CPUS(field)                STORES(VALUE_CPUS, struct processor_set, field)
/* clang-format on */

const struct option_spec option_specs[OPTIONS] = {
#define OPTION(id, option_name, ...) [id] = {.name = option_name, __VA_ARGS__},
#include "options/option_rows.def"
#undef OPTION
};
