/* Reads one number from /proc/sys/net. */
#include "net/interfaces/kernel_setting.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

long kernel_setting(const char *format, ...)
{
    char path[128] = "/proc/sys/net/";
    size_t used = strlen(path);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path + used, sizeof path - used, format, arguments);
    va_end(arguments);
    FILE *file = fopen(path, "re");
    if (file == NULL) {
        return -1;
    }
    char line[32];
    bool is_read = fgets(line, sizeof line, file) != NULL;
    fclose(file);
    return is_read ? strtol(line, NULL, 10) : -1;
}
