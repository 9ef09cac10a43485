/* Tries each label where it belongs, then above, then below. */
#include "ui/label_layout.h"

#include "base/units.h"

static bool is_clear(const struct label_layout *layout, struct area label)
{
    for (uint32_t i = 0; i < layout->count; i++) {
        struct area other = layout->placed[i];
        if (label.x < other.x + other.width && other.x < label.x + label.width &&
            label.y < other.y + other.height && other.y < label.y + label.height) {
            return false;
        }
    }
    return true;
}

bool label_layout_place(struct label_layout *layout, struct area *label, float bottom)
{
    static const float shifts[] = {0, -1, -2, 2, -3, 3};
    for (size_t i = 0; i < COUNT_OF(shifts) && layout->count < PLACED_LABELS_MAX; i++) {
        struct area moved = *label;
        moved.y += shifts[i] * label->height;
        if (moved.y >= 0 && moved.y + moved.height <= bottom && is_clear(layout, moved)) {
            *label = layout->placed[layout->count++] = moved;
            return true;
        }
    }
    return false;
}
