/* Reads and sets affinity masks. */
#include "base/process/processor_set.h"

void processor_set_add(struct processor_set *set, uint32_t processor)
{
    CPU_SET_S(processor, sizeof set->parts, set->parts);
}

bool processor_set_has(const struct processor_set *set, uint64_t processor)
{
    return processor < PROCESSORS_MAX &&
           CPU_ISSET_S((size_t)processor, sizeof set->parts, set->parts);
}

uint32_t processor_set_count(const struct processor_set *set)
{
    return (uint32_t)CPU_COUNT_S(sizeof set->parts, set->parts);
}

bool processor_set_read(struct processor_set *set)
{
    *set = (struct processor_set){0};
    return sched_getaffinity(0, sizeof set->parts, set->parts) == 0;
}

bool processor_set_apply(const struct processor_set *set)
{
    return processor_set_count(set) == 0 ||
           sched_setaffinity(0, sizeof set->parts, set->parts) == 0;
}

void processor_set_apply_to(const struct processor_set *set, pthread_t thread)
{
    if (processor_set_count(set) > 0) {
        pthread_setaffinity_np(thread, sizeof set->parts, set->parts);
    }
}
