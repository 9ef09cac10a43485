/* The functions of the protocol table that both games share. */
#include "protocol/lockstep/lockstep.h"

#include "base/text.h"

#include <stdarg.h>
#include <string.h>

/* A longer gap between ticks means that this process was not running. */
#define STOPPED_NS NS_PER_S

enum {
    RENAMES_MAX = 8
};

struct lockstep *lockstep_create(size_t size, const struct lockstep_rules *rules,
                                 const struct session_config *config, const struct host *host,
                                 uint64_t now_ns, struct error *error)
{
    struct region region = {0};
    struct lockstep *lockstep = region_take(&region, 1, size);
    if (lockstep == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    lockstep->region = region;
    lockstep->rules = rules;
    lockstep->config = *config;
    lockstep->host = *host;
    lockstep->random = random_seeded(config->seed);
    lockstep->identities = random_seeded(config->identity_seed);
    lockstep->ticked_ns = now_ns;
    lockstep->heartbeat_ns = now_ns;
    lockstep->asked_ns = NEVER;
    lockstep->directory = host_connect(host, config->server);
    struct card *card = &lockstep->peers[0].card;
    config_player_name(config, 0, card->name);
    card->address = endpoint_of(0, config->own_port);
    mesh_reset(lockstep);
    return lockstep;
}

void lockstep_destroy(void *session)
{
    region_release(&((struct lockstep *)session)->region);
}

void lockstep_send(const struct host *host, endpoint stream, struct lockstep_message *message)
{
    uint8_t frame[FRAME_MAX];
    if (stream != 0) {
        host_send(host, stream, frame, lockstep_encode(message, frame));
    }
}

void lockstep_ask(struct lockstep *lockstep, struct lockstep_message *message, uint64_t now_ns)
{
    lockstep->asked_ns = now_ns;
    lockstep_send(&lockstep->host, lockstep->directory, message);
}

static void end(struct lockstep *lockstep, enum phase phase)
{
    lockstep->phase = phase;
    EACH_PEER(peer, lockstep) {
        mesh_hang_up(lockstep, peer, 0);
    }
    if (lockstep->directory != 0) {
        host_close(&lockstep->host, lockstep->directory);
        lockstep->directory = 0;
    }
}

void lockstep_fail(struct lockstep *lockstep, bool by_the_rules, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(lockstep->failure.text, sizeof lockstep->failure.text, format, arguments);
    va_end(arguments);
    lockstep->turned_away = by_the_rules;
    end(lockstep, PHASE_FAILED);
}

void lockstep_oust(struct lockstep *lockstep, const char *reason, uint64_t now_ns)
{
    EACH_PEER(peer, lockstep) {
        mesh_hang_up(lockstep, peer, now_ns);
    }
    lockstep->rules->on_ousted(lockstep, reason, now_ns);
}

bool lockstep_lost_directory(struct lockstep *lockstep, uint64_t now_ns)
{
    bool overdue =
        !lockstep->config.persistent && elapsed(lockstep->asked_ns, now_ns) >= ANSWER_LIMIT_NS;
    if (lockstep->directory != 0 && !overdue) {
        return false;
    }
    char address[ENDPOINT_TEXT_SIZE];
    endpoint_text(lockstep->config.server, address);
    if (lockstep->remote_heard_ns != 0) {
        lockstep_fail(lockstep, true, "the directory at %s is gone, so there is no way into a game",
                      address);
    } else {
        lockstep_fail(lockstep, true,
                      "cannot reach the directory at %s: %s; start `mazewar serve` there, or check "
                      "--server and its firewall",
                      address,
                      overdue ? "no answer in 5 s" : "the connection was refused or closed");
    }
    return true;
}

bool lockstep_rename(struct lockstep *lockstep)
{
    char *name = lockstep->peers[0].card.name;
    if (!lockstep->config.may_rename || lockstep->config.has_person ||
        lockstep->renames++ == RENAMES_MAX) {
        lockstep_fail(lockstep, true, "the name '%s' is taken; choose another with --name", name);
        return false;
    }
    lockstep->config.robots_before = 100 + random_below(&lockstep->identities, 899);
    config_player_name(&lockstep->config, 0, name);
    return true;
}

static enum verdict from_peer(struct lockstep *lockstep, struct peer *peer,
                              const struct lockstep_message *message, uint64_t now_ns)
{
    /* Until we are in a game, we cannot tell its members from other callers. */
    bool has_a_say = peer->member || lockstep->member_count == 0;
    if (message->type == LOCKSTEP_DISMISS && has_a_say && peer->standing != STANDING_GONE) {
        lockstep_oust(lockstep,
                      "the other players lost touch with this one, and went on without it", now_ns);
        return VERDICT_APPLIED;
    }
    if (peer->standing != STANDING_PRESENT) {
        return VERDICT_IGNORED;
    }
    peer->heard_ns = now_ns;
    if ((peer->link == LINK_CALLING) != (message->type == LOCKSTEP_CONNECT_SUCCESS)) {
        return VERDICT_MALFORMED;
    }
    switch (message->type) {
    case LOCKSTEP_CONNECT_SUCCESS:
        peer->link = LINK_UP;
        return VERDICT_APPLIED;
    case LOCKSTEP_TURN:
        return message->player == peer->card.id && rounds_store(lockstep, peer, &message->turns[0])
                   ? VERDICT_APPLIED
                   : VERDICT_MALFORMED;
    case LOCKSTEP_WAITING:
        return VERDICT_APPLIED;
    case LOCKSTEP_DROP:
        return has_a_say ? departures_on_drop(lockstep, peer, message, now_ns) : VERDICT_IGNORED;
    case LOCKSTEP_DISMISS:
        return VERDICT_IGNORED;
    default:
        return lockstep->rules->on_message(lockstep, peer, message, now_ns);
    }
}

static enum verdict dispatch(struct lockstep *lockstep, endpoint stream,
                             const struct lockstep_message *message, uint64_t now_ns)
{
    if (stream == lockstep->directory) {
        lockstep->asked_ns = NEVER;
        lockstep->remote_heard_ns = now_ns;
        return lockstep->rules->on_message(lockstep, NULL, message, now_ns);
    }
    struct peer *peer = mesh_find_stream(lockstep, stream);
    if (peer != NULL) {
        return from_peer(lockstep, peer, message, now_ns);
    }
    return message->type == LOCKSTEP_CONNECT_REQUEST
               ? mesh_answer(lockstep, stream, message, now_ns)
               : VERDICT_MALFORMED;
}

static void advance(struct lockstep *lockstep, uint64_t now_ns)
{
    if (lockstep->phase <= PHASE_PLAYING) {
        departures_advance(lockstep);
        lockstep->rules->advance(lockstep, now_ns);
    }
}

enum verdict lockstep_on_packet(void *session, const struct packet *packet, uint64_t now_ns)
{
    struct lockstep *lockstep = session;
    struct lockstep_message message;
    if (!lockstep_decode(packet->bytes, packet->length, &message)) {
        return VERDICT_MALFORMED;
    }
    if (lockstep->phase > PHASE_PLAYING) {
        host_close(&lockstep->host, packet->from);
        return VERDICT_IGNORED;
    }
    enum verdict verdict = dispatch(lockstep, packet->from, &message, now_ns);
    advance(lockstep, now_ns);
    return verdict;
}

/*
 * The network gives up only long after a majority would have dropped a player. So we are not one.
 */
void lockstep_on_closed(void *session, endpoint stream, enum closure closure, uint64_t now_ns)
{
    struct lockstep *lockstep = session;
    struct peer *peer = mesh_find_stream(lockstep, stream);
    if (stream == lockstep->directory) {
        lockstep->directory = 0;
    } else if (peer != NULL && closure == CLOSURE_UNREACHABLE && peer->member &&
               peer->standing == STANDING_PRESENT) {
        lockstep_oust(lockstep, "the network has cut this player off from the others", now_ns);
    } else if (peer != NULL) {
        peer->stream = 0;
        peer->left_in_touch =
            closure == CLOSURE_BY_PEER && now_ns - peer->heard_ns < SILENCE_LIMIT_NS / 2;
        mesh_hang_up(lockstep, peer, now_ns);
        if (closure != CLOSURE_UNREACHABLE &&
            (peer->member || peer->standing != STANDING_PRESENT)) {
            departures_suspect(lockstep, peer, false);
        }
    }
    advance(lockstep, now_ns);
}

enum phase lockstep_on_tick(void *session, uint64_t now_ns)
{
    struct lockstep *lockstep = session;
    if (now_ns - lockstep->ticked_ns > STOPPED_NS) { /* then their silence is no fault of theirs */
        EACH_PEER(peer, lockstep) {
            peer->heard_ns = now_ns;
        }
    }
    lockstep->ticked_ns = now_ns;
    if (lockstep->phase <= PHASE_PLAYING) {
        mesh_sweep(lockstep, now_ns);
        if (now_ns - lockstep->heartbeat_ns >= HEARTBEAT_NS) {
            lockstep->heartbeat_ns = now_ns;
            lockstep_send(&lockstep->host, lockstep->directory,
                          &(struct lockstep_message){.type = LOCKSTEP_WAITING});
        }
        if (lockstep->peers[0].last_round > 0) {
            departures_watch(lockstep, now_ns);
        }
    }
    advance(lockstep, now_ns);
    return lockstep->phase;
}

bool lockstep_take_input(struct lockstep *lockstep, const struct input *input)
{
    if (input->action == ACTION_LEAVE && lockstep->phase <= PHASE_PLAYING) {
        end(lockstep, PHASE_LEFT);
    }
    lockstep->resting = lockstep->resting || input->action == ACTION_SETTLE;
    return input->action < ACTION_SETTLE && lockstep->config.has_person &&
           lockstep->phase == PHASE_PLAYING;
}

bool lockstep_is_update(const uint8_t *bytes, size_t length)
{
    return length > 1 && bytes[1] == LOCKSTEP_TURN;
}

void lockstep_snapshot(const struct lockstep *lockstep, struct snapshot *snapshot)
{
    struct error status = lockstep->failure;
    snapshot->phase = lockstep->phase;
    snapshot->turned_away = lockstep->turned_away;
    snapshot->remote_heard_ns = lockstep->remote_heard_ns;
    if (lockstep->phase == PHASE_PLAYING) {
        departures_describe(lockstep, snapshot->taken_ns, &status);
        snapshot->unconfirmed = status.text[0] != '\0';
    }
    text_copy(snapshot->status, sizeof snapshot->status, status.text);
    if (!lockstep->has_played) {
        return;
    }
    snapshot->progress = (struct progress){lockstep->game, lockstep->round, lockstep->hash};
    EACH_MEMBER(peer, lockstep) {
        struct player_view *view = &snapshot->players[snapshot->player_count++];
        *view =
            (struct player_view){.id = peer->card.id,
                                 .local = peer == lockstep->peers,
                                 .person = peer == lockstep->peers && lockstep->config.has_person};
        memcpy(view->name, peer->card.name, NAME_SIZE);
    }
}
