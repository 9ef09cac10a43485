/*
 * Collision detection: rats with rats, and rats with projectiles. These functions only judge, and
 * change nothing; the caller moves the loser or tags the victim.
 */
#pragma once

#include "protocol/cs244b/local_players.h"
#include "protocol/cs244b/roster.h"

struct collisions {
    const struct dialect *dialect;
    const struct roster *roster;
    const struct local_players *locals;
};

/* The local player that must give up its cell to `rival`, or NULL. */
struct player *collisions_find_loser(const struct collisions *collisions, const struct peer *rival,
                                     uint64_t now_ns);

/*
 * The local player that the peer's projectile has struck, or NULL. The projectile has moved
 * `cells` since it was last heard of, at `since_ns`.
 */
struct player *collisions_find_victim(const struct collisions *collisions,
                                      const struct peer *shooter, int cells, uint64_t since_ns,
                                      uint64_t now_ns);

/*
 * The same for a State that came late, or on request, which shows where a projectile was at some
 * time after `since_ns`.
 */
struct player *collisions_find_past_victim(const struct collisions *collisions,
                                           const struct peer *shooter, struct pose projectile,
                                           uint64_t since_ns);

/* The peer whose projectile a local player has just stepped into, or NULL. */
struct peer *collisions_find_shooter(const struct collisions *collisions,
                                     const struct player *player, uint64_t now_ns);

/* Whether the shooter's projectile is the one that another node's rat says has tagged it. */
bool collisions_struck_remote_rat(const struct collisions *collisions, const struct peer *shooter,
                                  const struct peer *victim);
