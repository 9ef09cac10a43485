/*
 * The figures travel as the JSON that users get, so a swarm merges them as `report` does. Views
 * travel as they lie in memory, since both ends are one program.
 *
 *     figures, count of views, and for each view: header, [common players], players, omitted
 *
 * When a header is the first to name a common view, the receiver answers with one byte, and the
 * common players follow if that is true.
 */
#include "run/swarm/result_transfer.h"

#include "report/json/result_json.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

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
           (!header.awaits_answer || offer_common(common, stream)) &&
           put(stream, view->players, sizeof *view->players, view->player_count) &&
           put(stream, view->omitted, sizeof *view->omitted, view->omitted_count);
}

void result_transfer_send(const struct result *result, FILE *stream)
{
    json_t *figures = result_figures_to_json(result);
    bool is_sent = json_dumpf(figures, stream, JSON_COMPACT) == 0 &&
                   put(stream, &result->view_count, sizeof result->view_count, 1);
    json_decref(figures);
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
    if (!get(stream, &header, sizeof header, 1)) {
        return false;
    }
    header.view.node += first_node;
    header.view.common = header.has_common ? take_common(into, &header, stream) : NULL;
    if (header.has_common && header.view.common == NULL) {
        return false;
    }
    struct node_view *view = result_add_view(into, &header.view);
    return view != NULL && get(stream, view->players, sizeof *view->players, view->player_count) &&
           get(stream, view->omitted, sizeof *view->omitted, view->omitted_count);
}

bool result_transfer_receive(struct result *into, FILE *stream)
{
    struct error error;
    uint32_t first_node = into->node_count;
    uint32_t view_count = 0;
    json_t *figures = json_loadf(stream, JSON_DISABLE_EOF_CHECK, NULL);
    struct result *part = result_from_json(figures, &error);
    bool is_whole =
        part != NULL && result_merge(into, part) && get(stream, &view_count, sizeof view_count, 1);
    result_destroy(part);
    json_decref(figures);
    for (uint32_t i = 0; i < view_count && is_whole; i++) {
        is_whole = receive_view(into, first_node, stream);
    }
    return is_whole;
}
