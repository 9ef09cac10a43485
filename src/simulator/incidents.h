/* Partitions, pauses, crashes and the other incidents, on a plan drawn from the seed. */
#pragma once

#include "simulator/world.h"

struct incident {
    enum incident_kind kind;
    uint32_t number; /* among its kind */
    uint64_t start_ns;
    uint64_t end_ns;
    uint64_t choice; /* random bits that decide whom it strikes, and how */
    bool has_struck;
};

struct incident_plan {
    struct incident incidents[INCIDENT_KINDS * INCIDENTS_OF_A_KIND_MAX];
    uint32_t count;
};

/* Every incident starts after now, and is over by `end_ns`. */
void incident_plan_draw(struct incident_plan *plan, struct world *world, uint64_t end_ns);

/* Call after each step of the world. */
void incident_plan_apply(struct incident_plan *plan, struct world *world);
