/* Clients are told apart by GUID, since several may share an address and a port. */
#include "control/check/listener.h"

#include "base/text/text.h"
#include "control/check/play_rules.h"
#include "control/check/position_form.h"
#include "control/check/sequence_rules.h"
#include "control/check/wire_form.h"
#include "game/maze/generator.h"

#include <inttypes.h>

#define ABANDONED_NS (2 * NS_PER_S)
#define RESTART_NS (4 * NS_PER_S)

enum {
    FIRST_PACKETS = 4, /* a lower sequence number shows that its sender has just entered */
    ALIASES_TO_FAIL = 5,
    REBUILT_CELLS_MAX = 1024 * 1024,
};

/* If GUID after GUID from one sender was used only once, they become one client. Or NULL. */
static struct checked_client *find_guid_changer(struct check_listener *listener, endpoint from,
                                                uint64_t now_ns)
{
    struct checked_client *first = NULL;
    uint32_t abandoned = 0;
    for (uint32_t i = 0; i < listener->count; i++) {
        struct checked_client *client = &listener->clients[i];
        if (client->from == from && client->changes_guid) {
            return client;
        }
        if (client->from == from && client->datagrams == 1 &&
            now_ns - client->heard_ns > ABANDONED_NS) {
            first = abandoned++ == 0 ? client : first;
        }
    }
    if (abandoned < ALIASES_TO_FAIL) {
        return NULL;
    }
    for (struct checked_client *other = first + 1; other < listener->clients + listener->count;
         other++) {
        other->is_alias |= other->from == from && other->datagrams == 1;
    }
    first->changes_guid = first->is_unreadable = true;
    CLIENT_FAIL(first, RULE_GUID, "%u GUIDs from this address were each used for only one packet",
                abandoned);
    return first;
}

static struct checked_client *find_client(struct check_listener *listener,
                                          const struct wire_form *form, endpoint from,
                                          uint64_t now_ns)
{
    bool is_restart = false;
    for (uint32_t i = 0; i < listener->count; i++) {
        struct checked_client *client = &listener->clients[i];
        if (client->is_retired ||
            (form->has_header ? client->guid != form->guid : client->from != from)) {
            continue;
        }
        is_restart = form->has_header && !client->has_doubtful_numbers &&
                     form->sequence < FIRST_PACKETS && client->sequence >= FIRST_PACKETS &&
                     now_ns - client->heard_ns > RESTART_NS;
        if (!is_restart) {
            return client;
        }
        client->is_retired = true;
    }
    struct checked_client *client = find_guid_changer(listener, from, now_ns);
    listener->overflowed |= client == NULL && listener->count == CHECKED_CLIENTS_MAX;
    if (client != NULL || listener->count == CHECKED_CLIENTS_MAX) {
        return client;
    }
    client = &listener->clients[listener->count++];
    client->guid = form->guid;
    client->from = from;
    client->first_ns = now_ns;
    client->maze = listener->maze;
    if (is_restart) {
        CLIENT_FAIL(client, RULE_GUID,
                    "it started again with the GUID that it had before; seed the generator afresh");
    }
    return client;
}

/* Garbage in a Nickname's tail names no maze, since a maze must also give the checksum. */
static void take_maze(struct checked_client *client, const struct mazewar_cs244b_nickname *nickname)
{
    struct maze_id id = {nickname->maze_width, nickname->maze_height, nickname->maze_seed,
                         nickname->maze_checksum};
    if (client->tried_maze || id.width == 0 || (size_t)id.width * id.height > REBUILT_CELLS_MAX) {
        return;
    }
    client->tried_maze = true;
    if (client->maze != NULL && maze_id_equal(client->maze->id, id)) {
        client->names_maze = true;
    } else if ((client->own_maze = maze_from_id(id)) != NULL) {
        client->maze = client->own_maze;
        client->names_maze = true;
        client->rests_in_wall = client->passes_through_wall = false;
    }
}

static void take_new_packet(struct check_listener *listener, struct checked_client *client,
                            struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    timing_rules_on_packet(client, packet->type, now_ns);
    if (packet->type == MAZEWAR_CS244B_STATE) {
        if (listener->dialect->has_game_time) {
            timing_rules_on_timestamp(client, packet->state.timestamp_ms, now_ns);
        }
        if (listener->dialect->has_game_time && client->states.heard == 0 &&
            packet->sequence < FIRST_PACKETS) {
            timing_rules_on_entry(client, &listener->clocks, packet->state.timestamp_ms, now_ns);
        }
        position_form_on_state(client, &packet->state);
        play_rules_on_state(client, packet, now_ns);
        client->state = packet->state;
        client->states.heard++;
        client->is_unbroken = !client->has_doubtful_numbers;
    } else if (packet->type == MAZEWAR_CS244B_NICKNAME) {
        client->nicknames.heard++;
        take_maze(client, &packet->nickname);
    } else if (packet->type == MAZEWAR_CS244B_TAGGED) {
        suspicion_explain(&client->jump, now_ns);
    } else if (packet->type == MAZEWAR_CS244B_TAGGED_ACK) {
        client->acks++;
        suspicion_explain(&client->gain, now_ns);
    } else if (packet->type == MAZEWAR_CS244B_LEAVING) {
        client->has_left = true;
        if (packet->subject.guid != packet->guid) {
            CLIENT_FAIL(client, RULE_LEAVING,
                        "its Leaving names %016" PRIx64 ", expected its own GUID",
                        packet->subject.guid);
        }
        CLIENT_PASS(client, RULE_LEAVING, "packet %" PRIu64 " was its Leaving", packet->sequence);
    }
}

/* What one player's packet explains in the packets of the others. */
static void note_for_others(struct check_listener *listener,
                            const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    bool is_state = packet->type == MAZEWAR_CS244B_STATE;
    for (uint32_t i = 0; i < listener->count; i++) {
        struct checked_client *client = &listener->clients[i];
        if (packet->type == MAZEWAR_CS244B_TAGGED && packet->subject.guid == client->guid) {
            suspicion_explain(&client->gain, now_ns);
        } else if (packet->type == MAZEWAR_CS244B_REQUEST && packet->subject.guid == client->guid) {
            client->asked_ns = now_ns;
        } else if (is_state && packet->guid != client->guid &&
                   same_cell(client_pose(client), pose_from_wire(packet->state.rat))) {
            client->contested_ns = now_ns;
            suspicion_explain(&client->jump, now_ns);
        }
    }
    if (is_state) {
        clock_log_add(&listener->clocks, packet->state.timestamp_ms, now_ns);
    }
}

struct checked_client *check_listener_take(struct check_listener *listener,
                                           const struct packet *datagram,
                                           struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    enum mazewar_cs244b_layout layout = listener->dialect->layout;
    struct wire_form form = wire_form_find(datagram, layout);
    if (form.guid >> 32 == OPPONENT_GUID_PREFIX) {
        if (mazewar_cs244b_decode(layout, datagram->bytes, datagram->length, packet)) {
            note_for_others(listener, packet, now_ns);
        }
        return NULL;
    }
    struct checked_client *client = find_client(listener, &form, datagram->from, now_ns);
    if (client == NULL) {
        return NULL;
    }
    client->heard_ns = now_ns;
    client->datagrams++;
    if (!wire_form_judge(client, &form, listener->dialect, datagram, packet)) {
        return NULL;
    }
    if (packet->type == MAZEWAR_CS244B_NICKNAME) {
        text_copy(client->name, sizeof client->name, packet->nickname.name);
    }
    if (client->is_unreadable) {
        return NULL;
    }
    if (sequence_rules_on_packet(client, packet, now_ns)) {
        take_new_packet(listener, client, packet, now_ns);
    }
    note_for_others(listener, packet, now_ns);
    return client;
}

void check_listener_release(struct check_listener *listener)
{
    for (uint32_t i = 0; i < listener->count; i++) {
        free(listener->clients[i].own_maze);
    }
}
