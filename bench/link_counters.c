/* Reads counters from /proc/PID/net. */
#include "bench/link_counters.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The number in that place, from 0, on the last line that begins with `label`. */
static uint64_t read_counter(const char *path, const char *label, int place)
{
    uint64_t count = 0;
    char line[512];
    FILE *file = fopen(path, "re");
    while (file != NULL && fgets(line, sizeof line, file) != NULL) {
        char *rest = line + strspn(line, " ");
        if (strncmp(rest, label, strlen(label)) == 0) {
            rest += strlen(label);
            for (int i = 0; i <= place; i++) {
                count = strtoull(rest, &rest, 10);
            }
        }
    }
    if (file != NULL) {
        fclose(file);
    }
    return count;
}

uint64_t link_frames_sent(const char *interface)
{
    enum {
        TRANSMIT_PACKETS = 9
    };
    char label[32];
    snprintf(label, sizeof label, "%s:", interface);
    return read_counter("/proc/self/net/dev", label, TRANSMIT_PACKETS);
}

uint64_t link_datagrams_read(pid_t process)
{
    char path[48];
    snprintf(path, sizeof path, "/proc/%d/net/snmp", process);
    return read_counter(path, "Udp:", 0);
}
