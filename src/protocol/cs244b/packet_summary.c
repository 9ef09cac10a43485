/* Summarizes one datagram: its sender and contents, and optionally a line of text. */
#include "protocol/cs244b/packet_summary.h"

#include "base/text/text.h"
#include "protocol/cs244b/peer.h"

#include <inttypes.h>

static void put_in_words(const struct mazewar_cs244b_packet *packet,
                         const struct packet_summary *summary, struct note *text)
{
    static const char *const names[] = {"State",     "Nickname", "Tagged",
                                        "TaggedAck", "Leaving",  "Request"};
    note_set(text, "%016" PRIx64 " #%" PRIu64 " %s", packet->guid, packet->sequence,
             names[packet->type]);
    if (packet->type == MAZEWAR_CS244B_STATE) {
        struct mazewar_cs244b_position shot = packet->state.projectile;
        note_append(text, " at %u,%u %s score %d", summary->pose.x, summary->pose.y,
                    direction_name(summary->pose.facing), summary->score);
        if (packet->state.has_projectile) {
            note_append(text, " projectile %u,%u %s", shot.x, shot.y,
                        direction_name(shot.direction));
        }
    } else if (packet->type == MAZEWAR_CS244B_NICKNAME) {
        note_append(text, " \"%s\"", summary->name);
    } else if (packet->type == MAZEWAR_CS244B_TAGGED) {
        note_append(text, " by %016" PRIx64, packet->subject.guid);
    } else if (packet->type != MAZEWAR_CS244B_LEAVING) {
        note_append(text, " for %016" PRIx64 " #%" PRIu64, packet->subject.guid,
                    packet->subject.sequence);
    }
}

/* The wire has no magic number, so zero padding would pass for a State but for its GUID. */
bool cs244b_summarize_packet(const struct dialect *dialect, const uint8_t *bytes, size_t length,
                             bool wants_text, struct packet_summary *summary)
{
    struct mazewar_cs244b_packet packet;
    if (!mazewar_cs244b_decode(dialect->layout, bytes, length, &packet) || packet.guid == 0) {
        return false;
    }
    *summary = (struct packet_summary){
        .usual_length = dialect->datagram_size, .player = packet.guid, .sequence = packet.sequence};
    if (packet.type == MAZEWAR_CS244B_STATE) {
        summary->has_score = true;
        summary->score = packet.state.score;
        summary->pose = pose_from_wire(packet.state.rat);
    } else if (packet.type == MAZEWAR_CS244B_NICKNAME) {
        text_copy(summary->name, sizeof summary->name, packet.nickname.name);
    }
    if (wants_text) {
        struct note text;
        put_in_words(&packet, summary, &text);
        text_copy(summary->text, sizeof summary->text, text.text);
    }
    return true;
}
