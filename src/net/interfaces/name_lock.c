/* A lock is an abstract Unix address. Its socket never listens, so nothing can be sent to it. */
#include "net/interfaces/name_lock.h"

#include "base/random.h"
#include "net/interfaces/host_identity.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    NAMESAKES_MAX = 64
};

void name_lock_take(struct name_lock *lock, const char *name)
{
    name_lock_release(lock);
    uint32_t host = host_identity();
    int fd = host != 0 ? socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0) : -1;
    if (fd < 0) {
        return;
    }
    uint64_t player = hash_fold(hash_fold(host, getuid()), hash_bytes(name, strlen(name)));
    for (unsigned number = 0; number < NAMESAKES_MAX; number++) {
        uint64_t id = hash_fold(player, number) | 1;
        struct sockaddr_un address = {.sun_family = AF_UNIX};
        snprintf(address.sun_path + 1, sizeof address.sun_path - 1, "mazewar/seat/%016" PRIx64, id);
        if (bind(fd, (struct sockaddr *)&address, sizeof address) == 0) {
            *lock = (struct name_lock){id, fd};
            return;
        }
    }
    close(fd);
}

void name_lock_release(struct name_lock *lock)
{
    if (lock->id != 0) {
        close(lock->fd);
    }
    *lock = (struct name_lock){0};
}
