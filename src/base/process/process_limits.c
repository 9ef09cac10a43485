/* Resource limits, the affinity mask and cgroup quotas. */
#include "base/process/process_limits.h"

#include "base/process/processor_set.h"
#include "base/units.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static const struct limit {
    int resource;
    const char *symptoms[3];
    const char *setting;
    unsigned unit;
} limits[] = {
    {RLIMIT_NOFILE, {"Too many open files"}, "open files, `ulimit -n`", 1},
    {RLIMIT_AS,
     {"out of memory", "allocate memory", "temporarily unavailable"},
     "address space in KiB, `ulimit -v`",
     1024},
    {RLIMIT_DATA,
     {"out of memory", "allocate memory", "temporarily unavailable"},
     "data in KiB, `ulimit -d`",
     1024},
    {RLIMIT_NPROC, {"temporarily unavailable"}, "processes and threads, `ulimit -u`", 1},
    {RLIMIT_FSIZE, {"File too large"}, "a file's size in KiB, `ulimit -f`", 1024},
    {RLIMIT_CPU, {"CPU time limit"}, "processor time in seconds, `ulimit -t`", 1},
};

void process_limits_raise(void)
{
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        struct rlimit limit;
        if (getrlimit(limits[i].resource, &limit) == 0) {
            limit.rlim_cur = limit.rlim_max;
            setrlimit(limits[i].resource, &limit);
        }
    }
}

static bool shows(const struct error *error, const struct limit *limit)
{
    for (size_t i = 0; i < COUNT_OF(limit->symptoms) && limit->symptoms[i] != NULL; i++) {
        if (strstr(error->text, limit->symptoms[i]) != NULL) {
            return true;
        }
    }
    return false;
}

bool process_has_descriptors(unsigned count, struct error *error)
{
    int opened[16];
    unsigned have = 0;
    while (have < MIN(count, COUNT_OF(opened)) &&
           (opened[have] = open("/", O_PATH | O_CLOEXEC)) >= 0) {
        have++;
    }
    bool has_all = have == count || FAIL(error, "cannot open more files: %s", strerror(errno));
    while (have > 0) {
        close(opened[--have]);
    }
    return has_all;
}

uint32_t process_processors(void)
{
    struct processor_set allowed;
    return processor_set_read(&allowed) ? processor_set_count(&allowed)
                                        : (uint32_t)MAX(sysconf(_SC_NPROCESSORS_ONLN), 1);
}

/* The number in that column of a cgroup's file; zero for "max", or if there is none. */
static double read_setting(const char *root, const char *group, const char *name, int column)
{
    char path[2 * PATH_MAX];
    char line[64] = "";
    snprintf(path, sizeof path, "/sys/fs/cgroup%s%s/%s", root, group, name);
    FILE *file = fopen(path, "re");
    if (file == NULL) {
        return 0;
    }
    const char *text = fgets(line, sizeof line, file);
    fclose(file);
    text = text != NULL && column > 0 ? strchr(text, ' ') : text;
    return text != NULL ? strtod(text, NULL) : 0;
}

/* These read a limit under either version of cgroups, and are zero if there is none. */
static double processor_quota(const char *group)
{
    double quota_us = MAX(read_setting("", group, "cpu.max", 0),
                          read_setting("/cpu", group, "cpu.cfs_quota_us", 0));
    double period_us = MAX(read_setting("", group, "cpu.max", 1),
                           read_setting("/cpu", group, "cpu.cfs_period_us", 0));
    return period_us > 0 ? quota_us / period_us : 0;
}

static double memory_limit(const char *group)
{
    return MAX(read_setting("", group, "memory.max", 0),
               read_setting("/memory", group, "memory.limit_in_bytes", 0));
}

static double task_limit(const char *group)
{
    return MAX(read_setting("", group, "pids.max", 0), read_setting("/pids", group, "pids.max", 0));
}

/* For a line of /proc/self/cgroup that is cut off before its path, such as "4:cpu,cpuacct:". */
static bool has_controller(char *line, const char *controller)
{
    bool has = strcmp(line, "0::") == 0;
    for (char *word; !has && (word = strsep(&line, ":,")) != NULL;) {
        has = strcmp(word, controller) == 0;
    }
    return has;
}

/* The least limit among this process's groups and their parents; infinite if they have none. */
static double least_of_groups(const char *controller, double (*limit_of)(const char *group))
{
    double least = INFINITY;
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (groups == NULL) {
        return least;
    }
    for (char line[PATH_MAX]; fgets(line, sizeof line, groups) != NULL;) {
        char group[PATH_MAX];
        char *path = strchrnul(line, '/');
        snprintf(group, sizeof group, "%.*s", (int)strcspn(path, "\n"), path);
        *path = '\0';
        for (char *end = has_controller(line, controller) ? strchr(group, '\0') : NULL; end != NULL;
             end = strrchr(group, '/')) {
            *end = '\0';
            double limit = limit_of(group);
            least = limit > 0 ? MIN(least, limit) : least;
        }
    }
    fclose(groups);
    return least;
}

double process_processor_time(void)
{
    return MIN((double)process_processors(), least_of_groups("cpu", processor_quota));
}

double process_memory_bytes(void)
{
    return MIN((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE),
               least_of_groups("memory", memory_limit));
}

void process_limits_explain(struct error *error)
{
    double tasks = strstr(error->text, "temporarily unavailable") != NULL
                       ? least_of_groups("pids", task_limit)
                       : INFINITY;
    if (isfinite(tasks)) {
        error_append(error, "; the cgroup allows %.0f threads (pids.max, systemd's TasksMax)",
                     tasks);
    }
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        struct rlimit limit;
        if (shows(error, &limits[i]) && getrlimit(limits[i].resource, &limit) == 0 &&
            limit.rlim_cur != RLIM_INFINITY) {
            error_append(error, "; raise the limit on %s, which is %llu", limits[i].setting,
                         (unsigned long long)limit.rlim_cur / limits[i].unit);
        }
    }
}
