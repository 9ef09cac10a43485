/* A datagram in words. */
#include "base/text.h"
#include "mazewar/cs244b.h"
#include "protocol/cs244b/session.h"

#include <inttypes.h>

static void put_in_words(const struct mazewar_cs244b_packet *packet, const struct remark *remark,
                         struct error *text)
{
    static const char *const names[] = {"State",     "Nickname", "Tagged",
                                        "TaggedAck", "Leaving",  "Request"};
    error_set(text, "%016" PRIx64 " #%" PRIu64 " %s", packet->guid, packet->sequence,
              names[packet->type]);
    if (packet->type == MAZEWAR_CS244B_STATE) {
        struct mazewar_cs244b_position shot = packet->state.projectile;
        error_append(text, " at %u,%u %s score %d", remark->pose.x, remark->pose.y,
                     direction_name(remark->pose.facing), remark->score);
        if (packet->state.has_projectile) {
            error_append(text, " projectile %u,%u %s", shot.x, shot.y,
                         direction_name(shot.direction));
        }
    } else if (packet->type == MAZEWAR_CS244B_NICKNAME) {
        error_append(text, " \"%s\"", remark->name);
    } else if (packet->type == MAZEWAR_CS244B_TAGGED) {
        error_append(text, " by %016" PRIx64, packet->subject.guid);
    } else if (packet->type != MAZEWAR_CS244B_LEAVING) {
        error_append(text, " for %016" PRIx64 " #%" PRIu64, packet->subject.guid,
                     packet->subject.sequence);
    }
}

/* The wire has no magic number, so zero padding would pass for a State but for its GUID. */
bool inspect_in(const struct dialect *dialect, const uint8_t *bytes, size_t length, bool wants_text,
                struct remark *remark)
{
    struct mazewar_cs244b_packet packet;
    if (!mazewar_cs244b_decode(dialect->layout, bytes, length, &packet) || packet.guid == 0) {
        return false;
    }
    *remark = (struct remark){
        .usual_length = dialect->datagram_size, .player = packet.guid, .sequence = packet.sequence};
    if (packet.type == MAZEWAR_CS244B_STATE) {
        remark->has_score = true;
        remark->score = packet.state.score;
        remark->pose = pose_from_wire(packet.state.rat);
    } else if (packet.type == MAZEWAR_CS244B_NICKNAME) {
        text_copy(remark->name, sizeof remark->name, packet.nickname.name);
    }
    if (wants_text) {
        struct error text;
        put_in_words(&packet, remark, &text);
        text_copy(remark->text, sizeof remark->text, text.text);
    }
    return true;
}
