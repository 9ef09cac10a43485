/* The steps of unwrapping that most datagrams do not need. */
#include "net/datagram_reader.h"

#include "net/clock.h"

void datagram_reader_impair(struct datagram_reader *reader, struct region *region,
                            const struct faults *faults, uint64_t seed, uint32_t capacity)
{
    reader->faults = *faults;
    reader->fault_state.random = random_seeded(seed);
    if (faults_any(faults)) {
        delay_line_init(&reader->delayed, region, capacity);
    }
}

static void begin_run(struct datagram_reader *reader, const struct receive_buffer *run)
{
    reader->run = *run;
    reader->run_left = receive_buffer_count_in(run, reader->counters);
    reader->was_relayed = run->trailer_bytes > 0;
}

void datagram_reader_take(struct datagram_reader *reader, const struct receive_buffer *received)
{
    reader->arrived_ns = reader->released_ns = received->arrived_ns;
    reader->is_plain =
        reader->key_count == 0 && reader->on_wire == NULL && !faults_any(&reader->faults);
    if (reader->hears_relays && read_is_relayed(received, reader->relay)) {
        reader->rest = *received;
    } else {
        begin_run(reader, received);
    }
}

bool datagram_reader_receive(struct datagram_reader *reader, int fd, uint8_t *room)
{
    struct receive_buffer received = {0};
    received.bytes = room;
    bool has_read = fd >= 0 && receive_buffers_read(fd, &received, 1) > 0;
    if (has_read) {
        datagram_reader_take(reader, &received);
    }
    return has_read;
}

bool datagram_reader_release(struct datagram_reader *reader, uint64_t now_ns)
{
    struct held held;
    if (!delay_line_pop(&reader->delayed, now_ns, &held)) {
        return false;
    }
    reader->arrived_ns = held.since_ns;
    reader->released_ns = held.due_ns;
    reader->was_relayed = held.label;
    reader->run = (struct receive_buffer){.bytes = (uint8_t *)held.bytes,
                                          .length = held.length,
                                          .datagram_size = held.length,
                                          .from = held.from};
    reader->run_left = 1;
    reader->is_released = true;
    reader->is_plain = false;
    return true;
}

static bool unseal(struct datagram_reader *reader, struct packet *packet)
{
    bool is_sealed = seal_is_present(packet->bytes, packet->length);
    reader->seal = !is_sealed ? SEAL_ABSENT : reader->trusts_seals ? SEAL_GOOD : SEAL_WRONG_KEY;
    for (size_t i = 0; i < reader->key_count && reader->seal == SEAL_WRONG_KEY; i++) {
        reader->seal = seal_check(&reader->keys[i], packet->bytes, packet->length,
                                  clock_wall_ns() / NS_PER_MS);
    }
    packet->length -= is_sealed ? SEAL_BYTES : 0;
    return is_sealed ? reader->seal == SEAL_GOOD : reader->key_count == 0;
}

/* A bundle that does not add up goes on whole, and every protocol then finds it malformed. */
enum unwrapped datagram_reader_open(struct datagram_reader *reader, struct packet *packet)
{
    if (!unseal(reader, packet)) {
        counters_add(reader->counters,
                     reader->seal <= SEAL_WRONG_KEY ? COUNT_UNAUTHENTIC : COUNT_REPLAYED, 1);
        return UNWRAPPED_UNAUTHENTIC;
    }
    if (bundle_open(&reader->bundle_left, packet->bytes, packet->length)) {
        counters_add(reader->counters, COUNT_BUNDLES_RECEIVED, 1);
        reader->bundle = *packet;
        bundle_next(&reader->bundle_left, &packet->bytes, &packet->length);
    }
    return UNWRAPPED_PACKET;
}

/* Returns whether the datagram goes on at once. Otherwise it is lost, or waits in the delay line.
 */
static bool impair(struct datagram_reader *reader, const struct packet *datagram)
{
    uint64_t delays_ns[2];
    unsigned copies = faults_judge(&reader->faults, &reader->fault_state, delays_ns);
    if (copies == 1 && delays_ns[0] == 0 && reader->delayed.count == 0) {
        return true;
    }
    if (copies == 0) {
        uint32_t packets = MAX(bundle_count(datagram->bytes, datagram->length), 1U);
        counters_add(reader->counters, COUNT_RECEIVED, packets - 1);
        counters_add(reader->counters, COUNT_INJECTED_LOSS, packets);
        metered_host_add(traffic_meter_host(reader->meter, endpoint_address(datagram->from)),
                         HOST_INJECTED_LOSS, 1);
    }
    counters_add(reader->counters, COUNT_INJECTED_COPIES, copies > 1);
    for (unsigned i = 0; i < copies; i++) {
        struct held held = {.due_ns = reader->arrived_ns + delays_ns[i],
                            .since_ns = reader->arrived_ns,
                            .from = datagram->from,
                            .label = reader->was_relayed,
                            .length = (uint32_t)datagram->length,
                            .bytes = datagram->bytes};
        if (!delay_line_push(&reader->delayed, held)) {
            counters_add(reader->counters, COUNT_DROPPED_RING, 1);
        }
    }
    return false;
}

enum unwrapped datagram_reader_advance(struct datagram_reader *reader, struct packet *packet)
{
    for (;;) {
        while (reader->run_left > 0) {
            *packet = datagram_reader_cut(reader);
            if (reader->is_released) {
                reader->is_released = false;
                return datagram_reader_open(reader, packet);
            }
            if (reader->on_wire != NULL) {
                reader->on_wire(reader->context,
                                &(struct datagram){packet->bytes, packet->length, packet->from,
                                                   reader->address, reader->arrived_ns});
            }
            if (!faults_any(&reader->faults) || impair(reader, packet)) {
                return datagram_reader_open(reader, packet);
            }
        }
        struct receive_buffer run;
        switch (read_next_run(&reader->rest, reader->relay, &run)) {
        case RUN_END:
            return UNWRAPPED_NOTHING;
        case RUN_GAME:
            begin_run(reader, &run);
            break;
        case RUN_CONTROL:
            *packet = (struct packet){run.bytes, run.length, run.from};
            return UNWRAPPED_RELAY_MESSAGE;
        case RUN_FOREIGN:
            counters_add(reader->counters, COUNT_IGNORED,
                         receive_buffer_count_in(&run, reader->counters));
            break;
        }
    }
}
