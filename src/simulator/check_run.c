/* The check and each client are a station: it hears what all send, itself included. */
#include "simulator/check_run.h"

#include "net/delay_line.h"
#include "protocol/timer_wheel.h"

#define ORIGIN_NS (1000 * NS_PER_S)
#define TICK_NS (10 * NS_PER_MS)
#define LINK_NS (200 * NS_PER_US)

enum {
    CHECK_STATION = CHECK_RUN_CLIENTS_MAX,
    STATIONS,
    IN_FLIGHT_MAX = 4096,
    EXPIRED_MAX = 64,
};

struct station {
    struct check_world *world;
    uint32_t number;
    struct check_scenario_client client;
    bool has_started;
    void *session; /* NULL unless it runs */
    struct timer_wheel wheel;
    uint32_t expired[EXPIRED_MAX];
    uint32_t expired_count;
    struct fault_state links[STATIONS]; /* from it */
};

struct check_world {
    const struct check_scenario *scenario;
    struct region region;
    uint64_t now_ns;
    struct delay_line in_flight;
    struct station stations[STATIONS];
    struct checker *checker;
    bool has_restarted;
};

struct check_scenario check_scenario_draw(const struct protocol *protocol, const struct maze *maze,
                                          const struct faults *faults, uint64_t seed)
{
    static const enum behaviour behaviours[] = {BEHAVIOUR_STILL, BEHAVIOUR_STILL, BEHAVIOUR_WANDER,
                                                BEHAVIOUR_HUNT};
    struct random random = random_seeded(hash_fold(seed, 'c'));
    struct check_scenario scenario = {
        .checker = {.protocol = protocol, .seed = seed, .limit_ns = CHECK_LIMIT_NS},
        .faults = *faults,
    };
    scenario.checker.maze = random_chance(&random, 0.5) ? maze : NULL;
    scenario.check_start_ns = random_between(&random, 0, 15 * NS_PER_S);
    scenario.is_attended = random_chance(&random, 0.5);
    scenario.client_count = random_chance(&random, 0.7) ? 1 : 2 + random_below(&random, 2);
    for (uint32_t i = 0; i < scenario.client_count; i++) {
        struct check_scenario_client *client = &scenario.clients[i];
        client->protocol = protocol;
        client->session = (struct session_config){
            .robots = 1, .robot_stem = "robot", .robots_before = i, .maze = maze};
        client->session.behaviour = behaviours[random_below(&random, COUNT_OF(behaviours))];
        client->session.action_interval_ns = random_between(&random, 140, 1000) * NS_PER_MS;
        client->session.seed = random_next(&random);
        client->session.identity_seed = random_next(&random);
        client->start_ns = random_between(&random, 0, 15 * NS_PER_S);
        if (random_chance(&random, 0.1)) {
            client->crash_ns = random_between(&random, 25 * NS_PER_S, 60 * NS_PER_S);
        }
    }
    return scenario;
}

bool check_rule_is_waived(const struct protocol *protocol, enum rule rule)
{
    return protocol->is_dialect && (rule == RULE_REQUEST || rule == RULE_STAY);
}

static void station_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)to;
    struct station *station = driver;
    struct check_world *world = station->world;
    for (uint32_t i = 0; i < STATIONS; i++) {
        if (i != CHECK_STATION && world->stations[i].session == NULL) {
            continue;
        }
        uint64_t delays_ns[2] = {0};
        unsigned copies = i == station->number ? 1
                                               : faults_judge(&world->scenario->faults,
                                                              &station->links[i], delays_ns);
        for (unsigned copy = 0; copy < copies; copy++) {
            delay_line_push(&world->in_flight,
                            (struct held){.due_ns = world->now_ns + LINK_NS + delays_ns[copy],
                                          .from = endpoint_of(0x0a000001 + station->number, 5244),
                                          .label = i,
                                          .length = (uint32_t)length,
                                          .bytes = bytes});
        }
    }
}

static void station_arm(void *driver, const struct timer *timer)
{
    timer_wheel_arm(&((struct station *)driver)->wheel, timer);
}

static void station_cancel(void *driver, uint32_t token)
{
    timer_wheel_cancel(&((struct station *)driver)->wheel, token);
}

static void station_expire(void *driver, uint32_t token)
{
    struct station *station = driver;
    if (station->expired_count < EXPIRED_MAX) {
        station->expired[station->expired_count++] = token;
    }
}

static void station_notify(void *driver, const struct event *event)
{
    (void)driver;
    (void)event;
}

static struct host station_host(struct station *station)
{
    return (struct host){.driver = station,
                         .send = station_send,
                         .arm = station_arm,
                         .cancel = station_cancel,
                         .notify = station_notify};
}

static void station_stop(struct station *station)
{
    if (station->session != NULL) {
        station->client.protocol->destroy(station->session);
        station->session = NULL;
    }
}

static bool station_tick(struct station *station, struct error *error)
{
    struct check_world *world = station->world;
    const struct check_scenario_client *client = &station->client;
    uint64_t now_ns = world->now_ns;
    if (!station->has_started && now_ns >= ORIGIN_NS + client->start_ns) {
        struct host host = station_host(station);
        station->has_started = true;
        timer_wheel_init(&station->wheel, &world->region, protocol_timers_max(&client->session),
                         now_ns);
        station->session = client->protocol->create(&client->session, &host, now_ns, error);
        return station->session != NULL && !world->region.failed;
    }
    if (client->crash_ns != 0 && now_ns >= ORIGIN_NS + client->crash_ns) {
        station_stop(station);
    }
    if (station->session == NULL) {
        return true;
    }
    timer_wheel_advance(&station->wheel, now_ns,
                        &(struct timer_sink){station, station_send, station_expire});
    while (station->expired_count > 0) {
        client->protocol->on_timer(station->session, station->expired[--station->expired_count],
                                   now_ns);
    }
    if (client->protocol->on_tick(station->session, now_ns) == PHASE_LEFT) {
        station_stop(station);
    } else if (world->scenario->is_attended && world->checker != NULL &&
               world->checker->phase == CHECKER_QUITTING) {
        client->protocol->on_input(station->session, &(struct input){.action = ACTION_LEAVE},
                                   now_ns);
    }
    return true;
}

static void restart_when_asked(struct check_world *world)
{
    struct station *first = &world->stations[0];
    if (world->scenario->is_attended && world->checker->phase == CHECKER_REJOINING &&
        !world->has_restarted) {
        station_stop(first);
        world->has_restarted = true;
        first->has_started = false;
        first->client.crash_ns = 0;
        first->client.session.identity_seed++;
    }
}

static void deliver_until(struct check_world *world, uint64_t until_ns)
{
    for (struct held held; delay_line_pop(&world->in_flight, until_ns, &held);) {
        struct station *station = &world->stations[held.label];
        struct packet packet = {held.bytes, held.length, held.from};
        world->now_ns = held.due_ns;
        if (held.label == CHECK_STATION && world->checker != NULL) {
            checker_on_packet(world->checker, &packet, world->now_ns);
        } else if (station->session != NULL) {
            station->client.protocol->on_packet(station->session, &packet, world->now_ns);
        }
    }
    world->now_ns = until_ns;
}

static bool run_to_end(struct check_world *world, struct error *error)
{
    const struct check_scenario *scenario = world->scenario;
    struct host host = station_host(&world->stations[CHECK_STATION]);
    do {
        deliver_until(world, world->now_ns + TICK_NS);
        for (uint32_t i = 0; i < scenario->client_count; i++) {
            if (!station_tick(&world->stations[i], error)) {
                return false;
            }
        }
        if (world->checker != NULL) {
            restart_when_asked(world);
        } else if (world->now_ns >= ORIGIN_NS + scenario->check_start_ns &&
                   (world->checker = checker_create(&scenario->checker, &host, world->now_ns)) ==
                       NULL) {
            return false;
        }
    } while (world->checker == NULL || checker_tick(world->checker, world->now_ns));
    checker_finish(world->checker, world->now_ns);
    return true;
}

struct checker *check_run(const struct check_scenario *scenario, uint64_t *took_ns,
                          struct error *error)
{
    struct check_world world = {.scenario = scenario, .now_ns = ORIGIN_NS};
    delay_line_init(&world.in_flight, &world.region, IN_FLIGHT_MAX);
    for (uint32_t i = 0; i < STATIONS; i++) {
        struct station *station = &world.stations[i];
        station->world = &world;
        station->number = i;
        station->client = scenario->clients[i < scenario->client_count ? i : 0];
        for (uint32_t to = 0; to < STATIONS; to++) {
            station->links[to].random =
                random_seeded(hash_fold(scenario->checker.seed, i * STATIONS + to));
        }
    }
    error_set(error, "out of memory");
    bool has_run = !world.region.failed && run_to_end(&world, error);
    for (uint32_t i = 0; i < scenario->client_count; i++) {
        station_stop(&world.stations[i]);
    }
    region_release(&world.region);
    *took_ns = world.now_ns - ORIGIN_NS - scenario->check_start_ns;
    if (!has_run) {
        checker_destroy(world.checker);
    }
    return has_run ? world.checker : NULL;
}
