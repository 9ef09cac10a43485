/* Summarizes a Ratpack datagram, and prints it as a line of text. */
#include "protocol/ratpack/inspect.h"

#include "base/text/text.h"
#include "protocol/ratpack/codec.h"

static void put_in_words(const struct ratpack_message *message, const char *name, struct note *text)
{
    static const char *const types[RATPACK_TYPES] = {
        "JoinGameRequest", "JoinGameResponse", "LeaveGameRequest",       "LeaveGameResponse",
        "LocationStatus",  "MissileStatus",    "TagConfirmationRequest", "TagConfirmationResponse",
        "ForceStopGame",   "TagCheat",         "MissileCheat",           "MoveCheat"};
    static const char *const join_codes[] = {"accept", "game full", "ID taken", "join in progress"};
    struct pose pose = message->pose;
    note_set(text, "%08x #%u %s", message->source, message->sequence, types[message->type]);
    if (message->destination != RATPACK_EVERYONE) {
        note_append(text, " to %08x", message->destination);
    }
    switch (message->type) {
    case RATPACK_JOIN_REQUEST:
        note_append(text, " \"%s\"", name);
        break;
    case RATPACK_JOIN_RESPONSE:
        note_append(text, " \"%s\" %s, players %u", name, join_codes[message->code],
                    message->players);
        break;
    case RATPACK_LOCATION:
        note_append(text, " at %u,%u %s score %d", pose.x, pose.y, direction_name(pose.facing),
                    message->score);
        break;
    case RATPACK_MISSILE:
        note_append(text, " missile %u at %u,%u %s", message->missile, pose.x, pose.y,
                    direction_name(pose.facing));
        break;
    case RATPACK_TAG_REQUEST:
        note_append(text, " missile %u", message->missile);
        break;
    case RATPACK_TAG_RESPONSE:
        note_append(text, " missile %u %s", message->missile,
                    message->code == TAG_ACCEPT ? "accept" : "reject");
        break;
    default:
        if (message->type >= RATPACK_TAG_CHEAT) {
            note_append(text, " accuses %08x", message->accused);
        }
    }
}

bool ratpack_inspect(const uint8_t *bytes, size_t length, bool wants_text,
                     struct packet_summary *summary)
{
    struct ratpack_message message;
    if (!ratpack_decode(bytes, length, &message)) {
        return false;
    }
    *summary = (struct packet_summary){.usual_length = RATPACK_DATAGRAM_SIZE,
                                       .player = message.source,
                                       .sequence = message.sequence,
                                       .has_score = message.type == RATPACK_LOCATION,
                                       .score = message.score,
                                       .pose = message.pose};
    text_copy(summary->name, sizeof summary->name, message.name);
    if (wants_text) {
        struct note text;
        put_in_words(&message, summary->name, &text);
        text_copy(summary->text, sizeof summary->text, text.text);
    }
    return true;
}

bool ratpack_is_update(const uint8_t *bytes, size_t length)
{
    struct ratpack_message message;
    return ratpack_decode(bytes, length, &message) && message.type == RATPACK_LOCATION;
}
