/* Shorthands for the events that every protocol reports. */
#include "protocol/host.h"

#include "game/snapshot.h"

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

void host_report_shot(const struct host *host, uint64_t player, uint64_t shot)
{
    host_notify(host, &(struct event){.kind = EVENT_FIRED, .player = player, .shot = shot});
}

void host_report_tag_taken(const struct host *host, uint64_t victim, uint64_t shooter,
                           uint64_t serial, uint64_t shot)
{
    host_notify(host, &(struct event){.kind = EVENT_TAG_TAKEN,
                                      .player = victim,
                                      .shooter = shooter,
                                      .serial = serial,
                                      .shot = shot});
}

void host_report_action(const struct host *host, enum event_kind kind, uint64_t player,
                        uint64_t serial)
{
    host_notify(host, &(struct event){.kind = kind, .player = player, .serial = serial});
}

void host_report_confirmed(const struct host *host, uint64_t elapsed_ns)
{
    host_notify(host, &(struct event){.kind = EVENT_CONFIRMED, .elapsed_ns = elapsed_ns});
}

void host_report_cheat(const struct host *host, uint64_t player, const char *name, enum cheat cheat)
{
    static const char *const deeds[CHEATS] = {"its score rises without tags",
                                              "it has two missiles in flight",
                                              "it makes impossible moves"};
    char spare[NAME_SIZE];
    host_notice(host, "%s is marked as a cheat: %s",
                *name != '\0' ? name : player_stand_in_name(player, spare), deeds[cheat]);
}

void host_explain_foreign_maze(const struct host *host, bool seen, bool *told)
{
    if (seen && !*told) {
        *told = true;
        host_notice(host,
                    "the mazes differ: a peer stands where we have no floor. Pass its maze with "
                    "--maze FILE; for a 2012 client, that is the table of 0 and 1 in its source");
    }
}
