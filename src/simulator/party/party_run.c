/* Steps the players of a simulated evening: they propose, decline, come, go and are cut off. */
#include "simulator/party/party_run.h"

#include "protocol/registry.h"
#include "simulator/party/party_audit.h"

#define STEP_NS (20 * NS_PER_MS)
#define MEETING_NS (5 * NS_PER_S) /* before anyone proposes */
#define USUAL_EVENING_NS (60 * NS_PER_S)
#define CALM_NS (50 * NS_PER_S)
#define INCIDENT_MAX_NS (40 * NS_PER_S)
#define PROPOSAL_INTERVAL_NS (8 * NS_PER_S)

static ip_address address_of(uint32_t player)
{
    return 0x0a000001 + player;
}

static struct party_place group_place(const struct protocol *protocol, uint16_t port, uint32_t seed)
{
    return (struct party_place){protocol,
                                endpoint_of(protocol_default_group(protocol), port),
                                {.seed = seed, .checksum = seed},
                                0};
}

static void set_out(struct evening *evening, struct evening_player *player,
                    struct party_place place)
{
    party_depart(&player->party);
    player->presence = PRESENCE_BETWEEN_GAMES;
    player->place = place;
    player->moved_ns = evening->now_ns;
    player->changes_ns = evening->now_ns + random_between(&evening->random, 0, NS_PER_S);
    evening->account->moves++;
}

/* As the front screen does, it keeps the port unless someone stays there. */
static void lead(struct evening *evening, struct evening_player *player)
{
    const struct protocol *protocol = player->party.proposal.protocol;
    struct party_count count = party_count(&player->party, evening->now_ns);
    uint16_t number = ++evening->games_started;
    bool keeps_port = protocol == player->place.protocol && count.going_people == count.people;
    player->host = evening_index(evening, player);
    set_out(evening, player,
            protocol->server != NULL
                ? (struct party_place){protocol,
                                       endpoint_of(address_of(player->host), number),
                                       {0},
                                       number}
                : group_place(protocol, keeps_port ? endpoint_port(player->place.game) : number,
                              number));
}

static void follow(struct evening *evening, struct evening_player *player)
{
    struct party_place place = player->party.destination;
    party_audit_following(evening, player, place);
    if (place.protocol->server != NULL) {
        place.game = endpoint_of(player->party.server, place.server_port);
        place.server_port = 0;
        player->host = (uint32_t)(player->party.server - address_of(0));
    }
    set_out(evening, player, place);
}

static bool can_hear(const struct evening *evening, const struct evening_player *player,
                     uint32_t from)
{
    return player->presence == PRESENCE_IN_GAME && evening->now_ns >= player->paused_until_ns &&
           evening->now_ns >= player->cut_until_ns[from];
}

/* A host that moves on says so at once. One that crashes, or is cut off, is waited for. */
static bool has_lost_server(struct evening *evening, struct evening_player *player)
{
    const struct evening_player *host = &evening->players[player->host];
    if (player->place.protocol->server == NULL || host == player) {
        return false;
    }
    if (host->presence != PRESENCE_GONE && can_hear(evening, player, player->host)) {
        player->served_ns = evening_same_place(host->place, player->place) ? evening->now_ns : 0;
    }
    return player->party.lost_ns != 0 || player->served_ns == 0 ||
           evening->now_ns - player->served_ns >= KEEP_TRYING_NS;
}

static void send_to_all(struct evening *evening, struct evening_player *sender)
{
    static const struct faults none = {0};
    uint8_t bytes[PARTY_MESSAGE_MAX];
    uint32_t from = evening_index(evening, sender);
    struct held held = {.from = sender->place.game,
                        .length = (uint32_t)party_encode(&sender->party.own, bytes),
                        .bytes = bytes};
    EACH_EVENING_PLAYER(receiver, evening) {
        uint64_t delays_ns[2];
        unsigned copies =
            faults_judge(evening->now_ns < evening->calm_ns ? &evening->scenario->faults : &none,
                         &receiver->links[from], delays_ns);
        held.label = from * EVENING_PLAYERS_MAX + evening_index(evening, receiver);
        for (unsigned copy = 0; copy < copies; copy++) {
            held.due_ns = evening->now_ns + delays_ns[copy];
            if (!delay_line_push(&evening->wire, held)) {
                error_set(evening->failure, "out of memory");
            }
        }
    }
}

static void deliver(struct evening *evening, const struct held *held)
{
    uint32_t from = held->label / EVENING_PLAYERS_MAX;
    struct evening_player *receiver = &evening->players[held->label % EVENING_PLAYERS_MAX];
    struct party_message message;
    if (!party_decode(held->bytes, held->length, &message)) {
        error_set(evening->failure, "player %u sent a message that cannot be read", from);
    } else if (can_hear(evening, receiver, from)) {
        message.place.game = held->from;
        receiver->has_met[from] |= evening_same_place(message.place, receiver->place);
        party_on_message(
            &receiver->party, &message,
            (struct party_origin){held->from, address_of(from), held->from == receiver->place.game},
            evening->now_ns);
    }
}

static struct evening_player *draw_player(struct evening *evening)
{
    return &evening->players[random_below(&evening->random, evening->player_count)];
}

/* A latecomer goes where someone is, as the list of games would take it. */
static void arrive(struct evening *evening, struct evening_player *player)
{
    if (player->presence == PRESENCE_EXPECTED) {
        const struct evening_player *seen = draw_player(evening);
        if (seen->presence != PRESENCE_IN_GAME) {
            return;
        }
        player->place = seen->place;
        player->place.server_port = 0;
        player->host = seen->host;
    }
    player->presence = PRESENCE_IN_GAME;
    player->served_ns = evening->now_ns;
    player->warned_ns = 0;
    party_arrive(&player->party, player->place, evening->now_ns);
}

static void step_player(struct evening *evening, struct evening_player *player)
{
    struct party *party = &player->party;
    uint64_t now_ns = evening->now_ns;
    if (player->presence == PRESENCE_GONE ||
        now_ns < MAX(player->changes_ns, player->paused_until_ns)) {
        return;
    }
    if (player->presence != PRESENCE_IN_GAME) {
        arrive(evening, player);
        return;
    }
    if (party_poll(party, now_ns)) {
        send_to_all(evening, player);
    }
    if (has_lost_server(evening, player) && party_on_game_lost(party, now_ns) == RESCUE_FALL_BACK) {
        set_out(evening, player, group_place(protocols[0], protocols[0]->default_port, 0));
    } else if (party->state == PARTY_LEADS) {
        lead(evening, player);
    } else if (party->state == PARTY_FOLLOWS) {
        follow(evening, player);
    }
    if (!party_counts_down(party) || player->warned_ns == 0) {
        player->warned_ns = party_counts_down(party) ? now_ns : 0;
    }
}

/* Whether something that happens `count` times in `span_ns` happens in this step. */
static bool happens(struct evening *evening, uint32_t count, uint64_t span_ns)
{
    return random_chance(&evening->random, (double)(count * STEP_NS) / (double)span_ns);
}

/* Up to three players propose in the same instant. */
static void propose(struct evening *evening)
{
    uint32_t protocol_count = 0;
    while (protocols[protocol_count] != NULL) {
        protocol_count++;
    }
    uint32_t made = 0;
    for (uint32_t left = 1 + random_below(&evening->random, 3); left > 0; left--) {
        struct evening_player *player = draw_player(evening);
        uint32_t kind = random_below(&evening->random, 2 * protocol_count);
        struct party_proposal proposal = {
            .protocol = protocols[evening->is_relayed || kind >= protocol_count ? 0 : kind]};
        made += can_hear(evening, player, evening_index(evening, player)) &&
                player->declined_id == 0 &&
                party_propose(&player->party, proposal, evening->now_ns);
    }
    evening->account->proposals += made;
    evening->account->competing += made > 1 ? made : 0;
}

static void cut_in_two(struct evening *evening, uint64_t until_ns)
{
    uint64_t sides = random_next(&evening->random);
    bool is_one_way = random_chance(&evening->random, 0.3);
    for (uint32_t to = 0; to < evening->player_count; to++) {
        for (uint32_t from = 0; from < evening->player_count; from++) {
            if ((sides >> to & 1) != (sides >> from & 1) && (!is_one_way || (sides >> to & 1))) {
                evening->players[to].cut_until_ns[from] = until_ns;
            }
        }
    }
}

static void draw_events(struct evening *evening)
{
    const uint32_t *incidents = evening->scenario->incidents;
    uint64_t span_ns = evening->calm_ns;
    struct evening_player *player = draw_player(evening);
    uint64_t until_ns = evening->now_ns + random_between(&evening->random, 0, INCIDENT_MAX_NS);
    until_ns = MIN(until_ns, evening->calm_ns);
    if (happens(evening, 1, PROPOSAL_INTERVAL_NS)) {
        propose(evening);
    } else if (happens(evening, incidents[INCIDENT_PARTITION], span_ns)) {
        cut_in_two(evening, until_ns);
    } else if (happens(evening, incidents[INCIDENT_PAUSE], span_ns)) {
        player->paused_until_ns = until_ns;
    } else if (happens(evening,
                       incidents[INCIDENT_CRASH] + incidents[INCIDENT_POWER_CUT] +
                           incidents[INCIDENT_CHURN],
                       span_ns)) {
        player->presence = PRESENCE_GONE;
    } else if (happens(evening, 2, span_ns) && party_counts_down(&player->party)) {
        bool is_own = player->party.state == PARTY_PROPOSING;
        player->declined_id = is_own ? player->declined_id : player->party.proposal.id;
        evening->account->declines += !is_own;
        party_decline(&player->party, evening->now_ns);
    }
}

static void seat_players(struct evening *evening)
{
    const struct scenario *scenario = evening->scenario;
    uint32_t first = scenario->nodes > 0 ? scenario->nodes : 2 + random_below(&evening->random, 5);
    uint32_t late = scenario->incidents[INCIDENT_JOIN] + scenario->incidents[INCIDENT_CHURN];
    evening->player_count = MIN(first + late, (uint32_t)EVENING_PLAYERS_MAX);
    evening->is_relayed = random_chance(&evening->random, 0.2);
    EACH_EVENING_PLAYER(player, evening) {
        bool is_late = evening_index(evening, player) >= first;
        party_init(&player->party, random_next(&evening->random));
        player->party.own.is_relayed = evening->is_relayed;
        player->presence = is_late ? PRESENCE_EXPECTED : PRESENCE_BETWEEN_GAMES;
        player->changes_ns = is_late ? random_between(&evening->random, 0, evening->calm_ns) : 0;
        player->place = group_place(protocols[0], protocols[0]->default_port, 0);
        for (uint32_t i = 0; i < EVENING_PLAYERS_MAX; i++) {
            player->links[i].random = random_seeded(random_next(&evening->random));
        }
    }
}

static void run(struct evening *evening)
{
    seat_players(evening);
    while (evening->now_ns < evening->calm_ns + CALM_NS && evening->failure->text[0] == '\0') {
        evening->now_ns += STEP_NS;
        for (struct held held; delay_line_pop(&evening->wire, evening->now_ns, &held);) {
            deliver(evening, &held);
        }
        if (evening->now_ns >= MEETING_NS && evening->now_ns < evening->calm_ns) {
            draw_events(evening);
        }
        EACH_EVENING_PLAYER(player, evening) {
            step_player(evening, player);
        }
    }
    if (evening->failure->text[0] == '\0') {
        party_audit_end(evening);
    }
}

void sim_run_party(const struct scenario *scenario, struct sim_outcome *outcome)
{
    struct region region = {0};
    struct evening *evening = REGION_ARRAY(&region, struct evening, 1);
    if (evening != NULL) {
        delay_line_init(&evening->wire, &region, DELAY_LINE_MAX);
    }
    if (evening == NULL || region.failed) {
        error_set(&outcome->failure, "out of memory");
    } else {
        evening->scenario = scenario;
        evening->random = random_seeded(hash_fold(scenario->seed, 'p'));
        evening->calm_ns = scenario->duration_ns > 0 ? scenario->duration_ns : USUAL_EVENING_NS;
        evening->account = &outcome->account.parties;
        evening->failure = &outcome->failure;
        run(evening);
    }
    region_release(&region);
}
