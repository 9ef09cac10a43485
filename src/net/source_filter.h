/* Joins a source-specific group (RFC 4607) for each of its senders. */
#pragma once

#include "base/error.h"
#include "net/interfaces/interface.h"

/* 232.0.0.0/8 or ff3x::/32. A group that is made from a unicast prefix is not one. */
bool group_is_source_specific(ip_address group);

/*
 * Joins for those `sources` that are of the group's family, and for the interface's own address,
 * which may have changed since they were named. After a failure the socket is no member.
 */
bool source_filter_join(int fd, ip_address group, const struct interface *interface,
                        const ip_address *sources, uint32_t count, struct error *error);

/* Words the errno of a failed join, with the kernel's setting if a limit is behind it. False. */
bool group_explain_refusal(int cause, ip_address group, struct error *error);
