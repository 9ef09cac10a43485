/* The functions of the protocol table that both games share. */
#include "protocol/lockstep/lockstep.h"

#include "base/text/text.h"

#include <stdarg.h>
#include <string.h>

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
    directory_client_open(&lockstep->directory, &lockstep->host, config->server, now_ns);
    mesh_init(&lockstep->mesh, &lockstep->host, config, &lockstep->identities);
    lockstep->rounds = (struct rounds){.mesh = &lockstep->mesh,
                                       .host = &lockstep->host,
                                       .config = &lockstep->config,
                                       .random = &lockstep->random,
                                       .turn_is_valid = rules->turn_is_valid};
    lockstep->departures =
        (struct departures){.mesh = &lockstep->mesh, .rounds = &lockstep->rounds};
    lockstep_reset(lockstep);
    return lockstep;
}

void lockstep_destroy(void *session)
{
    region_release(&((struct lockstep *)session)->region);
}

void lockstep_reset(struct lockstep *lockstep)
{
    mesh_reset(&lockstep->mesh, random_next(&lockstep->identities) | 1U << 31);
    rounds_reset(&lockstep->rounds);
    lockstep->has_played = false;
}

static void end(struct lockstep *lockstep, enum phase phase)
{
    lockstep->phase = phase;
    mesh_leave(&lockstep->mesh);
    directory_client_close(&lockstep->directory);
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

bool lockstep_check_hashes(struct lockstep *lockstep)
{
    const struct lockstep_peer *other = rounds_find_mismatch(&lockstep->rounds);
    if (other != NULL) {
        lockstep_fail(lockstep, false,
                      "after round %u our state differs from that of %s, so the game has stopped; "
                      "check that everyone runs the same version",
                      lockstep->rounds.round, other->card.name);
    }
    return other == NULL;
}

static void lose_place(struct lockstep *lockstep, const char *reason, uint64_t now_ns)
{
    if (lockstep->rounds.has_sent_turn) {
        host_announce(&lockstep->host, EVENT_DROPPED, lockstep->mesh.peers[0].card.id, reason);
        directory_client_reset_timeout(&lockstep->directory, now_ns);
    }
    mesh_leave(&lockstep->mesh);
    lockstep->rules->on_dropped(lockstep, reason, now_ns);
}

bool lockstep_lost_directory(struct lockstep *lockstep, uint64_t now_ns)
{
    struct error error;
    if (directory_client_check(&lockstep->directory, now_ns, &error)) {
        return false;
    }
    lockstep_fail(lockstep, true, "%s", error.text);
    return true;
}

bool lockstep_rename(struct lockstep *lockstep)
{
    char *name = lockstep->mesh.peers[0].card.name;
    if (!lockstep->config.may_rename || lockstep->config.has_person ||
        lockstep->renames++ == RENAMES_MAX) {
        lockstep_fail(lockstep, true, "the name '%s' is taken; choose another with --name", name);
        return false;
    }
    lockstep->config.robots_before = 100 + random_below(&lockstep->identities, 899);
    config_player_name(&lockstep->config, 0, name);
    return true;
}

static void suspect_if_known(struct lockstep *lockstep, struct lockstep_peer *peer, bool silent)
{
    if (peer->member || peer->standing != STANDING_PRESENT) {
        lockstep_peer_suspect(peer, lockstep->rounds.round, silent);
    }
}

/* Either may also be the answer to a call. */
static enum verdict on_parting(struct lockstep *lockstep, struct lockstep_peer *peer,
                               enum lockstep_type type, uint64_t now_ns)
{
    if (type == LOCKSTEP_GOODBYE) {
        peer->has_left = true;
        peer->heard_ns = now_ns;
        link_close(&lockstep->mesh.links, peer);
        suspect_if_known(lockstep, peer, false);
    } else if (departures_heeds_dismissal(&lockstep->departures, peer)) {
        lose_place(lockstep, "the other players lost touch with this one, and went on without it",
                   now_ns);
    } else if (peer->dialling) {
        link_close(&lockstep->mesh.links, peer);
    } else {
        return VERDICT_IGNORED;
    }
    return VERDICT_APPLIED;
}

static enum verdict from_peer(struct lockstep *lockstep, struct lockstep_peer *peer,
                              const struct lockstep_message *message, uint64_t now_ns)
{
    peer->frames_received += !peer->dialling;
    if (message->type == LOCKSTEP_GOODBYE || message->type == LOCKSTEP_DISMISS) {
        return on_parting(lockstep, peer, message->type, now_ns);
    }
    if (peer->dialling) {
        peer->heard_ns = now_ns;
        return link_on_answer(&lockstep->mesh.links, peer, message);
    }
    if (peer->standing != STANDING_PRESENT || peer->link == LINK_LOST) {
        return VERDICT_IGNORED;
    }
    peer->heard_ns = now_ns;
    switch (message->type) {
    case LOCKSTEP_TURN:
        return message->player == peer->card.id &&
                       rounds_store(&lockstep->rounds, peer, &message->turns[0])
                   ? VERDICT_APPLIED
                   : VERDICT_MALFORMED;
    case LOCKSTEP_WAITING:
        return VERDICT_APPLIED;
    case LOCKSTEP_DROP:
        return peer->member || lockstep->mesh.member_count == 0
                   ? departures_on_drop(&lockstep->departures, peer, message, now_ns)
                   : VERDICT_IGNORED;
    default:
        return lockstep->rules->on_message(lockstep, peer, message, now_ns);
    }
}

static enum verdict dispatch(struct lockstep *lockstep, endpoint stream,
                             const struct lockstep_message *message, uint64_t now_ns)
{
    if (message->type == LOCKSTEP_CONNECT_REQUEST || message->type == LOCKSTEP_RESUME) {
        bool is_new =
            stream != lockstep->directory.stream && !mesh_find_stream(&lockstep->mesh, stream);
        return is_new ? mesh_on_call(&lockstep->mesh, stream, message, lockstep->phase, now_ns)
                      : VERDICT_MALFORMED;
    }
    if (lockstep->phase > PHASE_PLAYING) {
        host_close(&lockstep->host, stream);
        return VERDICT_IGNORED;
    }
    if (stream == lockstep->directory.stream) {
        directory_client_on_message(&lockstep->directory, now_ns);
        return lockstep->rules->on_message(lockstep, NULL, message, now_ns);
    }
    struct lockstep_peer *peer = mesh_find_stream(&lockstep->mesh, stream);
    return peer != NULL ? from_peer(lockstep, peer, message, now_ns) : VERDICT_MALFORMED;
}

static void advance(struct lockstep *lockstep, uint64_t now_ns)
{
    if (lockstep->phase <= PHASE_PLAYING) {
        departures_advance(&lockstep->departures);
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
    enum verdict verdict = dispatch(lockstep, packet->from, &message, now_ns);
    advance(lockstep, now_ns);
    return verdict;
}

void lockstep_on_closed(void *session, endpoint stream, enum closure closure, uint64_t now_ns)
{
    struct lockstep *lockstep = session;
    struct lockstep_peer *peer = mesh_find_stream(&lockstep->mesh, stream);
    if (stream == lockstep->directory.stream) {
        directory_client_on_closed(&lockstep->directory, closure, now_ns);
    } else if (peer != NULL) {
        link_on_closed(&lockstep->mesh.links, peer, closure, now_ns);
        if (closure == CLOSURE_REFUSED || closure == CLOSURE_MISCONDUCT) {
            suspect_if_known(lockstep, peer, !peer->has_left);
        }
    }
    advance(lockstep, now_ns);
}

enum phase lockstep_on_tick(void *session, uint64_t now_ns)
{
    struct lockstep *lockstep = session;
    bool was_suspended = now_ns - lockstep->ticked_ns > SUSPENDED_NS;
    lockstep->ticked_ns = now_ns;
    if (lockstep->phase > PHASE_PLAYING) {
        return lockstep->phase;
    }
    if (was_suspended) { /* then their silence is no fault of theirs */
        lockstep->rounds.waiting_since_ns = now_ns;
        EACH_PEER(peer, &lockstep->mesh) {
            peer->heard_ns = now_ns;
        }
    }
    mesh_tick(&lockstep->mesh, lockstep->phase, lockstep->rounds.round, now_ns);
    directory_client_tick(&lockstep->directory, was_suspended, now_ns);
    rounds_keep_alive(&lockstep->rounds, now_ns);
    if (!departures_watch(&lockstep->departures, now_ns)) {
        lose_place(lockstep, "for 25 s too few of the players could be reached to go on", now_ns);
    }
    advance(lockstep, now_ns);
    return lockstep->phase;
}

bool lockstep_take_input(struct lockstep *lockstep, const struct input *input)
{
    if (input->action == ACTION_LEAVE && lockstep->phase <= PHASE_PLAYING) {
        end(lockstep, PHASE_LEFT);
    }
    lockstep->rounds.resting = lockstep->rounds.resting || input->action == ACTION_SETTLE;
    return input->action < ACTION_SETTLE && lockstep->config.has_person &&
           lockstep->phase == PHASE_PLAYING;
}

void lockstep_snapshot(const struct lockstep *lockstep, struct snapshot *snapshot)
{
    struct note status = error_as_note(&lockstep->failure);
    snapshot->phase = lockstep->phase;
    snapshot->turned_away = lockstep->turned_away;
    snapshot->remote_heard_ns = lockstep->directory.heard_ns;
    if (lockstep->phase == PHASE_PLAYING) {
        departures_describe(&lockstep->departures, snapshot->taken_ns, &status);
        snapshot->unconfirmed = status.text[0] != '\0';
    } else if (lockstep->phase == PHASE_JOINING) {
        lockstep->rules->describe_join(lockstep, &status);
        directory_client_describe(&lockstep->directory, snapshot->taken_ns, &status);
    }
    text_copy(snapshot->status, sizeof snapshot->status, status.text);
    if (!lockstep->has_played) {
        return;
    }
    snapshot->progress =
        (struct progress){lockstep->rounds.game, lockstep->rounds.round, lockstep->rounds.hash};
    EACH_MEMBER(peer, &lockstep->mesh) {
        struct player_view *view = &snapshot->players[snapshot->player_count++];
        *view = (struct player_view){.id = peer->card.id,
                                     .local = peer == lockstep->mesh.peers,
                                     .person = peer == lockstep->mesh.peers &&
                                               lockstep->config.has_person};
        memcpy(view->name, peer->card.name, NAME_SIZE);
    }
}
