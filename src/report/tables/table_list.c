/* Every table that a report can hold, in the order shown. */
#include "report/tables/table_list.h"

#define PERCENTILES(name)                                                                          \
    {"p50", name ".p50"}, {"p99", name ".p99"}, {"p99.9", name ".p999"},                           \
    {                                                                                              \
        "max", name ".max"                                                                         \
    }
#define SPREAD(label, name)                                                                        \
    {label " mean", name ".mean"}, {"median", name ".p50"},                                        \
    {                                                                                              \
        "p95", name ".p95"                                                                         \
    }
#define STAGE(label, name)                                                                         \
    {label " p50", name ".p50"},                                                                   \
    {                                                                                              \
        "p99", name ".p99"                                                                         \
    }

/* clang-format off */
#define BESIDE_RELEASE_NOTE "Our CPU time as a ratio to 0.2's, and then 0.2's figures, in 5 rounds."
#define BESIDE_RELEASE \
    {{"ratio", "release_cpu_ratio"}, {"least", "release_cpu_ratio_min"}, \
     {"most", "release_cpu_ratio_max"}, {"cores", "release.cores"}, {"MiB", "release.rss_mib"}, \
     {"late %", "release.late_percent"}, {"p99 ticks", "release.p99_ticks"}}

const struct table tables[] = {
    {"runs", "Runs", "Results from one game are merged, and checked together.",
     {{"protocol", "protocol"}, {"players", "robots"}, {"nodes", "nodes"},
      {"seconds", "duration_s"}, {"received", "received"}, {"lost", "lost"}, {"dropped", "dropped"},
      {"cores", "cores"}, {"MiB", "rss_mib"}, {"late %", "late_percent"}, {"checks", "checks"}}},
    {"runs", "Attendance", "Players who were not in play at the end; times that one was dropped.",
     {{"absent", "players_absent"}, {"dropped", "players_dropped"}}},
    {"runs", "Wire to applied", "Microseconds from the kernel's receive timestamp.",
     {{"count", "wire_to_applied_us.count"}, PERCENTILES("wire_to_applied_us")}},
    {"runs", "Backlog", "Nodes where over 1% of packets waited over 2.5 ticks; all packets that did.",
     {{"backlog", "backlog"}, {"nodes", "backlog_nodes"}, {"packets", "backlog_packets"},
      {"longest ms", "backlog_longest_ms"}}},
    {"paths", "Paths", "The worst 20. Lost is by the network alone. Silence in ms; round trips in us.",
     {{"received", "received"}, {"lost", "lost"}, {"%", "loss_percent"}, {"copies", "duplicated"},
      {"late", "reordered"}, {"silence", "longest_gap_ms"}, {"trips", "rtt_us.count"},
      {"p50", "rtt_us.p50"}, {"p99", "rtt_us.p99"}, {"max", "rtt_us.max"}}},
    {"path_delays", "One-way delay of the load", "The slowest 20, in us. A p99 needs 100 samples.",
     {{"samples", "delay_us.count"}, {"p50", "delay_us.p50"}, {"p99", "delay_us.p99"},
      {"max", "delay_us.max"}, {"error", "delay_us.error"}, {"jitter", "jitter_us"},
      {"p99 round trip", "load_rtt_us.p99"}}},
    {"path_drops", "Dropped by the hosts", "In the sender's queue; in the receiver's socket or ring; by --loss.",
     {{"queue", "dropped_send"}, {"socket", "dropped_socket"}, {"ring", "dropped_ring"},
      {"injected", "injected_loss"}}},
    {"ramps", "Highest load that held", "Datagrams a second to the host that gets the most.",
     {{"rate", "packets_per_s"}, {"Mb/s", "megabits_per_s"}, {"robots", "robots"},
      {"limited by", "limited_by"}}},
    {"ramp_steps", "Steps of the ramp", "Datagrams a second; the worst path's p99 round trip in us.",
     {{"offered", "offered_per_s"}, {"delivered", "delivered_per_s"}, {"loss %", "loss_percent"},
      {"round trip", "rtt_max_us"}, {"gave way", "limited_by"}, {"at", "host"}}},
    {"failures", "Failed checks", NULL, {{"example", "example"}}},
    {"players", "Players", "The best ten of each run.", {{"run", "run"}, {"score", "score"}}},
    {"latency", "Round trip, Tagged to ACK, from the send",
     "Microseconds, on loopback unless marked. Ratios are to an echo that idles alike, and is placed alike.",
     {PERCENTILES("from_send_us"), {"p50 ratio", "send_ratio"}, {"least", "send_ratio_min"},
      {"most", "send_ratio_max"}, {"p99 ratio", "send_p99_ratio"}, {"cores", "cores"}}},
    {"latency", "Round trip, from when each packet was due",
     "Microseconds. This counts any stall, the prober's own too. The ratio is of medians.",
     {PERCENTILES("round_trip_us"), {"ratio", "ratio"}, {"least", "ratio_min"},
      {"most", "ratio_max"}, {"unanswered", "unanswered"}}},
    {"latency", "Inside the node, by stage",
     "Microseconds: kernel to receive thread; ring and wake-up; applying; the send call.",
     {STAGE("receive", "stage_receive_us"), STAGE("hand-off", "stage_hand_off_us"),
      STAGE("apply", "stage_apply_us"), STAGE("send", "stage_send_us")}},
    {"latency", "Wire to applied, under that load", "Microseconds.",
     {PERCENTILES("wire_to_applied_us")}},
    {"latency", "Wire to tick, under that load", "Microseconds.",
     {PERCENTILES("wire_to_tick_us")}},
    {"throughput", "CPU for each packet, at a fixed rate",
     "States from 500 peers, on loopback unless marked. The ratio is to the bare loop, in 5 rounds.",
     {{"sent/s", "sent_per_s"}, {"applied/s", "applied_per_s"}, {"CPU ns", "cpu_ns_per_packet"},
      {"ratio", "cpu_ratio"}, {"least", "cpu_ratio_min"}, {"most", "cpu_ratio_max"},
      {"dropped", "dropped"}}},
    {"lossless", "Highest rate with no loss",
     "Packets a second. The ratio is to the row above. Where the sender is the limit, it is no receiver's.",
     {{"rate", "packets_per_s"}, {"least", "packets_per_s_min"}, {"most", "packets_per_s_max"},
      {"ratio", "ratio"}, {"limited by", "limited_by"}, {"to a frame", "packets_per_frame"}}},
    {"metering", "The cost of measuring paths", "CPU for each packet, to a node that does not measure.",
     {{"ratio", "ratio"}, {"least", "ratio_min"}, {"most", "ratio_max"}}},
    {"client_load", "Your client under load", "Round trips of probes meanwhile, in microseconds.",
     {{"sent/s", "sent_per_s"}, {"probes", "sent"}, {"unanswered", "unanswered"},
      PERCENTILES("round_trip_us")}},
    {"scale", "Scale", "The ratio is of CPU for each packet received, to 1000 robots on 1 node.",
     {{"cores", "cores"}, {"MiB", "rss_mib"}, {"us/packet", "cpu_us_per_packet"},
      {"ratio", "ratio"}, {"tick p99 us", "tick_work_us.p99"}, {"late %", "late_percent"},
      {"p99 ticks", "p99_ticks"}, {"backlog", "backlog.is_backlog"},
      {"dropped", "dropped"}, {"side channel %", "side_channel_percent"}, {"checks", "checks"}}},
    {"scale", "Beside release 0.2", BESIDE_RELEASE_NOTE, BESIDE_RELEASE},
    {"peers", "Peers with a view each", "Ticks are from wire to applied.",
     {{"cores", "cores"}, {"MiB", "rss_mib"}, {"late %", "late_percent"}, {"p99 ticks", "p99_ticks"},
      {"backlog", "backlog.is_backlog"}, {"dropped", "dropped"}, {"checks", "checks"}}},
    {"peers", "Peers, beside 200 nodes of release 0.2", BESIDE_RELEASE_NOTE, BESIDE_RELEASE},
    {"tools", "Beside iperf and sockperf", "The ratio is to the better of the two, in 5 rounds.",
     {{"unit", "unit"}, {"mazewar", "mazewar"}, {"iperf", "iperf"}, {"sockperf", "sockperf"},
      {"ratio", "ratio"}, {"least", "ratio_min"}, {"most", "ratio_max"}}},
    {"scale", "Wake-ups", "Times a second that each thread of a node slept, over the whole run.",
     {{"receive", "wakeups_per_s.receive"}, {"simulation", "wakeups_per_s.simulation"},
      {"retransmit", "wakeups_per_s.retransmit"}, {"render", "wakeups_per_s.render"}}},
    {"relay", "Relay", "500 robots on 8 nodes. The forwarder's CPU for each datagram sent, in 3 rounds.",
     {{"CPU us", "cpu_us_per_packet"}, {"to bare", "ratio"}, {"least", "ratio_min"}, {"most", "ratio_max"},
      {"to offload", "offload_ratio"}, {"lost or dropped", "dropped"}, {"failed checks", "failed_checks"}}},
    {"scenarios", "Protocols side by side",
     "Means, but for p95. Milliseconds from a player's action until another sees it; then as below.",
     {{"action to seen", "action_to_seen_ms.mean"}, {"p95", "action_to_seen_ms.p95"},
      {"latency", "latency_ms.mean"}, {"jitter", "jitter_ms.mean"},
      {"updates/s", "update_rate_hz.mean"}, {"error", "position_error_cells.mean"},
      {"kbit/s", "bandwidth_kbps.mean"}, {"CPU %", "cpu_percent.mean"},
      {"% in 200 ms", "within_200ms_percent"}}},
    {"scenarios", "Scenarios: delay", "Milliseconds, one way, from sending an update to applying it.",
     {SPREAD("latency", "latency_ms"), SPREAD("jitter", "jitter_ms")}},
    {"scenarios", "Scenarios: views", "Updates a second at each client; position error in cells.",
     {SPREAD("updates", "update_rate_hz"), SPREAD("error", "position_error_cells")}},
    {"scenarios", "Scenarios: cost", "Payload kbit/s at each client; CPU % of the busiest node.",
     {SPREAD("kbit/s", "bandwidth_kbps"), SPREAD("CPU", "cpu_percent")}},
    {"scenarios", "Scenarios: CPU", "Percent of a core: the busiest player, and the server or directory.",
     {SPREAD("player", "player_cpu_percent"), SPREAD("server", "server_cpu_percent")}},
    {"scenarios", "Scenarios: critical events", 
     "Tags, claims, or lockstep moves; milliseconds until acknowledged or run.",
     {{"events", "critical_events"}, {"% in 200 ms", "within_200ms_percent"},
      SPREAD("time", "confirm_ms")}},
    {"capacity", "Capacity", "Per second at each player; milliseconds; CPU % of the busiest node.",
     {{"rounds", "rounds_per_s"}, {"updates", "update_rate_hz.mean"},
      {"latency", "latency_ms.mean"}, {"p99", "latency_ms.p99"},
      {"kbit/s", "bandwidth_kbps.mean"}, {"CPU", "cpu_percent.mean"},
      {"server CPU", "server_cpu_percent.mean"}}},
    {"tag_delivery", "Tag delivery", NULL,
     {{"tags", "critical_events"}, {"% in 200 ms", "within_200ms_percent"},
      {"p99 ms", "confirm_ms.p99"}}},
    {"window", "Window frames at 1280x720",
     "Milliseconds. The ratio is of medians, to filling as many pixels with one colour.",
     {PERCENTILES("frame_ms"), {"ratio", "ratio"}}},
    {"targets", "Targets on two cores", NULL,
     {{"link", "link"}, {"target", "target"}, {"measured", "measured"}, {"met", "met"},
      {"goal", "goal"}, {"met", "goal_met"}, {"beside it", "beside"}}},
    {"goals", "Goals beyond the targets", NULL,
     {{"goal", "goal"}, {"measured", "measured"}, {"met", "goal_met"}, {"beside it", "beside"}}},
    {"not_measured", "Not measured", NULL, {{"why", "why"}}},
    {"machine", "Machine", NULL,
     {{"cores", "cores"}, {"kernel", "kernel"}, {"interface", "interface"}}},
    {NULL, NULL, NULL, {{NULL, NULL}}},
};
/* clang-format on */
