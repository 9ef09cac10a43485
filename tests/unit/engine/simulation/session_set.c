/* Independent sessions of a protocol that only notes what it is given. */
#include "engine/simulation/view_survey.h"

#include <criterion/criterion.h>

enum {
    SESSIONS = 8,
    PACKETS = 64,
    TOKEN = 7,
};

static struct note_taker {
    struct host host;
    uint32_t number;
    enum phase phase;
    uint64_t heard; /* a bit for each packet */
    uint32_t expiries;
    uint32_t updates;
    uint32_t unconfirmed;
} takers[SESSIONS];

static struct region region;
static struct node_config config;
static struct session_set set;
static struct view_survey survey;
static struct counters counters;
static uint32_t armed[SESSIONS];
static uint32_t armed_count;
static uint32_t notices;
static uint32_t shots;

static void *create(const struct session_config *share, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    (void)now_ns, (void)error;
    cr_assert_eq(config_local_players(share), 1);
    takers[share->robots_before] =
        (struct note_taker){*host, share->robots_before, .phase = PHASE_PLAYING};
    return &takers[share->robots_before];
}

static enum verdict on_packet(void *session, const struct packet *packet, uint64_t now_ns)
{
    (void)now_ns;
    ((struct note_taker *)session)->heard |= UINT64_C(1) << packet->bytes[0];
    return VERDICT_APPLIED;
}

static void on_timer(void *session, uint32_t token, uint64_t now_ns)
{
    (void)now_ns;
    cr_assert_eq(token, TOKEN);
    ((struct note_taker *)session)->expiries++;
}

static void send_updates(void *session, uint32_t count, uint64_t now_ns)
{
    (void)now_ns;
    ((struct note_taker *)session)->updates += count;
}

static enum phase on_tick(void *session, uint64_t now_ns)
{
    (void)now_ns;
    return ((struct note_taker *)session)->phase;
}

/* Everyone is in every view, with a stranger after them. Scores are what this session has heard. */
static void fill_snapshot(const void *session, struct snapshot *snapshot)
{
    const struct note_taker *taker = session;
    snapshot->phase = taker->phase;
    snapshot->unconfirmed = taker->unconfirmed;
    snapshot->status[0] = (char)('0' + taker->number);
    for (uint32_t i = 0; i <= SESSIONS; i++) {
        snapshot->players[snapshot->player_count++] = (struct player_view){
            .id = i + 1, .local = i == taker->number, .score = (int32_t)taker->heard};
    }
}

static const struct protocol noting = {.create = create,
                                       .on_packet = on_packet,
                                       .on_timer = on_timer,
                                       .send_updates = send_updates,
                                       .on_tick = on_tick,
                                       .snapshot = fill_snapshot};

static void on_arm(void *driver, const struct timer *timer)
{
    (void)driver;
    armed[armed_count++] = timer->token;
}

static void on_notify(void *driver, const struct event *event)
{
    (void)driver;
    notices += event->kind == EVENT_NOTICE;
    shots += event->kind == EVENT_FIRED;
}

static void open_set(struct faults faults)
{
    config = (struct node_config){
        .protocol = &noting, .session.robots = SESSIONS, .is_independent = true, .faults = faults};
    session_set_init(&set, &region, &config, &config.udp,
                     &(struct host){.arm = on_arm, .notify = on_notify}, &counters, NULL);
    view_survey_init(&survey, &region, &set);
    cr_assert(session_set_create(&set, 0, &(struct error){0}));
}

static void close_set(void)
{
    region_release(&region);
}

TestSuite(session_set, .fini = close_set);

static void read_packets(void)
{
    uint8_t bytes[PACKETS];
    for (int i = 0; i < PACKETS; i++) {
        bytes[i] = (uint8_t)i;
    }
    session_set_take(
        &set, &(struct receive_buffer){.bytes = bytes, .length = PACKETS, .datagram_size = 1},
        bytes, 0);
}

static struct snapshot *node_snapshot_after(uint64_t from_s, uint64_t to_s)
{
    static struct player_view players[SESSIONS + 1];
    static struct snapshot snapshot = {.players = players};
    for (uint64_t now_ns = from_s * NS_PER_S; now_ns <= to_s * NS_PER_S; now_ns += 10 * NS_PER_MS) {
        session_set_on_tick(&set, now_ns);
        view_survey_on_tick(&survey, now_ns);
    }
    view_survey_describe_node(&survey, &snapshot, to_s * NS_PER_S);
    return &snapshot;
}

Test(session_set, hands_one_read_to_every_session)
{
    open_set((struct faults){0});
    read_packets();
    for (int i = 0; i < SESSIONS; i++) {
        cr_assert_eq(takers[i].heard, UINT64_MAX);
    }
    cr_assert_eq(counters.of[COUNT_RECEIVED], (uint64_t)SESSIONS * PACKETS);
}

Test(session_set, loses_other_packets_for_each_session_and_delays_the_rest)
{
    open_set((struct faults){.loss = 0.5, .delay_ns = NS_PER_S});
    read_packets();
    cr_assert_eq(set.delayed_ns, NS_PER_S);
    cr_assert_eq(session_set_release_delayed(&set, NS_PER_S - 1), 0);

    uint64_t heard = session_set_release_delayed(&set, NS_PER_S);
    cr_assert_eq(heard + counters.of[COUNT_INJECTED_LOSS], (uint64_t)SESSIONS * PACKETS);
    cr_assert_eq(set.delayed_ns, NEVER);
    for (int i = 0; i < SESSIONS; i++) {
        cr_assert_neq(takers[i].heard, 0);
        for (int other = 0; other < i; other++) {
            cr_assert_neq(takers[i].heard, takers[other].heard);
        }
    }
}

Test(session_set, keeps_equal_timer_tokens_apart)
{
    open_set((struct faults){0});
    for (int i = 0; i < SESSIONS; i++) {
        host_arm(&takers[i].host, &(struct timer){.token = TOKEN});
    }
    for (int i = 0; i < SESSIONS; i++) {
        cr_assert_lt(armed[i], session_set_timers_max(&config));
        cr_assert_eq(takers[i].expiries, 0);
        session_set_on_timer(&set, armed[i], 0);
        cr_assert_eq(takers[i].expiries, 1);
    }
}

Test(session_set, shares_a_ramps_load_evenly)
{
    open_set((struct faults){0});
    for (int i = 0; i < SESSIONS; i++) {
        session_set_send_updates(&set, 3, 0);
    }
    session_set_send_updates(&set, 5 * SESSIONS, 0);
    for (int i = 0; i < SESSIONS; i++) {
        cr_assert_eq(takers[i].updates, 8);
    }
}

Test(session_set, tells_a_notice_once_and_every_shot)
{
    open_set((struct faults){0});
    for (int i = 0; i < SESSIONS; i++) {
        host_notice(&takers[i].host, "the mazes differ");
        host_report_shot(&takers[i].host, i + 1, 0);
    }
    cr_assert(notices == 1 && shots == SESSIONS);
}

Test(session_set, calls_all_its_players_local_as_soon_as_they_play)
{
    open_set((struct faults){0});
    EACH_PLAYER(player, node_snapshot_after(1, 1)) {
        cr_assert_eq(player->local, player->id <= SESSIONS);
    }
}

Test(session_set, is_not_at_rest_while_any_view_changes_or_waits)
{
    open_set((struct faults){0});
    uint64_t digest = snapshot_digest(node_snapshot_after(1, 6));
    cr_assert_eq(snapshot_digest(node_snapshot_after(6, 11)), digest);

    takers[SESSIONS - 1].heard = 1;
    takers[2].unconfirmed = 3;
    const struct snapshot *snapshot = node_snapshot_after(11, 16);
    cr_assert(snapshot_digest(snapshot) != digest && snapshot->unconfirmed == 3);
}

Test(session_set, joins_until_the_last_has_and_fails_with_the_reason_of_any)
{
    open_set((struct faults){0});
    takers[5].phase = PHASE_JOINING;
    cr_assert_eq(node_snapshot_after(1, 1)->phase, PHASE_JOINING);

    takers[6].phase = PHASE_FAILED;
    const struct snapshot *snapshot = node_snapshot_after(2, 2);
    cr_assert(snapshot->phase == PHASE_FAILED && snapshot->status[0] == '6');
}
