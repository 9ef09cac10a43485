/* The kernel's own counts, so that no program is taken at its word. Zero if they cannot be read. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

/* Frames that an interface of this namespace has sent. */
uint64_t link_frames_sent(const char *interface);

/* Datagrams that programs have read from their sockets, in the namespace of that process. */
uint64_t link_datagrams_read(pid_t process);
