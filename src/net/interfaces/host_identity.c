/* Hashes the kernel's boot ID with the network namespace's inode. */
#include "net/interfaces/host_identity.h"

#include "base/random.h"

#include <stdio.h>
#include <sys/stat.h>

uint32_t host_identity(void)
{
    char boot[40];
    struct stat stack;
    FILE *file = fopen("/proc/sys/kernel/random/boot_id", "re");
    size_t length = file != NULL ? fread(boot, 1, sizeof boot, file) : 0;
    if (file != NULL) {
        fclose(file);
    }
    return length > 0 && stat("/proc/thread-self/ns/net", &stack) == 0
               ? (uint32_t)hash_fold(hash_bytes(boot, length), stack.st_ino) | 1
               : 0;
}
