/* The rp_filter settings and their counter, from /proc. */
#include "net/interfaces/reverse_path_filter.h"

#include "net/interfaces/kernel_setting.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_set(const char *interface)
{
    return kernel_setting("ipv4/conf/%s/rp_filter", interface) > 0;
}

bool reverse_path_is_filtered(const char *interface)
{
    return is_set("all") || is_set(interface);
}

/* The file opens with a line of names and a line of their values. */
uint64_t reverse_path_drops(void)
{
    char names[8192];
    char values[8192];
    FILE *file = fopen("/proc/thread-self/net/netstat", "re");
    if (file == NULL) {
        return 0;
    }
    bool is_read = fgets(names, sizeof names, file) && fgets(values, sizeof values, file);
    fclose(file);
    const char *wanted = is_read ? strstr(names, " IPReversePathFilter") : NULL;
    const char *value = wanted != NULL ? values : NULL;
    for (const char *at = names; value != NULL && at <= wanted; at++) {
        value = *at == ' ' ? strchr(value + 1, ' ') : value;
    }
    return value != NULL ? strtoull(value, NULL, 10) : 0;
}
