/* Gives each session its share of the node, and fans packets, ticks and input out to them all. */
#include "engine/simulation/session_set.h"

#include "engine/simulation/stream_delivery.h"

/* Each session that enters costs all the others a record, so they enter this far apart. */
#define ENTRY_SPACING_NS (2 * NS_PER_MS)

/* For each session, the least time between two rounds of their delay lines. */
#define RELEASE_ROUND_NS (8 * NS_PER_US)

enum {
    RELEASED_AT_A_TIME = 512 /* from one delay line */
};

#define EACH_SESSION(each, set)                                                                    \
    for (struct hosted_session * (each) = (set)->sessions;                                         \
         (each) < (set)->sessions + (set)->count; (each)++)

/* A session's host: the node's, with timer tokens of its own */

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    host_send(((struct hosted_session *)driver)->host, to, bytes, length);
}

static void on_arm(void *driver, const struct timer *timer)
{
    const struct hosted_session *hosted = driver;
    struct timer shifted = *timer;
    shifted.token += hosted->first_token;
    host_arm(hosted->host, &shifted);
}

static void on_cancel(void *driver, uint32_t token)
{
    const struct hosted_session *hosted = driver;
    host_cancel(hosted->host, hosted->first_token + token);
}

static void on_notify(void *driver, const struct event *event)
{
    struct hosted_session *hosted = driver;
    node_record_take(&hosted->record, event);
    if (hosted->first_token == 0 || !event_is_observation(event)) {
        host_notify(hosted->host, event);
    }
}

static endpoint on_connect(void *driver, endpoint to)
{
    return host_connect(((struct hosted_session *)driver)->host, to);
}

static void on_close(void *driver, endpoint stream)
{
    host_close(((struct hosted_session *)driver)->host, stream);
}

/* Setting up */

uint32_t session_set_size(const struct node_config *config)
{
    return config->is_independent ? MAX(config_local_players(&config->session), 1U) : 1;
}

static struct session_config share_of(const struct node_config *config, uint32_t index)
{
    if (session_set_size(config) == 1) {
        return config->session;
    }
    struct session_config share = config_single(&config->session, index);
    share.entry_delay_ns = index * ENTRY_SPACING_NS;
    share.waits_to_join = index > 0 && config->protocol->admits_one_at_a_time;
    return share;
}

uint32_t session_set_timers_max(const struct node_config *config)
{
    struct session_config first = share_of(config, 0);
    return session_set_size(config) * protocol_timers_max(&first);
}

void session_set_init(struct session_set *set, struct region *region,
                      const struct node_config *config, const struct udp_config *udp,
                      const struct host *host, struct counters *counters,
                      struct latency_meter *latency_meter)
{
    uint32_t count = session_set_size(config);
    *set = (struct session_set){.config = config,
                                .protocol = config->protocol,
                                .host = *host,
                                .sessions = REGION_ARRAY(region, struct hosted_session, count),
                                .timers_each = session_set_timers_max(config) / count,
                                .delayed_ns = NEVER};
    struct seal_memo *memo =
        count > 1 && udp->has_key ? REGION_ARRAY(region, struct seal_memo, 1) : NULL;
    struct node_config own = *config;
    for (; set->count < count && !region->failed; set->count++) {
        struct hosted_session *hosted = &set->sessions[set->count];
        struct host its = {hosted, on_send, on_arm, on_cancel, on_notify, on_connect, on_close};
        own.session = share_of(config, set->count);
        hosted->host = &set->host;
        hosted->first_token = set->count * set->timers_each;
        hosted->record = config_new_record(&own.session);
        delivery_init(&hosted->delivery, region, &own, udp, &its, counters, latency_meter);
        hosted->delivery.seals.memo = memo;

        own.tap.on_wire = NULL;
        own.meters_arrivals = false;
        latency_meter = NULL;
    }
}

bool session_set_create(struct session_set *set, uint64_t now_ns, struct error *error)
{
    for (uint32_t i = 0; i < set->count; i++) {
        struct delivery *delivery = &set->sessions[i].delivery;
        struct session_config share = share_of(set->config, i);
        delivery->session = set->protocol->create(&share, &delivery->host, now_ns, error);
        if (delivery->session == NULL) {
            return false;
        }
    }
    return true;
}

void session_set_destroy(struct session_set *set)
{
    for (uint32_t i = 0; i < set->count && set->sessions[i].delivery.session != NULL; i++) {
        set->protocol->destroy(set->sessions[i].delivery.session);
    }
}

/* Fanning out */

static uint32_t release_delayed(struct session_set *set, struct delivery *delivery, uint64_t now_ns)
{
    uint32_t packets = 0;
    if (delay_line_next_ns(&delivery->reader.delayed) <= now_ns) {
        packets = delivery->streams != NULL
                      ? stream_delivery_release_delayed(delivery, RELEASED_AT_A_TIME, now_ns)
                      : delivery_release_delayed(delivery, RELEASED_AT_A_TIME, now_ns);
    }
    set->delayed_ns = MIN(set->delayed_ns, delay_line_next_ns(&delivery->reader.delayed));
    return packets;
}

/* One session takes a whole read before the next begins, so that its tables stay in the cache. */
uint32_t session_set_take(struct session_set *set, const struct receive_buffer *received,
                          const uint8_t *upcoming, uint64_t now_ns)
{
    uint32_t packets = 0;
    EACH_SESSION(hosted, set) {
        struct delivery *delivery = &hosted->delivery;
        packets += delivery->streams != NULL
                       ? stream_delivery_take(delivery, received, now_ns)
                       : delivery_take_datagrams(delivery, received, upcoming, now_ns);
        packets += release_delayed(set, delivery, now_ns);
    }
    return packets;
}

void session_set_take_own(struct session_set *set, const uint8_t *bytes, size_t length,
                          uint64_t now_ns)
{
    struct delivery *delivery = session_set_first(set);
    delivery_take_own(delivery, bytes, length, now_ns);
    set->delayed_ns = delay_line_next_ns(&delivery->reader.delayed);
}

uint32_t session_set_release_delayed(struct session_set *set, uint64_t now_ns)
{
    uint32_t packets = 0;
    if (now_ns >= set->delayed_ns) {
        set->delayed_ns = NEVER;
        EACH_SESSION(hosted, set) {
            packets += release_delayed(set, &hosted->delivery, now_ns);
        }
        set->delayed_ns = MAX(set->delayed_ns, now_ns + (set->count - 1) * RELEASE_ROUND_NS);
    }
    return packets;
}

uint64_t session_set_count_delayed(const struct session_set *set)
{
    uint64_t count = 0;
    EACH_SESSION(hosted, set) {
        count += hosted->delivery.reader.delayed.count;
    }
    return count;
}

void session_set_on_timer(struct session_set *set, uint32_t token, uint64_t now_ns)
{
    set->protocol->on_timer(set->sessions[token / set->timers_each].delivery.session,
                            token % set->timers_each, now_ns);
}

void session_set_on_input(struct session_set *set, const struct input *input, uint64_t now_ns)
{
    EACH_SESSION(hosted, set) {
        if (input->action == ACTION_SETTLE) {
            hosted->delivery.reader.faults = (struct faults){0};
        }
        set->protocol->on_input(hosted->delivery.session, input, now_ns);
    }
}

void session_set_send_updates(struct session_set *set, uint32_t count, uint64_t now_ns)
{
    for (uint32_t left = MIN(set->count, count); left > 0; left--) {
        uint32_t share = count / left;
        set->protocol->send_updates(set->sessions[set->next_updater].delivery.session, share,
                                    now_ns);
        set->next_updater = (set->next_updater + 1) % set->count;
        count -= share;
    }
}

void session_set_rest_robots(struct session_set *set, bool rests)
{
    EACH_SESSION(hosted, set) {
        set->protocol->rest_robots(hosted->delivery.session, rests);
    }
}

/* Sessions that asked together would only refuse one another. */
static void let_next_join(struct session_set *set, uint64_t now_ns)
{
    if (set->protocol->admits_one_at_a_time && set->joiner + 1 < set->count &&
        set->sessions[set->joiner].phase == PHASE_PLAYING) {
        set->protocol->on_input(set->sessions[++set->joiner].delivery.session,
                                &(struct input){.action = ACTION_START}, now_ns);
    }
}

enum phase session_set_on_tick(struct session_set *set, uint64_t now_ns)
{
    let_next_join(set, now_ns);
    enum phase earliest = PHASE_LEFT;
    bool has_failed = false;
    EACH_SESSION(hosted, set) {
        hosted->phase = set->protocol->on_tick(hosted->delivery.session, now_ns);
        earliest = MIN(earliest, hosted->phase);
        has_failed = has_failed || hosted->phase == PHASE_FAILED;
    }
    return has_failed ? PHASE_FAILED : earliest;
}
