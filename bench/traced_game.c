/* Runs a traced game, and works out the VAP-1 report's seven metrics for any protocol. */
#include "bench/traced_game.h"

#include "net/clock.h"

#include <math.h>

#define CRITICAL_NS (200 * NS_PER_MS)

bool match_start(struct match *match, const struct node_config *config, uint32_t players,
                 struct error *error)
{
    const struct protocol *protocol = match->protocol = config->protocol;
    struct node_config whole = *config;
    whole.session.robots = players;
    whole.snapshot_interval_ns = 0;
    whole.events_wanted = 0;
    whole.session.players_max = players;
    whole.session.quorum = players;
    whole.session.reports_actions = true;
    whole.udp.local = endpoint_of(config->udp.interface.address, 0);
    whole.tap = trace_init(&match->traces[players], &match->region, protocol);
    error_set(error, "out of memory");
    bool started = !match->region.failed && (protocol->server == NULL ||
                                             node_group_serve(&match->node_group, &whole, error));
    for (uint32_t i = 0; i < players && started; i++) {
        struct node_config node = whole;
        node.session = config_share(&whole.session, i, players);
        node.tap = trace_init(&match->traces[i], &match->region, protocol);
        started = !match->region.failed && node_group_add_players(&match->node_group, &node, error);
    }
    return started;
}

static void note_error(struct match *match, double cells, uint64_t now_ns)
{
    histogram_record(&match->error_millicells, (uint64_t)llround(cells * 1000), 1);
    series_add(&match->error_cells, match->span, now_ns, cells);
}

/* In how many cells each client differs from the server. */
static void sample_grid_error(struct match *match, uint64_t now_ns)
{
    struct board truth = node_view(match->node_group.server)->board;
    node_release_view(match->node_group.server);
    for (size_t i = 0; i < match->node_group.count; i++) {
        const struct board *seen = &node_view(match->node_group.nodes[i])->board;
        unsigned wrong = 0;
        for (int y = 0; y < truth.height; y++) {
            for (int x = 0; x < truth.width; x++) {
                wrong += (seen->cells[y][x] == CELL_PENDING ? CELL_EMPTY : seen->cells[y][x]) !=
                         truth.cells[y][x];
            }
        }
        node_release_view(match->node_group.nodes[i]);
        note_error(match, wrong, now_ns);
    }
}

/* How far each node's picture of a rat, or of a snake's head, is from where its own node has it. */
static void sample_position_error(struct match *match, uint64_t now_ns)
{
    const struct snapshot *views[MATCH_NODES_MAX];
    size_t count = match->node_group.count;
    for (size_t i = 0; i < count; i++) {
        views[i] = node_view(match->node_group.nodes[i]);
    }
    for (size_t owner = 0; owner < count; owner++) {
        for (const struct player_view *real = views[owner]->players;
             real < views[owner]->players + views[owner]->player_count; real++) {
            for (size_t other = 0; other < count && real->local; other++) {
                const struct player_view *seen =
                    other != owner ? snapshot_find(views[other], real->id) : NULL;
                if (seen != NULL && (real->piece == 0 || (real->cells > 0 && seen->cells > 0))) {
                    note_error(match,
                               hypot(seen->pose.x - real->pose.x, seen->pose.y - real->pose.y),
                               now_ns);
                }
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        node_release_view(match->node_group.nodes[i]);
    }
}

/* On a group, what a node receives includes what it sent. */
static uint64_t traffic_bytes(const struct match *match, const struct counts *counts)
{
    return counts->of[COUNT_BYTES_RECEIVED] +
           (match->protocol->transport != TRANSPORT_GROUP ? counts->of[COUNT_BYTES_SENT] : 0);
}

/* The first reading only sets the meters. */
static void note_cpu(const struct match *match, struct histogram *ppm, uint64_t cpu_ns,
                     double seconds)
{
    histogram_record(ppm, (uint64_t)((double)cpu_ns / 1e3 / seconds), match->meter_ns > 0);
}

static void read_meters(struct match *match, uint64_t now_ns)
{
    double seconds = to_seconds(now_ns - match->meter_ns);
    uint64_t busiest_ns = 0;
    for (size_t i = 0; i < match->node_group.count; i++) {
        struct counts counts = {0};
        node_add_counts(match->node_group.nodes[i], &counts);
        uint64_t cpu_ns = node_cpu_ns(match->node_group.nodes[i]);
        uint64_t bytes =
            traffic_bytes(match, &counts) - traffic_bytes(match, &match->counts_then[i]);
        histogram_record(&match->bits_per_s, (uint64_t)((double)bytes * 8 / seconds),
                         match->meter_ns > 0);
        busiest_ns = MAX(busiest_ns, cpu_ns - match->cpu_then_ns[i]);
        match->counts_then[i] = counts;
        match->cpu_then_ns[i] = cpu_ns;
    }
    uint64_t server_ns = 0;
    if (match->node_group.server != NULL) {
        server_ns = node_cpu_ns(match->node_group.server) - match->server_cpu_then_ns;
        match->server_cpu_then_ns += server_ns;
        note_cpu(match, &match->server_cpu_ppm, server_ns, seconds);
    }
    note_cpu(match, &match->player_cpu_ppm, busiest_ns, seconds);
    note_cpu(match, &match->cpu_ppm, MAX(busiest_ns, server_ns), seconds);
    match->meter_ns = now_ns;
}

enum phase match_observe(struct match *match, uint64_t duration_ns, struct error *error)
{
    uint64_t now_ns = clock_now_ns();
    node_group_maintain(&match->node_group);
    enum phase phase = node_group_phase(&match->node_group, error);
    if (match->span.start_ns == 0 && phase == PHASE_PLAYING) {
        match->span = (struct span){now_ns, now_ns + duration_ns};
        match->rounds_before = node_group_counts(&match->node_group).of[COUNT_ROUNDS];
    }
    if (match->span.start_ns == 0 || phase == PHASE_FAILED) {
        return phase;
    }
    if (now_ns - match->meter_ns >= MIN(NS_PER_S, duration_ns)) {
        read_meters(match, now_ns);
    }
    if (now_ns >= match->span.end_ns) {
        uint64_t rounds =
            node_group_counts(&match->node_group).of[COUNT_ROUNDS] - match->rounds_before;
        match->rounds_per_s = (double)rounds / (double)match->node_group.count /
                              to_seconds(now_ns - match->span.start_ns);
        return PHASE_LEFT;
    }
    (match->protocol->game == GAME_GRID_CLASH ? sample_grid_error : sample_position_error)(match,
                                                                                           now_ns);
    return PHASE_PLAYING;
}

static json_t *series_to_json(const struct series *series, struct span span)
{
    json_t *points = json_array();
    for (int i = 0; i < SERIES_SLICES; i++) {
        if (series->counts[i] > 0) {
            json_array_append_new(
                points,
                json_pack("[ff]", to_seconds(span.end_ns - span.start_ns) * i / SERIES_SLICES,
                          series->sums[i] / series->counts[i]));
        }
    }
    return points;
}

static void describe(const struct match *match, const struct trace_findings *findings,
                     const struct measures *measures, json_t *row)
{
    size_t largest = 0;
    for (size_t i = 0; i < COUNT_OF(match->traces); i++) {
        largest = MAX(largest, match->traces[i].largest_sent);
    }
    json_put(row, "latency_ms", histogram_to_json(&findings->latency_ns, NS_PER_MS));
    json_put(row, "action_to_seen_ms", histogram_to_json(&findings->action_to_seen_ns, NS_PER_MS));
    json_put_count(row, "largest_packet_bytes", largest);
    json_put(row, "jitter_ms", histogram_to_json(&findings->jitter_ns, NS_PER_MS));
    json_put(row, "update_rate_hz", histogram_to_json(&findings->updates_per_s, 1));
    json_put(row, "position_error_cells", histogram_to_json(&match->error_millicells, 1000));
    json_put(row, "bandwidth_kbps", histogram_to_json(&match->bits_per_s, 1000));
    json_put(row, "cpu_percent", histogram_to_json(&match->cpu_ppm, 10000));
    json_put(row, "player_cpu_percent", histogram_to_json(&match->player_cpu_ppm, 10000));
    if (match->protocol->server != NULL) {
        json_put(row, "server_cpu_percent", histogram_to_json(&match->server_cpu_ppm, 10000));
    }
    json_put(row, "latency_ms_series", series_to_json(&findings->latency_ms, match->span));
    json_put(row, "position_error_series", series_to_json(&match->error_cells, match->span));
    if (match->protocol->has_rounds) {
        json_put(row, "rounds_per_s", json_real(match->rounds_per_s));
    }
    describe_delivery(measures, row);
}

void describe_delivery(const struct measures *measures, json_t *row)
{
    const struct histogram *confirmed = &measures->timings_ns[TIMING_CONFIRM];
    uint64_t events = confirmed->count + measures->counts.of[COUNT_EVENTS_ABANDONED];
    json_put_count(row, "critical_events", events);
    json_put(row, "confirm_ms", histogram_to_json(confirmed, NS_PER_MS));
    if (events > 0) {
        json_put(row, "within_200ms_percent",
                 json_real(100.0 * (double)histogram_count_within(confirmed, CRITICAL_NS) /
                           (double)events));
    }
}

void match_finish(struct match *match, json_t *row)
{
    size_t count = match->node_group.count + 1; /* the server's trace is last */
    struct measures *measures = REGION_ARRAY(&match->region, struct measures, 1);
    struct trace_findings *findings = REGION_ARRAY(&match->region, struct trace_findings, 1);
    node_group_leave(&match->node_group);
    node_group_stop(&match->node_group, measures);
    if (row != NULL && !match->region.failed &&
        traces_match(match->traces, count, match->span, findings)) {
        describe(match, findings, measures, row);
    }
    region_release(&match->region);
}
