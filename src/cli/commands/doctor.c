/* `mazewar doctor`: why peers do not see each other, and what to try next. */
#include "base/ports.h"
#include "base/text/text.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/game_table.h"
#include "discovery/firewall.h"
#include "discovery/side_check.h"
#include "net/address.h"
#include "net/clock.h"
#include "net/interfaces/reverse_path_filter.h"
#include "options/parser.h"
#include "run/network_setup.h"
#include "run/setup.h"

#include "base/text/note.h"
#include "report/text/rejection_text.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#define PROBE_INTERVAL_NS (500 * NS_PER_MS)

enum {
    DEFAULT_SECONDS = 5,
    NAMES_SHOWN = 6
};

/* The first scan is of the place where `play` would go with these options. */
struct diagnosis {
    const struct options *options;
    struct session_config session;
    struct interface_list interfaces;
    struct game_finder *finder;
    struct side_check side;
    uint64_t reverse_path_drops; /* while it listened */
};

static void print_interfaces(const struct diagnosis *diagnosis, const struct interface *chosen)
{
    puts("interfaces, best first");
    for (const struct interface *item = diagnosis->interfaces.items;
         item < diagnosis->interfaces.items + diagnosis->interfaces.count; item++) {
        char address[ENDPOINT_TEXT_SIZE];
        const char *obstacle = interface_obstacle(item, true);
        printf("  %c %-15s %-15s %s%s%s%s\n", item->index == chosen->index ? '*' : ' ', item->name,
               item->address != 0 ? address_text(item->address, address) : "-",
               interface_kind_name(item->kind), item->has_default_route ? ", default route" : "",
               obstacle != NULL ? ", " : "", obstacle != NULL ? obstacle : "");
    }
    const char *reason = chosen->kind == INTERFACE_LOOPBACK
                             ? "no network is usable"
                             : "wired beats wireless, and both beat container bridges and tunnels";
    printf("  %s is chosen because %s\n%s\n", chosen->name,
           option_given(diagnosis->options, OPTION_INTERFACE) ? "--interface names it" : reason,
           chosen->is_ipv6 && !option_given(diagnosis->options, OPTION_GROUP)
               ? "  IPv6 is used because there is no IPv4; a machine that has both needs the same "
                 "--group\n"
               : "");
}

/* A game may be on another interface, broadcast, or speak another protocol. */
static void look_elsewhere(struct diagnosis *diagnosis, endpoint wanted)
{
    const struct options *options = diagnosis->options;
    game_finder_scan_port(diagnosis->finder, options->protocol, &diagnosis->session,
                          endpoint_address(wanted), endpoint_port(wanted));
    if (!option_given(options, OPTION_GROUP) && !option_given(options, OPTION_PORT)) {
        game_finder_scan_all(diagnosis->finder, &diagnosis->session);
    }
}

static void listen_all(struct diagnosis *diagnosis)
{
    uint64_t span_ns = diagnosis->options->duration_ns > 0 ? diagnosis->options->duration_ns
                                                           : DEFAULT_SECONDS * NS_PER_S;
    uint64_t end_ns = clock_now_ns() + span_ns;
    uint64_t probe_ns = 0;
    uint64_t drops_before = reverse_path_drops();
    fflush(stdout);
    do {
        if (clock_now_ns() >= probe_ns) {
            group_scan_probe(&diagnosis->finder->scans[0]);
            side_check_probe(&diagnosis->side);
            probe_ns = clock_now_ns() + PROBE_INTERVAL_NS;
        }
        clock_sleep(20 * NS_PER_MS);
        game_finder_poll(diagnosis->finder);
        side_check_listen(&diagnosis->side);
    } while (clock_now_ns() < end_ns && console_stop_requests() == 0);
    diagnosis->reverse_path_drops = reverse_path_drops() - drops_before;
}

static void print_heard(struct group_scan *scan)
{
    char text[ENDPOINT_TEXT_SIZE];
    const struct snapshot *view = group_scan_view(scan);
    printf("  %s on %s, %s: %u player%s", scan->protocol->name, scan->udp.config.interface.name,
           endpoint_text(scan->udp.config.group, text), view->player_count,
           plural(view->player_count));
    for (uint32_t i = 0; i < MIN(view->player_count, NAMES_SHOWN); i++) {
        char spare[NAME_SIZE];
        printf("%s%s", i == 0 ? ": " : ", ", player_view_name(&view->players[i], spare));
    }
    puts(view->player_count > NAMES_SHOWN ? ", ..." : "");
    if (view->phase == PHASE_FAILED) {
        printf("    %s\n", view->status);
    }
    for (const struct heard_host *host = scan->hosts; host < scan->hosts + scan->host_count;
         host++) {
        printf("    %-15s %" PRIu64 " packets%s%s%s%s\n", address_text(host->address, text),
               host->playing + host->sealed + host->probes + host->foreign,
               host->address == scan->udp.config.interface.address ? ", this machine" : "",
               host->sealed > 0 ? ", a private game" : "",
               host->probes > 0 ? ", running doctor" : "",
               host->foreign > host->playing ? ", not in this protocol or maze" : "");
    }
    struct rejection_log log = {0};
    explainer_report(&scan->explainer, scan->protocol, scan->spectator.session, &log);
    rejections_print(&log, "    ", stdout);
}

/* What other machines sent; on loopback, what anyone sent. */
static struct heard_host total_from_afar(const struct group_scan *scan)
{
    const struct interface *interface = &scan->udp.config.interface;
    struct heard_host total = {0};
    for (const struct heard_host *host = scan->hosts; host < scan->hosts + scan->host_count;
         host++) {
        if (host->address != interface->address || interface->kind == INTERFACE_LOOPBACK) {
            total =
                (struct heard_host){0, total.playing + host->playing, total.sealed + host->sealed,
                                    total.probes + host->probes, total.foreign + host->foreign};
        }
    }
    return total;
}

static void advise_on_reverse_path(const char *interface)
{
    printf(
        "rp_filter drops packets from a machine that our routes would reach another way, or not at "
        "all. Add a route\n     to it through %s, or run `sudo sysctl "
        "net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.%s.rp_filter=0`.\n",
        interface, interface);
}

/* One on another machine; on loopback, any. */
static const struct found_game *find_game_elsewhere(const struct game_finder *finder)
{
    for (const struct found_game *game = finder->list.games;
         game < finder->list.games + finder->list.count; game++) {
        const struct interface *interface = game_finder_interface(finder, game);
        if (game->host != interface->address || interface->kind == INTERFACE_LOOPBACK) {
            return game;
        }
    }
    return NULL;
}

static void advise_on_silence(const struct group_scan *main)
{
    const struct interface *interface = &main->udp.config.interface;
    if (interface->kind == INTERFACE_LOOPBACK) {
        puts("  Loopback reaches this machine only. To play with others, connect to a network and "
             "leave out --interface.\n  On an interface that cannot multicast, pass --group "
             "255.255.255.255.");
        return;
    }
    printf("  No other machine was heard. Run `mazewar doctor` on another at the same time. If "
           "they still miss each other:\n"
           "  1. This machine lets its own probes in. See that the other's doctor says so too.\n"
           "  2. Check that both are on one subnet, and that the access point does not isolate its "
           "clients.\n"
           "  3. Some Wi-Fi filters multicast, and a snooping switch without an IGMP querier "
           "forgets a group after\n"
           "     some minutes. Broadcast gets round both: pass --group 255.255.255.255 on every "
           "machine.\n"
           "  4. Across subnets, a VPN or isolated clients, run `mazewar serve --protocol %s` on a "
           "machine that all\n     can reach, and pass its address as --server.\n",
           main->protocol->name);
    if (!interface->is_ipv6 && reverse_path_is_filtered(interface->name)) {
        fputs("  5. ", stdout);
        advise_on_reverse_path(interface->name);
    }
}

/* Returns whether the probes came back. Of the errors in sending, only EPERM is a firewall's. */
static bool advise_on_loop(const struct loop_test *test, uint16_t port, const char *what)
{
    struct note rule;
    firewall_advice(port, test->send_error == EPERM, &rule);
    if (test->returned > 0) {
        return true;
    }
    if (test->send_error == EPERM) {
        printf("  This machine refuses to send %s, to UDP port %u. Add a firewall rule:\n  %s.\n",
               what, port, rule.text);
    } else if (test->send_error != 0) {
        printf("  This machine cannot send %s, to UDP port %u: %s.\n", what, port,
               strerror(test->send_error));
    } else {
        printf("  This machine blocks %s, on UDP port %u. Add a firewall rule:\n  %s.\n", what,
               port, rule.text);
    }
    return false;
}

/* Returns whether the side channel passed every test. */
static bool advise_on_side_channel(const struct side_check *side)
{
    char text[ADDRESS_TEXT_SIZE];
    bool loops = advise_on_loop(&side->loop, SIDE_PORT, "the side channel's packets");
    bool passes = loops;
    for (uint32_t i = 0; loops && i < side->game->host_count; i++) {
        if (side_check_misses(side, &side->game->hosts[i])) {
            printf("  The doctor at %s is heard on the game's port, but not on UDP port %d. Unless "
                   "it is mazewar 0.1,\n  that port or its group is blocked there or on the way "
                   "here.\n",
                   address_text(side->game->hosts[i].address, text), SIDE_PORT);
            passes = false;
        }
    }
    for (uint32_t i = 0; loops && i < side->host_count; i++) {
        if (side->hosts[i].misses_us) {
            printf("  The doctor at %s hears this machine on the game's port, but not on UDP port "
                   "%d.\n  That port or its group is blocked there or on the way there.\n",
                   address_text(side->hosts[i].address, text), SIDE_PORT);
            passes = false;
        }
    }
    if (!passes) {
        puts("  Finding games, keeping swarms in step and measuring paths all need that port.");
    }
    if (loops && !passes) {
        printf("  A firewall on the way must pass UDP and TCP %d to %d.\n", FIREWALL_PORT_FIRST,
               FIREWALL_PORT_LAST);
    }
    return passes;
}

static void advise(const struct diagnosis *diagnosis)
{
    const struct group_scan *main = &diagnosis->finder->scans[0];
    struct heard_host heard = total_from_afar(main);
    if (!advise_on_loop(&main->loop, endpoint_port(main->udp.config.group),
                        "its own game packets")) {
        return;
    }
    if (heard.playing == 0 && heard.sealed > 0) {
        puts("  The game here is private. Get its key, and pass --key-file.");
        return;
    }
    if (heard.playing + heard.probes > 0) {
        fputs("  Packets reach this machine. Run `mazewar play", stdout);
        options_print(diagnosis->options, OPTION_BIT(DURATION), stdout);
        puts("`; if others do not see you, run doctor on their machines.");
        return;
    }
    const struct found_game *game = find_game_elsewhere(diagnosis->finder);
    if (game != NULL) {
        fputs("  There is a game elsewhere. Run `", stdout);
        game_table_print_command(diagnosis->finder, game, diagnosis->options, stdout);
        puts("`.");
        return;
    }
    if (diagnosis->reverse_path_drops > 0) {
        printf("  Nobody was heard, and meanwhile reverse-path filtering dropped %" PRIu64
               " packet%s.\n     ",
               diagnosis->reverse_path_drops, plural(diagnosis->reverse_path_drops));
        advise_on_reverse_path(main->udp.config.interface.name);
        return;
    }
    advise_on_silence(main);
}

static int examine(struct diagnosis *diagnosis, const struct udp_config *udp)
{
    struct error error;
    char group[ENDPOINT_TEXT_SIZE];
    struct group_scan *main = &diagnosis->finder->scans[0];
    interface_list_read(&diagnosis->interfaces, endpoint_address(udp->group));
    print_interfaces(diagnosis, &udp->interface);
    if (!game_finder_scan(diagnosis->finder, diagnosis->options->protocol, &diagnosis->session, udp,
                          &error)) {
        return console_fail(EXIT_FAILED, &error);
    }
    printf("join      ok: %s on %s\n", endpoint_text(udp->group, group), udp->interface.name);
    if (udp_lacks_sources(udp)) {
        puts("          for any source; a router or snooping switch may then deliver nothing of a "
             "source-specific group");
    }
    if (!side_check_open(&diagnosis->side, main, &error)) {
        error_prefix(&error, "the side channel's port cannot be used");
        return console_fail(EXIT_FAILED, &error);
    }
    printf("buffer    %d KiB%s\n", main->udp.socket_buffer_bytes / 1024,
           main->udp.socket_buffer_bytes < UDP_BUFFER_WANTED_BYTES
               ? "; enough to play, but for a large swarm raise net.core.rmem_max"
               : "");
    printf("ports     UDP and TCP %d to %d carry all that the front screen starts\n",
           FIREWALL_PORT_FIRST, FIREWALL_PORT_LAST);
    printf("rp_filter %s\n", reverse_path_is_filtered(udp->interface.name) ? "on" : "off");
    if (diagnosis->finder->trouble.text[0] != '\0') {
        printf("finder    FAILED: %s\n", diagnosis->finder->trouble.text);
    }
    look_elsewhere(diagnosis, udp->group);
    listen_all(diagnosis);
    udp_close(&diagnosis->side.udp);
    const struct loop_test *side = &diagnosis->side.loop;
    printf("loopback  %s: %u of %u probes came back\n", main->loop.returned > 0 ? "ok" : "FAILED",
           main->loop.returned, main->loop.tried);
    printf("side      %s: %u of %u probes came back on %s\n\nheard\n",
           side->returned > 0 ? "ok" : "FAILED", side->returned, side->tried,
           endpoint_text(diagnosis->side.udp.config.group, group));
    for (size_t i = 0; i < diagnosis->finder->scan_count; i++) {
        if (i == 0 || diagnosis->finder->scans[i].host_count > 0) {
            print_heard(&diagnosis->finder->scans[i]);
        }
    }
    puts(diagnosis->finder->list.count > 0 ? "\ngames" : "\ngames\n  none");
    game_table_print(diagnosis->finder, diagnosis->options, stdout);
    puts("\nnext");
    bool has_loopback = interface_loopback_is_up(&error);
    if (!has_loopback) {
        printf("  %s.\n", error.text);
    }
    bool side_passes = advise_on_side_channel(&diagnosis->side);
    advise(diagnosis);
    return main->loop.returned > 0 && side_passes && has_loopback ? EXIT_FINE : EXIT_FAILED;
}

int command_doctor(struct options *options)
{
    struct error error = {"out of memory"};
    struct udp_config udp;
    struct diagnosis *diagnosis = calloc(1, sizeof *diagnosis);
    if (diagnosis == NULL || !setup_network(&udp, options, true, &error) ||
        !setup_session(&diagnosis->session, options, &error)) {
        free(diagnosis);
        return console_fail(EXIT_FAILED, &error);
    }
    diagnosis->options = options;
    diagnosis->finder = game_finder_open(
        &(struct finder_config){.interface = options->text[OPTION_INTERFACE]}, &error);
    int status =
        diagnosis->finder != NULL ? examine(diagnosis, &udp) : console_fail(EXIT_FAILED, &error);
    game_finder_close(diagnosis->finder);
    setup_release(&diagnosis->session);
    free(diagnosis);
    return status;
}
