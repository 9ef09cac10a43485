/*
 * The relay's rules: who becomes a member, and what is forwarded to whom. What comes from the LAN
 * never goes back to it, so two relays on one LAN make no loop.
 */
#include "control/relay/server.h"

#include "base/text/text.h"
#include "base/trailers.h"
#include "control/side_channel/codec.h"

#include <string.h>

void relay_init(struct relay *relay, struct region *region, const struct relay_terms *terms,
                const struct host *host, uint64_t secret)
{
    member_table_init(&relay->members, region, secret);
    relay->host = *host;
    relay->queue.host = &relay->host;
    relay->queue.members = &relay->members;
    relay_move(relay, terms);
}

void relay_move(struct relay *relay, const struct relay_terms *terms)
{
    endpoint earlier =
        terms->group != relay->terms.group ? relay->terms.group : relay->terms.earlier_group;
    relay->terms = *terms;
    relay->terms.earlier_group = earlier;
    relay->queue.groups[RELAY_GAME] = terms->group;
    relay->queue.groups[RELAY_SIDE] = terms->side_group;
}

/* Membership */

static void answer(const struct relay *relay, const struct packet *question,
                   struct relay_message message, uint64_t now_ns)
{
    uint8_t bytes[RELAY_MESSAGE_BYTES];
    message.cookie = member_table_cookie(&relay->members, question->from, now_ns);
    size_t length = relay_encode(message, bytes);
    if (length <= question->length) {
        host_send(&relay->host, question->from, bytes, length);
    }
}

static enum verdict challenge(const struct relay *relay, const struct packet *packet,
                              uint64_t member, uint64_t now_ns)
{
    answer(relay, packet, (struct relay_message){.type = RELAY_CHALLENGE, .member = member},
           now_ns);
    return VERDICT_IGNORED;
}

/* A host goes by its own address, unless another behind another NAT, or on our LAN, may have it. */
static ip_address choose_name(struct relay *relay, ip_address own, ip_address seen)
{
    const struct relay_terms *terms = &relay->terms;
    if (address_is_loopback(seen)) {
        return terms->lan_address;
    }
    bool is_taken = own == 0 || (!address_is_ipv6(own | terms->lan_address) &&
                                 ((own ^ terms->lan_address) & terms->lan_netmask) == 0);
    EACH_MEMBER(member, &relay->members) {
        is_taken = is_taken || (member->name == own && endpoint_address(member->at) != seen);
    }
    return is_taken ? seen : own;
}

static void log_member(const struct relay *relay, const struct member *member, const char *deed)
{
    char name[ADDRESS_TEXT_SIZE];
    char at[ENDPOINT_TEXT_SIZE];
    if (member->channel == RELAY_GAME) {
        host_notice(&relay->host, "%s (at %s) %s", address_text(member->name, name),
                    endpoint_text(member->at, at), deed);
    }
}

static enum relay_type admit(struct relay *relay, struct relay_message *hello, endpoint from,
                             uint64_t now_ns)
{
    if (strcmp(hello->protocol, relay->terms.game->name) != 0) {
        return RELAY_OTHER_PROTOCOL;
    }
    const struct member *known = member_table_find(&relay->members, hello->member);
    endpoint was_at = known != NULL ? known->at : 0;
    if (hello->channel == RELAY_ENQUIRY || hello->name == 0) {
        hello->name = choose_name(relay, hello->name, endpoint_address(from));
    }
    struct member *member = member_table_seat(&relay->members, hello->member, from);
    if (member == NULL) {
        return RELAY_FULL;
    }
    member->name = hello->name;
    member->channel = hello->channel;
    member->proved_ns = now_ns;
    if (was_at != from) {
        log_member(relay, member, was_at == 0 ? "joined" : "has a new address");
    }
    return RELAY_WELCOME;
}

static enum verdict on_message(struct relay *relay, const struct packet *packet, uint64_t now_ns)
{
    struct relay_message message;
    if (!relay_decode(packet->bytes, packet->length, &message) || message.type > RELAY_GOODBYE) {
        return VERDICT_MALFORMED;
    }
    if (!member_table_accepts(&relay->members, message.cookie, packet->from, now_ns)) {
        return challenge(relay, packet, message.member, now_ns);
    }
    forward_queue_flush(&relay->queue);
    if (message.type == RELAY_GOODBYE) {
        struct member *member = member_table_find(&relay->members, message.member);
        if (member != NULL) {
            log_member(relay, member, "left");
            member_table_remove(&relay->members, member);
        }
        return VERDICT_APPLIED;
    }
    message.type = (uint8_t)admit(relay, &message, packet->from, now_ns);
    message.group = relay->terms.group;
    message.free_seats =
        (uint16_t)member_table_free_seats(&relay->members, endpoint_address(packet->from));
    text_copy(message.protocol, sizeof message.protocol, relay->terms.game->name);
    answer(relay, packet, message, now_ns);
    return message.type == RELAY_WELCOME ? VERDICT_APPLIED : VERDICT_REFUSED;
}

/* Forwarding */

/* Every game on a LAN shares one side channel. Even a sealed datagram's header says whose it is. */
static bool is_of_our_game(const struct relay *relay, enum relay_channel channel,
                           const uint8_t *bytes, size_t length)
{
    const struct relay_terms *terms = &relay->terms;
    return channel == RELAY_GAME ||
           side_is_of_game(bytes, length, terms->game->name, terms->group) ||
           (terms->earlier_group != 0 &&
            side_is_of_game(bytes, length, terms->game->name, terms->earlier_group));
}

static bool is_allowed(const struct relay *relay, struct allowance *allowance,
                       const struct packet *packet, uint64_t now_ns)
{
    if (allowance_take(allowance, packet->length, now_ns)) {
        return true;
    }
    if (!allowance->was_exceeded) {
        char address[ADDRESS_TEXT_SIZE];
        host_notice(&relay->host,
                    "%s sends more than %d datagrams or %d MB a second; the rest is dropped",
                    allowance == &relay->lan_allowance
                        ? "the LAN"
                        : address_text(endpoint_address(packet->from), address),
                    RELAY_DATAGRAMS_PER_S, RELAY_BYTES_PER_S / 1000000);
        allowance->was_exceeded = true;
    }
    return false;
}

/*
 * On the LAN an origin passes for padding with programs that do not know it. Where they would
 * reject padding, or look for a seal at the end, it is left off.
 */
static enum verdict on_member_datagram(struct relay *relay, const struct packet *packet,
                                       uint64_t now_ns)
{
    size_t length = (size_t)saturating_sub(packet->length, MEMBER_TRAILER_BYTES);
    if (length == 0 || length > RELAY_PAYLOAD_MAX) {
        return VERDICT_MALFORMED;
    }
    uint64_t id = load_u64(packet->bytes + length);
    struct member *member = member_table_find(&relay->members, id);
    if (member == NULL || member->at != packet->from) {
        return challenge(relay, packet, id, now_ns);
    }
    if (member->channel == RELAY_ENQUIRY ||
        !is_of_our_game(relay, member->channel, packet->bytes, length)) {
        return VERDICT_IGNORED;
    }
    if (!is_allowed(relay, &member->allowance, packet, now_ns)) {
        return VERDICT_REFUSED;
    }
    relay->carries_seals = seal_is_present(packet->bytes, length);
    bool takes_padding = relay->terms.game->paddable_bytes > 0 && !relay->carries_seals;
    forward_queue_add(&relay->queue, member->channel, packet->bytes, length, member->name,
                      takes_padding ? LAN_COPY_WITH_ORIGIN : LAN_COPY_PLAIN);
    return VERDICT_APPLIED;
}

/* One that another relay has put on the LAN keeps its origin. */
enum verdict relay_on_lan_packet(struct relay *relay, const struct packet *packet,
                                 enum relay_channel channel, uint64_t now_ns)
{
    size_t trailer = origin_trailer_length(packet->bytes, packet->length);
    size_t length = packet->length - trailer;
    if (length == 0 || length > RELAY_LAN_PAYLOAD_MAX) {
        return VERDICT_MALFORMED;
    }
    if (!is_of_our_game(relay, channel, packet->bytes, length)) {
        return VERDICT_IGNORED;
    }
    if (!is_allowed(relay, &relay->lan_allowance, packet, now_ns)) {
        return VERDICT_REFUSED;
    }
    forward_queue_add(&relay->queue, channel, packet->bytes, length,
                      trailer > 0 ? origin_trailer_read(packet->bytes + length, trailer)
                                  : endpoint_address(packet->from),
                      LAN_COPY_NONE);
    return VERDICT_APPLIED;
}

enum verdict relay_on_packet(struct relay *relay, const struct packet *packet, uint64_t now_ns)
{
    switch (trailer_mark(packet->bytes, packet->length)) {
    case RELAY_MARK_MEMBER:
        return on_member_datagram(relay, packet, now_ns);
    case RELAY_MARK_CONTROL:
        return on_message(relay, packet, now_ns);
    default:
        return VERDICT_MALFORMED;
    }
}

void relay_flush(struct relay *relay)
{
    forward_queue_flush(&relay->queue);
}

void relay_expire_members(struct relay *relay, uint64_t now_ns)
{
    for (uint32_t i = relay->members.count; i-- > 0;) {
        struct member *member = &relay->members.members[i];
        if (now_ns - member->proved_ns > MEMBER_SILENCE_NS) {
            log_member(relay, member, "fell silent");
            member_table_remove(&relay->members, member);
        }
    }
}
