/* Shorthands for the events that every protocol reports. */
#include "protocol/host.h"

#include <stdarg.h>
#include <stdio.h>

void host_notice(const struct host *host, const char *format, ...)
{
    struct event event = {.kind = EVENT_NOTICE};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(event.text, sizeof event.text, format, arguments);
    va_end(arguments);
    host_notify(host, &event);
}

void host_announce(const struct host *host, enum event_kind kind, uint64_t player, const char *name)
{
    struct event event = {.kind = kind, .player = player};
    snprintf(event.text, sizeof event.text, "%s", name);
    host_notify(host, &event);
}

void host_report_tag(const struct host *host, enum event_kind kind, uint64_t victim,
                     uint64_t shooter, uint64_t serial)
{
    host_notify(host, &(struct event){
                          .kind = kind, .player = victim, .shooter = shooter, .serial = serial});
}

void host_report_confirmed(const struct host *host, uint64_t elapsed_ns)
{
    host_notify(host, &(struct event){.kind = EVENT_CONFIRMED, .elapsed_ns = elapsed_ns});
}
