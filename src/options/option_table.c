/* Every option: its name, its help, and how its value is read. */
#include "options/options.h"

#include "base/text/quantity.h"
#include "game/match.h"
#include "net/address.h"
#include "protocol/registry.h"

#include <string.h>
#include <strings.h>

#define DELAY_MAX_NS (5 * NS_PER_S)
#define DURATION_MAX_NS (NS_PER_S * 3600 * 24 * 30)

static bool parse_u32(const char *text, uint32_t low, uint32_t high, uint32_t *value,
                      struct error *error)
{
    uint64_t count;
    bool valid = parse_count(text, low, high, &count, error);
    *value = (uint32_t)count;
    return valid;
}

/* The place of `text` in a list such as option_specs[OPTION_IDLE].words, or -1. */
static int parse_word(const char *text, const char *words, struct error *error)
{
    const char *word = words;
    for (int place = 0; *word != '\0'; place++) {
        size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncasecmp(text, word, length) == 0) {
            return place;
        }
        word += length + (word[length] == '|');
    }
    error_set(error, "give one of %s", words);
    return -1;
}

static bool read_protocol(struct options *options, const char *text, struct error *error)
{
    options->protocol = protocol_find(text);
    error_set(error, "give one of %s", protocols[0]->name);
    for (size_t i = 1; protocols[i] != NULL; i++) {
        error_append(error, "|%s", protocols[i]->name);
    }
    return options->protocol != NULL;
}

static bool read_name(struct options *options, const char *text, struct error *error)
{
    (void)options;
    return strlen(text) < NAME_SIZE ||
           FAIL(error, "give a name of at most %d bytes", NAME_SIZE - 1);
}

static bool read_robots(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, options->command != COMMAND_PLAY, PLAYERS_MAX - 1, &options->robots,
                     error);
}

static bool read_nodes(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, 1, NODES_MAX, &options->nodes, error);
}

static bool read_max_players(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, 1, 127, &options->max_players, error);
}

static bool read_players(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, 1, PLAYERS_MAX, &options->quorum, error);
}

static bool read_round(struct options *options, const char *text, struct error *error)
{
    return parse_delay(text, ROUND_MS_MAX * NS_PER_MS, &options->round_ns, error) &&
           (options->round_ns >= ROUND_MS_MIN * NS_PER_MS ||
            FAIL(error, "give at least %dms", ROUND_MS_MIN));
}

static bool read_behaviour(struct options *options, const char *text, struct error *error)
{
    int place = parse_word(text, option_specs[OPTION_BEHAVIOUR].words, error);
    options->behaviour = (enum behaviour)place;
    return place >= 0;
}

static bool read_rate(struct options *options, const char *text, struct error *error)
{
    return parse_number(text, 0.01, options->command == COMMAND_BENCH ? 1000000 : TICK_HZ_MAX,
                        &options->rate, error);
}

/* Cuts a copy of `text` at any of `separators`. False unless that gives `least` to 3 parts. */
static bool split(const char *text, const char *separators, char copy[64], const char *parts[3],
                  int least)
{
    char *rest = copy;
    int count = 0;
    if (snprintf(copy, 64, "%s", text) >= 64) {
        return false;
    }
    while (count < 3 && rest != NULL) {
        parts[count++] = strsep(&rest, separators);
    }
    return count >= least && rest == NULL;
}

static bool read_skill(struct options *options, const char *text, struct error *error)
{
    char copy[64];
    const char *parts[3] = {0};
    struct skill_list *list = &options->skills;
    list->count = 0;
    if (!split(text, ",", copy, parts, 1)) {
        return FAIL(error, "give one of " SKILL_WORDS ", or up to three with commas");
    }
    for (; list->count < COUNT_OF(parts) && parts[list->count] != NULL; list->count++) {
        int place = parse_word(parts[list->count], SKILL_WORDS, error);
        if (place < 0) {
            return false;
        }
        list->skills[list->count] = (uint8_t)(SKILL_EASY + place);
    }
    return true;
}

static bool read_match(struct options *options, const char *text, struct error *error)
{
    return parse_duration(text, MATCH_LENGTH_MAX_MS * NS_PER_MS, &options->match_ns, error) &&
           (options->match_ns >= MATCH_LENGTH_MIN_MS * NS_PER_MS ||
            FAIL(error, "give at least 1s, as in --match 5m"));
}

/* Anything that does not look like WxH or WxH:SEED is the name of a file, and is read later. */
static bool read_maze(struct options *options, const char *text, struct error *error)
{
    char copy[64];
    const char *parts[3] = {0};
    options->maze_size = (struct maze_id){0};
    if (text[strspn(text, "0123456789xX:")] != '\0' || strpbrk(text, "xX") == NULL ||
        !split(text, "xX:", copy, parts, 2)) {
        return true;
    }
    uint32_t width;
    uint32_t height;
    if (!parse_u32(parts[0], MAZE_GENERATED_SIDE_MIN, MAZE_SIDE_MAX, &width, error) ||
        !parse_u32(parts[1], MAZE_GENERATED_SIDE_MIN, MAZE_SIDE_MAX, &height, error)) {
        return FAIL(error, "give a width and a height from %d to %d, as in 64x32",
                    MAZE_GENERATED_SIDE_MIN, MAZE_SIDE_MAX);
    }
    options->maze_size = (struct maze_id){.width = (uint16_t)width, .height = (uint16_t)height};
    if (parts[2] != NULL && !parse_u32(parts[2], 1, UINT32_MAX, &options->maze_size.seed, error)) {
        error_append(error, " as the seed, as in 64x32:7");
        return false;
    }
    return true;
}

static bool read_at(struct options *options, const char *text, struct error *error)
{
    char copy[64];
    const char *parts[3];
    uint32_t x;
    uint32_t y;
    if (!split(text, ",", copy, parts, 3) || !parse_u32(parts[0], 0, UINT16_MAX, &x, error) ||
        !parse_u32(parts[1], 0, UINT16_MAX, &y, error) ||
        !direction_parse(parts[2] + strspn(parts[2], " "), &options->at.facing)) {
        return FAIL(error, "give a cell and north, south, east or west, as in 1,1,north");
    }
    options->at.x = (uint16_t)x;
    options->at.y = (uint16_t)y;
    return true;
}

static bool read_duration(struct options *options, const char *text, struct error *error)
{
    return parse_duration(text, DURATION_MAX_NS, &options->duration_ns, error) &&
           (options->duration_ns > 0 || FAIL(error, "give a time above zero"));
}

static bool read_seed(struct options *options, const char *text, struct error *error)
{
    return parse_count(text, 0, INT64_MAX, &options->seed, error);
}

static bool read_ui(struct options *options, const char *text, struct error *error)
{
    int place = parse_word(text, option_specs[OPTION_UI].words, error);
    options->ui = (enum ui_choice)place;
    return place >= 0;
}

/* An IPv6 address has colons of its own, so it is in brackets if a port follows. */
static bool read_server(struct options *options, const char *text, struct error *error)
{
    bool has_brackets = text[0] == '[';
    const char *host = text + has_brackets;
    bool is_bare_ipv6 = strchr(text, ':') != strrchr(text, ':');
    size_t length = strcspn(host, has_brackets ? "]" : is_bare_ipv6 ? "" : ":");
    const char *rest = host + length + (has_brackets && host[length] == ']');
    options->server_port = 0;
    snprintf(options->server_host, sizeof options->server_host, "%.*s", (int)length, host);
    return (length > 0 && length < sizeof options->server_host &&
            (!has_brackets || host[length] == ']') &&
            (*rest == '\0' ||
             (*rest == ':' && parse_u32(rest + 1, 1, UINT16_MAX, &options->server_port, error)))) ||
           FAIL(error, "give a host's name or address, and perhaps a port, as in 192.168.1.7:5246 "
                       "or [fe80::7]:5246");
}

static bool read_group(struct options *options, const char *text, struct error *error)
{
    return address_parse(text, &options->group) ||
           FAIL(error, "give an IPv4 or IPv6 address, such as 239.255.24.4 or ff15::1234;"
                       " the port goes in --port");
}

static bool read_port(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, 1, UINT16_MAX, &options->port, error);
}

static bool read_ttl(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, 0, UINT8_MAX, &options->ttl, error);
}

static bool read_tick(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, TICK_HZ_MIN, TICK_HZ_MAX, &options->tick_hz, error);
}

static bool read_idle(struct options *options, const char *text, struct error *error)
{
    int place = parse_word(text, option_specs[OPTION_IDLE].words, error);
    options->idle = (enum idle_mode)place;
    return place >= 0;
}

static bool read_cpus(struct options *options, const char *text, struct error *error)
{
    return affinity_parse(text, &options->cpus, error);
}

static bool read_runs(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, 1, UINT32_MAX, &options->runs, error);
}

static bool read_hosts(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, 1, HOSTS_MAX, &options->hosts, error);
}

static bool read_max_loss(struct options *options, const char *text, struct error *error)
{
    options->limits.has_loss = true;
    return parse_percent(text, &options->limits.loss, error);
}

static bool read_max_latency(struct options *options, const char *text, struct error *error)
{
    return parse_delay(text, 60 * NS_PER_S, &options->limits.round_trip_ns, error) &&
           (options->limits.round_trip_ns > 0 || FAIL(error, "no round trip is that short"));
}

static bool read_size(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, 1, UINT16_MAX - UDP_HEADERS_BYTES, &options->size, error);
}

static bool read_dscp(struct options *options, const char *text, struct error *error)
{
    return parse_u32(text, 0, 63, &options->dscp, error);
}

static bool read_loss(struct options *options, const char *text, struct error *error)
{
    return parse_percent(text, &options->faults.loss, error);
}

static bool read_duplicate(struct options *options, const char *text, struct error *error)
{
    return parse_percent(text, &options->faults.duplicate, error);
}

static bool read_reorder(struct options *options, const char *text, struct error *error)
{
    return parse_percent(text, &options->faults.reorder, error);
}

static bool read_burst(struct options *options, const char *text, struct error *error)
{
    return parse_number(text, 1, 10000, &options->faults.burst, error);
}

static bool read_delay(struct options *options, const char *text, struct error *error)
{
    return parse_delay(text, DELAY_MAX_NS, &options->faults.delay_ns, error);
}

static bool read_jitter(struct options *options, const char *text, struct error *error)
{
    return parse_delay(text, DELAY_MAX_NS, &options->faults.jitter_ns, error);
}

#define INCIDENT_READER(name, kind)                                                                \
    static bool name(struct options *options, const char *text, struct error *error)               \
    {                                                                                              \
        return parse_u32(text, 0, INCIDENTS_OF_A_KIND_MAX, &options->incidents[kind], error);      \
    }

INCIDENT_READER(read_partitions, INCIDENT_PARTITION)
INCIDENT_READER(read_pauses, INCIDENT_PAUSE)
INCIDENT_READER(read_crashes, INCIDENT_CRASH)
INCIDENT_READER(read_churn, INCIDENT_CHURN)
INCIDENT_READER(read_breaks, INCIDENT_BREAK)
INCIDENT_READER(read_power_cuts, INCIDENT_POWER_CUT)
INCIDENT_READER(read_cutoffs, INCIDENT_CUTOFF)
INCIDENT_READER(read_restarts, INCIDENT_RESTART)
INCIDENT_READER(read_joins, INCIDENT_JOIN)

static bool read_drift(struct options *options, const char *text, struct error *error)
{
    return parse_percent(text, &options->drift, error) &&
           (options->drift <= 0.1 || FAIL(error, "give at most 10%%"));
}

static bool read_scenario(struct options *options, const char *text, struct error *error)
{
    (void)options;
    return parse_word(text, option_specs[OPTION_SCENARIO].words, error) >= 0;
}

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
    NODE = PLAY | WATCH | SWARM,
    GAME = NODE | SIM,
    SOCKET = NODE | DOCTOR,
    PLAYERS = PLAY | SWARM | SIM,
};

/* clang-format off */
const struct option_spec option_specs[OPTIONS] = {
    [OPTION_PROTOCOL] = {"protocol", "NAME", GAME | DOCTOR | BENCH | SERVE | REPLAY, read_protocol,
        "which protocol, and so which game (default cs244b; for serve, the directory)", NULL},
    [OPTION_NAME] = {"name", "NAME", PLAYERS, read_name,
        "the player's name, or the prefix of the robots' names", NULL},
    [OPTION_ROBOTS] = {"robots", "N", PLAYERS | BENCH, read_robots,
        "how many robots (computer-controlled players) to run", NULL},
    [OPTION_NODES] = {"nodes", "M", SWARM | SIM | BENCH, read_nodes,
        "how many nodes (copies of the game) to spread the robots over (default 1)", NULL},
    [OPTION_MAX_PLAYERS] = {"max-players", "N", PLAYERS, read_max_players,
        "the most players in a ratpack game, or in a cs244b-legacy game with a 2012 client in it; "
        "up to 127 (default 8)", NULL},
    [OPTION_PLAYERS] = {"players", "N", PLAY | SWARM | SERVE, read_players,
        "a match starts when this many players are ready (default: those that this command runs; "
        "for a lone player with a display, on Enter; else 2 for bucket, and 4 for vap1)", NULL},
    [OPTION_ROUND] = {"round", "TIME", PLAYERS | SERVE | BENCH, read_round,
        "the time between moves in bucket and snaked, 10ms to 2s (default 200ms)", NULL},
    [OPTION_BEHAVIOUR] = {"behaviour", "KIND", PLAYERS, read_behaviour,
        "robots hunt (default), wander or stay still; cheat-score, cheat-missile and "
        "cheat-move make them cheat, to test cheat detection",
        "hunt|wander|still|cheat-score|cheat-missile|cheat-move"},
    [OPTION_SKILL] = {"skill", "LEVEL", PLAYERS, read_skill,
        "how well hunting robots play: easy, normal or hard; with a list such as easy,hard they "
        "take each in turn (default: normal on a display; otherwise robots that see all round)",
        SKILL_WORDS},
    [OPTION_RATE] = {"rate", "N", PLAYERS | BENCH, read_rate,
        "actions a second for each robot (default 5); for bench, packets a second", NULL},
    [OPTION_MAZE] = {"maze", "FILE|WxH", GAME | DOCTOR | BENCH | SERVE | REPLAY, read_maze,
        "a maze file, or the size of a maze to generate (WxH:SEED also sets its seed); by default "
        "the running game's maze, else 32x16 or as large as the robots need", NULL},
    [OPTION_AT] = {"at", "X,Y,DIR", PLAYERS, read_at,
        "where the first player starts; DIR is north (+x), south, east (+y) or west", NULL},
    [OPTION_MATCH] = {"match", "TIME", PLAYERS, read_match,
        "play timed matches of this length, such as 5m; matches that are already running are "
        "joined as they are, with or without it", NULL},
    [OPTION_DURATION] = {"duration", "TIME", GAME | DOCTOR | BENCH | SERVE, read_duration,
        "time in play after joining, such as 30s or 2m", NULL},
    [OPTION_SEED] = {"seed", "N", GAME | BENCH | SERVE, read_seed,
        "makes the robots' choices and generated mazes repeatable", NULL},
    [OPTION_RUNS] = {"runs", "N", SIM, read_runs,
        "how many seeds to run, counting up from --seed (default 1)", NULL},
    [OPTION_HOSTS] = {"hosts", "N", SWARM, read_hosts,
        "wait up to 5 minutes until N swarms, counting this one, are there, then start and stop "
        "together (default: as many as mpirun or srun started)", NULL},
    [OPTION_MAX_LOSS] = {"max-loss", "SHARE", SWARM | REPORT, read_max_loss,
        "fail if the network loses more than this from any host to another, such as 1%", NULL},
    [OPTION_MAX_LATENCY] = {"max-latency", "TIME", SWARM | REPORT, read_max_latency,
        "fail if the 99th-percentile round trip between any two hosts is longer, such as 5ms", NULL},
    [OPTION_RAMP] = {"ramp", NULL, SWARM, NULL,
        "raise the load in steps, and find the highest that stays within --max-loss and "
        "--max-latency (default: 1% loss)", NULL},
    [OPTION_SCENARIO] = {"scenario", "NAME", BENCH, read_scenario,
        "run only this scenario: baseline, loss2, loss5 or delay100",
        "baseline|loss2|loss5|delay100"},
    [OPTION_UI] = {"ui", "KIND", PLAY | WATCH | REPLAY | BENCH, read_ui,
        "terminal or window (default: window, if there is a display)",
        "terminal|window"},
    [OPTION_INTERFACE] = {"interface", "NAME", SOCKET | BENCH | SERVE | GAMES, NULL,
        "the network interface; lo stays on this machine", NULL},
    [OPTION_SERVER] = {"server", "HOST[:PORT]", NODE, read_server,
        "where `mazewar serve` runs: a relay, or the server of bucket, snaked or vap1. Without it, "
        "play looks for such a server on the LAN, and otherwise starts its own", NULL},
    [OPTION_NEW] = {"new", NULL, PLAY, NULL,
        "host a bucket, snaked or vap1 game, even if one on the LAN has room", NULL},
    [OPTION_GROUP] = {"group", "ADDR", SOCKET | BENCH | REPLAY | SERVE, read_group,
        "the multicast group, IPv4 or IPv6, or a broadcast address (default: the protocol's)", NULL},
    [OPTION_PORT] = {"port", "N", SOCKET | BENCH | SERVE | REPLAY, read_port,
        "the port (default: the protocol's)", NULL},
    [OPTION_TTL] = {"ttl", "N", SOCKET | SERVE, read_ttl,
        "the multicast time to live (default 1: this LAN only)", NULL},
    [OPTION_SIZE] = {"size", "BYTES", PLAY | SWARM, read_size,
        "pad each datagram of the game to this size; 1472 fills an Ethernet frame", NULL},
    [OPTION_DSCP] = {"dscp", "N", PLAY | SWARM | SERVE, read_dscp,
        "mark what is sent with this DiffServ code point, 0 to 63; 46 is expedited forwarding", NULL},
    [OPTION_BUNDLE] = {"bundle", NULL, PLAY | SWARM, NULL,
        "pack many packets into each datagram; the 2012 clients and mazewar's first release "
        "cannot read such datagrams", NULL},
    [OPTION_KEY_FILE] = {"key-file", "FILE", NODE | SERVE | GAMES, NULL,
        "the key of a private game: only those who have this file can take part, or list its "
        "players", NULL},
    [OPTION_TICK] = {"tick", "HZ", GAME | SERVE, read_tick,
        "steps of the game clock a second, 20 to 1000 (default 100)", NULL},
    [OPTION_IDLE] = {"idle", "MODE", NODE | BENCH | SERVE, read_idle,
        "how threads wait for work: block until woken (default), spin, or batch their work once "
        "a tick (the default above 16 nodes)",
        "block|spin|batch"},
    [OPTION_CPUS] = {"cpus", "LIST", NODE | BENCH | SERVE, read_cpus,
        "the processors that a node's threads may use, such as 0,2-3 (default: any)", NULL},
    [OPTION_LOSS] = {"loss", "SHARE", GAME | SERVE, read_loss,
        "lose this share of the packets that arrive, such as 5%; on TCP, each loss is modelled as "
        "a 200 ms stall", NULL},
    [OPTION_BURST] = {"burst", "N", GAME | SERVE, read_burst,
        "make --loss lose packets in runs of about N", NULL},
    [OPTION_DELAY] = {"delay", "TIME", GAME | SERVE, read_delay,
        "hold every packet for this long, such as 100ms", NULL},
    [OPTION_JITTER] = {"jitter", "TIME", GAME | SERVE, read_jitter,
        "vary the delay by up to this much either way", NULL},
    [OPTION_DUPLICATE] = {"duplicate", "SHARE", GAME | SERVE, read_duplicate,
        "deliver this share of the packets twice", NULL},
    [OPTION_REORDER] = {"reorder", "SHARE", GAME | SERVE, read_reorder,
        "reorder this share of the packets, by holding them 5 to 250 ms longer", NULL},
    [OPTION_PARTITIONS] = {"partitions", "N", SIM, read_partitions,
        "split the network N times, one way or both", NULL},
    [OPTION_PAUSES] = {"pauses", "N", SIM, read_pauses,
        "stop a node for a while, N times", NULL},
    [OPTION_CRASHES] = {"crashes", "N", SIM, read_crashes,
        "kill N nodes", NULL},
    [OPTION_CHURN] = {"churn", "N", SIM, read_churn,
        "have N nodes leave, and N new ones join", NULL},
    [OPTION_BREAKS] = {"breaks", "N", SIM, read_breaks,
        "reset N TCP connections between running nodes", NULL},
    [OPTION_POWER_CUTS] = {"power-cuts", "N", SIM, read_power_cuts,
        "switch N machines off, so that they close nothing and answer nothing", NULL},
    [OPTION_CUTOFFS] = {"cutoffs", "N", SIM, read_cutoffs,
        "split the network N times, and never heal it", NULL},
    [OPTION_RESTARTS] = {"restarts", "N", SIM, read_restarts,
        "kill the server or directory and start it again, N times", NULL},
    [OPTION_JOINS] = {"joins", "N", SIM, read_joins,
        "have N new nodes try to join the running game", NULL},
    [OPTION_DRIFT] = {"drift", "SHARE", SIM, read_drift,
        "make each clock fast or slow by up to this share", NULL},
    [OPTION_RECORD] = {"record", "FILE", NODE | SERVE, NULL,
        "write the game's datagrams to a pcap file, for replay or Wireshark", NULL},
    [OPTION_DUMP] = {"dump", NULL, REPLAY, NULL,
        "print a line for each packet", NULL},
    [OPTION_JSON] = {"json", "FILE", GAME | BENCH | REPORT | SERVE | REPLAY | GAMES, NULL,
        "write the result as JSON; - is standard output", NULL},
    [OPTION_CSV] = {"csv", "FILE", BENCH | REPORT, NULL,
        "write the tables as CSV, one figure to a line", NULL},
    [OPTION_HTML] = {"html", "FILE", BENCH | REPORT, NULL,
        "write one self-contained page with tables and charts", NULL},
    [OPTION_HGRM] = {"hgrm", "FOLDER", BENCH | REPORT, NULL,
        "write each latency histogram as an HdrHistogram .hgrm file", NULL},
};
/* clang-format on */
