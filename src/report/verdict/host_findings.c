/* Finds what is wrong with the hosts themselves. */
#include "report/verdict/host_findings.h"

#include "base/text/text.h"
#include "base/units.h"

static struct host_list hosts_with(const struct path_grid *grid, enum host_presence presence,
                                   bool is_expected)
{
    struct host_list list = {0};
    for (uint32_t i = 0; i < grid->host_count; i++) {
        if (grid->hosts[i].presence == presence && grid->hosts[i].is_expected == is_expected) {
            host_list_add(&list, &grid->hosts[i]);
        }
    }
    return list;
}

static void add_missing(struct findings *findings)
{
    struct host_list named = hosts_with(&findings->grid, PRESENCE_MISSING, true);
    uint32_t count = MAX(findings->network->missing_hosts, named.count);
    struct finding finding = {.fails = true, .harm = 3};
    if (count == 0) {
        return;
    }
    host_list_append(&named, &finding.text);
    if (count > named.count) {
        note_append(&finding.text, "%s%u %shost%s", named.count > 0 ? " and " : "",
                    count - named.count, named.count > 0 ? "other " : "",
                    plural(count - named.count));
    }
    note_append(&finding.text,
                " %s missing: never heard by any host here. Check that the swarm was started "
                "there, and its link and firewall",
                count == 1 ? "is" : "are");
    findings_add(findings, &finding);
}

static void add_hosts(struct findings *findings, struct host_list list, bool fails, double harm,
                      const char *why)
{
    struct finding finding = {.fails = fails, .harm = harm};
    if (list.count > 0) {
        note_set(&finding.text, "The paths into ");
        host_list_append(&list, &finding.text);
        note_append(&finding.text, " %s", why);
        findings_add(findings, &finding);
    }
}

static void add_hosts_without_figures(struct findings *findings)
{
    const struct path_grid *grid = &findings->grid;
    bool fails = findings_need_figures(findings);
    add_hosts(findings, hosts_with(grid, PRESENCE_PARTIAL, true), fails, 0.99,
              "are known only in part: it fell silent before the end. Merge its file with `mazewar "
              "report`, if it wrote one");
    add_hosts(findings, hosts_with(grid, PRESENCE_OLDER, true), fails, 0,
              "are unknown: it runs 0.2, so merge its file with `mazewar report`");
    add_hosts(findings, hosts_with(grid, PRESENCE_HEARD, true), fails, 0,
              "are unknown: it was heard, but sends no reports of what it receives. Run `mazewar "
              "swarm` there, with the side channel's port open");
    if (findings->terms.expects_every_row) {
        add_hosts(findings, hosts_with(grid, PRESENCE_HEARD, false), fails, 0,
                  "are unknown: merge its file with `mazewar report`");
    }
    struct host_list unanswered = {0}; /* on a group, these have dead paths instead */
    for (uint32_t i = 0; i < grid->host_count && !findings->network->is_group; i++) {
        const struct grid_host *host = &grid->hosts[i];
        if (host->presence == PRESENCE_MEASURED && host->has_sent && host->paths_in == 0 &&
            grid->path_count > 0) {
            host_list_add(&unanswered, host);
        }
    }
    add_hosts(findings, unanswered, fails, 1, "carried nothing, although it sent");
}

static uint64_t dropped_at(const struct path_figures *path, bool is_sender)
{
    return is_sender ? path->dropped_by_sender : path->dropped_socket + path->dropped_ring;
}

static double dropped_share(const struct path_figures *path, bool is_sender)
{
    double came = (double)path->received + (double)path->dropped_socket;
    double offered = came - (double)path->duplicated + (double)path->lost;
    double dropped = (double)dropped_at(path, is_sender);
    return MIN(ratio(dropped, is_sender ? MAX(offered, 0) + dropped : came), 1);
}

static void describe_drops(const struct host_list *hosts, const struct path_figures *worst,
                           bool is_sender, struct note *text)
{
    char number[NUMBER_TEXT_SIZE];
    host_list_append(hosts, text);
    note_append(text, " dropped %s", hosts->count > 1 ? "up to " : "");
    percent_append(dropped_share(worst, is_sender), text);
    note_append(
        text,
        is_sender
            ? " of the load (%s) in %s own queue or firewall: that part of the load was never "
              "offered to the network"
            : " of a path's datagrams (%s) in %s own socket or ring: the network "
              "delivered them, and the host did not keep up",
        text_grouped(dropped_at(worst, is_sender), number), hosts->count > 1 ? "their" : "its");
}

/* What a host dropped itself is no loss of the network's, but that load was not tested either. */
static void add_own_drops(struct findings *findings, bool is_sender, bool fails)
{
    const struct path_grid *grid = &findings->grid;
    const struct path_limits *limits = &findings->terms.limits;
    struct finding finding = {.fails = fails};
    struct host_list hosts = {0};
    const struct path_figures *worst = NULL;
    for (uint32_t host = 0; host < grid->host_count; host++) {
        findings->host_marks[host] = false;
    }
    for (const struct grid_path *path = grid->paths; path < grid->paths + grid->path_count;
         path++) {
        double share = dropped_share(path->figures, is_sender);
        bool is_too_much = share == 1 || (limits->has_loss && share > limits->loss);
        if (share > 0 && is_too_much == fails) {
            findings->host_marks[is_sender ? path->from : path->to] = true;
            worst = share > finding.harm ? path->figures : worst;
            finding.harm = MAX(finding.harm, share);
        }
    }
    for (uint32_t host = 0; host < grid->host_count; host++) {
        if (findings->host_marks[host]) {
            host_list_add(&hosts, &grid->hosts[host]);
        }
    }
    if (worst != NULL) {
        describe_drops(&hosts, worst, is_sender, &finding.text);
        if (fails && limits->has_loss) {
            note_append(&finding.text, "; the limit is %g%%", 100 * limits->loss);
        }
        findings_add(findings, &finding);
    }
}

/* Negative if it is unknown. */
static int setting_of(const struct path_figures *path, bool is_size)
{
    return is_size ? (path->knows_sender ? (int)path->datagram_size : -1)
                   : (path->knows_dscp ? path->dscp_sent : -1);
}

static void append_setting(const struct path_grid *grid, const struct grid_path *path, bool is_size,
                           struct note *text)
{
    int value = setting_of(path->figures, is_size);
    if (value == 0 && is_size) {
        note_append(text, "none at ");
    } else {
        note_append(text, "%d at ", value);
    }
    host_append(&grid->hosts[path->from], text);
}

static void add_difference(struct findings *findings, bool is_size)
{
    const struct path_grid *grid = &findings->grid;
    const struct grid_path *first = NULL;
    for (const struct grid_path *path = grid->paths; path < grid->paths + grid->path_count;
         path++) {
        int value = setting_of(path->figures, is_size);
        if (value < 0 || grid->hosts[path->from].presence == PRESENCE_HEARD) {
            continue; /* a player or a server has no such option */
        }
        first = first != NULL ? first : path;
        if (path->from != first->from && value != setting_of(first->figures, is_size)) {
            struct finding finding = {.harm = 0.001};
            note_set(&finding.text, "The hosts ran with different %s (",
                     is_size ? "--size" : "--dscp");
            append_setting(grid, first, is_size, &finding.text);
            note_append(&finding.text, ", ");
            append_setting(grid, path, is_size, &finding.text);
            note_append(&finding.text, "), so their paths did not carry the same kind of load");
            findings_add(findings, &finding);
            return;
        }
    }
}

static void add_caveat(struct findings *findings, enum host_caveat caveat)
{
    static const char *const sentences[HOST_CAVEATS][2] = {
        [CAVEAT_SHARED] = {"Several machines go by ",
                           ", so their paths cannot be told apart; look for an address conflict, "
                           "or a NAT or relay in front of them"},
        [CAVEAT_RESTARTED] = {"A swarm on ", " died in mid-run, so what it had measured is missing "
                                             "from that host's figures"},
        [CAVEAT_LATE] = {"The hosts did not start together: the wait for ",
                         " ended too soon, or theirs did. Give a longer --wait"}};
    struct host_list list = {0};
    for (uint32_t i = 0; i < findings->grid.host_count; i++) {
        if (findings->grid.hosts[i].caveats >> caveat & 1) {
            host_list_add(&list, &findings->grid.hosts[i]);
        }
    }
    struct finding finding = {
        .fails = caveat != CAVEAT_SHARED || limits_are_set(&findings->terms.limits), .harm = 2};
    if (list.count > 0) {
        note_set(&finding.text, "%s", sentences[caveat][0]);
        host_list_append(&list, &finding.text);
        note_append(&finding.text, "%s", sentences[caveat][1]);
        findings_add(findings, &finding);
    }
}

/* Hosts that did not wait for each other may never have played at the same time. */
static void add_paths_without_figures(struct findings *findings)
{
    const struct path_grid *grid = &findings->grid;
    struct finding finding = {.fails = findings_need_figures(findings)};
    uint32_t count = 0;
    for (uint32_t to = 0; to < grid->host_count && findings->network->is_group; to++) {
        for (uint32_t from = 0; from < grid->host_count; from++) {
            if (path_grid_expects(grid, from, to) && path_grid_at(grid, from, to) == NULL &&
                count++ == 0) {
                path_append(grid, &(struct grid_path){from, to, NULL}, &finding.text);
            }
        }
    }
    if (count > 1) {
        note_append(&finding.text, " and %u other path%s", count - 1, plural(count - 1));
    }
    note_append(&finding.text, " gave no figures: the two may not have played at the same time. "
                               "Start the hosts together with --hosts");
    if (count > 0) {
        findings_add(findings, &finding);
    }
}

void host_findings_add(struct findings *findings)
{
    for (int caveat = 0; caveat < HOST_CAVEATS; caveat++) {
        add_caveat(findings, caveat);
    }
    add_paths_without_figures(findings);
    add_missing(findings);
    add_hosts_without_figures(findings);
    for (int is_sender = 0; is_sender < 2 && !findings->terms.is_ramp; is_sender++) {
        add_own_drops(findings, is_sender, true);
        add_own_drops(findings, is_sender, false);
    }
    add_difference(findings, true);
    add_difference(findings, false);
}
