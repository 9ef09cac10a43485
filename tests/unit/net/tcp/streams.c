/* The stream reader and writer on loopback, with a plain socket at the far end. */
#include "net/address.h"
#include "net/tcp/stream_reader.h"
#include "net/tcp/stream_writer.h"
#include "unit/net/loopback.h"

#include <criterion/criterion.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/ioctl.h>

#define LOOPBACK 0x7f000001

static struct region region;
static struct stream_table table;
static struct stream_reader reader;
static struct stream_writer writer;
static struct counters counters;
static struct receive_buffer receive_buffers[4];
static int far_end;
static endpoint stream;

static unsigned receive(void)
{
    return stream_reader_receive(&reader, receive_buffers, COUNT_OF(receive_buffers));
}

static unsigned await_receive_buffers(void)
{
    unsigned count = 0;
    for (uint64_t since_ns = clock_now_ns(); count == 0 && keep_waiting(since_ns);) {
        count = receive();
    }
    cr_assert_gt(count, 0);
    return count;
}

static int near_end(void)
{
    return table.slots[stream_slot_of(stream)].fd;
}

/* The buffers are small, so that the kernel soon takes only part of a write. */
static void call(void)
{
    union socket_address address;
    socklen_t length = endpoint_to_socket(table.local, &address);
    far_end = socket(AF_INET, SOCK_STREAM, 0);
    socket_set(far_end, IPPROTO_TCP, TCP_NODELAY, 1);
    socket_set(far_end, SOL_SOCKET, SO_RCVBUF, 8192);
    cr_assert_eq(connect(far_end, &address.any, length), 0);
    for (uint64_t since_ns = clock_now_ns();
         table.slots[STREAMS_OUTGOING].name == 0 && keep_waiting(since_ns);) {
        cr_assert_eq(receive(), 0);
    }
    stream = table.slots[STREAMS_OUTGOING].name;
    socket_set(near_end(), SOL_SOCKET, SO_SNDBUF, 4096);
}

static void set_up(void)
{
    struct error error;
    cr_assert(stream_table_open(&table, endpoint_of(LOOPBACK, 0), &error), "%s", error.text);
    stream_reader_init(&reader, &region, &table);
    stream_writer_init(&writer, &region, &table, &counters);
    for (size_t i = 0; i < COUNT_OF(receive_buffers); i++) {
        receive_buffers[i].bytes = region_take(&region, 1, RECEIVE_BUFFER_BYTES);
    }
    call();
}

static void tear_down(void)
{
    close(far_end);
    stream_table_close(&table);
    region_release(&region);
}

TestSuite(streams, .init = set_up, .fini = tear_down);

/* Returns once the bytes wait to be read. */
static void say(const void *bytes, int length)
{
    cr_assert_eq(write(far_end, bytes, length), length);
    int waiting = 0;
    for (uint64_t since_ns = clock_now_ns(); waiting < length && keep_waiting(since_ns);) {
        ioctl(near_end(), FIONREAD, &waiting);
    }
}

static void expect_frames(const struct receive_buffer *received, const void *bytes, size_t length)
{
    cr_assert(received->from == stream && received->length == length);
    cr_assert_arr_eq(received->bytes, bytes, length);
}

static void expect_closure(const struct receive_buffer *received, enum closure expected)
{
    enum closure closure = received->closure;
    cr_assert(received->from == stream && received->length == 0);
    cr_assert(stream_writer_finish(&writer, stream, &closure));
    cr_assert_eq(closure, expected);
}

Test(streams, do_not_delay_small_frames)
{
    int no_delay = 0;
    getsockopt(near_end(), IPPROTO_TCP, TCP_NODELAY, &no_delay, &(socklen_t){sizeof no_delay});
    cr_assert(no_delay);
}

Test(streams, deliver_a_frame_only_when_its_last_byte_has_come)
{
    static const char frame[] = "\0\3one";
    for (int i = 0; i < 5; i++) {
        say(frame + i, 1);
        cr_assert_eq(receive(), i == 4);
    }
    expect_frames(&receive_buffers[0], frame, 5);
}

Test(streams, deliver_whole_frames_and_keep_the_start_of_the_next)
{
    say("\0\1x\0\2yy\0\3z", 10);
    cr_assert_eq(receive(), 1);
    expect_frames(&receive_buffers[0], "\0\1x\0\2yy", 7);
    say("zz", 2);
    cr_assert_eq(receive(), 1);
    expect_frames(&receive_buffers[0], "\0\3zzz", 5);
}

Test(streams, take_the_largest_frame_in_two_parts)
{
    static const uint8_t frame[FRAME_PREFIX + FRAME_MAX] = {0x10, 0, 1, [FRAME_MAX + 1] = 2};
    say(frame, sizeof frame - 1);
    cr_assert_eq(receive(), 0);
    say(frame + sizeof frame - 1, 1);
    cr_assert_eq(receive(), 1);
    expect_frames(&receive_buffers[0], frame, sizeof frame);
}

Test(streams, end_at_an_oversized_frame_but_deliver_what_came_before)
{
    say("\0\1x\x10\1", 5);
    cr_assert_eq(receive(), 2);
    expect_frames(&receive_buffers[0], "\0\1x", 3);
    expect_closure(&receive_buffers[1], CLOSURE_MISCONDUCT);
    cr_assert_eq(counters.of[COUNT_STREAMS_CUT], 1);
}

Test(streams, leave_nothing_to_the_next_in_their_slot)
{
    endpoint former = stream;
    say("\0\7half", 6);
    close(far_end);
    cr_assert_eq(await_receive_buffers(), 1);
    expect_closure(&receive_buffers[0], CLOSURE_BY_PEER);

    call();
    stream_writer_add(&writer, former, (const uint8_t *)"late", 4);
    stream_writer_close(&writer, former);
    cr_assert(counters.of[COUNT_UNDELIVERABLE] == 1 && stream_writer_is_open(&writer, stream));
    say("\0\1x", 3);
    cr_assert_eq(receive(), 1);
    expect_frames(&receive_buffers[0], "\0\1x", 3);
}

Test(streams, tell_a_refused_call_from_a_closed_stream)
{
    int deaf = socket(AF_INET, SOCK_STREAM, 0);
    endpoint address = endpoint_of(LOOPBACK, 0);
    cr_assert(socket_bind(deaf, &address, &(struct error){0}));
    stream = stream_writer_connect(&writer, address);
    stream_writer_add(&writer, stream, (const uint8_t *)"x", 1);
    stream_writer_flush(&writer);
    await_receive_buffers();
    expect_closure(&receive_buffers[0], CLOSURE_REFUSED);
    close(deaf);
}

Test(streams, send_what_is_queued_before_closing_and_need_no_telling)
{
    char heard[8];
    stream_writer_add(&writer, stream, (const uint8_t *)"over", 4);
    stream_writer_close(&writer, stream);
    cr_assert_eq(recv(far_end, heard, sizeof heard, MSG_WAITALL), 6);
    cr_assert_arr_eq(heard, "\0\4over", 6);
    await_receive_buffers();
    cr_assert_not(stream_writer_finish(&writer, stream, &receive_buffers[0].closure));
}

Test(streams, finish_partial_writes_in_order_as_a_slow_peer_reads)
{
    enum {
        FRAMES = 60,
        SIZE = FRAME_PREFIX + 1001
    };
    static uint8_t sent[FRAMES][SIZE];
    static uint8_t heard[sizeof sent];
    for (int i = 0; i < FRAMES; i++) {
        memset(sent[i], i, SIZE);
        sent[i][0] = (SIZE - FRAME_PREFIX) / 256;
        sent[i][1] = (SIZE - FRAME_PREFIX) % 256;
        stream_writer_add(&writer, stream, sent[i] + FRAME_PREFIX, SIZE - FRAME_PREFIX);
    }
    stream_writer_flush(&writer);
    cr_assert(counters.of[COUNT_BYTES_SENT] > 0 && counters.of[COUNT_BYTES_SENT] < sizeof sent);
    size_t length = 0;
    for (uint64_t since_ns = clock_now_ns(); length < sizeof heard && keep_waiting(since_ns);) {
        ssize_t got = recv(far_end, heard + length, sizeof heard - length, MSG_DONTWAIT);
        length += got > 0 ? (size_t)got : 0;
        stream_writer_flush(&writer);
    }
    cr_assert_arr_eq(heard, sent, sizeof sent);
    cr_assert_eq(writer.waiting_count, 0);
}

Test(streams, cut_off_a_peer_that_leaves_a_full_queue_unread)
{
    static const uint8_t frame[FRAME_MAX];
    for (int i = 0; i < 1000 && stream_writer_is_open(&writer, stream); i++) {
        stream_writer_add(&writer, stream, frame, sizeof frame);
        stream_writer_flush(&writer);
    }
    uint64_t queued =
        counters.of[COUNT_SENT] * (FRAME_PREFIX + FRAME_MAX) - counters.of[COUNT_BYTES_SENT];
    cr_assert(queued <= STREAM_QUEUE_BYTES && queued > STREAM_QUEUE_BYTES / 2);
    cr_assert_eq(counters.of[COUNT_DROPPED_SEND], 1);
    await_receive_buffers();
    expect_closure(&receive_buffers[0], CLOSURE_MISCONDUCT);
}
