/* Writes the status line. Rates come from the change in the counters over each second. */
#include "ui/status_line.h"

#include "base/text/text.h"

static double loss_percent(const struct traffic *traffic)
{
    return 100 *
           ratio(traffic->recently_missed, traffic->recently_heard + traffic->recently_missed);
}

static void add_figure(struct traffic *traffic, const char *label, uint64_t value)
{
    struct figure *figure = &traffic->figures[traffic->figure_count++];
    char number[NUMBER_TEXT_SIZE];
    text_copy(figure->label, sizeof figure->label, label);
    text_copy(figure->value, sizeof figure->value, text_grouped(value, number));
}

static void add_path(struct traffic *traffic, const struct path_figures *path)
{
    struct figure *figure = &traffic->figures[traffic->figure_count++];
    address_text(path->from, figure->label);
    if (path->fell_silent || path->loss_source == LOSS_UNKNOWN) {
        text_copy(figure->value, sizeof figure->value,
                  path->fell_silent ? "silent" : "loss unknown");
    } else {
        snprintf(figure->value, sizeof figure->value, "%.*f%% lost", path->lost > 0,
                 100 * path_loss(path));
    }
}

static void measure(struct traffic *traffic, const struct snapshot *snapshot,
                    const struct link_status *link, uint64_t now_ns)
{
    const struct counts *counts = &link->counts;
    const double fading = 0.75;
    double seconds = to_seconds(now_ns - traffic->since_ns);
    uint64_t packets =
        saturating_sub(counts->of[COUNT_RECEIVED], traffic->counts_then.of[COUNT_RECEIVED]);
    uint64_t bytes = saturating_sub(counts->of[COUNT_BYTES_RECEIVED],
                                    traffic->counts_then.of[COUNT_BYTES_RECEIVED]);
    traffic->recently_heard = traffic->recently_heard * fading +
                              (double)saturating_sub(snapshot->packets_heard, traffic->heard_then);
    traffic->recently_missed =
        traffic->recently_missed * fading +
        (double)saturating_sub(snapshot->packets_missed, traffic->missed_then);

    traffic->figure_count = 0;
    add_figure(traffic, "packets a second", (uint64_t)ratio((double)packets, seconds));
    add_figure(traffic, "kbit a second", (uint64_t)ratio((double)bytes * 8 / 1000, seconds));
    for (uint32_t i = 0; i < link->path_count; i++) {
        add_path(traffic, &link->paths[i]);
    }
    add_figure(traffic, "lost on the way", snapshot->packets_missed);
    add_figure(traffic, "dropped here", counts_dropped(counts));
    add_figure(traffic, "stale", counts->of[COUNT_STALE]);
    add_figure(traffic, "malformed", counts->of[COUNT_MALFORMED]);

    traffic->since_ns = now_ns;
    traffic->counts_then = *counts;
    traffic->heard_then = snapshot->packets_heard;
    traffic->missed_then = snapshot->packets_missed;
}

void status_measure(struct traffic *traffic, const struct snapshot *snapshot,
                    const struct link_status *link, uint64_t now_ns)
{
    if (elapsed(traffic->since_ns, now_ns) >= NS_PER_S || traffic->figure_count == 0) {
        measure(traffic, snapshot, link, now_ns);
    }
}

enum tone status_describe(const struct traffic *traffic, const struct link_status *link,
                          const char *protocol, uint32_t peers, char text[STATUS_LINE_SIZE])
{
    char group[ENDPOINT_TEXT_SIZE];
    double loss = loss_percent(traffic);
    snprintf(text, STATUS_LINE_SIZE, "%.80s%s | %u peer%s | loss %.0f%% | %s %s",
             link->caption[0] != '\0' ? link->caption : link->interface,
             link->offline    ? " offline"
             : link->loopback ? " (this machine only)"
                              : "",
             peers, plural(peers), loss, protocol, endpoint_text(link->group, group));
    return link->offline ? TONE_BAD : loss >= 10 ? TONE_NOTICE : TONE_DIM;
}
