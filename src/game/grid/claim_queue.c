/* Paces a person's claims. */
#include "game/grid/claim_queue.h"

void claim_queue_add(struct claim_queue *queue, unsigned cell)
{
    if (!queue->has[cell]) {
        queue->has[cell] = true;
        queue->cells[(queue->first + queue->count++) % GRID_CELLS] = (uint16_t)cell;
    }
}

unsigned claim_queue_next(struct claim_queue *queue, const struct grid *grid, uint64_t now_ns)
{
    while (queue->count > 0 && now_ns >= queue->due_ns) {
        unsigned cell = queue->cells[queue->first];
        queue->first = (uint16_t)((queue->first + 1) % GRID_CELLS);
        queue->count--;
        queue->has[cell] = false;
        if (grid->owners[cell] == 0) {
            queue->due_ns = next_beat(queue->due_ns, CLAIM_INTERVAL_NS, now_ns);
            return cell;
        }
    }
    return GRID_CELLS;
}
