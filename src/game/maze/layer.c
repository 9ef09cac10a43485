/* Doubly linked buckets, so that a crowded cell costs nothing extra to leave. Cell bits go when a
 * bucket empties. */
#include "game/maze/layer.h"

#include "base/units.h"

#include <string.h>

static uint32_t buckets_for(uint32_t slots)
{
    return power_of_two_at_least(CLAMP(slots * 4, 1U << 10, 1U << 18));
}

void layer_init(struct layer *layer, struct region *region, uint32_t slots)
{
    layer->items = REGION_ARRAY(region, struct layer_item, slots);
    layer->buckets = REGION_ARRAY(region, uint32_t, buckets_for(slots));
    layer->mask = buckets_for(slots) - 1;
    layer->slots_in_use = 0;
}

void layer_fit(struct layer *layer, uint32_t slots)
{
    if (layer->slots_in_use > 0) {
        memset(layer->buckets, 0, (layer->mask + 1) * sizeof *layer->buckets);
    }
    layer->mask = buckets_for(slots) - 1;
    for (uint32_t slot = 0; slot < layer->slots_in_use; slot++) {
        if (layer->items[slot].present) {
            layer->items[slot].present = false;
            layer_put(layer, slot, layer->items[slot].pose);
        }
    }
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
    layer->slots_in_use = MAX(layer->slots_in_use, slot + 1);
    uint32_t first = *bucket & LAYER_LINK_MASK;
    *item = (struct layer_item){.pose = pose, .present = true, .next = first};
    if (first != 0) {
        layer->items[first - 1].previous = slot + 1;
    }
    *bucket = (*bucket - first) | layer_cell_bit(pose) | (slot + 1);
}
