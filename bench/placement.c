/* Divides the allowed processors between a sender and its subject. */
#include "bench/placement.h"

static struct processor_set first_of(const struct processor_set *set)
{
    struct processor_set first = {0};
    for (uint32_t cpu = 0; cpu < PROCESSORS_MAX; cpu++) {
        if (processor_set_has(set, cpu)) {
            processor_set_add(&first, cpu);
            break;
        }
    }
    return first;
}

/* All of `set`, if nothing would be left. */
static struct processor_set without(const struct processor_set *set,
                                    const struct processor_set *taken)
{
    struct processor_set rest = {0};
    for (uint32_t cpu = 0; cpu < PROCESSORS_MAX; cpu++) {
        if (processor_set_has(set, cpu) && !processor_set_has(taken, cpu)) {
            processor_set_add(&rest, cpu);
        }
    }
    return processor_set_count(&rest) > 0 ? rest : *set;
}

struct processor_split placement_apart(const struct bench *bench)
{
    struct processor_set allowed;
    processor_set_read(&allowed);
    const struct processor_set *named =
        processor_set_count(&bench->node.cpus) > 0 ? &bench->node.cpus : &allowed;
    struct processor_set spare = without(&allowed, named);
    struct processor_set sender = first_of(&spare);
    return (struct processor_split){sender, without(named, &sender)};
}

struct processor_split placement_together(const struct bench *bench)
{
    struct processor_split apart = placement_apart(bench);
    struct processor_set shared = first_of(&apart.subject);
    return (struct processor_split){shared, shared};
}

struct processor_set placement_enter(const struct processor_set *processors)
{
    struct processor_set before;
    processor_set_read(&before);
    processor_set_apply(processors);
    return before;
}
