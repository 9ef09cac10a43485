/* The table of commands, with their help. */
#include "options/options.h"

/* clang-format off */
const struct command commands[COMMANDS] = {
    [COMMAND_PLAY] = {"play", "play with whoever is on the LAN (the default command)",
        "Listens for a game on the LAN, then joins it or starts one. Arrows or WASD move, space "
        "fires, X turns about, Z and C peek round a corner, M mutes and Q quits. Escape opens the "
        "front screen, with other games and the settings.",
        "mazewar play --name ada --robots 3", NULL},
    [COMMAND_WATCH] = {"watch", "watch a game without joining it or sending anything",
        "Shows the whole map, the scores and live network figures. Arrows pan a large map. Tab "
        "follows a player, and V the action. Without a terminal it prints progress, and a summary "
        "at the end.",
        "mazewar watch --interface lo", NULL},
    [COMMAND_SWARM] = {"swarm", "run many robots, check that they agree, and report latency",
        "Runs 100 robots (computer-controlled players) for 30 s unless told otherwise. Then they "
        "stand still, and it checks that every node (copy of the game) has the same positions and "
        "scores. It stays on loopback unless --interface names a network. With swarms on other "
        "hosts, it measures loss and round trips in each direction between every two hosts.",
        "mazewar swarm --robots 500 --nodes 4 --duration 30s", NULL},
    [COMMAND_GAMES] = {"games", "list the games on the LAN",
        "Asks and listens on every usable interface for a second and a half. Then it prints each "
        "game's protocol, host, players and maze, and the command that joins it.",
        "mazewar games", NULL},
    [COMMAND_SERVE] = {"serve", "run a server (bucket, snaked, vap1) or a relay (cs244b, ratpack)",
        "By default this runs the directory, which only introduces bucket and snaked players to "
        "each other. With --protocol vap1 it runs match after match of Grid Clash. With --protocol "
        "cs244b or ratpack it is a relay, for players that multicast cannot reach: they name it "
        "with --server, and play with each other and with its LAN. Each logs who comes and goes, "
        "CPU use and traffic.",
        "mazewar serve --protocol vap1 --players 4", NULL},
    [COMMAND_BENCH] = {"bench", "measure how fast mazewar is on this machine",
        "Runs the named benchmarks, or all of them, against baselines on loopback: latency, "
        "throughput, scale, tools, relay, scenarios, peers and window. Each tries several cases; "
        "--rate, --idle, --robots, --nodes, --protocol and --scenario each select one. With "
        "--group or --port, latency and throughput measure the CS244B client that is running "
        "there.",
        "mazewar bench latency --html latency.html", "[BENCHMARK...]"},
    [COMMAND_REPLAY] = {"replay", "play back a recorded game, or list its packets",
        "Plays a pcap or pcapng file, from --record or tcpdump, on the map, and detects the "
        "protocol by itself. Space pauses, left and right seek, up and down change the speed, and "
        "WASD pans. With --dump or --json, or without a display, it reads to the end at once and "
        "lists everyone who played.",
        "mazewar replay game.pcap", "FILE"},
    [COMMAND_REPORT] = {"report", "merge JSON results into tables, CSV and a page of charts",
        "Reads the files that --json wrote. Results from one game, such as those of several hosts, "
        "are merged exactly and checked together. Others are shown side by side.",
        "mazewar report result.*.json --html report.html --csv report.csv", "FILE..."},
    [COMMAND_SIM] = {"sim", "test a protocol on virtual time and a faulty network",
        "Runs the real protocol code without sockets, checks invariants as it goes, and checks "
        "that all nodes agree once the faults stop. One seed gives one result, on any number of "
        "cores. Without fault options, each seed draws its own faults.",
        "mazewar sim --runs 500", NULL},
    [COMMAND_DOCTOR] = {"doctor", "explain why players do not see each other",
        "Lists the interfaces, tests the multicast group, listens for 5 s, and says what to try "
        "next. Run it on two machines at once to test whether they hear each other.",
        "mazewar doctor", NULL},
    [COMMAND_CHECK] = {"check", "test your own cs244b client against the specification",
        "Listens to each client on the LAN and plays a scripted opponent against it, for at most "
        "85 s. It says what it needs from you, and then gives a line for each rule: its section, "
        "pass, fail or untested, and the evidence. Given a capture, it judges what listening can "
        "show. It exits 1 if a rule fails, or if it hears no client.",
        "mazewar check --protocol cs244b --json check.json", "[FILE]"},
};
/* clang-format on */
