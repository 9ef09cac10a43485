/* Pinning a pair of threads, and the review that lets them go. */
#include "engine/simulation/cpu_affinity.h"

#include "net/clock.h"
#include "net/entropy.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define REVIEW_NS (200 * NS_PER_MS)
#define FREE_NS (1000 * NS_PER_MS)
#define DELAYED_NS (1500 * NS_PER_US)
#define BATCH_DELAYED_NS (15 * NS_PER_MS) /* hundreds of nodes wake together, and take turns */

/* Shares of one processor. */
#define BUSY 0.95
#define QUIET 0.7
#define CROWDED_OUT 0.7 /* spinning threads that get less are sharing it */

enum {
    PROCESSORS_TO_SPIN_APART = 4 /* with that many, each can have its own and never switch */
};

static bool read_number(const char **text, unsigned long *number)
{
    char *end;
    bool is_number = isdigit((unsigned char)**text);
    *number = strtoul(*text, &end, 10);
    *text = end;
    return is_number;
}

bool affinity_parse(const char *text, struct processor_set *cpus, struct error *error)
{
    struct processor_set allowed;
    if (!processor_set_read(&allowed)) {
        return FAIL(error, "cannot learn which processors are allowed: %s", strerror(errno));
    }
    *cpus = (struct processor_set){0};
    do {
        unsigned long first;
        bool is_valid = read_number(&text, &first);
        unsigned long last = first;
        if (is_valid && *text == '-') {
            text++;
            is_valid = read_number(&text, &last) && last >= first;
        }
        if (!is_valid || (*text != ',' && *text != '\0')) {
            return FAIL(error, "give processors by number, such as 0 or 0,2-3");
        }
        for (unsigned long cpu = first; cpu <= last; cpu++) {
            if (!processor_set_has(&allowed, cpu)) {
                return FAIL(error, "processor %lu is not among those that `taskset -cp $$` lists",
                            cpu);
            }
            processor_set_add(cpus, (uint32_t)cpu);
        }
    } while (*text++ == ',');
    return true;
}

static int nth_allowed(const struct affinity *affinity, uint64_t place)
{
    place %= processor_set_count(&affinity->allowed);
    int cpu = 0;
    while (!processor_set_has(&affinity->allowed, cpu) || place-- > 0) {
        cpu++;
    }
    return cpu;
}

static void move_to(struct affinity *affinity, int cpu)
{
    struct processor_set cpus = affinity->allowed;
    if (cpu >= 0) {
        cpus = (struct processor_set){0};
        processor_set_add(&cpus, cpu);
    }
    affinity->cpu = cpu;
    processor_set_apply_to(&cpus, affinity->receiver);
    processor_set_apply(&cpus);

    /* So the receiver goes back to sleep first, and whoever our answer wakes runs at once. */
    if (affinity->sets_policy) {
        sched_setscheduler(0, cpu >= 0 ? SCHED_BATCH : SCHED_OTHER, &(struct sched_param){0});
    }
}

static uint64_t used_ns(const struct affinity *affinity)
{
    clockid_t clock;
    return clock_read_ns(CLOCK_THREAD_CPUTIME_ID) +
           (pthread_getcpuclockid(affinity->receiver, &clock) == 0 ? clock_read_ns(clock) : 0);
}

void affinity_start(struct affinity *affinity, pthread_t receiver, enum idle_mode idle,
                    uint32_t first_cpu, uint64_t now_ns)
{
    *affinity = (struct affinity){.idle = idle,
                                  .receiver = receiver,
                                  .first_cpu = first_cpu,
                                  .cpu = -1,
                                  .reviewed_ns = now_ns};
    processor_set_read(&affinity->allowed);
    uint32_t processors = processor_set_count(&affinity->allowed);
    affinity->sets_policy = idle != IDLE_SPIN && sched_getscheduler(0) == SCHED_OTHER;
    if (processors == 0 || (idle == IDLE_SPIN && processors >= PROCESSORS_TO_SPIN_APART)) {
        affinity->reviewed_ns = NEVER;
    } else {
        move_to(affinity, nth_allowed(affinity, first_cpu));
    }
}

static void review(struct affinity *affinity, double share, uint64_t now_ns)
{
    bool is_behind = affinity->full_cycles > 1;
    bool is_delayed = 5 * affinity->delayed_ticks > affinity->ticks;
    bool spins = affinity->idle == IDLE_SPIN;
    if (affinity->cpu < 0) {
        if (now_ns >= affinity->free_until_ns && !is_behind && (spins || share < QUIET)) {
            move_to(affinity, affinity->idle == IDLE_BATCH
                                  ? nth_allowed(affinity, affinity->first_cpu)
                                  : sched_getcpu());
        }
    } else if (spins && share < CROWDED_OUT) {
        move_to(affinity, nth_allowed(affinity, entropy_next()));
    } else if (is_behind || (!spins && (share > BUSY || is_delayed))) {
        affinity->free_until_ns = now_ns + FREE_NS;
        move_to(affinity, -1);
    }
}

void affinity_on_tick(struct affinity *affinity, uint64_t delay_ns, uint64_t now_ns)
{
    affinity->ticks++;
    affinity->delayed_ticks +=
        delay_ns > (affinity->idle == IDLE_BATCH ? BATCH_DELAYED_NS : DELAYED_NS);
    if (elapsed(affinity->reviewed_ns, now_ns) < REVIEW_NS) {
        return;
    }
    uint64_t used = used_ns(affinity);
    review(affinity, (double)(used - affinity->used_ns) / (double)(now_ns - affinity->reviewed_ns),
           now_ns);
    affinity->used_ns = used;
    affinity->reviewed_ns = now_ns;
    affinity->ticks = affinity->delayed_ticks = affinity->full_cycles = 0;
}
