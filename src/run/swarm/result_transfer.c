/*
 * The figures travel as the JSON that users get, so a swarm merges them as `report` does. Timings
 * and views, which are the bulk, travel as they lie in memory, since both ends are one program.
 *
 *     figures
 *     for each timing: its totals, and the buckets that are not empty
 *     the count of views, and for each: header, players, omitted places, [common players]
 *
 * After a view that is the first to name a common view, the receiver answers with one byte, and the
 * common players follow if that is true.
 */
#include "run/swarm/result_transfer.h"

#include "base/units.h"
#include "report/json/result_json.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

struct timing_header {
    uint64_t max;
    double sum;
    uint64_t bucket_count;
};

struct filled_bucket {
    uint64_t number;
    uint64_t count;
};

struct view_header {
    struct node_view view; /* whose pointers mean nothing at the other end */
    bool has_common;
    bool awaits_answer;
    uint32_t common_count;
    uint64_t common_digest;
};

static bool put(FILE *stream, const void *items, size_t size, size_t count)
{
    return fwrite(items, size, count, stream) == count;
}

static bool get(FILE *stream, void *items, size_t size, size_t count)
{
    return fread(items, size, count, stream) == count;
}

static bool send_timing(const struct histogram *timing, FILE *stream)
{
    struct filled_bucket buckets[HISTOGRAM_BUCKETS];
    struct timing_header header = {.max = timing->max, .sum = timing->sum};
    for (uint32_t i = 0; i < HISTOGRAM_BUCKETS && timing->count > 0; i++) {
        if (timing->buckets[i] > 0) {
            buckets[header.bucket_count++] = (struct filled_bucket){i, timing->buckets[i]};
        }
    }
    return put(stream, &header, sizeof header, 1) &&
           put(stream, buckets, sizeof *buckets, header.bucket_count);
}

static bool receive_timing(struct histogram *into, FILE *stream)
{
    struct timing_header header;
    if (!get(stream, &header, sizeof header, 1)) {
        return false;
    }
    for (uint64_t i = 0; i < header.bucket_count; i++) {
        struct filled_bucket bucket;
        if (!get(stream, &bucket, sizeof bucket, 1) || bucket.number >= HISTOGRAM_BUCKETS) {
            return false;
        }
        into->buckets[bucket.number] += bucket.count;
        into->count += bucket.count;
    }
    into->sum += header.sum;
    into->max = MAX(into->max, header.max);
    return true;
}

static bool offer_common(const struct common_view *common, FILE *stream)
{
    bool is_wanted = false;
    return fflush(stream) == 0 && TEMP_FAILURE_RETRY(read(fileno(stream), &is_wanted, 1)) == 1 &&
           (!is_wanted ||
            put(stream, common->players, sizeof *common->players, common->player_count));
}

static bool send_view(const struct node_view *view, uint32_t number, FILE *stream)
{
    const struct common_view *common = view->common;
    struct view_header header = {.view = *view, .has_common = common != NULL};
    if (common != NULL) {
        header.awaits_answer = common->first_view == number;
        header.common_count = common->player_count;
        header.common_digest = common->digest;
    }
    return put(stream, &header, sizeof header, 1) &&
           put(stream, view->players, sizeof *view->players, view->player_count) &&
           put(stream, view->omitted, sizeof *view->omitted, view->omitted_count) &&
           (!header.awaits_answer || offer_common(common, stream));
}

void result_transfer_send(const struct result *result, FILE *stream)
{
    json_t *figures = result_figures_to_json(result);
    bool is_sent = json_dumpf(figures, stream, JSON_COMPACT) == 0;
    json_decref(figures);
    for (int i = 0; i < TIMINGS && is_sent; i++) {
        is_sent = send_timing(&result->measures.timings_ns[i], stream);
    }
    is_sent = is_sent && put(stream, &result->view_count, sizeof result->view_count, 1);
    for (uint32_t i = 0; i < result->view_count && is_sent; i++) {
        is_sent = send_view(&result->views[i], i, stream);
    }
}

static const struct common_view *fetch_common(struct result *into, uint32_t count, FILE *stream)
{
    struct player_view *players = calloc((size_t)count + 1, sizeof *players);
    const struct common_view *common =
        players != NULL && get(stream, players, sizeof *players, count)
            ? result_add_common(into, players, count)
            : NULL;
    free(players);
    return common;
}

/* NULL if it could not be had. */
static const struct common_view *take_common(struct result *into, const struct view_header *header,
                                             FILE *stream)
{
    const struct common_view *common = result_find_common(into, header->common_digest);
    bool is_wanted = common == NULL;
    if (!header->awaits_answer) {
        return common;
    }
    if (TEMP_FAILURE_RETRY(send(fileno(stream), &is_wanted, 1, MSG_NOSIGNAL)) != 1) {
        return NULL;
    }
    return is_wanted ? fetch_common(into, header->common_count, stream) : common;
}

static bool receive_view(struct result *into, uint32_t first_node, FILE *stream)
{
    struct view_header header;
    struct node_view *view = &header.view;
    if (!get(stream, &header, sizeof header, 1) || !node_view_allocate(view)) {
        return false;
    }
    bool is_whole = get(stream, view->players, sizeof *view->players, view->player_count) &&
                    get(stream, view->omitted, sizeof *view->omitted, view->omitted_count);
    view->node += first_node;
    view->common = is_whole && header.has_common ? take_common(into, &header, stream) : NULL;
    if (!is_whole || (header.has_common && view->common == NULL)) {
        node_view_release(view);
        return false;
    }
    return result_take_view(into, view) != NULL;
}

bool result_transfer_receive(struct result *into, FILE *stream)
{
    struct error error;
    uint32_t first_node = into->node_count;
    uint32_t view_count = 0;
    json_t *figures = json_loadf(stream, JSON_DISABLE_EOF_CHECK, NULL);
    struct result *part = result_from_json(figures, &error);
    bool is_whole = part != NULL && result_merge(into, part);
    result_destroy(part);
    json_decref(figures);
    for (int i = 0; i < TIMINGS && is_whole; i++) {
        is_whole = receive_timing(&into->measures.timings_ns[i], stream);
    }
    is_whole = is_whole && get(stream, &view_count, sizeof view_count, 1);
    for (uint32_t i = 0; i < view_count && is_whole; i++) {
        is_whole = receive_view(into, first_node, stream);
    }
    return is_whole;
}
