/* Clients index their maze with what they receive, so every position sent is known to be floor. */
#include "control/check/opponent.h"

#define STATE_INTERVAL_NS (200 * NS_PER_MS)
#define NICKNAME_INTERVAL_NS (2 * NS_PER_S)

enum {
    FIRST_SEQUENCE = 1000
};

void opponent_init(struct opponent *opponent, const struct host *host,
                   const struct dialect *dialect, const struct checked_client *client,
                   uint64_t seed)
{
    *opponent = (struct opponent){
        .host = host,
        .dialect = dialect,
        .client = client,
        .random = random_seeded(seed),
        .guid = OPPONENT_GUID_PREFIX << 32 | (uint32_t)seed,
        .sequence = FIRST_SEQUENCE,
        .pose = client_pose(client),
    };
    opponent_watch_tags(opponent);
}

static void send_packet(const struct opponent *opponent, struct mazewar_cs244b_packet packet)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    packet.guid = opponent->guid;
    host_send(opponent->host, EVERYONE, bytes,
              mazewar_cs244b_encode(opponent->dialect->layout, &packet, bytes));
}

void opponent_send_as(const struct opponent *opponent, uint64_t number,
                      enum mazewar_cs244b_type type, struct mazewar_cs244b_subject subject)
{
    send_packet(opponent, (struct mazewar_cs244b_packet){
                              .type = type, .sequence = number, .subject = subject});
}

/* It keeps the client's own game time. Unless it contests a cell, its token loses to any other. */
static struct mazewar_cs244b_packet make_state(struct opponent *opponent, uint64_t now_ns)
{
    struct pose pose = opponent->pose;
    opponent->trail[opponent->states++ % OPPONENT_TRAIL] = pose;
    int64_t time_ms = opponent->client->clock_offset_ms + (int64_t)(now_ns / NS_PER_MS);
    return (struct mazewar_cs244b_packet){
        .type = MAZEWAR_CS244B_STATE,
        .state = {.rat = {pose.x, pose.y, pose.facing},
                  .score = opponent->score,
                  .timestamp_ms = (uint64_t)time_ms,
                  .crt = opponent->contests ? opponent->token
                                            : UINT64_MAX - random_below(&opponent->random, 1000)},
    };
}

void opponent_send_state(struct opponent *opponent, uint64_t now_ns)
{
    if (!opponent->contests && same_cell(opponent->pose, client_pose(opponent->client))) {
        client_find_spare_cell(opponent->client, &opponent->pose);
    }
    struct mazewar_cs244b_packet packet = make_state(opponent, now_ns);
    packet.sequence = opponent->sequence++;
    opponent->state_due_ns = now_ns + STATE_INTERVAL_NS;
    opponent->shows_projectile = false;
    send_packet(opponent, packet);
}

bool opponent_was_lately_in(const struct opponent *opponent, struct pose cell)
{
    for (uint32_t i = 0; i < MIN(opponent->states, (uint32_t)OPPONENT_TRAIL); i++) {
        if (same_cell(opponent->trail[i], cell)) {
            return true;
        }
    }
    return false;
}

void opponent_fire(struct opponent *opponent, bool is_old, uint64_t now_ns)
{
    if (opponent->shows_projectile) {
        opponent_send_state(opponent, now_ns);
    }
    opponent->shows_projectile = true;
    client_find_spare_cell(opponent->client, &opponent->pose);
    opponent->score += SCORE_SHOT;
    struct mazewar_cs244b_packet packet = make_state(opponent, now_ns);
    packet.state.has_projectile = true;
    packet.state.projectile = opponent->client->state.rat;
    packet.state.projectile.direction = opponent->pose.facing;
    packet.sequence = is_old ? opponent->old_sequence++ % FIRST_SEQUENCE : opponent->sequence++;
    if (!is_old) {
        opponent->state_due_ns = now_ns + STATE_INTERVAL_NS;
    }
    send_packet(opponent, packet);
}

void opponent_tick(struct opponent *opponent, uint64_t now_ns)
{
    if (opponent->is_silent) {
        return;
    }
    if (now_ns >= opponent->state_due_ns) {
        opponent_send_state(opponent, now_ns);
    }
    if (now_ns >= opponent->nickname_due_ns) {
        opponent->nickname_due_ns = now_ns + NICKNAME_INTERVAL_NS;
        send_packet(opponent, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_NICKNAME,
                                                             .sequence = opponent->sequence++,
                                                             .nickname = {.name = "check"}});
    }
}

void opponent_watch_tags(struct opponent *opponent)
{
    opponent->tag = (struct tag_watch){.after = opponent->client->sequence};
}

void opponent_on_tagged(struct opponent *opponent, uint64_t sequence, uint64_t now_ns)
{
    struct tag_watch *tag = &opponent->tag;
    bool is_new = sequence > tag->after || opponent->client->has_doubtful_numbers;
    if (is_new && tag->copies == 0) {
        tag->sequence = sequence;
        tag->first_ns = now_ns;
        opponent->score += SCORE_TAG;
    }
    bool is_settled = now_ns - tag->first_ns > NS_PER_S;
    if (is_new && sequence == tag->sequence) {
        uint64_t interval_ns = now_ns - tag->last_ns;
        if (is_settled && interval_ns > ONE_CHANGE_NS &&
            interval_ns <= HEARTBEAT_NS + LATENESS_NS) {
            tag->steady_ns = interval_ns;
        }
        tag->copies++;
        tag->last_ns = now_ns;
    }
    tag->renumbered += is_new && is_settled && sequence > tag->newest;
    tag->newest = MAX(tag->newest, sequence);
    if (!opponent->is_silent && !(is_new && opponent->withholds_ack)) {
        opponent_send(opponent, MAZEWAR_CS244B_TAGGED_ACK, opponent->client->guid, sequence);
    }
}
