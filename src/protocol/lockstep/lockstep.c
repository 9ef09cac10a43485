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

static void end(struct lockstep *lockstep, enum phase phase)
{
    lockstep->phase = phase;
    mesh_leave(lockstep);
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

static void lose_place(struct lockstep *lockstep, const char *reason, uint64_t now_ns)
{
    if (lockstep->has_sent_turn) {
        host_announce(&lockstep->host, EVENT_DROPPED, lockstep->peers[0].card.id, reason);
        directory_client_renew_hope(&lockstep->directory, now_ns);
    }
    mesh_leave(lockstep);
    lockstep->rules->on_ousted(lockstep, reason, now_ns);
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

static void suspect_if_known(struct lockstep *lockstep, struct peer *peer, bool silent)
{
    if (peer->member || peer->standing != STANDING_PRESENT) {
        departures_suspect(lockstep, peer, silent);
    }
}

/* Either may also be the answer to a call. */
static enum verdict on_parting(struct lockstep *lockstep, struct peer *peer,
                               enum lockstep_type type, uint64_t now_ns)
{
    if (type == LOCKSTEP_GOODBYE) {
        peer->has_left = true;
        peer->heard_ns = now_ns;
        link_close(lockstep, peer);
        suspect_if_known(lockstep, peer, false);
    } else if (departures_heeds_dismissal(lockstep, peer)) {
        lose_place(lockstep, "the other players lost touch with this one, and went on without it",
                   now_ns);
    } else if (peer->dialling) {
        link_close(lockstep, peer);
    } else {
        return VERDICT_IGNORED;
    }
    return VERDICT_APPLIED;
}

static enum verdict from_peer(struct lockstep *lockstep, struct peer *peer,
                              const struct lockstep_message *message, uint64_t now_ns)
{
    peer->frames_received += !peer->dialling;
    if (message->type == LOCKSTEP_GOODBYE || message->type == LOCKSTEP_DISMISS) {
        return on_parting(lockstep, peer, message->type, now_ns);
    }
    if (peer->dialling) {
        peer->heard_ns = now_ns;
        return link_on_answer(lockstep, peer, message);
    }
    if (peer->standing != STANDING_PRESENT || peer->link == LINK_LOST) {
        return VERDICT_IGNORED;
    }
    peer->heard_ns = now_ns;
    switch (message->type) {
    case LOCKSTEP_TURN:
        return message->player == peer->card.id && rounds_store(lockstep, peer, &message->turns[0])
                   ? VERDICT_APPLIED
                   : VERDICT_MALFORMED;
    case LOCKSTEP_WAITING:
        return VERDICT_APPLIED;
    case LOCKSTEP_DROP:
        return peer->member || lockstep->member_count == 0
                   ? departures_on_drop(lockstep, peer, message, now_ns)
                   : VERDICT_IGNORED;
    default:
        return lockstep->rules->on_message(lockstep, peer, message, now_ns);
    }
}

static enum verdict dispatch(struct lockstep *lockstep, endpoint stream,
                             const struct lockstep_message *message, uint64_t now_ns)
{
    if (message->type == LOCKSTEP_CONNECT_REQUEST || message->type == LOCKSTEP_RESUME) {
        bool is_new = stream != lockstep->directory.stream && !mesh_find_stream(lockstep, stream);
        return is_new ? link_on_call(lockstep, stream, message, now_ns) : VERDICT_MALFORMED;
    }
    if (lockstep->phase > PHASE_PLAYING) {
        host_close(&lockstep->host, stream);
        return VERDICT_IGNORED;
    }
    if (stream == lockstep->directory.stream) {
        directory_client_on_message(&lockstep->directory, now_ns);
        return lockstep->rules->on_message(lockstep, NULL, message, now_ns);
    }
    struct peer *peer = mesh_find_stream(lockstep, stream);
    return peer != NULL ? from_peer(lockstep, peer, message, now_ns) : VERDICT_MALFORMED;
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
    enum verdict verdict = dispatch(lockstep, packet->from, &message, now_ns);
    advance(lockstep, now_ns);
    return verdict;
}

void lockstep_on_closed(void *session, endpoint stream, enum closure closure, uint64_t now_ns)
{
    struct lockstep *lockstep = session;
    struct peer *peer = mesh_find_stream(lockstep, stream);
    if (stream == lockstep->directory.stream) {
        directory_client_on_closed(&lockstep->directory, closure, now_ns);
    } else if (peer != NULL) {
        link_on_closed(lockstep, peer, closure, now_ns);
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
        lockstep->waiting_since_ns = now_ns;
        EACH_PEER(peer, lockstep) {
            peer->heard_ns = now_ns;
        }
    }
    mesh_tick(lockstep, now_ns);
    directory_client_tick(&lockstep->directory, was_suspended, now_ns);
    if (!departures_watch(lockstep, now_ns)) {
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
    snapshot->remote_heard_ns = lockstep->directory.heard_ns;
    if (lockstep->phase == PHASE_PLAYING) {
        departures_describe(lockstep, snapshot->taken_ns, &status);
        snapshot->unconfirmed = status.text[0] != '\0';
    } else if (lockstep->phase == PHASE_JOINING) {
        lockstep->rules->describe_join(lockstep, &status);
        directory_client_describe(&lockstep->directory, snapshot->taken_ns, &status);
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
