/* Numbering, sending and remembering a local player's packets. */
#include "protocol/cs244b/session.h"

#include <string.h>

/* However many ask for a packet, it goes out once in this long. */
#define ANSWER_INTERVAL_NS (100 * NS_PER_MS)

void outbound_send(struct cs244b *session, struct player *player,
                   struct mazewar_cs244b_packet *packet)
{
    packet->guid = player->guid;
    packet->sequence = player->next_sequence++;
    struct sent_packet *sent = sent_packet_of(session, player, packet->sequence);
    sent->answered_ns = 0;
    size_t length = mazewar_cs244b_encode(session->dialect->layout, packet, sent->bytes);
    host_send(&session->host, EVERYONE, sent->bytes, length);
}

void outbound_send_subject(struct cs244b *session, struct player *player,
                           enum mazewar_cs244b_type type, uint64_t guid, uint64_t sequence)
{
    outbound_send(session, player,
                  &(struct mazewar_cs244b_packet){.type = type, .subject = {guid, sequence}});
}

static struct mazewar_cs244b_position to_wire(struct pose pose)
{
    return (struct mazewar_cs244b_position){pose.x, pose.y, pose.facing};
}

/*
 * Deadlines are upper bounds. Aim early enough for the slowest tick, and never in step with others.
 */
static uint64_t comfortably_within(struct cs244b *session, uint64_t limit_ns)
{
    return random_between(&session->random, limit_ns * 76 / 100, limit_ns * 86 / 100);
}

void outbound_send_state(struct cs244b *session, struct player *player, uint64_t crt,
                         uint64_t now_ns)
{
    const struct rat *rat = &player->rat;
    int64_t time_ms = game_time_ms(session, now_ns);
    if (player->next_sequence == 0 || !same_cell(player->announced, rat->pose)) {
        player->entry = (struct entry){.game_time_ms = time_ms, .crt = crt, .local_ns = now_ns};
        cell_index_put(&session->player_cells, rat->slot, rat->pose);
    }
    player->announced = rat->pose;
    player->state_due_ns = now_ns + comfortably_within(session, HEARTBEAT_NS);

    struct mazewar_cs244b_packet packet = {
        .type = MAZEWAR_CS244B_STATE,
        .state =
            {
                .rat = to_wire(rat->pose),
                .projectile = to_wire(rat->projectile),
                .has_projectile = rat->has_projectile,
                .score = rat_score(rat),
                .timestamp_ms = (uint64_t)time_ms,
                .crt = crt,
            },
    };
    outbound_send(session, player, &packet);
}

void outbound_send_nickname(struct cs244b *session, struct player *player, uint64_t now_ns)
{
    struct maze_id maze = session->arena.maze->id;
    struct mazewar_cs244b_packet packet = {
        .type = MAZEWAR_CS244B_NICKNAME,
        .nickname = {.maze_width = maze.width,
                     .maze_height = maze.height,
                     .maze_seed = maze.seed,
                     .maze_checksum = maze.checksum},
    };
    memcpy(packet.nickname.name, player->name, sizeof packet.nickname.name);
    player->nickname_due_ns = now_ns + comfortably_within(session, NICKNAME_NS);
    outbound_send(session, player, &packet);
}

enum verdict outbound_repeat(struct cs244b *session, struct player *player, uint64_t sequence,
                             uint64_t now_ns)
{
    if (sequence >= player->next_sequence ||
        player->next_sequence - sequence > session->history_depth) {
        return VERDICT_STALE;
    }
    struct sent_packet *sent = sent_packet_of(session, player, sequence);
    if (sent->answered_ns != 0 && now_ns - sent->answered_ns < ANSWER_INTERVAL_NS) {
        return VERDICT_APPLIED;
    }
    if (!rate_limit_allows(&session->answers, now_ns)) {
        return VERDICT_REFUSED;
    }
    sent->answered_ns = now_ns;
    host_notify(&session->host, &(struct event){.kind = EVENT_REPEATED});
    host_send(&session->host, EVERYONE, sent->bytes, session->dialect->datagram_size);
    return VERDICT_APPLIED;
}
