/* The identifier table, against a plain array. */
#include "base/id_map.h"

#include <criterion/criterion.h>

Test(id_map, agrees_with_an_array_through_churn_at_full_capacity)
{
    enum {
        IDS = 64,
        CAPACITY = 16
    };
    struct region region = {0};
    struct id_map map;
    id_map_init(&map, &region, CAPACITY, 5);
    uint32_t slots_plus_one[IDS] = {0};
    struct random random = random_seeded(1);
    unsigned held = 0;
    unsigned wrong = 0;
    for (uint32_t step = 0; step < 20000; step++) {
        uint32_t id = random_below(&random, IDS);
        held -= slots_plus_one[id] != 0;
        if (held < CAPACITY && step % 4 != 0) {
            id_map_put(&map, id, step);
            slots_plus_one[id] = step + 1;
            held++;
        } else {
            id_map_remove(&map, id);
            slots_plus_one[id] = 0;
        }
        for (id = 0; id < IDS; id++) {
            wrong += id_map_get(&map, id) != slots_plus_one[id] - 1;
        }
    }
    region_release(&region);
    cr_assert_eq(wrong, 0);
}
