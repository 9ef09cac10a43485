/* A real node's accounting, with a protocol that the test can stall. */
#include "engine/node.h"

#include "net/batch_sender.h"
#include "unit/net/loopback.h"

#include <criterion/criterion.h>

enum {
    VERDICTS = VERDICT_REFUSED + 1
};

static atomic_bool stalled;
static atomic_bool has_taken_a_packet;
static enum phase phase = PHASE_JOINING;
static struct node *node;
static struct udp_socket udp;
static struct counters sent;
static struct sender sender;

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    (void)config, (void)host, (void)now_ns, (void)error;
    return &stalled;
}

static void destroy(void *session)
{
    (void)session;
}

/* A packet is one byte: the verdict that it wants. */
static enum verdict on_packet(void *session, const struct packet *packet, uint64_t now_ns)
{
    (void)session, (void)now_ns;
    has_taken_a_packet = true;
    while (stalled) {
        clock_sleep(NS_PER_MS);
    }
    return packet->bytes[0];
}

static enum phase on_tick(void *session, uint64_t now_ns)
{
    (void)session, (void)now_ns;
    return phase;
}

static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    (void)session, (void)now_ns;
    phase = input->action == ACTION_LEAVE ? PHASE_LEFT : phase;
}

static void fill_snapshot(const void *session, struct snapshot *snapshot)
{
    (void)session, (void)snapshot;
}

static const struct protocol stalling = {.create = create,
                                         .destroy = destroy,
                                         .on_packet = on_packet,
                                         .on_tick = on_tick,
                                         .on_input = on_input,
                                         .snapshot = fill_snapshot};

static void start(bool no_offload)
{
    struct node_config config = {
        .protocol = &stalling, .udp = loopback_config(), .tick_hz = TICK_HZ_DEFAULT};
    config.udp.no_offload = no_offload;
    struct error error = {0};
    node = node_start(&config, &error);
    cr_assert(node != NULL && udp_open(&udp, &config.udp, &error), "%s", error.text);
    sender_init(&sender, &udp, &sent);
}

static void tear_down(void)
{
    stalled = false;
    if (node != NULL) {
        node_stop(node, NULL);
        udp_close(&udp);
    }
}

static void send_each_verdict(unsigned times)
{
    for (unsigned i = 0; i < times * VERDICTS; i++) {
        sender_add(&sender, 0, &(uint8_t){(uint8_t)(i % VERDICTS)}, 1);
    }
    sender_flush(&sender);
}

static struct counts counts_now(void)
{
    struct counts counts = {0};
    node_add_counts(node, &counts);
    return counts;
}

static uint64_t accounted_for(struct counts counts)
{
    uint64_t total = counts_dropped(&counts);
    for (unsigned verdict = 0; verdict < VERDICTS; verdict++) {
        total += counts.of[verdict_counter(verdict)];
    }
    return total;
}

static struct counts counts_at_rest(void)
{
    uint64_t since_ns = clock_now_ns();
    while (accounted_for(counts_now()) < sent.of[COUNT_SENT]) {
        cr_assert(keep_waiting(since_ns));
    }
    return counts_now();
}

TestSuite(node, .fini = tear_down);

Test(node, counts_each_packet_of_a_batch_under_its_verdict)
{
    start(false);
    send_each_verdict(20);
    struct counts counts = counts_at_rest();
    cr_assert_eq(counts.of[COUNT_RECEIVED], 20 * VERDICTS);
    for (unsigned verdict = 0; verdict < VERDICTS; verdict++) {
        cr_assert_eq(counts.of[verdict_counter(verdict)], 20);
    }
}

Test(node, counts_every_packet_that_it_drops_while_its_protocol_stalls)
{
    stalled = true;
    start(true);
    for (uint64_t since_ns = clock_now_ns(); counts_now().of[COUNT_DROPPED_RING] == 0;) {
        send_each_verdict(10);
        cr_assert(keep_waiting(since_ns));
    }
    stalled = false;
    struct counts counts = counts_at_rest();
    cr_assert_eq(accounted_for(counts), sent.of[COUNT_SENT]);
    cr_assert_eq(counts.of[COUNT_RECEIVED] + counts.of[COUNT_DROPPED_SOCKET], sent.of[COUNT_SENT]);
}

Test(node, counts_what_it_left_waiting_as_a_backlog_but_not_what_came_after_it_left)
{
    static struct measures measures;
    stalled = true;
    start(true);
    sender_add(&sender, 0, &(uint8_t){0}, 1);
    sender_flush(&sender);
    for (uint64_t since_ns = clock_now_ns(); !has_taken_a_packet;) {
        cr_assert(keep_waiting(since_ns));
    }
    send_each_verdict(2);
    clock_sleep(10 * NS_PER_S / TICK_HZ_DEFAULT); /* the wait that is to be found */
    node_input(node, (struct input){.action = ACTION_LEAVE});
    stalled = false;
    for (uint64_t since_ns = clock_now_ns(); node_phase(node) != PHASE_LEFT;) {
        cr_assert(keep_waiting(since_ns));
    }
    send_each_verdict(1);
    node_stop(node, &measures);
    node = NULL;
    udp_close(&udp);
    cr_assert_eq(measures.counts.of[COUNT_RECEIVED], 1);
    cr_assert_eq(measures.backlog.unread, 2 * VERDICTS);
    cr_assert(measures.backlog.overdue == 1 + 2 * VERDICTS && backlog_is_found(&measures.backlog));
}
