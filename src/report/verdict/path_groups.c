/* Tries the widest causes first: everything, two sets of hosts, a host, and then single paths. */
#include "report/verdict/path_groups.h"

#include "base/text/text.h"
#include "base/units.h"

enum {
    SINGLE_GROUPS_MAX = 3
};

struct host_tally {
    uint32_t faulty_in;
    uint32_t faulty_out;
    uint32_t parent; /* in the forest of hosts that sound paths join */
    bool is_chosen;
    bool is_named;
};

struct folding {
    const struct path_grid *grid;
    const double *values;
    struct host_tally *hosts;
    bool *is_open; /* for each path: it has the fault, and is in no group yet */
    uint32_t open_count;
    struct path_group *groups;
    int group_count;
};

enum side {
    SIDE_IN = 1,
    SIDE_OUT = 2,
    SIDE_BOTH = SIDE_IN | SIDE_OUT,
};

static struct path_group *new_group(struct folding *folding)
{
    struct path_group *group = &folding->groups[folding->group_count++];
    *group = (struct path_group){0};
    return group;
}

static void take(struct folding *folding, const struct grid_path *path, struct path_group *group)
{
    size_t at = (size_t)(path - folding->grid->paths);
    double value = folding->values[at];
    if (!folding->is_open[at]) {
        return;
    }
    folding->is_open[at] = false;
    folding->open_count--;
    group->lowest = group->count == 0 ? value : MIN(group->lowest, value);
    if (group->count++ == 0 || value > group->highest) {
        group->highest = value;
        group->worst = path;
    }
}

static struct path_group *take_the_rest(struct folding *folding)
{
    struct path_group *group = new_group(folding);
    for (uint32_t i = 0; i < folding->grid->path_count; i++) {
        take(folding, &folding->grid->paths[i], group);
    }
    return group;
}

static void append_count(struct path_group *group)
{
    char number[NUMBER_TEXT_SIZE];
    note_append(&group->subject, " (%s path%s)", text_grouped(group->count, number),
                plural(group->count));
}

static void fold_everything(struct folding *folding)
{
    const struct path_grid *grid = folding->grid;
    uint32_t senders = 0;
    uint32_t receivers = 0;
    for (uint32_t i = 0; i < grid->host_count; i++) {
        senders += grid->hosts[i].paths_out > 0;
        receivers += grid->hosts[i].paths_in > 0;
    }
    if (folding->open_count == grid->path_count && grid->path_count > 2 && senders > 1 &&
        receivers > 1) {
        struct path_group *group = take_the_rest(folding);
        note_set(&group->subject, "Every path (all %u)", group->count);
    }
}

static uint32_t root_of(struct folding *folding, uint32_t host)
{
    while (folding->hosts[host].parent != host) {
        host = folding->hosts[host].parent = folding->hosts[folding->hosts[host].parent].parent;
    }
    return host;
}

static void take_two_sets(struct folding *folding, const struct host_list sets[2],
                          const char *before, const char *between)
{
    struct path_group *group = take_the_rest(folding);
    note_set(&group->subject, "%s [", before);
    host_list_append(&sets[0], &group->subject);
    note_append(&group->subject, "] %s [", between);
    host_list_append(&sets[1], &group->subject);
    note_append(&group->subject, "]");
    append_count(group);
}

/* Sound paths join the hosts into two sets, and the faulty ones are all that lie between those. */
static void fold_partition(struct folding *folding)
{
    const struct path_grid *grid = folding->grid;
    struct host_list sets[2] = {0};
    uint32_t roots[2] = {NO_SLOT, NO_SLOT};
    for (uint32_t i = 0; i < grid->path_count; i++) {
        if (!folding->is_open[i]) {
            uint32_t root = root_of(folding, grid->paths[i].to);
            folding->hosts[root_of(folding, grid->paths[i].from)].parent = root;
        }
    }
    for (uint32_t i = 0; i < grid->path_count; i++) {
        if (folding->is_open[i] &&
            root_of(folding, grid->paths[i].from) == root_of(folding, grid->paths[i].to)) {
            return;
        }
    }
    for (uint32_t i = 0; i < grid->host_count; i++) {
        uint32_t root = root_of(folding, i);
        int set = roots[0] != NO_SLOT && roots[0] != root;
        if (grid->hosts[i].paths_in + grid->hosts[i].paths_out == 0) {
            continue;
        }
        if (roots[set] != NO_SLOT && roots[set] != root) {
            return;
        }
        roots[set] = root;
        host_list_add(&sets[set], &grid->hosts[i]);
    }
    if (sets[0].count > 1 && sets[1].count > 1) {
        take_two_sets(folding, sets, "Everything across the partition between", "and");
    }
}

/* Every path from one set of hosts to another, as over one direction of a trunk. */
static void fold_one_direction(struct folding *folding)
{
    struct host_list sets[2] = {0};
    for (uint32_t i = 0; i < folding->grid->host_count; i++) {
        const struct host_tally *host = &folding->hosts[i];
        if (host->faulty_in > 0 && host->faulty_out > 0) {
            return;
        }
        if (host->faulty_in + host->faulty_out > 0) {
            host_list_add(&sets[host->faulty_in > 0], &folding->grid->hosts[i]);
        }
    }
    if (sets[0].count > 1 && sets[1].count > 1 &&
        (uint64_t)sets[0].count * sets[1].count == folding->open_count) {
        take_two_sets(folding, sets, "In one direction only, everything from", "to");
    }
}

static bool is_all_faulty(const struct grid_host *host, const struct host_tally *tally,
                          enum side side)
{
    bool in = host->paths_in > 0 && tally->faulty_in == host->paths_in;
    bool out = host->paths_out > 0 && tally->faulty_out == host->paths_out;
    return side == SIDE_BOTH ? in && out && host->paths_in + host->paths_out > 2
           : side == SIDE_IN ? in && host->paths_in > 1
                             : out && host->paths_out > 1;
}

static void fold_hosts(struct folding *folding, enum side side, const char *words)
{
    const struct path_grid *grid = folding->grid;
    struct path_group group = {0};
    struct host_list list = {0};
    for (uint32_t i = 0; i < grid->host_count; i++) {
        folding->hosts[i].is_chosen = is_all_faulty(&grid->hosts[i], &folding->hosts[i], side);
        folding->hosts[i].is_named = false;
    }
    for (uint32_t i = 0; i < grid->path_count; i++) {
        struct host_tally *from = &folding->hosts[grid->paths[i].from];
        struct host_tally *to = &folding->hosts[grid->paths[i].to];
        bool by_sender = folding->is_open[i] && (side & SIDE_OUT) && from->is_chosen;
        bool by_receiver = folding->is_open[i] && (side & SIDE_IN) && to->is_chosen;
        from->is_named |= by_sender;
        to->is_named |= by_receiver;
        if (by_sender || by_receiver) {
            take(folding, &grid->paths[i], &group);
        }
    }
    for (uint32_t i = 0; i < grid->host_count; i++) {
        if (folding->hosts[i].is_named) {
            host_list_add(&list, &grid->hosts[i]);
        }
    }
    if (group.count > 0) {
        note_set(&group.subject, "Everything %s ", words);
        host_list_append(&list, &group.subject);
        append_count(&group);
        *new_group(folding) = group;
    }
}

static void fold_pair(struct folding *folding, const struct grid_path *path)
{
    const struct path_grid *grid = folding->grid;
    const struct grid_path *back = path_grid_back(grid, path);
    struct path_group *group = new_group(folding);
    take(folding, path, group);
    if (back != NULL) {
        take(folding, back, group);
    }
    if (group->count == 1) {
        path_append(grid, path, &group->subject);
        group->is_one_way = back != NULL && folding->values[back - grid->paths] < 0 &&
                            path_harm(back->figures) <= path_harm(path->figures) / 100;
        return;
    }
    note_set(&group->subject, "Both directions between ");
    host_append(&grid->hosts[MIN(path->from, path->to)], &group->subject);
    note_append(&group->subject, " and ");
    host_append(&grid->hosts[MAX(path->from, path->to)], &group->subject);
}

static void fold_the_rest(struct folding *folding)
{
    const struct path_grid *grid = folding->grid;
    if (folding->open_count > SINGLE_GROUPS_MAX) {
        struct path_group *group = take_the_rest(folding);
        note_set(&group->subject, "%u of the %u paths (the worst is ", group->count,
                 grid->path_count);
        path_append(grid, group->worst, &group->subject);
        note_append(&group->subject, ")");
    }
    for (uint32_t i = 0; i < grid->path_count; i++) {
        if (folding->is_open[i]) {
            fold_pair(folding, &grid->paths[i]);
        }
    }
}

int path_groups_fold(const struct path_grid *grid, const double *values,
                     struct path_group groups[PATH_GROUPS_MAX])
{
    struct region region = {0};
    struct folding folding = {.grid = grid,
                              .values = values,
                              .hosts =
                                  REGION_ARRAY(&region, struct host_tally, grid->host_count + 1),
                              .is_open = REGION_ARRAY(&region, bool, grid->path_count + 1),
                              .groups = groups};
    if (region.failed) {
        region_release(&region);
        return -1;
    }
    for (uint32_t i = 0; i < grid->host_count; i++) {
        folding.hosts[i].parent = i;
    }
    for (uint32_t i = 0; i < grid->path_count; i++) {
        folding.is_open[i] = values[i] >= 0;
        folding.open_count += folding.is_open[i];
        folding.hosts[grid->paths[i].from].faulty_out += folding.is_open[i];
        folding.hosts[grid->paths[i].to].faulty_in += folding.is_open[i];
    }
    fold_everything(&folding);
    if (folding.open_count > 0) {
        fold_partition(&folding);
    }
    fold_one_direction(&folding);
    fold_hosts(&folding, SIDE_BOTH, "into and out of");
    fold_hosts(&folding, SIDE_IN, "into");
    fold_hosts(&folding, SIDE_OUT, "out of");
    fold_the_rest(&folding);
    region_release(&region);
    return folding.group_count;
}
