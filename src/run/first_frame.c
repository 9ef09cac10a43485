/* Waits for the side channel's first names, and no longer than those who are heard make it worth.
 */
#include "run/first_frame.h"

#include "net/clock.h"

#define ANSWER_NS (200 * NS_PER_MS)   /* a speaker's first report is answered at once */
#define OVERHEAR_NS (700 * NS_PER_MS) /* `watch` sends none, and waits for the others' next */
#define LONGEST_NS NS_PER_S
#define POLL_NS (5 * NS_PER_MS)

/* Whether the view still lacks something that is likely to come. */
static bool is_incomplete(const struct run *run, const struct snapshot *view)
{
    const struct name_book *book = &run->side->names.book;
    const struct side_channel *channel = &run->side->channel;
    bool is_so = book->maze.width > 0 && view->maze != NULL && view->phase <= PHASE_PLAYING &&
                 !maze_id_equal(book->maze, view->maze->id);
    EACH_PLAYER(player, view) {
        is_so = is_so || player->name[0] == '\0';
    }
    EACH_SPEAKER(speaker, channel) {
        is_so = is_so ||
                (speaker->id != channel->id && book->maze.width == 0 &&
                 channel->config.protocol->names_maze && speaker->status.stage == SIDE_PLAYING);
    }
    return is_so;
}

void first_frame_await(struct run *run)
{
    const struct side_config *side = &run->side->channel.config;
    uint64_t began_ns = clock_now_ns();
    uint64_t least_ns = side->speaks ? ANSWER_NS : OVERHEAR_NS;
    bool waits = side->protocol->transport == TRANSPORT_GROUP;
    while (waits && run_poll(run, clock_now_ns())) {
        run_wait(run, POLL_NS);
        struct node *node = run->node_group.nodes[0];
        uint64_t waited_ns = clock_now_ns() - began_ns;
        const struct snapshot *view = node_view(node);
        waits = waited_ns < least_ns || (waited_ns < LONGEST_NS && is_incomplete(run, view));
        node_release_view(node);
    }
}
