/* Notices that a directory has gone with its player, and settles on the next one. */
#include "control/handover/handover.h"

#include "protocol/lockstep/timeouts.h"

#define UNHEARD_NS NS_PER_S /* four reports */
#define TURN_NS (200 * NS_PER_MS)
#define INTERVAL_NS (250 * NS_PER_MS)

/* A player may say goodbye so long before its host's last report, or be dropped so long after. */
#define LEFT_BEFORE_NS (3 * NS_PER_S)
#define DROPPED_AFTER_NS (2 * SILENCE_LIMIT_NS)

static void transcribe(struct cursor *cursor, struct handover_message *message)
{
    cursor_u64(cursor, &message->game);
    cursor_u32(cursor, &message->generation);
    cursor_require(cursor, message->game != 0 && message->generation != 0);
}

bool handover_decode(const uint8_t *bytes, size_t length, struct handover_message *message)
{
    struct cursor cursor = cursor_reading(bytes, length);
    *message = (struct handover_message){0};
    transcribe(&cursor, message);
    return !cursor.failed;
}

void handover_on_view(struct handover *handover, const struct snapshot *view, uint64_t now_ns)
{
    uint32_t count = view->phase == PHASE_PLAYING ? view->player_count : 0;
    for (uint32_t i = 0; i < handover->player_count && count > 0; i++) {
        if (snapshot_find(view, handover->players[i]) == NULL) {
            handover->departed_ns = now_ns;
        }
    }
    handover->game = count > 0 ? view->progress.game : handover->game;
    handover->player_count = MIN(count, HANDOVER_PLAYERS_MAX);
    for (uint32_t i = 0; i < handover->player_count; i++) {
        handover->players[i] = view->players[i].id;
        handover->place = view->players[i].local ? i : handover->place;
    }
}

struct last_word {
    uint64_t heard_ns; /* zero if the directory's host has never been heard */
    uint64_t lost_ns;  /* from when it is taken to have gone */
};

static struct last_word last_word_of_host(const struct handover *handover)
{
    struct last_word last = {handover->told_ns, handover->told_ns + UNHEARD_NS};
    EACH_SPEAKER(speaker, handover->channel) {
        if (speaker->status.serves && speaker->heard_ns > last.heard_ns) {
            last.heard_ns = speaker->heard_ns;
            last.lost_ns = last.heard_ns + (speaker->status.stage == SIDE_GONE ? 0 : UNHEARD_NS);
        }
    }
    return last;
}

/* A directory that took no player with it is that of `mazewar serve`, which may come back. */
bool handover_takes_over(struct handover *handover, uint64_t now_ns)
{
    if (handover->departed_ns == 0 || handover->player_count == 0 ||
        handover->channel->status.serves) {
        return false;
    }
    struct last_word last = last_word_of_host(handover);
    if (last.heard_ns == 0 || elapsed(handover->departed_ns, last.heard_ns) > LEFT_BEFORE_NS ||
        elapsed(last.heard_ns, handover->departed_ns) > DROPPED_AFTER_NS ||
        now_ns < MAX(last.lost_ns, handover->departed_ns) + handover->place * TURN_NS) {
        return false;
    }
    handover->generation += handover->generation < UINT32_MAX;
    handover->departed_ns = 0;
    handover->told_ns = 0;
    return true;
}

/*
 * A directory is where its message came from, so nobody can send players to a third party. Only a
 * host that has played with us may replace one that is still heard.
 */
static bool should_follow(const struct handover *handover, const struct side_datagram *datagram,
                          uint32_t generation, uint32_t netmask, uint64_t now_ns)
{
    const struct side_channel *channel = handover->channel;
    ip_address address = endpoint_address(datagram->game);
    const struct speaker *speaker = side_channel_speaker(channel, datagram->speaker);
    bool is_known = speaker != NULL && speaker->is_counted && speaker->address == address;
    bool is_on_lan = netmask != 0 && ((address ^ channel->paths.own_address) & netmask) == 0;
    if (!channel->status.serves && now_ns >= last_word_of_host(handover).lost_ns) {
        return is_known || is_on_lan;
    }
    return is_known && (generation != handover->generation ? generation > handover->generation
                                                           : datagram->game < channel->config.game);
}

endpoint handover_on_packet(struct handover *handover, const struct packet *packet,
                            uint32_t netmask, uint64_t now_ns)
{
    struct side_datagram datagram;
    struct handover_message message;
    const struct side_body *body = &datagram.bodies[SIDE_DIRECTORY];
    if (!side_decode(packet->bytes, packet->length, &datagram) || body->bytes == NULL ||
        !handover_decode(body->bytes, body->length, &message) || message.game != handover->game ||
        datagram.speaker == handover->channel->id || endpoint_port(datagram.game) == 0 ||
        endpoint_address(datagram.game) != endpoint_address(packet->from) ||
        address_is_ipv6(endpoint_address(datagram.game))) {
        return 0;
    }
    bool is_ours = datagram.game == handover->channel->config.game;
    if (is_ours ? handover->channel->status.serves
                : !should_follow(handover, &datagram, message.generation, netmask, now_ns)) {
        return 0;
    }
    handover->generation = message.generation;
    handover->told_ns = now_ns;
    return is_ours ? 0 : datagram.game;
}

void handover_poll(struct handover *handover, uint64_t now_ns)
{
    if (handover->channel->status.serves && handover->channel->status.stage != SIDE_GONE &&
        handover->generation > 0 && now_ns >= handover->told_ns + INTERVAL_NS) {
        uint8_t body[HANDOVER_MESSAGE_BYTES];
        struct cursor cursor = cursor_writing(body, sizeof body);
        transcribe(&cursor, &(struct handover_message){handover->game, handover->generation});
        side_channel_send(handover->channel, SIDE_DIRECTORY, body, cursor.used);
        handover->told_ns = now_ns;
    }
}
