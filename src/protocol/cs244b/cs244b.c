/* The protocol tables of the two CS244B dialects, which the registry lists. */
#include "protocol/cs244b/cs244b.h"

#include "protocol/cs244b/packet_summary.h"
#include "protocol/cs244b/session.h"

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    return cs244b_session_create(&cs244b_published_dialect, config, host, now_ns, error);
}

static void *create_legacy(const struct session_config *config, const struct host *host,
                           uint64_t now_ns, struct error *error)
{
    if (config_local_players(config) > 0 &&
        (config->maze->id.width > 32 || config->maze->id.height > 16)) {
        host_notice(host,
                    "the 2012 client checks no range, and may crash on a maze larger than 32x16");
    }
    return cs244b_session_create(&cs244b_legacy_dialect, config, host, now_ns, error);
}

static bool is_update(const uint8_t *bytes, size_t length)
{
    return length > 0 && bytes[0] == MAZEWAR_CS244B_STATE;
}

static bool inspect(const uint8_t *bytes, size_t length, bool wants_text,
                    struct packet_summary *summary)
{
    return cs244b_summarize_packet(&cs244b_published_dialect, bytes, length, wants_text, summary);
}

static bool inspect_legacy(const uint8_t *bytes, size_t length, bool wants_text,
                           struct packet_summary *summary)
{
    return cs244b_summarize_packet(&cs244b_legacy_dialect, bytes, length, wants_text, summary);
}

const struct protocol cs244b_protocol = {
    .name = "cs244b",
    .summary = "Mazewar; every rat multicasts its own state",
    .default_group = "239.255.24.4",
    .default_port = 5244,
    .usual_players_max = PLAYERS_MAX,
    .game = GAME_MAZEWAR,
    .title = "Mazewar",
    .has_matches = true,
    .names_maze = true,
    .has_referee = true,
    .can_rename = true,
    .paddable_bytes = 64,
    .agrees_within_s = 8,
    .is_update = is_update,
    .inspect = inspect,
    .sequences = {.sender_at = 4,
                  .sender_bytes = 8,
                  .sequence_at = 16,
                  .resent_types = 1 << MAZEWAR_CS244B_TAGGED},
    .create = create,
    .destroy = cs244b_session_destroy,
    .prefetch = cs244b_session_prefetch,
    .on_packet = cs244b_session_on_packet,
    .on_timer = cs244b_session_on_timer,
    .on_input = cs244b_session_on_input,
    .send_updates = cs244b_session_send_updates,
    .on_tick = cs244b_session_on_tick,
    .lone_sender = cs244b_session_lone_sender,
    .players_known = cs244b_session_players_known,
    .snapshot = cs244b_session_snapshot,
};

const struct protocol cs244b_legacy_protocol = {
    .name = "cs244b-legacy",
    .summary = "the same, as its authors' 2012 client speaks it",
    .default_group = "224.1.1.1",
    .default_port = 5006,
    .usual_players_max = 8,
    .game = GAME_MAZEWAR,
    .title = "Mazewar",
    .has_matches = true,
    .can_rename = true,
    .is_dialect = true,
    .has_referee = true,
    .flips_maze_tables = true,
    .has_client_limit = true,
    .agrees_within_s = 8,
    .is_update = is_update,
    .inspect = inspect_legacy,
    .sequences = {.sender_at = 8,
                  .sender_bytes = 8,
                  .sequence_at = 20,
                  .resent_types = 1 << MAZEWAR_CS244B_TAGGED},
    .create = create_legacy,
    .destroy = cs244b_session_destroy,
    .prefetch = cs244b_session_prefetch,
    .on_packet = cs244b_session_on_packet,
    .on_timer = cs244b_session_on_timer,
    .on_input = cs244b_session_on_input,
    .send_updates = cs244b_session_send_updates,
    .on_tick = cs244b_session_on_tick,
    .lone_sender = cs244b_session_lone_sender,
    .players_known = cs244b_session_players_known,
    .snapshot = cs244b_session_snapshot,
};
