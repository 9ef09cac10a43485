/* Asks victims to confirm the local players' tags, and credits those that they accept. */
#include "protocol/ratpack/tag_requests.h"

static void ask(struct tag_requests *requests, struct tag_request *request, uint64_t now_ns)
{
    ratpack_sender_send(requests->sender, &requests->roster->peers[request->shooter],
                        (struct ratpack_message){.type = RATPACK_TAG_REQUEST,
                                                 .destination = request->victim_id,
                                                 .missile = request->missile});
    arm_retry_timer(requests->host, (uint32_t)(request - requests->items), ++request->tries,
                    now_ns);
}

static void close_request(struct tag_requests *requests, struct tag_request *request)
{
    host_cancel(requests->host, (uint32_t)(request - requests->items));
    request->tries = 0;
    requests->open--;
}

void ratpack_tag_requests_look_for_victim(struct tag_requests *requests,
                                          struct ratpack_player *shooter, uint64_t now_ns)
{
    struct rat *rat = &shooter->own.rat;
    uint32_t victim = rat->has_projectile ? cell_index_other(&requests->roster->arena->rats,
                                                             rat->projectile, rat->slot)
                                          : NO_SLOT;
    if (victim == NO_SLOT) {
        return;
    }
    rat->has_projectile = false;
    for (struct tag_request *request = requests->items;
         request < requests->items + TAG_REQUESTS_MAX; request++) {
        if (request->tries == 0) {
            *request = (struct tag_request){.shooter = rat->slot,
                                            .victim_id = requests->roster->peers[victim].id,
                                            .missile = shooter->missile,
                                            .made_ns = now_ns};
            requests->open++;
            ask(requests, request, now_ns);
            return;
        }
    }
}

static void credit(struct tag_requests *requests, struct ratpack_player *shooter,
                   const struct ratpack_message *response, uint64_t now_ns)
{
    uint32_t id = player_id(shooter);
    rat_credit_tag(&shooter->own.rat);
    struct ratpack_peer *victim = ratpack_roster_find(requests->roster, response->source);
    tag_tally_add(&victim->tags_on, victim->id, id, response->missile);
    tag_tally_add(&shooter->tags_on[victim->slot], victim->id, id, response->missile);
    host_report_tag(requests->host, EVENT_TAG_CREDITED, response->source, id, response->missile);
    ratpack_players_send_location(requests->players, shooter, now_ns);
}

void ratpack_tag_requests_on_response(struct tag_requests *requests, struct ratpack_player *shooter,
                                      const struct ratpack_message *response, uint64_t now_ns)
{
    for (struct tag_request *request = requests->items;
         request < requests->items + TAG_REQUESTS_MAX; request++) {
        if (request->tries > 0 && request->shooter == shooter->own.rat.slot &&
            request->victim_id == response->source && request->missile == response->missile) {
            host_report_confirmed(requests->host, now_ns - request->made_ns);
            close_request(requests, request);
            if (response->code == TAG_ACCEPT) {
                credit(requests, shooter, response, now_ns);
            }
            return;
        }
    }
}

/* The victim may or may not have paid; the protocol leaves the shooter no way to know. */
static void forfeit(struct tag_requests *requests, struct tag_request *request)
{
    struct ratpack_player *shooter = &requests->players->items[request->shooter];
    requests->forfeited[request->shooter]++;
    host_report_tag(requests->host, EVENT_TAG_FORFEITED, request->victim_id, player_id(shooter),
                    request->missile);
    close_request(requests, request);
}

void ratpack_tag_requests_on_timer(struct tag_requests *requests, uint32_t token, uint64_t now_ns)
{
    struct tag_request *request = &requests->items[token];
    if (request->tries == 0 || now_ns - request->made_ns < NS_PER_S) {
        return; /* the timer of an earlier request */
    }
    if (request->tries < TRIES) {
        ask(requests, request, now_ns);
    } else {
        forfeit(requests, request);
    }
}

void ratpack_tag_requests_forfeit_all(struct tag_requests *requests)
{
    for (struct tag_request *request = requests->items;
         request < requests->items + TAG_REQUESTS_MAX; request++) {
        if (request->tries > 0) {
            forfeit(requests, request);
        }
    }
}

bool ratpack_tag_requests_doubt_target(const struct tag_requests *requests,
                                       const struct ratpack_player *shooter)
{
    const struct rat *rat = &shooter->own.rat;
    const struct arena *arena = requests->roster->arena;
    struct pose cell = pose_ahead(rat->pose);
    while (arena_is_free(arena, cell, rat->slot)) {
        cell = pose_ahead(cell);
    }
    uint32_t slot = cell_index_other(&arena->rats, cell, rat->slot);
    for (uint32_t i = 0, left = requests->open; left > 0 && slot != NO_SLOT; i++) {
        const struct tag_request *request = &requests->items[i];
        const struct ratpack_peer *target = &requests->roster->peers[slot];
        left -= request->tries > 0;
        if (request->tries > 0 && request->victim_id == target->id &&
            target->located_ns <= request->made_ns) {
            return true;
        }
    }
    return false;
}

uint32_t ratpack_tag_requests_count_unanswered(const struct tag_requests *requests,
                                               uint32_t shooter)
{
    uint32_t count = requests->forfeited[shooter];
    for (uint32_t i = 0, left = requests->open; left > 0; i++) {
        left -= requests->items[i].tries > 0;
        count += requests->items[i].tries > 0 && requests->items[i].shooter == shooter;
    }
    return count;
}
