/*
 * Loss must be exact where a host listened from its sender's first datagram. One that began later
 * cannot know of losses before the first datagram that came, and knows those after the last only
 * to within what was on its way. A percentile may be off by its stated error, and by sampling.
 */
#include "simulator/network_test/figures_audit.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define SAMPLING_SIGMAS 6
#define UNNOTICED_S 0.8 /* for which a path may be dead before reports show it */

enum {
    TIMELINE_SLACK_S = 1
};

static bool lasts(const struct test_plan *plan, uint32_t from, uint32_t to, enum flow flow)
{
    enum link_fault fault = test_plan_link(plan, from, to, flow)->fault;
    return fault != LINK_DEAD && fault != LINK_DYING && (flow != FLOW_UNICAST || plan->names_hosts);
}

static bool is_sound(const struct test_plan *plan, uint32_t from, uint32_t to, enum flow flow)
{
    return test_plan_link(plan, from, to, flow)->fault == LINK_SOUND;
}

/* Whether the first host reaches all, or else whether all reach it. */
static bool first_is_joined(const struct test_plan *plan, bool is_outward)
{
    bool is_reached[TEST_HOSTS_MAX] = {true};
    uint32_t queue[TEST_HOSTS_MAX] = {0};
    uint32_t count = 1;
    for (uint32_t done = 0; done < count; done++) {
        for (uint32_t host = 0; host < plan->host_count; host++) {
            uint32_t from = is_outward ? queue[done] : host;
            uint32_t to = is_outward ? host : queue[done];
            if (!is_reached[host] && lasts(plan, from, to, FLOW_SIDE)) {
                is_reached[host] = true;
                queue[count++] = host;
            }
        }
    }
    return count == plan->host_count;
}

/* Unicast is too slow to pass on many rows of other hosts, so it counts only where it is direct. */
static bool is_joined(const struct test_plan *plan)
{
    for (uint32_t from = 0; from < plan->host_count; from++) {
        for (uint32_t to = 0; to < plan->host_count; to++) {
            if (!lasts(plan, from, to, FLOW_SIDE) && !lasts(plan, from, to, FLOW_UNICAST)) {
                return first_is_joined(plan, true) && first_is_joined(plan, false);
            }
        }
    }
    return true;
}

bool figures_can_reach_all(const struct test_world *world)
{
    for (uint32_t i = 0; i < world->plan.host_count; i++) {
        if (world->hosts[i].phase != TEST_DONE) {
            return false;
        }
    }
    return is_joined(&world->plan);
}

uint64_t booked_delay_ns(const struct path_books *books, double share)
{
    return books->delays_ns[(uint32_t)(CLAMP(share, 0.0, 1.0) * (books->delay_count - 1))];
}

/* The most datagrams that a host sends in so long. */
static uint64_t sent_within(const struct test_world *world, uint32_t from, double seconds)
{
    return 2 + (uint64_t)(1.5 * seconds * world->plan.hosts[from].datagrams_per_s);
}

/* By which a report and the datagrams that it counts can be out of step. */
static uint64_t in_flight(const struct test_world *world, uint32_t from, uint32_t to)
{
    const struct path_books *books = test_network_books(&world->network, from, to);
    double apart_s = to_seconds(
        MAX(books->side_most_ns, books->delay_count > 0 ? booked_delay_ns(books, 1) : 0));
    return sent_within(world, from, lasts(&world->plan, from, to, FLOW_SIDE) ? apart_s : 2);
}

uint64_t booked_visible_loss(const struct test_world *world, uint32_t from, uint32_t to)
{
    const struct path_books *books = test_network_books(&world->network, from, to);
    uint64_t doubt = in_flight(world, from, to);
    if (books->arrived == 0) {
        return saturating_sub(books->lost, doubt + sent_within(world, from, UNNOTICED_S));
    }
    bool is_noticed = books->lost_last > doubt + sent_within(world, from, UNNOTICED_S);
    return saturating_sub(books->lost, books->lost_first + (is_noticed ? doubt : books->lost_last));
}

static bool audit_loss(struct test_world *world, const struct path_figures *path, uint32_t from,
                       uint32_t to, struct network_test_account *account)
{
    const struct path_books *books = test_network_books(&world->network, from, to);
    uint64_t sent = world->hosts[from].reading.of[TOTAL_SENT];
    bool heard_start = books->arrived + books->lost == sent;
    bool is_exact = books->lost == 0 || (heard_start && path->loss_source == LOSS_BY_COUNT);
    uint64_t least = is_exact ? books->lost : booked_visible_loss(world, from, to);
    uint64_t most = is_exact ? books->lost
                    : books->arrived == 0
                        ? sent
                        : books->lost + (books->lost_last > 0 ? in_flight(world, from, to) : 0);
    account->exact_losses += is_exact;
    account->bounded_losses += !is_exact;
    return (path->received == books->arrived && path->lost >= least && path->lost <= most) ||
           FAIL(&world->failure,
                "from host %u to %u the loss is wrong: %" PRIu64 " came and %" PRIu64
                " were lost, and the figures say %" PRIu64 " and %" PRIu64,
                from + 1, to + 1, books->arrived, books->lost, path->received, path->lost);
}

static bool audit_percentile(struct test_world *world, const struct path_figures *path,
                             uint32_t from, uint32_t to, double share, uint64_t measured_ns)
{
    const struct path_books *books = test_network_books(&world->network, from, to);
    double samples = (double)path->delay.count;
    double margin = SAMPLING_SIGMAS * (sqrt(share * (1 - share) / samples) + 1 / samples);
    if (!lasts(&world->plan, from, to, FLOW_SIDE) ||
        test_plan_link(&world->plan, from, to, FLOW_SIDE)->fault == LINK_LOSSY) {
        margin = 1; /* whole seconds of samples are missing */
    }
    if (world->hosts[from].phase != TEST_DONE) { /* it never said when it sent its last ones */
        double unreported_s = fmin(fmax(world->plan.host_count / 8.0, 1), 5);
        margin += ratio((double)sent_within(world, from, unreported_s), books->delay_count);
    }
    double drift = fabs(world->plan.hosts[to].clock_drift);
    double error_ns = (double)path->delay.error_ns;
    double least_ns = (double)booked_delay_ns(books, share - margin) * (1 - drift) - error_ns;
    double most_ns = (double)booked_delay_ns(books, share + margin) * (1 + drift) + error_ns;
    return ((double)measured_ns >= least_ns && (double)measured_ns <= most_ns) ||
           FAIL(&world->failure,
                "from host %u to %u the delay is wrong: p%.0f was %.3f ms, and the figures say "
                "%.3f, give or take %.3f",
                from + 1, to + 1, 100 * share, (double)booked_delay_ns(books, share) / 1e6,
                (double)measured_ns / 1e6, error_ns / 1e6);
}

static bool audit_delay(struct test_world *world, const struct path_figures *path, uint32_t from,
                        uint32_t to, struct network_test_account *account)
{
    const struct path_books *books = test_network_books(&world->network, from, to);
    if (path->delay.count > books->delay_count) {
        return FAIL(&world->failure, "from host %u to %u there are more samples than datagrams",
                    from + 1, to + 1);
    }
    if (path->delay.count == 0) {
        return world->hosts[from].phase != TEST_DONE || !lasts(&world->plan, from, to, FLOW_GAME) ||
               !is_sound(&world->plan, from, to, FLOW_SIDE) ||
               !is_sound(&world->plan, to, from, FLOW_SIDE) || books->delay_count == 0 ||
               FAIL(&world->failure, "from host %u to %u the delay is unknown, for no reason",
                    from + 1, to + 1);
    }
    account->delays++;
    return audit_percentile(world, path, from, to, 0.5, path->delay.p50_ns) &&
           audit_percentile(world, path, from, to, 0.99, path->delay.p99_ns);
}

/* By the end of each second, as much must be shown as had been lost, give or take a second. */
static bool audit_timeline(struct test_world *world, const struct path_figures *path, uint32_t from,
                           uint32_t to)
{
    const struct path_books *books = test_network_books(&world->network, from, to);
    const struct network_figures *figures = &world->hosts[to].figures;
    uint64_t doubt = MAX(path->lost, books->lost) - MIN(path->lost, books->lost);
    doubt += books->lost > 0 ? in_flight(world, from, to) : 0;
    for (uint32_t second = 0; second < BOOKED_SECONDS - 1 - TIMELINE_SLACK_S; second++) {
        uint64_t shown = 0;
        uint64_t least = 0;
        uint64_t most = 0;
        for (const struct path_second *loss = figures->losses;
             loss < figures->losses + figures->loss_count; loss++) {
            shown += loss->from == path->from && loss->second <= second ? loss->lost : 0;
        }
        for (uint32_t i = 0; i <= second + TIMELINE_SLACK_S; i++) {
            least += i + TIMELINE_SLACK_S <= second ? books->lost_in[i] : 0;
            most += books->lost_in[i];
        }
        if (shown + doubt < least || shown > most + doubt) {
            return FAIL(&world->failure,
                        "from host %u to %u the timeline is wrong: by second %u it shows %" PRIu64
                        " lost, and not %" PRIu64 " to %" PRIu64,
                        from + 1, to + 1, second, shown, least, most);
        }
    }
    return true;
}

static bool are_same(const struct path_figures *a, const struct path_figures *b)
{
    return a->received == b->received && a->lost == b->lost && a->is_cut == b->is_cut &&
           a->fell_silent == b->fell_silent && a->delay.count == b->delay.count &&
           a->delay.p99_ns == b->delay.p99_ns && a->round_trips.p99_ns == b->round_trips.p99_ns &&
           a->unicast.lost == b->unicast.lost;
}

/* Its own row first: the others' copies are then held to that. */
static bool audit_own_row(struct test_world *world, uint32_t to, bool reaches_all,
                          const struct path_figures **cells, struct network_test_account *account)
{
    const struct network_figures *figures = &world->hosts[to].figures;
    for (const struct path_figures *path = figures->matrix;
         path < figures->matrix + figures->matrix_count; path++) {
        uint32_t from = test_host_at(&world->plan, path->from);
        if (path->to != test_host_address(to) || from == to) {
            continue;
        }
        if (from == TEST_HOSTS_MAX) {
            return FAIL(&world->failure, "host %u shows a host that is not there", to + 1);
        }
        cells[from * world->plan.host_count + to] = path;
        bool is_told = reaches_all || (world->hosts[from].phase == TEST_DONE &&
                                       lasts(&world->plan, from, to, FLOW_SIDE) &&
                                       lasts(&world->plan, to, from, FLOW_SIDE));
        if (!audit_delay(world, path, from, to, account) ||
            (is_told && !audit_loss(world, path, from, to, account)) ||
            (is_told && is_sound(&world->plan, from, to, FLOW_SIDE) &&
             !audit_timeline(world, path, from, to))) {
            return false;
        }
    }
    return true;
}

static bool audit_whole_matrix(struct test_world *world, uint32_t host,
                               const struct path_figures **cells)
{
    const struct network_figures *figures = &world->hosts[host].figures;
    uint32_t hosts = world->plan.host_count;
    uint32_t paths = 0;
    for (const struct path_figures *path = figures->matrix;
         path < figures->matrix + figures->matrix_count; path++) {
        uint32_t from = test_host_at(&world->plan, path->from);
        uint32_t to = test_host_at(&world->plan, path->to);
        const struct path_figures *own = MAX(from, to) < hosts ? cells[from * hosts + to] : NULL;
        paths += from != to;
        if (from != to && (own == NULL || !are_same(own, path))) {
            return FAIL(&world->failure, "the matrices of hosts %u and %u differ, from host %u",
                        host + 1, to + 1, from + 1);
        }
    }
    return paths == hosts * (hosts - 1) ||
           FAIL(&world->failure, "the matrix of host %u has %u paths, and not %u", host + 1, paths,
                hosts * (hosts - 1));
}

static int by_length(const void *a, const void *b)
{
    return COMPARE(*(const uint64_t *)a, *(const uint64_t *)b);
}

bool figures_audit(struct test_world *world, struct network_test_account *account)
{
    uint32_t hosts = world->plan.host_count;
    bool reaches_all = figures_can_reach_all(world);
    const struct path_figures **cells =
        REGION_ARRAY(&world->region, const struct path_figures *, (size_t)hosts *hosts);
    bool is_right = cells != NULL || FAIL(&world->failure, "out of memory");
    for (uint32_t i = 0; i < hosts * hosts; i++) {
        struct path_books *books = &world->network.books[i];
        if (books->delay_count > 0) {
            qsort(books->delays_ns, books->delay_count, sizeof *books->delays_ns, by_length);
        }
    }
    for (uint32_t host = 0; host < hosts && is_right; host++) {
        is_right = audit_own_row(world, host, reaches_all, cells, account);
    }
    for (uint32_t host = 0; host < hosts && is_right && reaches_all; host++) {
        is_right = audit_whole_matrix(world, host, cells);
        account->matrices++;
    }
    return is_right;
}
