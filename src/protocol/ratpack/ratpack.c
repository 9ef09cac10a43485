/* Sets up a Ratpack session, and holds the protocol table. */
#include "protocol/ratpack/ratpack.h"

#include "protocol/ratpack/explain.h"
#include "protocol/ratpack/inspect.h"
#include "protocol/ratpack/session.h"

#include <string.h>

enum {
    USUAL_PLAYERS = 8
};

static void send_updates(void *state, uint32_t count, uint64_t now_ns)
{
    struct ratpack *session = state;
    ratpack_players_send_updates(&session->players, count, now_ns);
}

static void rest_robots(void *state, bool rests)
{
    struct ratpack *session = state;
    session->players.rats.resting = rests;
}

static void subtract(struct tag_tally *from, struct tag_tally part)
{
    from->count -= part.count;
    from->digest -= part.digest;
}

/* Players lose their seats from the last one back. */
static void leave_out_the_refused(const struct ratpack_players *players, uint32_t slot,
                                  struct player_view *view)
{
    for (uint32_t i = players->count; i > 0 && players->items[i - 1].seat == SEAT_REFUSED; i--) {
        subtract(&view->tags_by, players->items[i - 1].tags_by[slot]);
        subtract(&view->tags_on, players->items[i - 1].tags_on[slot]);
    }
}

static struct player_view view_of_peer(const struct ratpack_peer *peer, const struct arena *arena)
{
    const struct cell_index_item *missile = &arena->projectiles.items[peer->slot];
    struct player_view view = {
        .id = peer->id,
        .pose = arena->rats.items[peer->slot].pose,
        .projectile = missile->pose,
        .has_projectile = missile->present,
        .is_respawning = peer->respawning,
        .score = peer->score,
        .tags_by = peer->tags_by,
        .tags_on = peer->tags_on,
    };
    memcpy(view.name, peer->name, NAME_SIZE);
    return view;
}

/* Lists the seated local players, the person even without a seat, and each remote rat in view. */
static void list_players(const struct ratpack *session, struct snapshot *snapshot)
{
    const struct ratpack_roster *roster = &session->roster;
    const struct ratpack_players *players = &session->players;
    for (uint32_t slot = 0; slot < roster->count; slot++) {
        bool is_local = slot < players->count;
        bool is_listed = is_local ? players->items[slot].seat == SEAT_TAKEN ||
                                        config_is_person(players->rats.config, slot)
                                  : ratpack_roster_is_in_view(roster, &roster->peers[slot]);
        if (!is_listed) {
            continue;
        }
        struct player_view *view = &snapshot->players[snapshot->player_count++];
        *view = view_of_peer(&roster->peers[slot], roster->arena);
        view->marks = session->alerts.against[slot].marks;
        leave_out_the_refused(players, slot, view);
        if (is_local) {
            local_rat_describe(&players->rats, &players->items[slot].own,
                               roster->arena->rats.items[slot].present, view);
            view->tags_unanswered =
                ratpack_tag_requests_count_unanswered(&session->tag_requests, slot);
        }
    }
}

static void fill_snapshot(const void *state, struct snapshot *snapshot)
{
    const struct ratpack *session = state;
    snapshot->phase = ratpack_session_phase(session);
    snapshot->maze = session->arena.maze;
    snapshot->unconfirmed = session->tag_requests.open + (snapshot->phase == PHASE_JOINING);
    reception_describe(&session->roster.reception, snapshot);
    ratpack_joining_describe(&session->joining, snapshot);
    list_players(session, snapshot);
}

static void init_membership(struct ratpack *session, struct region *region)
{
    const struct session_config *config = &session->config;
    uint32_t local_count = config_local_players(config);
    session->roster =
        (struct ratpack_roster){.host = &session->host,
                                .arena = &session->arena,
                                .referee = &session->referee,
                                .peers = REGION_ARRAY(region, struct ratpack_peer, PEER_SLOTS),
                                .count = local_count,
                                .local_count = local_count,
                                .candidate = NO_SLOT,
                                .identities = random_seeded(config->identity_seed)};
    id_map_init(&session->roster.slots, region, PEER_SLOTS, config->identity_seed);
    session->sender = ratpack_sender_make(&session->host);
    struct local_rats rats = {.config = config,
                              .arena = &session->arena,
                              .random = &session->random,
                              .projectile_step_ns = PROJECTILE_STEP_NS,
                              .hurries_late_projectiles = true};
    session->players =
        (struct ratpack_players){.rats = rats,
                                 .sender = &session->sender,
                                 .items = REGION_ARRAY(region, struct ratpack_player, local_count),
                                 .count = local_count};
    session->joining = (struct joining){.host = &session->host,
                                        .roster = &session->roster,
                                        .sender = &session->sender,
                                        .players = &session->players};
    session->admission = (struct admission){
        .roster = &session->roster,
        .sender = &session->sender,
        .players = &session->players,
        .players_max = config->players_max > 0 ? config->players_max : USUAL_PLAYERS};
    session->merge = (struct game_merge){
        .roster = &session->roster, .sender = &session->sender, .players = &session->players};
    session->leaving = (struct leaving){.host = &session->host,
                                        .roster = &session->roster,
                                        .sender = &session->sender,
                                        .players = &session->players};
}

static void init_play(struct ratpack *session, struct region *region)
{
    arena_init(&session->arena, region, session->config.maze, PEER_SLOTS);
    referee_init(&session->referee, region, &session->arena, PEER_SLOTS);
    session->locations = (struct locations){
        .host = &session->host, .roster = &session->roster, .players = &session->players};
    session->missiles =
        (struct missiles){.host = &session->host,
                          .roster = &session->roster,
                          .sender = &session->sender,
                          .players = &session->players,
                          .histories = REGION_ARRAY(region, struct missile_history, PEER_SLOTS)};
    session->tag_requests = (struct tag_requests){.host = &session->host,
                                                  .roster = &session->roster,
                                                  .sender = &session->sender,
                                                  .players = &session->players};
    session->actions = (struct actions){.host = &session->host,
                                        .sender = &session->sender,
                                        .players = &session->players,
                                        .missiles = &session->missiles,
                                        .tag_requests = &session->tag_requests};
    session->alerts =
        (struct alerts){.host = &session->host,
                        .roster = &session->roster,
                        .sender = &session->sender,
                        .players = &session->players,
                        .against = REGION_ARRAY(region, struct accusations, PEER_SLOTS)};
}

static void destroy(void *state)
{
    region_release(&((struct ratpack *)state)->region);
}

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    if (config_local_players(config) > RATPACK_PLAYERS_MAX) {
        error_set(error, "a ratpack game holds at most %d players; use fewer --robots",
                  RATPACK_PLAYERS_MAX);
        return NULL;
    }
    if (!config_fits_maze(config, config->maze, error)) {
        return NULL;
    }
    struct region region = {0};
    struct ratpack *session = REGION_ARRAY(&region, struct ratpack, 1);
    if (session != NULL) {
        session->config = *config;
        session->host = *host;
        session->random = random_seeded(config->seed);
        init_membership(session, &region);
        init_play(session, &region);
        session->region = region;
    }
    if (region.failed) {
        region_release(&region);
        error_set(error, "out of memory");
        return NULL;
    }
    ratpack_players_start(&session->players, &session->roster);
    session->joining.attempt.player = NO_SLOT;
    if (!config->waits_to_join) {
        ratpack_joining_start_next(&session->joining, now_ns);
    }
    return session;
}

const struct protocol ratpack_protocol = {
    .name = "ratpack",
    .summary = "Mazewar; joins, leaves and tags are confirmed by both sides",
    .default_group = "224.1.1.1",
    .default_port = 5016,
    .usual_players_max = USUAL_PLAYERS,
    .game = GAME_MAZEWAR,
    .title = "Mazewar",
    .has_matches = true,
    .has_referee = true,
    .has_seat_limit = true,
    .may_forfeit_tags = true,
    .admits_one_at_a_time = true,
    .flips_maze_tables = true,
    .paddable_bytes = RATPACK_DATAGRAM_SIZE,
    .agrees_within_s = 30,
    .is_update = ratpack_is_update,
    .inspect = ratpack_inspect,
    .sequences = {.type_at = 6, .sender_at = 7, .sender_bytes = 4, .sequence_at = 15},
    .create = create,
    .destroy = destroy,
    .on_packet = ratpack_on_packet,
    .explain = ratpack_explain,
    .on_timer = ratpack_session_on_timer,
    .on_input = ratpack_session_on_input,
    .send_updates = send_updates,
    .rest_robots = rest_robots,
    .least_updates_per_s = 1.45, /* a heartbeat falls due after 700 ms at the soonest */
    .update_bytes = RATPACK_DATAGRAM_SIZE,
    .on_tick = ratpack_session_on_tick,
    .snapshot = fill_snapshot,
};
