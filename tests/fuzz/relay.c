/* No datagram upsets a relay or its member, or draws a larger answer for a stranger. */
#include "control/relay/client.h"
#include "control/relay/server.h"
#include "control/side_channel/codec.h"
#include "fuzz/fuzz.h"
#include "net/relayed_reads.h"
#include "protocol/cs244b/cs244b.h"

#define GROUP endpoint_of(0xefff1804, 5244)

enum {
    MEMBER = 1 << 16,
    STRANGER = 2 << 16,
};

static struct relay_client client;
static size_t sent_to_stranger;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)driver;
    sent_to_stranger += to == STRANGER ? length : 0;
    if (to == MEMBER) {
        relay_client_on_datagram(&client, bytes, length, NS_PER_S);
    }
}

static void on_notify(void *driver, const struct event *event)
{
    (void)driver;
    (void)event;
}

static void cut_into_runs(uint8_t *bytes, size_t size)
{
    struct receive_buffer rest = {
        .bytes = bytes, .length = (uint32_t)size, .datagram_size = 1U + bytes[0], .from = MEMBER};
    size_t total = 0;
    for (struct receive_buffer run; read_next_run(&rest, MEMBER, &run) != RUN_END;) {
        REQUIRE(run.bytes == bytes + total && run.length % run.datagram_size == 0 &&
                run.trailer_bytes < run.datagram_size);
        total += run.length;
    }
    REQUIRE(total == size);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct relay_terms terms = {
        .game = &cs244b_protocol, .group = GROUP, .side_group = side_group(0, false)};
    struct region region = {0};
    struct relay *relay = REGION_ARRAY(&region, struct relay, 1);
    relay_init(relay, &region, &terms, &(struct host){.send = on_send, .notify = on_notify}, 0);
    uint8_t *bytes = calloc(size + RELAY_MESSAGE_BYTES, 1);
    REQUIRE(relay != NULL && bytes != NULL);
    relay_client_init(&client, "cs244b", size % 2, 1, 0);
    for (size_t length; (length = relay_client_hello(&client, bytes, NS_PER_S)) > 0;) {
        relay_on_packet(relay, &(struct packet){bytes, length, MEMBER}, NS_PER_S);
    }
    REQUIRE(relay_client_is_member(&client, NS_PER_S));

    sent_to_stranger = 0;
    member_trailer_write((uint8_t *)memcpy(bytes, data, size) + size, 1);
    relay_on_packet(relay, &(struct packet){data, size, STRANGER}, NS_PER_S);
    relay_on_packet(relay, &(struct packet){bytes, size + MEMBER_TRAILER_BYTES, MEMBER}, NS_PER_S);
    relay_on_packet(relay, &(struct packet){data, size, MEMBER}, NS_PER_S);
    relay_on_lan_packet(relay, &(struct packet){data, size, STRANGER}, RELAY_GAME, NS_PER_S);
    relay_on_lan_packet(relay, &(struct packet){data, size, STRANGER}, RELAY_SIDE, NS_PER_S);
    relay_flush(relay);
    REQUIRE(sent_to_stranger <= size);

    relay_client_on_datagram(&client, data, size, NS_PER_S);
    cut_into_runs(bytes, size);
    free(bytes);
    region_release(&region);
    return 0;
}
