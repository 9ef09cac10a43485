/* From a sender to receive buffers, through the kernel. */
#include "net/batch_sender.h"

#include "base/big_endian.h"
#include "net/receive_buffer.h"
#include "unit/net/loopback.h"

#include <criterion/criterion.h>
#include <string.h>

static struct udp_socket udp;
static struct counters counters;
static struct sender sender;
static uint8_t buffer[RECEIVE_BUFFER_BYTES];

static void open_with(struct udp_config config)
{
    struct error error = {0};
    cr_assert(udp_open(&udp, &config, &error), "%s", error.text);
    sender_init(&sender, &udp, &counters);
}

static void tear_down(void)
{
    udp_close(&udp);
}

static void set_option(int name, int value)
{
    cr_assert_eq(setsockopt(udp.fd, SOL_SOCKET, name, &value, sizeof value), 0);
}

/* Long runs of one size, with a few others between them. */
static size_t make_datagram(uint32_t number, uint8_t bytes[DATAGRAM_SEND_MAX])
{
    size_t length = number % 70 < 67 ? 64 : number % 70 < 69 ? DATAGRAM_SEND_MAX : 5;
    memset(bytes, (int)number, length);
    store_u32(bytes, number);
    return length;
}

static void send_numbered(endpoint to, uint32_t count)
{
    for (uint32_t number = 0; number < count; number++) {
        uint8_t bytes[DATAGRAM_SEND_MAX];
        sender_add(&sender, to, bytes, make_datagram(number, bytes));
    }
    sender_flush(&sender);
}

/* Returns how many receive buffers they came in. */
static unsigned expect_numbered(uint32_t count)
{
    unsigned receive_buffers = 0;
    uint32_t number = 0;
    for (uint64_t since_ns = clock_now_ns(); number < count && keep_waiting(since_ns);) {
        for (struct receive_buffer received = {.bytes = buffer};
             receive_buffers_read(udp.fd, &received, 1) == 1;) {
            receive_buffers++;
            for (uint32_t i = 0; i < receive_buffer_datagrams(&received); i++) {
                uint8_t bytes[DATAGRAM_SEND_MAX];
                size_t length = make_datagram(number++, bytes);
                uint32_t offset = i * received.datagram_size;
                cr_assert_eq(MIN(received.datagram_size, received.length - offset), length);
                cr_assert_arr_eq(buffer + offset, bytes, length);
            }
        }
    }
    cr_assert_eq(number, count);
    cr_assert_eq(counters.of[COUNT_SENT], count);
    return receive_buffers;
}

TestSuite(sender, .fini = tear_down);

Test(sender, batches_arrive_whole_and_in_order)
{
    open_with(loopback_config());
    send_numbered(0, 150);
    expect_numbered(150);
    cr_assert(sender.offload);
}

Test(sender, sends_singly_when_told_not_to_offload)
{
    struct udp_config config = loopback_config();
    config.no_offload = true;
    open_with(config);
    send_numbered(0, 80);
    cr_assert_eq(expect_numbered(80), 80);
}

Test(sender, loses_nothing_when_segmentation_is_refused)
{
    open_with(loopback_config());
    set_option(SO_NO_CHECK, 1);
    send_numbered(0, 80);
    expect_numbered(80);
    cr_assert_not(sender.offload);
    cr_assert_eq(counters.of[COUNT_DROPPED_SEND], 0);
}

Test(sender, counts_what_the_kernel_refuses_and_goes_on)
{
    open_with(loopback_config());
    send_numbered(endpoint_of(INADDR_LOOPBACK, 0), 80); /* nothing may be sent to port zero */
    cr_assert_eq(counters.of[COUNT_DROPPED_SEND], 80);
    send_numbered(0, 10);
    expect_numbered(10);
}

Test(sender, datagrams_lost_to_a_full_buffer_are_counted)
{
    struct udp_config config = loopback_config();
    config.no_offload = true;
    open_with(config);
    set_option(SO_RCVBUF, 1);
    send_numbered(0, 60);
    uint32_t read = 0;
    for (uint64_t since_ns = clock_now_ns();
         read + udp_kernel_drops(&udp) < 60 && keep_waiting(since_ns);) {
        read += receive_buffers_read(udp.fd, &(struct receive_buffer){.bytes = buffer}, 1);
    }
    cr_assert_gt(udp_kernel_drops(&udp), 0);
    cr_assert_eq(read + udp_kernel_drops(&udp), 60);
}

Test(received, counts_a_short_last_datagram_and_an_empty_one)
{
    cr_assert_eq(
        receive_buffer_datagrams(&(struct receive_buffer){.length = 129, .datagram_size = 64}), 3);
    cr_assert_eq(receive_buffer_datagrams(&(struct receive_buffer){0}), 1);
}
