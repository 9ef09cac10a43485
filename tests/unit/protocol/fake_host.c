/* A host made of the timer wheel and two lists. */
#include "unit/protocol/fake_host.h"

#include <criterion/criterion.h>
#include <string.h>

#define OWN_ENDPOINT endpoint_of(0x7f000001, 1)

/* Not zero, so that a protocol that takes the clock for its own age is caught. */
#define START_NS (1000 * NS_PER_S)

/* Each Criterion assertion is a message to the runner, which is too slow for every packet. */
static void *need(void *memory)
{
    if (memory == NULL) {
        abort();
    }
    return memory;
}

/* Lists double whenever their count is a power of two. */
static void *room_for_one_more(void *items, size_t count, size_t size)
{
    return (count & (count - 1)) == 0 ? need(reallocarray(items, 2 * count + 1, size)) : items;
}

static uint8_t *copy_of(const uint8_t *bytes, size_t length)
{
    return memcpy(need(malloc(MAX(length, 1U))), bytes, length);
}

static void record(struct fake_host *host, endpoint to, const uint8_t *bytes, size_t length,
                   bool resent)
{
    host->sent = room_for_one_more(host->sent, host->sent_count, sizeof *host->sent);
    host->sent[host->sent_count++] = (struct fake_packet){
        .at_ns = host->now_ns,
        .to = to,
        .resent = resent,
        .length = length,
        .bytes = copy_of(bytes, length),
    };
}

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    record(driver, to, bytes, length, false);
}

static void on_resend(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    record(driver, to, bytes, length, true);
}

static void on_arm(void *driver, const struct timer *timer)
{
    timer_wheel_arm(&((struct fake_host *)driver)->wheel, timer);
}

static void on_cancel(void *driver, uint32_t token)
{
    timer_wheel_cancel(&((struct fake_host *)driver)->wheel, token);
}

/* The session may arm timers when it hears of this, so it is told once the wheel has stopped. */
static void on_expire(void *driver, uint32_t token)
{
    struct fake_host *host = driver;
    host->expired[host->expired_count++] = token;
}

static void on_notify(void *driver, const struct event *event)
{
    struct fake_host *host = driver;
    host->events = room_for_one_more(host->events, host->event_count, sizeof *host->events);
    host->events[host->event_count++] = *event;
}

struct fake_host *fake_host_start(const struct protocol *protocol,
                                  const struct session_config *config)
{
    struct fake_host *host = need(malloc(sizeof *host));
    *host = (struct fake_host){
        .protocol = protocol, .now_ns = START_NS, .tick_ns = 10 * NS_PER_MS, .echo = true};
    host->next_tick_ns = START_NS + host->tick_ns;
    timer_wheel_init(&host->wheel, &host->region, protocol_timers_max(config), START_NS);
    host->expired = REGION_ARRAY(&host->region, uint32_t, protocol_timers_max(config));
    host->snapshot.players = REGION_ARRAY(&host->region, struct player_view, PLAYERS_MAX);
    cr_assert_not(host->region.failed);

    struct host calls = {
        .driver = host, .send = on_send, .arm = on_arm, .cancel = on_cancel, .notify = on_notify};
    struct error error = {0};
    host->session = protocol->create(config, &calls, START_NS, &error);
    cr_assert_not_null(host->session, "%s", error.text);
    return host;
}

void fake_host_stop(struct fake_host *host)
{
    host->echo = false;
    fake_host_forget(host);
    host->protocol->destroy(host->session);
    region_release(&host->region);
    free(host->sent);
    free(host->events);
    free(host);
}

enum verdict fake_host_deliver(struct fake_host *host, endpoint from, const uint8_t *bytes,
                               size_t length)
{
    uint8_t *copy = copy_of(bytes, length);
    struct packet packet = {.bytes = copy, .length = length, .from = from};
    enum verdict verdict = host->protocol->on_packet(host->session, &packet, host->now_ns);
    free(copy);
    return verdict;
}

static void deliver_echoes(struct fake_host *host)
{
    for (size_t end = host->sent_count; host->echoed < end; host->echoed++) {
        struct fake_packet packet = host->sent[host->echoed];
        if (host->echo && packet.to == EVERYONE) {
            fake_host_deliver(host, OWN_ENDPOINT, packet.bytes, packet.length);
        }
    }
}

void fake_host_run_ms(struct fake_host *host, uint64_t duration_ms)
{
    struct timer_sink sink = {.context = host, .resend = on_resend, .expire = on_expire};
    for (uint64_t ms = 0; ms < duration_ms; ms++) {
        host->now_ns += NS_PER_MS;
        deliver_echoes(host);
        host->expired_count = 0;
        timer_wheel_advance(&host->wheel, host->now_ns, &sink);
        for (uint32_t i = 0; i < host->expired_count; i++) {
            host->protocol->on_timer(host->session, host->expired[i], host->now_ns);
        }
        if (host->now_ns >= host->next_tick_ns) {
            host->next_tick_ns += host->tick_ns;
            host->phase = host->protocol->on_tick(host->session, host->now_ns);
        }
    }
}

void fake_host_input(struct fake_host *host, enum action action)
{
    host->protocol->on_input(host->session, &(struct input){.action = action}, host->now_ns);
}

const struct snapshot *fake_host_view(struct fake_host *host)
{
    snapshot_reset(&host->snapshot, host->now_ns);
    host->protocol->snapshot(host->session, &host->snapshot);
    return &host->snapshot;
}

size_t fake_host_count_events(const struct fake_host *host, enum event_kind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < host->event_count; i++) {
        count += host->events[i].kind == kind;
    }
    return count;
}

const struct event *fake_host_last_event(const struct fake_host *host, enum event_kind kind)
{
    const struct event *last = NULL;
    for (size_t i = 0; i < host->event_count; i++) {
        last = host->events[i].kind == kind ? &host->events[i] : last;
    }
    cr_assert_not_null(last, "no event of kind %d", kind);
    return last;
}

void fake_host_forget(struct fake_host *host)
{
    while (host->echoed < host->sent_count) {
        deliver_echoes(host);
    }
    for (size_t i = 0; i < host->sent_count; i++) {
        free(host->sent[i].bytes);
    }
    host->sent_count = host->echoed = host->event_count = 0;
}
