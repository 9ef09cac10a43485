/* Shorthands for scripting a Ratpack game. */
#include "unit/protocol/ratpack/fixture.h"

#include "base/big_endian.h"
#include "protocol/ratpack/ratpack.h"

#include <string.h>

enum {
    BODY_AT = 19,
    SIZE = 83,
    GARBAGE = 0xa5
};

struct fake_host *node_host;
static struct maze *default_maze;

struct session_config node_config(void)
{
    default_maze = default_maze != NULL ? default_maze : maze_default();
    return (struct session_config){
        .has_person = true,
        .person_name = "me",
        .robot_stem = "robot",
        .behaviour = BEHAVIOUR_STILL,
        .action_interval_ns = 100 * NS_PER_MS,
        .maze = default_maze,
        .has_start = true,
        .start = {.x = START, .y = ROW, .facing = NORTH},
        .seed = 1,
        .identity_seed = 2,
    };
}

void node_open(struct session_config config)
{
    if (node_host != NULL) {
        fake_host_stop(node_host);
    }
    node_host = fake_host_start(&ratpack_protocol, &config);
    node_run_ms(10);
}

void node_join(void)
{
    node_open(node_config());
}

void node_play(void)
{
    node_join();
    node_run_ms(7100);
    fake_host_forget(node_host);
}

void node_close(void)
{
    if (node_host != NULL) {
        fake_host_stop(node_host);
    }
    free(default_maze);
}

void node_run_ms(uint64_t duration_ms)
{
    fake_host_run_ms(node_host, duration_ms);
}

void node_run_with(struct client *client, uint64_t duration_ms)
{
    for (uint64_t ms = 0; ms < duration_ms; ms += 100) {
        client_stand(client, client->x);
        node_run_ms(MIN(100, duration_ms - ms));
    }
}

struct player_view node_me(void)
{
    const struct snapshot *view = fake_host_view(node_host);
    cr_assert(view->player_count > 0 && view->players[0].local);
    return view->players[0];
}

uint32_t node_id(void)
{
    return (uint32_t)node_me().id;
}

bool node_sees(const struct client *client)
{
    return snapshot_find(fake_host_view(node_host), client->id) != NULL;
}

struct player_view node_view_of(const struct client *client)
{
    cr_assert(node_sees(client));
    return *snapshot_find(fake_host_view(node_host), client->id);
}

size_t node_count(enum wire_type type)
{
    size_t count = 0;
    for (size_t i = 0; i < node_host->sent_count; i++) {
        count += node_host->sent[i].bytes[6] == type;
    }
    return count;
}

struct datagram node_sent(enum wire_type type, size_t index)
{
    cr_assert_lt(index, node_count(type), "too few packets of type %d were sent", type);
    const struct fake_packet *sent = node_host->sent;
    while (sent->bytes[6] != type || index-- > 0) {
        sent++;
    }
    cr_assert(sent->length == SIZE && sent->to == EVERYONE);
    return (struct datagram){.at_ms = sent->at_ns / NS_PER_MS,
                             .source = load_u32(sent->bytes + 7),
                             .destination = load_u32(sent->bytes + 11),
                             .sequence = load_u32(sent->bytes + 15),
                             .body = sent->bytes + BODY_AT};
}

struct datagram node_last(enum wire_type type)
{
    return node_sent(type, node_count(type) - 1);
}

void node_expect_three_tries(enum wire_type type)
{
    cr_assert_eq(node_count(type), 3);
    for (size_t i = 1; i < 3; i++) {
        cr_assert_eq(node_sent(type, i).at_ms - node_sent(type, i - 1).at_ms, 1000 * i);
        cr_assert_gt(node_sent(type, i).sequence, node_sent(type, i - 1).sequence);
    }
}

static enum verdict send_body(struct client *client, enum wire_type type, uint32_t to,
                              const void *body, size_t length)
{
    uint8_t bytes[SIZE] = {0xde, 0xad, 0xbe, 0xef, 0, 1, (uint8_t)type};
    store_u32(bytes + 7, client->id);
    store_u32(bytes + 11, to);
    store_u32(bytes + 15, ++client->sequence);
    memset(bytes + BODY_AT, client->is_ours ? 0 : GARBAGE, SIZE - BODY_AT);
    memcpy(bytes + BODY_AT, body, length);
    return fake_host_deliver(node_host, endpoint_of(0x7f000002, 1), bytes, SIZE);
}

struct client client_enter(uint32_t id, const char *name, uint16_t x)
{
    struct client client = {.id = id, .name = name};
    client_join(&client);
    client_stand(&client, x);
    return client;
}

enum verdict client_say(struct client *client, enum wire_type type, uint32_t to)
{
    return send_body(client, type, to, "", 0);
}

enum verdict client_join(struct client *client)
{
    return send_body(client, JOIN, ALL, client->name, strlen(client->name) + 1);
}

enum verdict client_answer_join(struct client *client, enum wire_code code, uint8_t players)
{
    uint8_t body[34];
    memset(body, GARBAGE, sizeof body);
    body[0] = (uint8_t)code;
    memcpy(body + 1, client->name, strlen(client->name) + 1);
    body[33] = players;
    return send_body(client, JOIN_ANSWER, node_last(JOIN).source, body, sizeof body);
}

static enum verdict send_status(struct client *client, enum wire_type type, uint16_t x,
                                uint32_t number)
{
    uint8_t body[9] = {[3] = ROW, [4] = 1};
    store_u16(body, x);
    store_u32(body + 5, number);
    return send_body(client, type, ALL, body, sizeof body);
}

enum verdict client_stand(struct client *client, uint16_t x)
{
    client->x = x;
    return send_status(client, LOCATION, x, (uint32_t)client->score);
}

enum verdict client_missile(struct client *client, uint16_t x, uint32_t missile)
{
    return send_status(client, MISSILE, x, missile);
}

static enum verdict send_number(struct client *client, enum wire_type type, uint32_t to,
                                uint32_t number)
{
    uint8_t body[4];
    store_u32(body, number);
    return send_body(client, type, to, body, sizeof body);
}

enum verdict client_claim(struct client *client, uint32_t victim, uint32_t missile)
{
    return send_number(client, TAG, victim, missile);
}

enum verdict client_answer_claim(struct client *client, uint32_t missile, enum wire_code code)
{
    uint8_t body[5] = {[4] = (uint8_t)code};
    store_u32(body, missile);
    return send_body(client, TAG_ANSWER, node_id(), body, sizeof body);
}

enum verdict client_accuse(struct client *client, enum wire_type type, uint32_t accused)
{
    return send_number(client, type, ALL, accused);
}
