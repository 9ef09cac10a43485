/* Encodes and decodes the side channel. One function lays out each message in both directions. */
#include "control/side_channel/codec.h"

#include "base/field_cursor.h"
#include "base/units.h"

#include <assert.h>
#include <string.h>

#define COUNT_MAX (UINT64_C(1) << 56) /* so that sums over all speakers cannot overflow */

enum {
    MAGIC = 0x4d577363,
    DSCP_MAX = 63,
    MESSAGE_HEADER_BYTES = 3,
};

static void transcribe_count(struct cursor *cursor, uint64_t *count)
{
    *count = cursor_number(cursor, *count, 8, COUNT_MAX);
}

static void transcribe_header(struct cursor *cursor, struct side_datagram *datagram)
{
    cursor_require(cursor, cursor_number(cursor, MAGIC, 4, UINT32_MAX) == MAGIC);
    cursor_require(cursor, cursor_number(cursor, SIDE_VERSION, 1, UINT8_MAX) == SIDE_VERSION);
    cursor_text(cursor, datagram->protocol, sizeof datagram->protocol);
    cursor_endpoint(cursor, &datagram->game);
    cursor_u64(cursor, &datagram->speaker);
    cursor_u32(cursor, &datagram->sequence);
    cursor_require(cursor, datagram->speaker != 0 && datagram->sequence != 0);
}

static void transcribe_report(struct cursor *cursor, struct side_report *report)
{
    cursor_u32(cursor, &report->age_ms);
    transcribe_count(cursor, &report->sent);
    transcribe_count(cursor, &report->repeated);
    transcribe_count(cursor, &report->dropped);
    cursor_u16(cursor, &report->datagram_size, UINT16_MAX);
}

static void transcribe_stage(struct cursor *cursor, struct side_status *status)
{
    cursor_u8(cursor, &status->stage, SIDE_STAGES - 1);
    cursor_bool(cursor, &status->serves);
    cursor_bool(cursor, &status->is_swarm);
    cursor_bool(cursor, &status->ramps);
    cursor_u16(cursor, &status->hosts, UINT16_MAX);
    status->robots = (uint32_t)cursor_number(cursor, status->robots, 4, UINT16_MAX + 1);
    cursor_u32(cursor, &status->remaining_ms);
}

static void transcribe_step(struct cursor *cursor, struct side_status *status)
{
    struct step_verdict *verdict = &status->verdict;
    cursor_u8(cursor, &status->step, RAMP_STEPS_MAX);
    cursor_u8(cursor, &status->step_phase, STEP_PHASES - 1);
    cursor_u8(cursor, &verdict->step, RAMP_STEPS_MAX);
    cursor_u8(cursor, &verdict->bottleneck, BOTTLENECKS - 1);
    cursor_address(cursor, &verdict->from);
    cursor_u32(cursor, &verdict->sent_per_s);
    cursor_u32(cursor, &verdict->received_per_s);
    verdict->loss_ppm = (uint32_t)cursor_number(cursor, verdict->loss_ppm, 4, 1000000);
    cursor_u32(cursor, &verdict->round_trip_us);
    if (cursor->source != NULL && cursor_is_done(cursor)) { /* as 0.2 sends it */
        return;
    }
    cursor_u32(cursor, &verdict->p99_us);
    cursor_u32(cursor, &verdict->round_trip_samples);
    cursor_u16(cursor, &verdict->frame_bytes, UINT16_MAX);
    cursor_u32(cursor, &verdict->usual_per_ks);
    cursor_bool(cursor, &verdict->surrender.is_present);
    if (verdict->surrender.is_present) {
        cursor_u8(cursor, &verdict->surrender.steps, RAMP_STEPS_MAX);
        cursor_u8(cursor, &verdict->surrender.failure, RAMP_FAILURES - 1);
        cursor_short_address(cursor, &verdict->surrender.host);
    }
}

static void transcribe_detail(struct cursor *cursor, struct side_detail *detail)
{
    cursor_u64(cursor, &detail->clock_ns);
    cursor_u8(cursor, &detail->dscp, DSCP_MAX);
    cursor_u16(cursor, &detail->hears, UINT16_MAX);
    detail->wanted_row = cursor_varint(cursor, detail->wanted_row, INT64_MAX);
    cursor_short_address(cursor, &detail->name);
    detail->probes = (uint32_t)cursor_varint(cursor, detail->probes, UINT32_MAX);
    cursor_short_address(cursor, &detail->address);
    cursor_u32(cursor, &detail->host_id);
    cursor_bool(cursor, &detail->is_relayed);
}

void side_transcribe_state(struct cursor *cursor, struct side_report *report,
                           struct side_status *status, struct side_detail *detail)
{
    bool has_step = status->step > 0;
    transcribe_report(cursor, report);
    transcribe_stage(cursor, status);
    cursor_bool(cursor, &has_step);
    if (has_step) {
        transcribe_step(cursor, status);
    }
    cursor_bool(cursor, &detail->is_present);
    if (detail->is_present) {
        transcribe_detail(cursor, detail);
    }
}

static void transcribe_announcement(struct cursor *cursor, struct side_announcement *announcement)
{
    struct game_listing *listing = &announcement->listing;
    cursor_text(cursor, listing->protocol, sizeof listing->protocol);
    cursor_bool(cursor, &listing->is_private);
    cursor_bool(cursor, &listing->is_relay);
    cursor_bool(cursor, &listing->knows_players);
    cursor_bool(cursor, &listing->in_lobby);
    cursor_u32(cursor, &listing->players);
    cursor_u16(cursor, &listing->free_seats, UINT16_MAX);
    cursor_u16(cursor, &listing->maze.width, UINT16_MAX);
    cursor_u16(cursor, &listing->maze.height, UINT16_MAX);
    cursor_u32(cursor, &listing->maze.seed);
    cursor_u32(cursor, &listing->maze.checksum);
    cursor_text(cursor, announcement->host_name, sizeof announcement->host_name);
    cursor_u8(cursor, &listing->name_count, LISTED_NAMES_MAX);
    for (uint32_t i = 0; i < listing->name_count; i++) {
        cursor_text(cursor, listing->names[i], NAME_SIZE);
    }
    if (cursor->source != NULL && cursor_is_done(cursor)) { /* as 0.2 sends it */
        listing_guess_people(listing);
        return;
    }
    cursor_u32(cursor, &listing->people);
}

/* A list fills its body, so a reader takes its length from that. */
static uint32_t list_length(const struct cursor *body, uint32_t count, size_t item_bytes,
                            uint32_t most)
{
    return body->source != NULL ? (uint32_t)MIN(body->size / item_bytes, most) : count;
}

static void transcribe_body(struct cursor *body, unsigned type, struct side_datagram *datagram)
{
    if (type == SIDE_REPORT) {
        transcribe_report(body, &datagram->report);
    } else if (type == SIDE_STAGE) {
        transcribe_stage(body, &datagram->status);
    } else if (type == SIDE_STEP) {
        transcribe_step(body, &datagram->status);
    } else if (type == SIDE_QUERY) {
        cursor_bool(body, &datagram->query.will_host);
        cursor_bool(body, &datagram->query.has_key);
        datagram->has_query = true;
    } else if (type == SIDE_ANNOUNCEMENT) {
        transcribe_announcement(body, &datagram->announcement);
        datagram->has_announcement = true;
    } else if (type == SIDE_MATCH && body->source != NULL) {
        datagram->match = body->source;
        datagram->match_length = body->size;
    } else if (type == SIDE_MATCH) {
        cursor_bytes(body, (uint8_t *)datagram->match, datagram->match_length);
    } else if (type == SIDE_DETAIL) {
        transcribe_detail(body, &datagram->detail);
        datagram->detail.is_present = true;
    } else if (type >= SIDE_HOSTS && type < SIDE_MESSAGES && body->source != NULL) {
        datagram->bodies[type] = (struct side_body){body->source, body->size};
    } else if (type >= SIDE_HOSTS && type < SIDE_MESSAGES) {
        cursor_bytes(body, (uint8_t *)datagram->bodies[type].bytes, datagram->bodies[type].length);
    } else if (type == SIDE_ECHOES) {
        datagram->echo_count =
            list_length(body, datagram->echo_count, SIDE_ECHO_BYTES, SIDE_ECHOES_MAX);
        for (uint32_t i = 0; i < datagram->echo_count; i++) {
            cursor_u64(body, &datagram->echoes[i].speaker);
            cursor_u32(body, &datagram->echoes[i].sequence);
            cursor_u32(body, &datagram->echoes[i].held_us);
        }
    } else if (type == SIDE_DESTINATIONS) {
        datagram->destination_count = list_length(body, datagram->destination_count,
                                                  SIDE_DESTINATION_BYTES, SIDE_DESTINATIONS_MAX);
        for (uint32_t i = 0; i < datagram->destination_count; i++) {
            cursor_address(body, &datagram->destinations[i].address);
            transcribe_count(body, &datagram->destinations[i].sent);
            transcribe_count(body, &datagram->destinations[i].resent);
        }
    }
}

static void write_message(struct cursor *cursor, enum side_message type,
                          struct side_datagram *datagram)
{
    size_t start = cursor->used + MESSAGE_HEADER_BYTES;
    struct cursor body = cursor_writing(cursor->target + start, cursor->size - start);
    transcribe_body(&body, type, datagram);
    assert(!body.failed);
    if (body.used > 0) {
        cursor_number(cursor, type, 1, UINT8_MAX);
        cursor_number(cursor, body.used, 2, UINT16_MAX);
        cursor->used += body.used;
    }
}

size_t side_encode(struct side_datagram *datagram, uint8_t bytes[SIDE_DATAGRAM_MAX])
{
    struct cursor cursor = cursor_writing(bytes, SIDE_DATAGRAM_MAX);
    transcribe_header(&cursor, datagram);
    if (datagram->has_query || datagram->has_announcement) {
        write_message(&cursor, datagram->has_query ? SIDE_QUERY : SIDE_ANNOUNCEMENT, datagram);
        return cursor.used;
    }
    if (datagram->match != NULL) {
        write_message(&cursor, SIDE_MATCH, datagram);
        return cursor.used;
    }
    if (datagram->has_report) {
        write_message(&cursor, SIDE_REPORT, datagram);
        write_message(&cursor, SIDE_STAGE, datagram);
    }
    if (datagram->detail.is_present) {
        write_message(&cursor, SIDE_DETAIL, datagram);
    }
    if (datagram->status.step > 0) {
        write_message(&cursor, SIDE_STEP, datagram);
    }
    write_message(&cursor, SIDE_ECHOES, datagram);
    write_message(&cursor, SIDE_DESTINATIONS, datagram);
    for (int type = SIDE_HOSTS; type < SIDE_MESSAGES; type++) {
        write_message(&cursor, type, datagram);
    }
    assert(!cursor.failed);
    return cursor.used;
}

bool side_decode(const uint8_t *bytes, size_t length, struct side_datagram *datagram)
{
    struct cursor cursor = cursor_reading(bytes, length);
    memset(datagram, 0, sizeof *datagram);
    transcribe_header(&cursor, datagram);
    bool has_stage = false;
    while (!cursor.failed && cursor.used < length) {
        unsigned type = (unsigned)cursor_number(&cursor, 0, 1, UINT8_MAX);
        size_t size = (size_t)cursor_number(&cursor, 0, 2, UINT16_MAX);
        if (cursor.failed || size > length - cursor.used) {
            return false;
        }
        struct cursor body = cursor_reading(bytes + cursor.used, size);
        transcribe_body(&body, type, datagram);
        cursor_require(&cursor, !body.failed);
        cursor.used += size;
        datagram->has_report = datagram->has_report || type == SIDE_REPORT;
        has_stage = has_stage || type == SIDE_STAGE;
    }
    datagram->has_report = datagram->has_report && has_stage;
    return !cursor.failed;
}

bool side_is_present(const uint8_t *bytes, size_t length)
{
    struct cursor cursor = cursor_reading(bytes, length);
    transcribe_header(&cursor, &(struct side_datagram){0});
    return !cursor.failed;
}

bool side_is_of_game(const uint8_t *bytes, size_t length, const char *protocol, endpoint game)
{
    struct cursor cursor = cursor_reading(bytes, length);
    struct side_datagram datagram = {0};
    transcribe_header(&cursor, &datagram);
    return !cursor.failed && datagram.game == game && strcmp(datagram.protocol, protocol) == 0;
}

endpoint side_group(ip_address game, bool is_broadcast)
{
    return endpoint_of(address_is_ipv6(game)
                           ? address_ipv6_group(SIDE_IPV4_GROUP, address_is_link_scoped(game))
                       : is_broadcast ? game
                                      : SIDE_IPV4_GROUP,
                       SIDE_PORT);
}
