/* When a member says Hello to its relay, and what it makes of the answers. */
#include "control/relay/client.h"

#include "base/text/text.h"
#include "base/units.h"

#define HELLO_INTERVAL_NS NS_PER_S
#define RETRY_NS (200 * NS_PER_MS)
#define SAME_COOKIE_NS (50 * NS_PER_MS) /* each datagram on its way draws the same Challenge */
#define UNWELCOME_NS (3 * NS_PER_S)

void relay_client_init(struct relay_client *client, const char *protocol,
                       enum relay_channel channel, uint64_t member, ip_address name)
{
    *client = (struct relay_client){
        .hello = {
            .type = RELAY_HELLO, .member = member, .channel = (uint8_t)channel, .name = name}};
    text_copy(client->hello.protocol, sizeof client->hello.protocol, protocol);
}

void relay_client_on_datagram(struct relay_client *client, const uint8_t *bytes, size_t length,
                              uint64_t now_ns)
{
    struct relay_message message;
    if (!relay_decode(bytes, length, &message) || message.member != client->hello.member ||
        message.type < RELAY_CHALLENGE) {
        return;
    }
    if (message.type == RELAY_CHALLENGE) {
        bool is_new = message.cookie != client->hello.cookie;
        client->due_ns = MIN(client->due_ns, is_new ? now_ns : client->sent_ns + SAME_COOKIE_NS);
    } else {
        client->answer = message;
        client->due_ns = client->sent_ns + HELLO_INTERVAL_NS;
        client->welcomed_ns = message.type == RELAY_WELCOME ? now_ns : client->welcomed_ns;
    }
    client->hello.cookie = message.cookie;
}

size_t relay_client_hello(struct relay_client *client, uint8_t bytes[RELAY_MESSAGE_BYTES],
                          uint64_t now_ns)
{
    if (now_ns < client->due_ns) {
        return 0;
    }
    client->sent_ns = now_ns;
    client->due_ns = now_ns + RETRY_NS;
    return relay_encode(client->hello, bytes);
}

size_t relay_client_goodbye(const struct relay_client *client, uint8_t bytes[RELAY_MESSAGE_BYTES])
{
    struct relay_message goodbye = client->hello;
    goodbye.type = RELAY_GOODBYE;
    return relay_encode(goodbye, bytes);
}

bool relay_client_is_member(const struct relay_client *client, uint64_t now_ns)
{
    return client->welcomed_ns != 0 && elapsed(client->welcomed_ns, now_ns) < UNWELCOME_NS;
}
