/* Rations explanations, and recognises a packet that was meant for another protocol's port. */
#include "protocol/explainer.h"

#include "protocol/cs244b/cs244b.h"
#include "protocol/cs244b/explain.h"
#include "protocol/ratpack/ratpack.h"
#include "protocol/vap1/vap1.h"

#include <string.h>

enum {
    SENDERS_PER_ADDRESS = 8 /* so that one machine's noise leaves room for the others */
};

/* NULL if it is nobody's. CS244B has no magic number, so it takes stronger evidence. */
static const struct protocol *true_protocol(const struct packet *packet)
{
    static const struct protocol *const with_magic[] = {&ratpack_protocol, &vap1_protocol};
    for (size_t i = 0; i < COUNT_OF(with_magic); i++) {
        if (with_magic[i]->inspect(packet->bytes, packet->length, false,
                                   &(struct packet_summary){0})) {
            return with_magic[i];
        }
    }
    return cs244b_reads_well(&cs244b_published_dialect, packet) ? &cs244b_protocol
           : cs244b_reads_well(&cs244b_legacy_dialect, packet)  ? &cs244b_legacy_protocol
                                                                : NULL;
}

bool explain_packet(const struct protocol *protocol, const void *session,
                    const struct packet *packet, struct rejection *rejection)
{
    if (protocol->explain == NULL || !protocol->explain(session, packet, rejection)) {
        return false;
    }
    const struct protocol *other = rejection->slip == SLIP_NONE ? true_protocol(packet) : NULL;
    if (other != NULL && other->explain != protocol->explain &&
        protocol->transport != TRANSPORT_STREAMS) {
        rejection_name_slip(rejection, SLIP_OTHER_PROTOCOL,
                            "it reads well as a %s packet: check --protocol and --port",
                            other->name);
    }
    return true;
}

void explainer_take(struct explainer *explainer, const struct protocol *protocol,
                    const void *session, const struct packet *packet)
{
    const struct sequence_layout *layout = &protocol->sequences;
    struct explained_sender sender = {.from = packet->from};
    if (layout->sender_bytes > 0 && packet->length >= layout->sender_at + layout->sender_bytes) {
        memcpy(&sender.id, packet->bytes + layout->sender_at, layout->sender_bytes);
    }
    uint32_t neighbours = 0;
    for (uint32_t i = 0; i < explainer->sender_count; i++) {
        const struct explained_sender *known = &explainer->senders[i];
        if (known->from == sender.from && known->id == sender.id) {
            return;
        }
        neighbours += endpoint_address(known->from) == endpoint_address(sender.from);
    }
    struct rejection why;
    if (explainer->sender_count == EXPLAINED_SENDERS_MAX || neighbours == SENDERS_PER_ADDRESS) {
        explainer->log.is_partial = true;
    } else if (explain_packet(protocol, session, packet, &why)) {
        explainer->senders[explainer->sender_count++] = sender;
        rejection_log_add_from(&explainer->log, packet->from, false, &why);
    }
}

void explainer_report(const struct explainer *explainer, const struct protocol *protocol,
                      const void *session, struct rejection_log *into)
{
    rejection_log_merge(into, &explainer->log);
    if (session != NULL && protocol->remark != NULL) {
        protocol->remark(session, into);
    }
}
