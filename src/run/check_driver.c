/* Packets keep the kernel's time of arrival, so a stall of ours does not count against a client. */
#include "run/check_driver.h"

#include "net/batch_sender.h"
#include "net/clock.h"
#include "net/datagram_reader.h"

#include <poll.h>

enum {
    TICK_MS = 5,
    READS_PER_TICK = 4096, /* so that a flood cannot hold up the end */
};

struct check_driver {
    const struct check_observer *observer;
    struct udp_socket udp;
    struct counters counters;
    struct sender sender;
    struct datagram_reader reader;
    uint64_t now_ns;
    uint8_t room[RECEIVE_BUFFER_BYTES];
};

static void send_now(void *context, endpoint to, const uint8_t *bytes, size_t length)
{
    struct check_driver *driver = context;
    sender_add(&driver->sender, to, bytes, length);
    sender_flush(&driver->sender);
}

static void notify(void *context, const struct event *event)
{
    ((struct check_driver *)context)->observer->tell(event->text);
}

static void read_socket(struct check_driver *driver, struct checker *checker)
{
    struct datagram_reader *reader = &driver->reader;
    for (int reads = 0;
         reads < READS_PER_TICK && datagram_reader_receive(reader, driver->udp.fd, driver->room);
         reads++) {
        struct packet packet;
        for (enum unwrapped kind;
             (kind = datagram_reader_next(reader, &packet)) != UNWRAPPED_NOTHING;) {
            if (kind == UNWRAPPED_PACKET) {
                driver->now_ns = MAX(driver->now_ns, MIN(reader->arrived_ns, clock_now_ns()));
                checker_on_packet(checker, &packet, driver->now_ns);
            }
        }
    }
}

static void drive(struct check_driver *driver, struct checker *checker)
{
    do {
        poll(&(struct pollfd){.fd = driver->udp.fd, .events = POLLIN}, 1, TICK_MS);
        read_socket(driver, checker);
        driver->now_ns = clock_now_ns();
    } while (driver->observer->stop_requests() == 0 && checker_tick(checker, driver->now_ns));
    checker_finish(checker, driver->now_ns);
}

struct checker *check_driver_run(const struct checker_config *config, const struct udp_config *udp,
                                 const struct check_observer *observer, struct error *error)
{
    struct region region = {0};
    struct check_driver *driver = REGION_ARRAY(&region, struct check_driver, 1);
    struct host host = {.driver = driver, .send = send_now, .notify = notify};
    struct checker *checker = NULL;
    struct udp_config plain = *udp;
    plain.no_offload = true;
    error_set(error, "out of memory");
    if (driver != NULL && udp_open(&driver->udp, &plain, error)) {
        driver->observer = observer;
        driver->now_ns = clock_now_ns();
        driver->reader =
            (struct datagram_reader){.counters = &driver->counters, .hears_relays = true};
        sender_init(&driver->sender, &driver->udp, &driver->counters);
        checker = checker_create(config, &host, driver->now_ns);
        if (checker != NULL) {
            struct note note;
            char group[ENDPOINT_TEXT_SIZE];
            note_set(&note,
                     "listening for a %s client at %s on %s; start yours, if it is not running",
                     config->protocol->name, endpoint_text(udp->group, group), udp->interface.name);
            observer->tell(note.text);
            drive(driver, checker);
        }
        udp_close(&driver->udp);
    }
    region_release(&region);
    return checker;
}
