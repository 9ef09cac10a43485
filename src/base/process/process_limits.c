/* Resource limits, the affinity mask and cgroup quotas. */
#include "base/process/process_limits.h"

#include "base/process/processor_set.h"
#include "base/units.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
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

void process_limits_explain(struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        struct rlimit limit;
        if (shows(error, &limits[i]) && getrlimit(limits[i].resource, &limit) == 0 &&
            limit.rlim_cur != RLIM_INFINITY) {
            error_append(error, "; raise the limit on %s, which is %llu", limits[i].setting,
                         (unsigned long long)limit.rlim_cur / limits[i].unit);
        }
    }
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

/* The least quota of a group and its parents, under either version of cgroups. */
static double least_quota(char *group, double least)
{
    for (char *end = group + strlen(group); end != NULL; end = strrchr(group, '/')) {
        *end = '\0';
        double quota_us = MAX(read_setting("", group, "cpu.max", 0),
                              read_setting("/cpu", group, "cpu.cfs_quota_us", 0));
        double period_us = MAX(read_setting("", group, "cpu.max", 1),
                               read_setting("/cpu", group, "cpu.cfs_period_us", 0));
        least = quota_us > 0 && period_us > 0 ? MIN(least, quota_us / period_us) : least;
    }
    return least;
}

double process_processor_time(void)
{
    double least = process_processors();
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (groups == NULL) {
        return least;
    }
    for (char line[PATH_MAX]; fgets(line, sizeof line, groups) != NULL;) {
        line[strcspn(line, "\n")] = '\0';
        char *group = strchr(line, '/');
        if (group != NULL && (strncmp(line, "0::", 3) == 0 || strstr(line, ":cpu:") != NULL ||
                              strstr(line, ":cpu,") != NULL || strstr(line, ",cpu:") != NULL)) {
            least = least_quota(group, least);
        }
    }
    fclose(groups);
    return least;
}
