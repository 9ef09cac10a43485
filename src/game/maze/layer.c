/* Doubly linked buckets, so that a crowded cell costs nothing extra to leave. Cell bits go when a
 * bucket empties. */
#include "game/maze/layer.h"

#include "base/units.h"

void layer_init(struct layer *layer, struct region *region, uint32_t slots)
{
    uint32_t buckets = power_of_two_at_least(CLAMP(slots * 16, 1U << 12, 1U << 18));
    layer->items = REGION_ARRAY(region, struct layer_item, slots);
    layer->buckets = REGION_ARRAY(region, uint32_t, buckets);
    layer->mask = buckets - 1;
}

void layer_remove(struct layer *layer, uint32_t slot)
{
    struct layer_item *item = &layer->items[slot];
    if (!item->present) {
        return;
    }
    uint32_t *bucket = layer_bucket(layer, item->pose);
    if (item->previous != 0) {
        layer->items[item->previous - 1].next = item->next;
    } else {
        *bucket = item->next != 0 ? (*bucket & ~(uint32_t)LAYER_LINK_MASK) | item->next : 0;
    }
    if (item->next != 0) {
        layer->items[item->next - 1].previous = item->previous;
    }
    item->present = false;
}

void layer_put(struct layer *layer, uint32_t slot, struct pose pose)
{
    struct layer_item *item = &layer->items[slot];
    if (item->present && same_cell(item->pose, pose)) {
        item->pose = pose;
        return;
    }
    layer_remove(layer, slot);
    uint32_t *bucket = layer_bucket(layer, pose);
    uint32_t first = *bucket & LAYER_LINK_MASK;
    *item = (struct layer_item){.pose = pose, .present = true, .next = first};
    if (first != 0) {
        layer->items[first - 1].previous = slot + 1;
    }
    *bucket = (*bucket - first) | layer_cell_bit(pose) | (slot + 1);
}
