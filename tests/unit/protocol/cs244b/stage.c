/* Shorthands for scripting a CS244B game. */
#include "unit/protocol/cs244b/stage.h"

#include "protocol/cs244b/cs244b.h"

#include <stdio.h>

struct fake_host *host;
static struct maze *default_maze;
static uint64_t discovery_end_ms;

struct session_config stage_config(void)
{
    default_maze = default_maze != NULL ? default_maze : maze_default();
    return (struct session_config){
        .has_person = true,
        .person_name = "me",
        .robot_stem = "robot",
        .action_interval_ns = 100 * NS_PER_MS,
        .maze = default_maze,
        .has_start = true,
        .start = {.x = HOME, .y = AVENUE, .facing = NORTH},
        .seed = 1,
        .identity_seed = 2,
    };
}

void stage_open(struct session_config config)
{
    if (host != NULL) {
        fake_host_stop(host);
    }
    host = fake_host_start(&cs244b_protocol, &config);
    discovery_end_ms = host->now_ns / NS_PER_MS + 5000;
}

void stage_join(void)
{
    stage_open(stage_config());
}

void stage_play(void)
{
    stage_join();
    run_ms(5000);
    fake_host_forget(host);
}

void stage_close(void)
{
    if (host != NULL) {
        fake_host_stop(host);
    }
    free(default_maze);
}

void run_ms(uint64_t duration_ms)
{
    fake_host_run_ms(host, duration_ms);
}

void run_with(struct actor *actors, size_t count, uint64_t duration_ms)
{
    for (uint64_t ms = 0; ms < duration_ms; ms += 100) {
        for (size_t i = 0; i < count; i++) {
            say_state(&actors[i]);
        }
        run_ms(MIN(100, duration_ms - ms));
    }
}

struct player_view me(void)
{
    return *snapshot_person(fake_host_view(host));
}

bool sees(const struct actor *actor)
{
    return snapshot_find(fake_host_view(host), actor->guid) != NULL;
}

struct player_view view_of(const struct actor *actor)
{
    cr_assert(sees(actor));
    return *snapshot_find(fake_host_view(host), actor->guid);
}

struct actor actor_at(uint64_t guid, uint16_t x)
{
    return (struct actor){.guid = guid, .state.rat = {.x = x, .y = AVENUE, .direction = SOUTH}};
}

struct actor actor_enter(uint64_t guid, uint16_t x)
{
    struct actor actor = actor_at(guid, x);
    say_state(&actor);
    say_name(&actor, "actor", (struct maze_id){0});
    return actor;
}

enum verdict deliver(struct mazewar_cs244b_packet packet)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    size_t length = mazewar_cs244b_encode(MAZEWAR_CS244B_PUBLISHED, &packet, bytes);
    return fake_host_deliver(host, endpoint_of(0x7f000002, 1), bytes, length);
}

struct mazewar_cs244b_packet next_state(struct actor *actor)
{
    actor->state.timestamp_ms = host->now_ns / NS_PER_MS - discovery_end_ms + actor->clock_ms;
    return (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_STATE,
                                          .guid = actor->guid,
                                          .sequence = actor->sequence++,
                                          .state = actor->state};
}

struct mazewar_cs244b_packet next_subject(struct actor *actor, enum mazewar_cs244b_type type,
                                          uint64_t guid, uint64_t sequence)
{
    return (struct mazewar_cs244b_packet){.type = type,
                                          .guid = actor->guid,
                                          .sequence = actor->sequence++,
                                          .subject = {.guid = guid, .sequence = sequence}};
}

enum verdict say_state(struct actor *actor)
{
    return deliver(next_state(actor));
}

enum verdict say_name(struct actor *actor, const char *name, struct maze_id maze)
{
    struct mazewar_cs244b_packet packet = {
        .type = MAZEWAR_CS244B_NICKNAME,
        .guid = actor->guid,
        .sequence = actor->sequence++,
        .nickname = {.maze_width = maze.width,
                     .maze_height = maze.height,
                     .maze_seed = maze.seed,
                     .maze_checksum = maze.checksum},
    };
    snprintf(packet.nickname.name, sizeof packet.nickname.name, "%s", name);
    return deliver(packet);
}

enum verdict say_leaving(struct actor *actor)
{
    return deliver(next_subject(actor, MAZEWAR_CS244B_LEAVING, actor->guid, 0));
}

enum verdict say_at(struct actor *actor, uint16_t x)
{
    actor->state.rat.x = x;
    return say_state(actor);
}

enum verdict say_shot(struct actor *actor, uint16_t x)
{
    actor->state.score -= x != NO_SHOT && !actor->state.has_projectile;
    actor->state.has_projectile = x != NO_SHOT;
    actor->state.projectile =
        (struct mazewar_cs244b_position){.x = x, .y = AVENUE, .direction = SOUTH};
    return say_state(actor);
}

size_t count_sent(enum mazewar_cs244b_type type)
{
    size_t count = 0;
    for (size_t i = 0; i < host->sent_count; i++) {
        count += host->sent[i].bytes[0] == type;
    }
    return count;
}

struct mazewar_cs244b_packet decode_sent(size_t index)
{
    const struct fake_packet *sent = &host->sent[index];
    struct mazewar_cs244b_packet packet = {0};
    if (sent->length != 64 || sent->to != EVERYONE ||
        !mazewar_cs244b_decode(MAZEWAR_CS244B_PUBLISHED, sent->bytes, sent->length, &packet)) {
        cr_assert_fail("packet %zu is not 64 valid bytes for everyone", index);
    }
    return packet;
}

struct mazewar_cs244b_packet last_sent(enum mazewar_cs244b_type type)
{
    size_t index = host->sent_count;
    while (index > 0 && host->sent[index - 1].bytes[0] != type) {
        index--;
    }
    cr_assert_gt(index, 0, "no packet of type %d was sent", type);
    return decode_sent(index - 1);
}
