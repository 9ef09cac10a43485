/* The invariants. The audit sees every event of every node, and keeps books of its own. */
#pragma once

#include "report/result.h"
#include "simulator/audits/attendance_audit.h"
#include "simulator/audits/path_audit.h"
#include "simulator/audits/round_audit.h"
#include "simulator/audits/standings_audit.h"

/* What became of the tags that victims paid for. */
struct tag_account {
    uint64_t taken;
    uint64_t credited;
    uint64_t departed;  /* the shooter or the victim was gone for good before the shooter heard */
    uint64_t forfeited; /* the protocol gave up, as its rules allow */
    uint64_t doubled;   /* its projectile had tagged another rat already */
};

struct audit {
    struct world *world;
    struct region region;
    struct id_map tag_slots;
    struct audited_tag *tags;
    uint32_t tag_count;
    uint32_t tag_capacity;
    uint64_t tags_doubled;
    struct player_log players;
    struct attendance_audit attendance;
    struct match_audit matches;
    struct round_audit rounds;
    struct path_audit paths;
    struct standings_audit standings;
    uint64_t cheat;          /* the player that was told to cheat, or zero */
    uint64_t all_playing_ns; /* since when; zero until the run sets it */
};

bool audit_init(struct audit *audit, struct world *world, const struct scenario *scenario);
void audit_destroy(struct audit *audit);

/* A world_observer's functions. */
void audit_on_datagram(void *context, enum datagram_fate fate, const struct sim_node *node,
                       const struct packet *packet);
void audit_on_event(void *context, const struct sim_node *source, const struct event *event);

/* What must hold of a node's view at any time. */
void audit_view(struct audit *audit, struct sim_node *node, const struct snapshot *view);

/* At rest: every tag is credited or excused. */
void audit_close_books(struct audit *audit, struct tag_account *account);

/* Long after the faults: every view has every name, and nobody who is gone. */
void audit_rosters(struct audit *audit, const struct result *views);
