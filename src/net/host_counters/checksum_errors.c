/* Reads the kernel's error counters, and each UDP socket's drops, from /proc/net. */
#include "net/host_counters/checksum_errors.h"

#include "base/units.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_BYTES = 8192, /* the names of TCP's counters take 2,500 */
    INODE_COLUMN = 9,
    DROPS_COLUMN = 12,
};

/* `name` has its group before it, as in UdpInErrors. Those that we do not use are passed over. */
static void add_counter(struct udp_error_counts *counts, const char *name, const char *value)
{
    uint32_t amount = (uint32_t)strtoull(value, NULL, 10);
    if (strcmp(name, "IpExtInCsumErrors") == 0) {
        counts->ip_header += amount;
    } else if (strncmp(name, "Udp", 3) == 0) {
        name += name[3] == '6' ? 4 : 3;
        counts->all += strcmp(name, "InErrors") == 0 ? amount : 0;
        counts->checksum += strcmp(name, "InCsumErrors") == 0 ? amount : 0;
        counts->no_room +=
            strcmp(name, "RcvbufErrors") == 0 || strcmp(name, "MemErrors") == 0 ? amount : 0;
    }
}

/* A line of names, then a line of values; each begins with their group and a colon. */
static bool add_table(struct udp_error_counts *counts, const char *path, const char *group)
{
    FILE *file = fopen(path, "re");
    char names[LINE_BYTES];
    char values[LINE_BYTES];
    bool is_found = false;
    while (file != NULL && !is_found && fgets(names, sizeof names, file) != NULL &&
           fgets(values, sizeof values, file) != NULL) {
        char *rest[2] = {names, values};
        is_found = strcmp(strsep(&rest[0], ":"), group) == 0;
        strsep(&rest[1], ":");
        while (is_found && rest[0] != NULL && rest[1] != NULL) {
            char name[64];
            snprintf(name, sizeof name, "%s%.40s", group, strsep(&rest[0], " \n"));
            add_counter(counts, name, strsep(&rest[1], " \n"));
        }
    }
    if (file != NULL) {
        fclose(file);
    }
    return is_found;
}

static bool read_counts(struct udp_error_counts *counts)
{
    *counts = (struct udp_error_counts){0};
    FILE *file = fopen("/proc/thread-self/net/snmp6", "re"); /* absent without IPv6 */
    if (file != NULL) {
        for (char name[64], value[32]; fscanf(file, "%63s %31s", name, value) == 2;) {
            add_counter(counts, name, value);
        }
        fclose(file);
    }
    return add_table(counts, "/proc/thread-self/net/netstat", "IpExt") &&
           add_table(counts, "/proc/thread-self/net/snmp", "Udp");
}

/* A socket is remembered, so that its drops still count when it has closed. */
static void note_socket(struct checksum_errors *errors, struct dropping_socket seen)
{
    uint32_t i = 0;
    while (i < errors->socket_count && errors->sockets[i].inode != seen.inode) {
        i++;
    }
    if (i < DROPPING_SOCKETS_MAX) {
        errors->socket_drops += seen.drops - errors->sockets[i].drops;
        errors->sockets[i] = seen;
        errors->socket_count = MAX(errors->socket_count, i + 1);
    }
}

static void read_sockets(struct checksum_errors *errors)
{
    static const char *const paths[] = {"/proc/thread-self/net/udp", "/proc/net/udp6"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        FILE *file = fopen(paths[i], "re");
        if (file == NULL) {
            continue;
        }
        for (char line[512]; fgets(line, sizeof line, file) != NULL;) {
            uint32_t columns[DROPS_COLUMN + 1] = {0};
            char *rest = NULL;
            const char *word = strtok_r(line, " ", &rest);
            for (size_t column = 0; word != NULL && column <= DROPS_COLUMN; column++) {
                columns[column] = (uint32_t)strtoull(word, NULL, 10);
                word = strtok_r(NULL, " ", &rest);
            }
            if (columns[DROPS_COLUMN] > 0) {
                note_socket(errors,
                            (struct dropping_socket){columns[INODE_COLUMN], columns[DROPS_COLUMN]});
            }
        }
        fclose(file);
    }
}

void checksum_errors_start(struct checksum_errors *errors)
{
    *errors = (struct checksum_errors){0};
    errors->is_known = read_counts(&errors->at_start);
    read_sockets(errors);
    errors->socket_drops = 0;
}

void checksum_errors_update(struct checksum_errors *errors)
{
    struct udp_error_counts now;
    if (!errors->is_known || !read_counts(&now)) {
        return;
    }
    const struct udp_error_counts *start = &errors->at_start;
    struct udp_error_counts since = {now.all - start->all, now.checksum - start->checksum,
                                     now.no_room - start->no_room,
                                     now.ip_header - start->ip_header};
    if (since.checksum != errors->since_start.checksum) {
        read_sockets(errors);
        errors->on_arrival =
            (uint32_t)MIN(saturating_sub(since.all, errors->socket_drops), since.checksum);
    }
    errors->since_start = since;
}

/* Where both causes could explain a drop, the network is not blamed. */
uint64_t checksum_errors_among(const struct checksum_errors *errors, uint64_t drops)
{
    return MIN(saturating_sub(drops, errors->since_start.no_room),
               errors->since_start.checksum - errors->on_arrival);
}
