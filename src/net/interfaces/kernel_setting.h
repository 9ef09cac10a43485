/* Reads the kernel's settings under /proc/sys/net. */
#pragma once

/* Such as "ipv4/conf/%s/rp_filter". Returns -1 if this namespace does not show it. */
__attribute__((format(printf, 1, 2))) long kernel_setting(const char *format, ...);
