/* The receive thread's duty cycle. */
#include "engine/receive/receive_thread.h"

#include "engine/thread.h"
#include "net/address.h"
#include "net/called_addresses.h"
#include "net/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

/*
 * Out of buffers, the socket's own queue covers this long. After it, packets are too old to keep.
 */
#define STARVED_GRACE_NS (50 * NS_PER_MS)
#define STARVED_NAP_NS (400 * NS_PER_US)
#define SLOW_READ_NS (60 * NS_PER_MS) /* more than the slowest tick, which batch mode waits for */
#define CROWDED_NS (2 * NS_PER_S)

/* The extra lines keep the starts of the buffers out of one another's cache sets. */
enum {
    BUFFER_STRIDE = RECEIVE_BUFFER_BYTES + 4096 + 2 * CACHE_LINE,
    FIRST_BUFFERS = 16,
    DISCARD_BUFFERS = 8,
    BATCH_MIN = 8,
    KERNEL_BYTES_PER_READ = 1024, /* that a socket's buffer is charged besides the payload */
    POLLS_PER_YIELD = 32,
    CROWDED_PERCENT = 70, /* of a tick: three later reads in a row show a crowded machine */
};

/* Doubles them, up to what the rings hold. */
static bool add_buffers(struct receiver *receiver)
{
    uint32_t more = MIN(MAX(receiver->buffer_count, (uint32_t)FIRST_BUFFERS),
                        RECEIVE_BUFFERS_MAX - receiver->buffer_count);
    uint8_t *buffers = more > 0 ? region_take(&receiver->buffers, more, BUFFER_STRIDE) : NULL;
    for (uint32_t i = 0; i < more && buffers != NULL; i++) {
        receiver->free[receiver->free_count++] = (struct receive_room){
            buffers + (size_t)i * BUFFER_STRIDE,
            receiver->short_rooms + (size_t)receiver->buffer_count++ * SHORT_READ_BYTES};
    }
    return buffers != NULL;
}

bool receiver_init(struct receiver *receiver, struct channels *channels, struct region *region,
                   const struct sockets *sockets, const struct node_config *config,
                   struct error *error)
{
    receiver->channels = channels;
    receiver->idle = config->idle;
    receiver->turn = scramble(config->first_cpu) % 2;
    arrivals_init(&receiver->arrivals, region, config->meters_arrivals ? config->meter : NULL,
                  config->protocol->sequences);
    receiver->socket = sockets->udp.fd;
    receiver->socket_buffer_bytes = (uint64_t)sockets->udp.socket_buffer_bytes;
    receiver->called = sockets->udp.called;
    receiver->arrivals.hears_relays = config->protocol->transport == TRANSPORT_GROUP;
    receiver->arrivals.relay = config->udp.relay;
    if (sockets->streams != NULL) {
        receiver->socket = sockets->streams->epoll;
        stream_reader_init(&receiver->streams, region, sockets->streams);
    }
    receiver->free = REGION_ARRAY(region, struct receive_room, RECEIVE_BUFFERS_MAX);
    receiver->short_rooms = region_take(region, RECEIVE_BUFFERS_MAX, SHORT_READ_BYTES);
    receiver->discard = region_take(region, DISCARD_BUFFERS, BUFFER_STRIDE);
    if (region->failed || !add_buffers(receiver)) {
        return FAIL(error, "out of memory");
    }
    if (sockets->streams == NULL) {
        receiver->is_update = config->protocol->is_update;
        return fcntl(receiver->socket, F_SETFL, 0) == 0;
    }
    receiver->wake_fd = eventfd(0, EFD_CLOEXEC);
    return receiver->wake_fd >= 0 || FAIL(error, "cannot make an eventfd: %s", strerror(errno));
}

void receiver_destroy(struct receiver *receiver)
{
    if (receiver->wake_fd >= 0) {
        close(receiver->wake_fd);
    }
    region_release(&receiver->buffers);
}

void receiver_wake(struct receiver *receiver)
{
    if (receiver->wake_fd >= 0) {
        eventfd_write(receiver->wake_fd, 1);
    } else if (receiver->channels != NULL && receiver->streams.table == NULL) {
        shutdown(receiver->socket, SHUT_RD);
    }
}

static bool sleeps_in_receive(const struct receiver *receiver)
{
    return receiver->idle == IDLE_BLOCK && receiver->wake_fd < 0;
}

bool receiver_is_between_reads(const struct receiver *receiver)
{
    return !atomic_load(&receiver->is_reading) ||
           (sleeps_in_receive(receiver) && thread_is_asleep(receiver->thread_id));
}

static unsigned receive(struct receiver *receiver, struct receive_buffer *receive_buffers,
                        unsigned count, bool may_wait)
{
    atomic_store_explicit(&receiver->is_reading, true, memory_order_relaxed);
    if (receiver->streams.table != NULL) {
        return stream_reader_receive(&receiver->streams, receive_buffers, count);
    }
    return may_wait ? receive_buffers_await(receiver->socket, receive_buffers, count)
                    : receive_buffers_read(receiver->socket, receive_buffers, count);
}

static bool are_all_updates(const struct receiver *receiver,
                            const struct receive_buffer *receive_buffers, unsigned count)
{
    for (const struct receive_buffer *received = receive_buffers;
         received < receive_buffers + count; received++) {
        for (uint32_t at = 0; at < received->length; at += received->datagram_size) {
            if (!receiver->is_update(received->bytes + at,
                                     MIN(received->datagram_size, received->length - at))) {
                return false;
            }
        }
    }
    return true;
}

static void wake_simulation(struct receiver *receiver, const struct receive_buffer *receive_buffers,
                            unsigned count)
{
    if (receiver->is_update != NULL && are_all_updates(receiver, receive_buffers, count)) {
        wakeup_signal_unless_napping(&receiver->channels->simulation_wakeup);
    } else {
        wakeup_signal(&receiver->channels->simulation_wakeup);
    }
}

/* Only this thread refills buffers, so it may still read those that it has passed on. */
static void meter_arrivals(struct receiver *receiver, const struct receive_buffer *receive_buffers,
                           unsigned count, bool were_dropped)
{
    arrivals_take(&receiver->arrivals, receive_buffers, count, were_dropped);
    ip_address own_address =
        atomic_load_explicit(&receiver->channels->own_address, memory_order_relaxed);
    for (unsigned i = 0; i < count; i++) {
        if (endpoint_address(receive_buffers[i].from) != own_address) {
            atomic_store_explicit(&receiver->other_machine_heard_ns, receive_buffers[i].arrived_ns,
                                  memory_order_relaxed);
            break;
        }
    }
    if (count > 0 &&
        elapsed(receive_buffers->arrived_ns, receive_buffers->read_ns) > SLOW_READ_NS) {
        traffic_meter_add(receiver->arrivals.meter, TOTAL_SLOW_READS, 1);
    }
    atomic_store_explicit(&receiver->is_reading, false, memory_order_release);
}

/* Every buffer is with the simulation. Streams always wait, since TCP holds their senders back. */
static bool wait_or_discard(struct receiver *receiver)
{
    uint64_t now_ns = clock_now_ns();
    receiver->starved_since_ns = MIN(receiver->starved_since_ns, now_ns);
    if (now_ns - receiver->starved_since_ns < STARVED_GRACE_NS || receiver->streams.table != NULL) {
        wakeup_signal(&receiver->channels->simulation_wakeup);
        clock_sleep(STARVED_NAP_NS);
        return true;
    }
    if (receiver->buffers.failed) {
        receiver->channels->is_out_of_memory = true;
    }
    struct receive_buffer receive_buffers[DISCARD_BUFFERS];
    for (unsigned i = 0; i < DISCARD_BUFFERS; i++) {
        receive_buffers[i] =
            (struct receive_buffer){.bytes = receiver->discard + (size_t)i * BUFFER_STRIDE};
    }
    unsigned count = receive(receiver, receive_buffers, DISCARD_BUFFERS, false);
    bool has_left = atomic_load(&receiver->channels->phase) == PHASE_LEFT;
    for (unsigned i = 0; i < count && !has_left; i++) {
        counters_add(&receiver->counters, COUNT_DROPPED_RING,
                     receive_buffer_count_in(&receive_buffers[i], &receiver->counters));
    }
    meter_arrivals(receiver, receive_buffers, count, !has_left);
    if (count == 0) {
        clock_sleep(STARVED_NAP_NS);
    }
    return count == DISCARD_BUFFERS;
}

/* Returns whether the socket may hold more. */
static bool cycle(struct receiver *receiver)
{
    struct channels *channels = receiver->channels;
    for (struct receive_room room; receive_room_ring_pop(&channels->free_buffers, &room);) {
        receiver->free[receiver->free_count++] = room;
    }
    if (receiver->free_count < BATCH_MIN && !add_buffers(receiver)) {
        return wait_or_discard(receiver);
    }
    receiver->starved_since_ns = NEVER;

    struct receive_buffer receive_buffers[RECEIVE_BATCH];
    unsigned batch =
        CLAMP(2 * receiver->recent_count, (unsigned)BATCH_MIN, (unsigned)RECEIVE_BATCH);
    batch = MIN(batch, receiver->free_count);
    for (unsigned i = 0; i < batch; i++) {
        receive_buffers[i].room = receiver->free[receiver->free_count - 1 - i];
        receive_buffers[i].bytes = receive_buffers[i].room.full;
    }
    unsigned count = receive(receiver, receive_buffers, batch, sleeps_in_receive(receiver));
    receiver->free_count -= count;
    receiver->recent_count = MAX(count, receiver->recent_count - (receiver->recent_count + 7) / 8);
    called_addresses_note(receiver->called, receive_buffers, count);
    for (unsigned i = 0; i < count; i++) {
        receive_buffer_ring_push(&channels->receive_buffers,
                                 receive_buffers[i]); /* it has room for every buffer */
    }
    if (count > 0 && receiver->idle == IDLE_BLOCK) {
        wake_simulation(receiver, receive_buffers, count);
    } else if (receiver->idle == IDLE_BATCH && count == RECEIVE_BATCH) {
        wakeup_signal(&channels->simulation_wakeup); /* the socket may never run dry */
    }
    meter_arrivals(receiver, receive_buffers, count, false);
    receiver->empty_reads = count > 0 ? 0 : receiver->empty_reads + 1;
    for (unsigned i = 0; i < count; i++) {
        receiver->drained_bytes += receive_buffers[i].length + KERNEL_BYTES_PER_READ;
    }
    return count == batch;
}

/*
 * The simulation's tick follows this thread's read, so that one timer serves them both. On a
 * crowded machine it reads before every other tick, which is as seldom as it can without a backlog.
 */
static void sleep_until_next_tick(struct receiver *receiver)
{
    struct channels *channels = receiver->channels;
    uint64_t now_ns = clock_now_ns();
    bool was_late =
        elapsed(channels->next_read_ns, now_ns) > channels->tick_ns * CROWDED_PERCENT / 100;
    receiver->late_reads = was_late ? receiver->late_reads + 1 : 0;
    if (receiver->late_reads > 2) {
        receiver->crowded_until_ns = now_ns + CROWDED_NS;
    }
    uint64_t due_ns = channels_shared_tick_ns(channels, now_ns);
    if (now_ns < receiver->crowded_until_ns && due_ns / channels->tick_ns % 2 != receiver->turn) {
        due_ns += channels->tick_ns;
    }
    channels->next_read_ns = due_ns;
    wakeup_signal(&channels->simulation_wakeup);
    clock_sleep_until(due_ns);
}

/* Only while the socket's buffer would hold several times what came during the last pause. */
static bool may_gather(const struct receiver *receiver)
{
    return receiver->channels->gathers_in_socket &&
           receiver->drained_bytes < receiver->socket_buffer_bytes / 4;
}

static void idle(struct receiver *receiver)
{
    if (receiver->idle == IDLE_SPIN) {
        /* On a processor that it shares with the simulation, this thread is the one to be ready. */
        if (receiver->empty_reads % POLLS_PER_YIELD == 0) {
            sched_yield();
        }
    } else if (receiver->idle == IDLE_BATCH) {
        sleep_until_next_tick(receiver);
    } else if (receiver->wake_fd >= 0) {
        struct pollfd watched[] = {{.fd = receiver->socket, .events = POLLIN},
                                   {.fd = receiver->wake_fd, .events = POLLIN}};
        poll(watched, COUNT_OF(watched), STREAM_SWEEP_MS);
    } else if (may_gather(receiver)) {
        clock_sleep(GATHER_NS);
    }
    receiver->drained_bytes = 0;
}

void *receiver_run(void *argument)
{
    struct receiver *receiver = argument;
    receiver->thread_id = gettid();
    while (channels_are_open(receiver->channels)) {
        if (!cycle(receiver)) {
            idle(receiver);
        }
    }
    counters_add(&receiver->counters, COUNT_WAKEUPS_RECEIVE, thread_wakeups());
    return NULL;
}
