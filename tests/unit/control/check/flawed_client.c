/* It shares only the codec with our own client, so the check is held against a second reading. */
#include "flawed_client.h"

#include "base/big_endian.h"
#include "protocol/cs244b/peer.h"

enum flaw next_flaw;

struct flawed_session {
    enum flaw flaw;
    struct host host;
    struct session_config config;
    struct random random;
    uint64_t now_ms, active_ms, state_ms, nickname_ms, action_ms, flight_ms, repeat_ms, heard_ms;
    int64_t epoch_ms;
    uint64_t guid, sequence, crt, credited;
    struct pose pose, previous, projectile;
    bool has_projectile, has_tag, has_left, is_peer_banned, is_shot_spent;
    uint64_t sent_of_type[MAZEWAR_CS244B_REQUEST + 1];
    int32_t score;
    struct mazewar_cs244b_packet tagged, history[64];
    uint64_t peer, peer_sequence;
};

static void reverse(uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length / 2; i++) {
        uint8_t byte = bytes[i];
        bytes[i] = bytes[length - 1 - i];
        bytes[length - 1 - i] = byte;
    }
}

static void spoil_state(enum flaw flaw, const struct mazewar_cs244b_state *state, uint8_t *bytes)
{
    for (size_t i = 0; flaw == FLAW_REVERSED_BIT_FIELDS && i <= state->has_projectile; i++) {
        struct mazewar_cs244b_position at = i == 0 ? state->rat : state->projectile;
        store_u32(bytes + 20 + 4 * i, (uint32_t)(at.x << 17 | at.y << 2 | at.direction));
    }
    if (flaw == FLAW_ZERO_FOR_NO_PROJECTILE && !state->has_projectile) {
        store_u32(bytes + 24, 0);
    }
    reverse(bytes + 20, flaw == FLAW_LITTLE_ENDIAN || flaw == FLAW_SWAPPED_POSITION ? 4 : 0);
    reverse(bytes + 28, flaw == FLAW_SWAPPED_SCORE ? 4 : 0);
    reverse(bytes + 32, flaw == FLAW_SWAPPED_TIMESTAMP ? 8 : 0);
}

static void transmit(struct flawed_session *self, struct mazewar_cs244b_packet packet)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    packet.guid = self->flaw == FLAW_FRESH_GUIDS ? random_next(&self->random) : self->guid;
    size_t length = mazewar_cs244b_encode(self->flaw == FLAW_PADDED ? MAZEWAR_CS244B_LEGACY
                                                                    : MAZEWAR_CS244B_PUBLISHED,
                                          &packet, bytes);
    reverse(bytes + 12, self->flaw == FLAW_LITTLE_ENDIAN ? 8 : 0);
    if (self->flaw == FLAW_SWAPPED_HALVES) {
        store_u64(bytes + 12, packet.sequence << 32);
    }
    if (packet.type == MAZEWAR_CS244B_STATE) {
        spoil_state(self->flaw, &packet.state, bytes);
    }
    bytes[2] = self->flaw == FLAW_GARBAGE ? 0x7f : 0;
    bool is_short = self->flaw == FLAW_SHORT_NICKNAME && packet.type == MAZEWAR_CS244B_NICKNAME;
    host_send(&self->host, EVERYONE, bytes, is_short ? 24 : length);
}

static struct mazewar_cs244b_packet send_new(struct flawed_session *self,
                                             struct mazewar_cs244b_packet packet)
{
    packet.sequence = self->sequence;
    if (self->flaw == FLAW_COUNTER_PER_TYPE || self->flaw == FLAW_COUNTERS_FAR_APART) {
        uint64_t start = self->flaw == FLAW_COUNTERS_FAR_APART ? 500 - 90 * packet.type : 0;
        packet.sequence = start + self->sent_of_type[packet.type]++;
    }
    self->sequence += self->flaw == FLAW_COUNTS_BY_TWO ? 2 : self->flaw != FLAW_STUCK_SEQUENCE;
    self->history[packet.sequence % COUNT_OF(self->history)] = packet;
    transmit(self, packet);
    return packet;
}

static struct mazewar_cs244b_packet send_subject(struct flawed_session *self,
                                                 enum mazewar_cs244b_type type, uint64_t guid,
                                                 uint64_t sequence)
{
    return send_new(self,
                    (struct mazewar_cs244b_packet){.type = type, .subject = {guid, sequence}});
}

static void send_state(struct flawed_session *self)
{
    uint64_t time_ms = (uint64_t)((int64_t)self->now_ms + self->epoch_ms);
    self->crt = random_next(&self->random);
    self->state_ms = self->now_ms + (self->flaw == FLAW_SLOW_HEARTBEAT ? 1500 : 500);
    send_new(self, (struct mazewar_cs244b_packet){
                       .state = {{self->pose.x, self->pose.y, self->pose.facing},
                                 {self->projectile.x, self->projectile.y, self->projectile.facing},
                                 self->has_projectile,
                                 self->score,
                                 self->flaw == FLAW_SECONDS ? time_ms / 1000 : time_ms,
                                 self->crt}});
}

static bool is_floor(const struct flawed_session *self, struct pose cell)
{
    return maze_is_floor(self->config.maze, cell);
}

static struct pose random_cell(struct flawed_session *self)
{
    struct pose cell = {0};
    while (!is_floor(self, cell) || same_cell(cell, self->pose)) {
        cell.x = (uint16_t)random_below(&self->random, self->config.maze->id.width);
        cell.y = (uint16_t)random_below(&self->random, self->config.maze->id.height);
    }
    return cell;
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    (void)error;
    struct flawed_session *self = malloc(sizeof *self);
    *self = (struct flawed_session){.flaw = next_flaw,
                                    .host = *host,
                                    .config = *config,
                                    .random = random_seeded(config->seed),
                                    .guid = scramble(config->identity_seed + 1),
                                    .active_ms = now_ns / NS_PER_MS + 5000};
    self->epoch_ms = -(int64_t)self->active_ms;
    self->pose = self->previous = random_cell(self);
    return self;
}

static void take_hit(struct flawed_session *self)
{
    struct pose cell = random_cell(self);
    self->score += self->flaw == FLAW_WRONG_PENALTY ? -7 : SCORE_TAGGED;
    self->previous = self->pose;
    if (self->flaw == FLAW_SPLIT_RESPAWN) {
        self->pose.x = cell.x;
        send_state(self);
    }
    self->pose = cell;
    send_state(self);
    self->tagged = send_subject(self, MAZEWAR_CS244B_TAGGED, self->peer, 0);
    self->has_tag = self->flaw != FLAW_NO_REPEAT;
    self->repeat_ms = self->now_ms;
}

static void on_state(struct flawed_session *self, const struct mazewar_cs244b_state *state)
{
    uint64_t sign = self->flaw == FLAW_SIGNED_TOKENS ? UINT64_C(1) << 63 : 0;
    self->is_shot_spent &= state->has_projectile;
    if (self->now_ms < self->active_ms) {
        if (self->flaw != FLAW_OWN_EPOCH) {
            self->epoch_ms =
                (int64_t)state->timestamp_ms * (self->flaw == FLAW_SECONDS ? 1000 : 1) -
                (int64_t)self->now_ms;
        }
    } else if (state->has_projectile && self->flaw != FLAW_INVULNERABLE && !self->is_shot_spent &&
               same_cell(pose_from_wire(state->projectile), self->pose)) {
        self->is_shot_spent = self->flaw == FLAW_NONE_BUT_ONE_HIT_A_SHOT;
        take_hit(self);
    } else if (same_cell(pose_from_wire(state->rat), self->pose) &&
               self->flaw != FLAW_NEVER_YIELDS && !same_cell(self->previous, self->pose) &&
               ((state->crt ^ sign) < (self->crt ^ sign) || self->flaw == FLAW_ALWAYS_YIELDS)) {
        self->pose = self->previous;
        send_state(self);
    }
}

static void on_tagged(struct flawed_session *self, const struct mazewar_cs244b_packet *packet)
{
    if (self->flaw != FLAW_NO_ACK) {
        send_subject(self, MAZEWAR_CS244B_TAGGED_ACK,
                     self->flaw == FLAW_WRONG_ACK ? self->guid : packet->guid, packet->sequence);
    }
    if (self->credited != packet->sequence || self->flaw == FLAW_CREDITS_COPIES) {
        self->credited = packet->sequence;
        self->score += SCORE_TAG;
        send_state(self);
    }
}

static enum verdict on_packet(void *session, const struct packet *datagram, uint64_t now_ns)
{
    struct flawed_session *self = session;
    struct mazewar_cs244b_packet packet;
    self->now_ms = now_ns / NS_PER_MS;
    if (!mazewar_cs244b_decode(MAZEWAR_CS244B_PUBLISHED, datagram->bytes, datagram->length,
                               &packet) ||
        packet.guid == self->guid || self->is_peer_banned || self->flaw == FLAW_DEAF ||
        self->flaw == FLAW_FRESH_GUIDS || self->flaw == FLAW_PADDED) {
        return VERDICT_IGNORED;
    }
    bool is_old = packet.guid == self->peer && packet.sequence <= self->peer_sequence;
    self->peer = packet.guid;
    self->peer_sequence = is_old ? self->peer_sequence : packet.sequence;
    self->heard_ms = self->now_ms;
    const struct mazewar_cs244b_packet *asked =
        &self->history[packet.subject.sequence % COUNT_OF(self->history)];
    if (packet.type == MAZEWAR_CS244B_STATE && (!is_old || self->flaw == FLAW_TAKES_OLD_STATES)) {
        on_state(self, &packet.state);
    } else if (packet.type == MAZEWAR_CS244B_TAGGED) {
        on_tagged(self, &packet);
    } else if (packet.type == MAZEWAR_CS244B_TAGGED_ACK && self->flaw != FLAW_IGNORES_ACK) {
        self->has_tag &= packet.subject.sequence != self->tagged.sequence;
    } else if (packet.type == MAZEWAR_CS244B_LEAVING) {
        self->has_tag &= self->flaw == FLAW_IGNORES_LEAVING;
    } else if (packet.type == MAZEWAR_CS244B_REQUEST && self->flaw != FLAW_IGNORES_REQUEST &&
               asked->sequence == packet.subject.sequence) {
        transmit(self, *asked);
    }
    return VERDICT_APPLIED;
}

static void act(struct flawed_session *self)
{
    struct pose here = self->pose;
    struct pose ahead = pose_ahead(here);
    if (!is_floor(self, ahead)) {
        if (self->flaw == FLAW_ENTERS_WALL) {
            self->pose = ahead;
            send_state(self);
            self->pose = here;
        }
        self->pose.facing = (uint16_t)random_below(&self->random, DIRECTIONS);
    } else if (!self->has_projectile) {
        self->has_projectile = true;
        self->projectile = ahead;
        self->flight_ms = self->now_ms + 200;
        self->score += self->flaw == FLAW_FREE_SHOTS ? 0 : SCORE_SHOT;
    } else {
        bool skips = self->flaw == FLAW_HIDES_STEPS && is_floor(self, pose_ahead(ahead));
        self->previous = here;
        self->pose = skips ? pose_ahead(ahead) : ahead;
    }
    send_state(self);
}

static void play(struct flawed_session *self)
{
    uint64_t now_ms = self->now_ms;
    if (self->has_projectile && now_ms >= self->flight_ms) {
        self->flight_ms = now_ms + 200;
        for (int step = 0; step <= (self->flaw == FLAW_FAST_PROJECTILE); step++) {
            self->projectile = pose_ahead(self->projectile);
            self->has_projectile &= is_floor(self, self->projectile);
        }
        send_state(self);
    }
    if (self->config.behaviour != BEHAVIOUR_STILL && now_ms >= self->action_ms &&
        now_ms < self->active_ms + 7000) {
        self->action_ms = now_ms + 150;
        act(self);
    }
    if (now_ms >= self->state_ms) {
        self->score += self->flaw == FLAW_INVENTS_TAGS && self->sequence % 16 == 0 ? SCORE_TAG : 0;
        send_state(self);
    }
}

static enum phase on_tick(void *session, uint64_t now_ns)
{
    struct flawed_session *self = session;
    uint64_t now_ms = self->now_ms = now_ns / NS_PER_MS;
    if (self->has_left || now_ms < self->active_ms) {
        return self->has_left ? PHASE_LEFT : PHASE_JOINING;
    }
    play(self);
    if (now_ms >= self->nickname_ms) {
        self->nickname_ms = now_ms + (self->flaw == FLAW_SLOW_NICKNAME ? 15000 : 5000);
        send_new(self, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_NICKNAME,
                                                      .nickname = {.name = "flawed"}});
    }
    if (self->has_tag && self->flaw != FLAW_NO_TIMEOUT &&
        now_ms - self->heard_ms > (self->flaw == FLAW_EARLY_TIMEOUT ? 3000 : 10000)) {
        self->has_tag = false;
        self->is_peer_banned = self->flaw == FLAW_BANS_SILENT_PEER;
    }
    if (self->has_tag &&
        now_ms - self->repeat_ms >= (self->flaw == FLAW_SLOW_REPEAT ? 2000 : 500)) {
        self->repeat_ms = now_ms;
        if (self->flaw == FLAW_RENUMBERS_TAGGED) {
            self->tagged = send_new(self, self->tagged);
        } else {
            transmit(self, self->tagged);
        }
    }
    return PHASE_PLAYING;
}

/* Its only input is to leave. */
static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    (void)input;
    (void)now_ns;
    struct flawed_session *self = session;
    if (self->flaw != FLAW_NO_LEAVING) {
        send_subject(self, MAZEWAR_CS244B_LEAVING, self->flaw == FLAW_WRONG_LEAVER ? 0 : self->guid,
                     0);
    }
    self->has_left = true;
}

const struct protocol flawed_client = {.name = "flawed",
                                       .create = create,
                                       .destroy = free,
                                       .on_packet = on_packet,
                                       .on_input = on_input,
                                       .on_tick = on_tick};
