/*
 * Checks the invariants as events happen. A broken invariant fails the world, with the time and the
 * players concerned.
 */
#include "simulator/audits/audit.h"

#include <inttypes.h>
#include <string.h>

#define MARK_WITHIN_NS (10 * NS_PER_S)

enum {
    TAGS_MAX = 1 << 22
};

struct audited_tag {
    uint64_t victim;
    uint64_t shooter;
    bool taken;
    bool credited;
    bool forfeited;
};

bool audit_init(struct audit *audit, struct world *world, const struct scenario *scenario)
{
    double actions = (double)scenario->session.robots * (to_seconds(scenario->duration_ns) + 60) /
                     to_seconds(scenario->session.action_interval_ns);
    *audit = (struct audit){
        .world = world,
        .tag_capacity = (uint32_t)MIN(2 * actions + 64, TAGS_MAX),
    };
    audit->tags = REGION_ARRAY(&audit->region, struct audited_tag, audit->tag_capacity);
    id_map_init(&audit->tag_slots, &audit->region, audit->tag_capacity, 0);
    player_log_init(&audit->players, &audit->region, world, scenario);
    match_audit_init(&audit->matches, &audit->region, scenario);
    attendance_init(&audit->attendance, &audit->region, world, scenario, &audit->players,
                    &audit->matches);
    path_audit_init(&audit->paths, &audit->region, world, scenario);
    standings_audit_init(&audit->standings, &audit->region, world, scenario, &audit->paths);
    round_audit_init(&audit->rounds, &audit->region, scenario);
    return !audit->region.failed;
}

void audit_destroy(struct audit *audit)
{
    standings_audit_release(&audit->standings);
    region_release(&audit->region);
}

static struct audited_tag *find_tag(struct audit *audit, const struct event *event)
{
    uint64_t key = hash_fold(hash_fold(event->player, event->shooter), event->serial);
    uint32_t slot = id_map_get(&audit->tag_slots, key);
    if (slot == NO_SLOT && audit->tag_count == audit->tag_capacity) {
        world_fail(audit->world, "there are over %u tags to audit; use a shorter --duration",
                   audit->tag_capacity);
        return NULL;
    }
    if (slot == NO_SLOT) {
        slot = audit->tag_count++;
        audit->tags[slot] =
            (struct audited_tag){.victim = event->player, .shooter = event->shooter};
        id_map_put(&audit->tag_slots, key, slot);
    }
    return &audit->tags[slot];
}

/* In lockstep, whichever of the two runs the round first reports its side of a tag first. */
static void audit_tag(struct audit *audit, const struct sim_node *node, const struct event *event)
{
    bool is_tag = event->kind == EVENT_TAG_TAKEN || event->kind == EVENT_TAG_CREDITED ||
                  event->kind == EVENT_TAG_FORFEITED;
    struct audited_tag *tag = is_tag ? find_tag(audit, event) : NULL;
    if (tag == NULL) {
        return;
    }
    bool in_lockstep = audit->rounds.logs != NULL;
    const char *fault = NULL;
    if (event->kind == EVENT_TAG_TAKEN) {
        fault = tag->taken ? "paid twice for" : NULL;
        tag->taken = true;
        audit->tags_doubled +=
            !in_lockstep && player_log_add_victim(&audit->players, event->shooter, event->shot);
    } else if (event->kind == EVENT_TAG_CREDITED) {
        fault = tag->credited                 ? "was credited twice with"
                : !tag->taken && !in_lockstep ? "was credited with the unpaid"
                                              : NULL;
        tag->credited = true;
        audit->tags_doubled +=
            in_lockstep && player_log_add_victim(&audit->players, event->shooter, UINT64_MAX);
    } else {
        tag->forfeited = true;
    }
    if (fault != NULL) {
        world_fail(audit->world, "node %u %s tag %" PRIu64 " on %016" PRIx64, sim_node_index(node),
                   fault, event->serial, event->player);
    }
}

void audit_on_datagram(void *context, enum datagram_fate fate, const struct sim_node *node,
                       const struct packet *packet)
{
    path_audit_on_datagram(&((struct audit *)context)->paths, fate, node, packet);
}

void audit_on_event(void *context, const struct sim_node *source, const struct event *event)
{
    struct audit *audit = context;
    struct sim_node *node = &audit->world->nodes[sim_node_index(source)];
    if (node->dead) {
        return;
    }
    if (event->kind == EVENT_ROUND) {
        round_audit_take(&audit->rounds, node, event);
    } else if (event->kind == EVENT_REPEATED) {
        path_audit_on_datagram(&audit->paths, DATAGRAM_RESENT, node, NULL);
    }
    standings_audit_on_event(&audit->standings, node, event);
    attendance_on_event(&audit->attendance, node, event);
    if (audit->world->scenario->protocol->is_server_authoritative) {
        match_audit_on_event(&audit->matches, node, event);
    } else {
        player_log_on_event(&audit->players, node, event);
        audit_tag(audit, node, event);
    }
}

/* Nobody honest is ever marked. Where only packets go astray, the cheat is marked in good time. */
static void audit_marks(struct audit *audit, const struct sim_node *node,
                        const struct player_view *player)
{
    const struct scenario *scenario = audit->world->scenario;
    if (player->local && node->config.lone_cheat && node->config.robots_before == 0 &&
        audit->cheat == 0) {
        audit->cheat = player->id;
    }
    if (player->id != audit->cheat) {
        if (player->marks != 0) {
            world_fail(audit->world, "node %u marked the honest %s as a cheat (%s)",
                       sim_node_index(node), player->name,
                       cheat_name(__builtin_ctz(player->marks)));
        }
        return;
    }
    bool undisturbed = scenario->faults.loss <= 0.1 && scenario->duration_ns >= MARK_WITHIN_NS &&
                       scenario->session.robots > 1 && !scenario_has_incidents(scenario);
    bool overdue =
        audit->all_playing_ns > 0 && audit->world->now_ns >= audit->all_playing_ns + MARK_WITHIN_NS;
    if (undisturbed && overdue &&
        !(player->marks >> (scenario->session.behaviour - BEHAVIOUR_CHEAT_SCORE) & 1)) {
        world_fail(audit->world, "node %u has not marked the cheat after 10 s",
                   sim_node_index(node));
    }
}

void audit_view(struct audit *audit, struct sim_node *node, const struct snapshot *view)
{
    if (audit->world->scenario->protocol->is_server_authoritative) {
        match_audit_view(&audit->matches, node, view);
        return;
    }
    standings_audit_view(&audit->standings, node, view);
    EACH_PLAYER(player, view) {
        if (view->maze != NULL && !maze_is_floor(view->maze, player->pose)) {
            world_fail(audit->world, "node %u has %s in a wall", sim_node_index(node),
                       player->name);
        }
        audit_marks(audit, node, player);
        const struct logged_player *logged =
            player->local ? player_log_enter(&audit->players, node, player->id) : NULL;
        if (logged != NULL && player->id != audit->cheat && view->phase != PHASE_FAILED &&
            player->score != logged->score) {
            world_fail(audit->world, "%s has score %d, but its events add up to %" PRId64,
                       player->name, player->score, logged->score);
        }
    }
}

/* One of the two is gone, or the network has parted them for good. */
static bool have_parted(const struct audit *audit, const struct audited_tag *tag)
{
    const struct sim_node *victim = player_log_node(&audit->players, tag->victim);
    const struct sim_node *shooter = player_log_node(&audit->players, tag->shooter);
    return victim == NULL || shooter == NULL || victim->session == NULL ||
           shooter->session == NULL || victim->island != shooter->island;
}

void audit_close_books(struct audit *audit, struct tag_account *account)
{
    account->doubled = audit->tags_doubled;
    for (const struct audited_tag *tag = audit->tags; tag < audit->tags + audit->tag_count; tag++) {
        account->taken += tag->taken;
        if (tag->credited == tag->taken) {
            account->credited += tag->credited;
        } else if (have_parted(audit, tag)) {
            account->departed += tag->taken;
        } else if (tag->forfeited && audit->world->scenario->protocol->may_forfeit_tags) {
            account->forfeited++;
        } else {
            world_fail(audit->world, "%016" PRIx64 " %s its tag on %016" PRIx64, tag->shooter,
                       tag->taken ? "is still owed" : "was credited, unpaid, with", tag->victim);
        }
    }
}

void audit_rosters(struct audit *audit, const struct result *views)
{
    struct node_view truth;
    if (!result_standings(views, &truth)) {
        world_fail(audit->world, "out of memory");
        return;
    }
    struct region region = {0};
    struct id_map places;
    id_map_init(&places, &region, truth.player_count + 1, 0);
    for (uint32_t i = 0; i < truth.player_count && !region.failed; i++) {
        id_map_put(&places, truth.players[i].id, i);
    }
    for (uint32_t i = 0; i < views->view_count && !region.failed; i++) {
        EACH_SEEN(seen, &views->views[i]) {
            const struct player_view *real = &truth.players[id_map_get(&places, seen->id)];
            if (!real->local) {
                world_fail(audit->world, "a node still shows %016" PRIx64 ", who is gone",
                           seen->id);
            } else if (strcmp(seen->name, real->name) != 0) {
                world_fail(audit->world, "a node still knows %s as '%s'", real->name, seen->name);
            }
        }
    }
    region_release(&region);
    free(truth.players);
}
