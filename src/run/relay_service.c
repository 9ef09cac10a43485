/* The relay's sockets, and its thread's duty cycle: read, forward, flush, and now and then tidy. */
#include "run/relay_service.h"

#include "base/text/text.h"
#include "control/network_test/size_prober.h"
#include "control/relay/server.h"
#include "control/side_channel/codec.h"
#include "engine/between_threads/channels.h"
#include "engine/thread.h"
#include "net/address.h"
#include "net/batch_sender.h"
#include "net/bundle.h"
#include "net/called_addresses.h"
#include "net/clock.h"
#include "net/interfaces/link_watch.h"

#include <poll.h>
#include <sched.h>

enum relay_socket {
    LAN_GAME = RELAY_GAME,
    LAN_SIDE = RELAY_SIDE,
    MEMBERS,
    LAN_OUT, /* its port tells the relay's own datagrams from those of players on this machine */
    RELAY_SOCKETS,
};

enum {
    EVENTS = 511,
    ALWAYS_WHOLE_BYTES = 256, /* more than any game's own packet */
};

struct relay_service {
    struct region region;
    struct node_config config;
    struct udp_socket sockets[RELAY_SOCKETS];
    struct link_watch watches[LAN_SIDE + 1];
    struct sender to_members;
    struct sender to_lan;
    struct relay relay;
    struct receive_buffer reads[RECEIVE_BATCH];
    struct histogram wire_to_applied_ns;
    pthread_t thread;
    bool has_thread;
    bool forbids_fragments; /* toward members, for now */
    bool keeps_marks;

    /* Shared with the thread that started it. */
    struct event_ring events;
    struct counters counters;
    _Atomic uint32_t members;
    _Atomic bool carries_seals;
    _Atomic bool stopping;
    pthread_mutex_t lan_lock;
    struct udp_config lan; /* a copy of that of LAN_GAME */
};

/* A padded datagram, or a probe of its size, must not get through in fragments. Others may. */
static bool is_test_of_size(const uint8_t *bytes, size_t length)
{
    length -= origin_trailer_length(bytes, length);
    length -= seal_is_present(bytes, length) ? SEAL_BYTES : 0;
    return length > ALWAYS_WHOLE_BYTES && !bundle_is_present(bytes, length) &&
           (!side_is_present(bytes, length) || size_prober_is_probe(bytes, length));
}

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    struct relay_service *service = driver;
    const struct relay_terms *terms = &service->relay.terms;
    bool is_for_lan = to == terms->group || to == terms->side_group;
    struct sender *sender = is_for_lan ? &service->to_lan : &service->to_members;
    if (!is_for_lan && is_test_of_size(bytes, length) != service->forbids_fragments) {
        sender_flush(sender);
        service->forbids_fragments = !service->forbids_fragments;
        udp_forbid_fragments(&service->sockets[MEMBERS], service->forbids_fragments);
    }
    if (service->keeps_marks) {
        sender->dscp = service->relay.queue.dscp;
    }
    sender_add(sender, to, bytes, length);
}

static void on_notify(void *driver, const struct event *event)
{
    struct relay_service *service = driver;
    counters_add(&service->counters, COUNT_EVENTS_DROPPED,
                 !event_ring_push(&service->events, *event));
}

static bool is_our_own(const struct relay_service *service, endpoint from)
{
    return from == endpoint_of(service->sockets[LAN_GAME].config.interface.address,
                               endpoint_port(service->sockets[LAN_OUT].config.local));
}

/* Forwards up to `limit` reads from one socket, and returns how many there were. */
static unsigned forward(struct relay_service *service, enum relay_socket socket, unsigned limit)
{
    unsigned count = receive_buffers_read(service->sockets[socket].fd, service->reads, limit);
    uint32_t datagrams[RECEIVE_BATCH] = {0};
    called_addresses_note(service->sockets[socket].called, service->reads, count);
    for (unsigned i = 0; i < count; i++) {
        const struct receive_buffer *read = &service->reads[i];
        if (socket == MEMBERS || !is_our_own(service, read->from)) {
            datagrams[i] = receive_buffer_count_in(read, &service->counters);
        }
        service->relay.queue.dscp = read->dscp;
        for (uint32_t at = 0, left = datagrams[i]; left > 0; left--, at += read->datagram_size) {
            struct packet packet = {read->bytes + at, MIN(read->datagram_size, read->length - at),
                                    read->from};
            enum verdict verdict =
                socket == MEMBERS ? relay_on_packet(&service->relay, &packet, read->read_ns)
                                  : relay_on_lan_packet(&service->relay, &packet,
                                                        (enum relay_channel)socket, read->read_ns);
            counters_add(&service->counters, verdict_counter(verdict), 1);
        }
    }
    relay_flush(&service->relay);
    uint64_t applied_ns = clock_now_ns();
    for (unsigned i = 0; i < count; i++) {
        if (datagrams[i] > 0) {
            histogram_record(&service->wire_to_applied_ns,
                             elapsed(service->reads[i].arrived_ns, applied_ns), datagrams[i]);
        }
    }
    sender_flush(&service->to_members);
    sender_flush(&service->to_lan);
    return count;
}

static struct relay_terms terms_of(const struct relay_service *service,
                                   const struct udp_config *lan)
{
    ip_address group = endpoint_address(lan->group);
    return (struct relay_terms){.game = service->config.protocol,
                                .group = lan->group,
                                .side_group = side_group(group, !address_is_multicast(group)),
                                .lan_address = lan->interface.address,
                                .lan_netmask = lan->interface.netmask};
}

/* The other two sockets on the LAN go where the game's has gone. A failure is tried again. */
static void follow_lan(struct relay_service *service)
{
    const struct udp_config *lan = &service->sockets[LAN_GAME].config;
    struct relay_terms terms = terms_of(service, lan);
    udp_follow(&service->sockets[LAN_SIDE], &lan->interface, terms.side_group);
    udp_follow(&service->sockets[LAN_OUT], &lan->interface, terms.group);
    relay_move(&service->relay, &terms);
    pthread_mutex_lock(&service->lan_lock);
    service->lan = *lan;
    pthread_mutex_unlock(&service->lan_lock);
}

static void tick(struct relay_service *service, uint64_t now_ns)
{
    struct note news;
    relay_expire_members(&service->relay, now_ns);
    service->members = service->relay.members.count;
    service->carries_seals = service->relay.carries_seals;
    link_watch_poll(&service->watches[LAN_SIDE], &service->sockets[LAN_SIDE], 0, now_ns, &news);
    if (link_watch_poll(&service->watches[LAN_GAME], &service->sockets[LAN_GAME], 0, now_ns,
                        &news)) {
        host_notice(&service->relay.host, "%s", news.text);
    }
    follow_lan(service);
}

/* A report of the side channel is forwarded after the game's datagrams that it counts. */
static bool cycle(struct relay_service *service, uint64_t until_ns)
{
    struct pollfd watched[MEMBERS + 1];
    for (int i = 0; i <= MEMBERS; i++) {
        watched[i] = (struct pollfd){.fd = service->sockets[i].fd, .events = POLLIN};
    }
    uint64_t wait_ns = service->config.idle == IDLE_BLOCK ? elapsed(clock_now_ns(), until_ns) : 0;
    if (clock_poll(watched, COUNT_OF(watched), wait_ns) <= 0) {
        return false;
    }
    if (watched[MEMBERS].revents & POLLERR) {
        socket_forget_errors(watched[MEMBERS].fd);
    }
    if (watched[MEMBERS].revents != 0) {
        forward(service, MEMBERS, RECEIVE_BATCH);
    }
    if ((watched[LAN_GAME].revents | watched[LAN_SIDE].revents) != 0 &&
        forward(service, LAN_GAME, RECEIVE_BATCH) < RECEIVE_BATCH &&
        watched[LAN_SIDE].revents != 0) {
        forward(service, LAN_SIDE, 1);
    }
    return true;
}

static void *serve(void *argument)
{
    struct relay_service *service = argument;
    uint64_t tick_ns = NS_PER_S / service->config.tick_hz;
    for (uint64_t due_ns = clock_now_ns(); !service->stopping;) {
        bool has_worked = cycle(service, due_ns);
        uint64_t now_ns = clock_now_ns();
        if (now_ns >= due_ns) {
            uint64_t missed = (now_ns - due_ns) / tick_ns;
            counters_add(&service->counters, COUNT_TICKS, missed + 1);
            counters_add(&service->counters, COUNT_TICKS_LATE, missed);
            due_ns += (missed + 1) * tick_ns;
            tick(service, now_ns);
        } else if (!has_worked && service->config.idle == IDLE_BATCH) {
            clock_sleep_until(due_ns);
        } else if (!has_worked) {
            sched_yield();
        }
    }
    counters_add(&service->counters, COUNT_WAKEUPS_RECEIVE, thread_wakeups());
    return NULL;
}

/* Members may come from any network, in either family, unless the relay is kept to loopback. */
static bool open_sockets(struct relay_service *service, endpoint side, struct error *error)
{
    struct udp_config lan = service->config.udp;
    bool is_local = lan.interface.kind == INTERFACE_LOOPBACK && !lan.may_roam;
    struct udp_config configs[RELAY_SOCKETS] = {lan, lan, lan, lan};
    configs[LAN_SIDE].may_roam = false;
    configs[LAN_SIDE].group = side;
    configs[LAN_OUT].only_sends = true;
    configs[MEMBERS].local =
        endpoint_of(is_local ? lan.interface.address : 0, endpoint_port(lan.group));
    configs[MEMBERS].group = 0;
    configs[MEMBERS].is_unicast = configs[MEMBERS].shares_port = true;
    bool is_open = true;
    for (int i = RELAY_SOCKETS - 1; i >= 0; i--) {
        service->sockets[i].fd = -1;
        is_open = is_open && udp_open(&service->sockets[i], &configs[i], error);
    }
    return is_open;
}

static bool assemble(struct relay_service *service, struct error *error)
{
    struct relay_terms terms = terms_of(service, &service->config.udp);
    if (!open_sockets(service, terms.side_group, error)) {
        return false;
    }
    sender_init(&service->to_members, &service->sockets[MEMBERS], &service->counters);
    sender_init(&service->to_lan, &service->sockets[LAN_OUT], &service->counters);
    event_ring_init(&service->events, &service->region, EVENTS);
    relay_init(&service->relay, &service->region, &terms,
               &(struct host){.driver = service, .send = on_send, .notify = on_notify},
               service->config.session.identity_seed);
    for (int i = 0; i < RECEIVE_BATCH; i++) {
        service->reads[i].bytes = region_take(&service->region, 1, RECEIVE_BUFFER_BYTES);
    }
    service->has_thread =
        (!service->region.failed || FAIL(error, "out of memory")) &&
        thread_start(&service->thread, "relay", THREAD_STACK_BYTES, serve, service, error);
    return service->has_thread;
}

struct relay_service *relay_service_start(const struct node_config *config, bool keeps_marks,
                                          struct error *error)
{
    struct region region = {0};
    struct relay_service *service = REGION_ARRAY(&region, struct relay_service, 1);
    if (service == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    service->region = region;
    service->config = *config;
    service->keeps_marks = keeps_marks;
    service->lan = config->udp;
    service->watches[LAN_GAME].leads = true;
    pthread_mutex_init(&service->lan_lock, NULL);
    if (!assemble(service, error)) {
        relay_service_stop(service, NULL);
        return NULL;
    }
    return service;
}

void relay_service_stop(struct relay_service *service, struct measures *into)
{
    service->stopping = true;
    if (service->has_thread) {
        pthread_join(service->thread, NULL);
    }
    if (into != NULL) {
        relay_service_add_counts(service, &into->counts);
        histogram_merge(&into->timings_ns[TIMING_WIRE_TO_APPLIED], &service->wire_to_applied_ns);
    }
    for (int i = 0; i < RELAY_SOCKETS; i++) {
        udp_close(&service->sockets[i]);
    }
    pthread_mutex_destroy(&service->lan_lock);
    region_release(&service->region);
}

const struct udp_socket *relay_service_socket(const struct relay_service *service)
{
    return &service->sockets[MEMBERS];
}

struct udp_config relay_service_lan(struct relay_service *service)
{
    pthread_mutex_lock(&service->lan_lock);
    struct udp_config lan = service->lan;
    pthread_mutex_unlock(&service->lan_lock);
    return lan;
}

void relay_service_add_counts(const struct relay_service *service, struct counts *into)
{
    counts_add_live(into, &service->counters);
    into->of[COUNT_DROPPED_SOCKET] += udp_kernel_drops(&service->sockets[MEMBERS]);
    into->of[COUNT_DROPPED_SOCKET] += udp_kernel_drops(&service->sockets[LAN_GAME]);
}

/* It reads no game's packet, so it cannot say who is playing. */
struct game_listing relay_service_listing(const struct relay_service *service)
{
    struct game_listing listing = {.is_relay = true,
                                   .is_private = service->carries_seals,
                                   .free_seats = (uint16_t)(RELAY_MEMBERS_MAX - service->members)};
    text_copy(listing.protocol, sizeof listing.protocol, service->config.protocol->name);
    return listing;
}

bool relay_service_next_event(struct relay_service *service, struct event *event)
{
    return event_ring_pop(&service->events, event);
}
