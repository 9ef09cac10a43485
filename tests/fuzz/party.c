/* No run of Party messages upsets a party, makes it lead, or spoils what it sends. */
#include "control/party/party.h"

#include "fuzz/fuzz.h"
#include "protocol/registry.h"

#include <string.h>

/* Each message follows its length, and a byte for its game and what the person then does. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct party party;
    uint64_t now_ns = NS_PER_S;
    party_init(&party, 1);
    party_arrive(&party, (struct party_place){.protocol = protocols[0]}, now_ns);
    for (size_t at = 0; at + 2 <= size && at + 2 + data[at] <= size; at += 2 + (size_t)data[at]) {
        struct party_message message;
        uint8_t bytes[PARTY_MESSAGE_MAX];
        uint8_t choices = data[at + 1];
        if (party_decode(data + at + 2, data[at], &message)) {
            REQUIRE(strchr(message.name, '\033') == NULL);
            party_on_message(&party, &message, (struct party_origin){choices & 1U, 7, true},
                             now_ns);
        }
        if (choices & 2) {
            party_decline(&party, now_ns);
        }
        now_ns += (uint64_t)(choices >> 2) * 50 * NS_PER_MS;
        if (party_poll(&party, now_ns)) {
            REQUIRE(party_decode(bytes, party_encode(&party.own, bytes), &message));
        }
        REQUIRE(party.state != PARTY_LEADS && party.own.robots == 0);
        if (party.state == PARTY_FOLLOWS) {
            REQUIRE(party.destination.protocol->server == NULL || party.server == 7);
            party_depart(&party);
            party_arrive(&party, party.destination, now_ns);
        }
    }
    return 0;
}
