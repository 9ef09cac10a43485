/* Puts a run's place, paths and drops into words. */
#include "run/run_text.h"

#include "report/text/network_text.h"
#include "run/network_setup.h"

void run_describe_paths(struct run *run, struct note *text)
{
    struct note paths;
    network_describe_briefly(run_paths(run), &paths);
    note_set(text, "%s%.200s", paths.text[0] != '\0' ? "; " : "", paths.text);
}

static bool has_only_networks_without_multicast(void)
{
    struct interface_list list;
    interface_list_read(&list, 0);
    const struct interface *best = interface_best(&list, false);
    return best != NULL && !best->can_multicast;
}

const char *run_describe_reach(const struct run *run)
{
    const struct udp_config *udp = &run_socket(run)->config;
    return udp->interface.kind != INTERFACE_LOOPBACK                     ? ""
           : !udp->may_roam || option_given(run->options, OPTION_SERVER) ? " (this machine only)"
           : setup_lacks_ipv4(run->options) ? " (no network has IPv4, so this machine only)"
           : has_only_networks_without_multicast()
               ? " (no network can multicast, so this machine only; try --group 255.255.255.255)"
               : " (no network is up, so this machine only)";
}

void run_describe_network(const struct run *run)
{
    const struct udp_config *udp = &run_socket(run)->config;
    char group[ENDPOINT_TEXT_SIZE];
    run_say(run, "%s on %s, %s%s%s", run->result->protocol, udp->interface.name,
            udp->relay != 0 ? "through the relay at " : "",
            endpoint_text(udp->relay != 0 ? udp->relay : udp->group, group),
            run_describe_reach(run));
    if (run->is_monitored && run->side->socket.trouble.text[0] != '\0') {
        run_say(run, "%s", run->side->socket.trouble.text);
    }
}

void run_invite(const struct run *run, struct note *text)
{
    char address[ENDPOINT_TEXT_SIZE];
    text->text[0] = '\0';
    if (run->node_group.server != NULL) {
        note_set(text, "others join with --protocol %s --server %s%s", run->result->protocol,
                 endpoint_text(run_socket(run)->config.group, address),
                 option_given(run->options, OPTION_KEY_FILE) ? " and the --key-file" : "");
    }
}

void run_explain_drops(const struct run *run)
{
    const struct counts *counts = &run->result->measures.counts;
    if (counts->of[COUNT_DROPPED_SOCKET] > 0 && run->socket_buffer_bytes > 0 &&
        run->socket_buffer_bytes < UDP_BUFFER_WANTED_BYTES) {
        run_say(run,
                "the kernel dropped packets from a receive buffer of %d KiB; allow more with "
                "`sudo sysctl net.core.rmem_max=%d`",
                run->socket_buffer_bytes / 1024, UDP_BUFFER_WANTED_BYTES);
    }
}
