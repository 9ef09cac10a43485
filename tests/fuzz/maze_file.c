/* A maze file gives a closed maze, or an error. */
#include "base/text/file.h"
#include "fuzz/fuzz.h"
#include "game/maze/maze_text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct file_bytes file = {fuzz_text(data, size), size};
    struct error error = {""};
    struct maze *maze =
        file_normalize_text(&file, &error)
            ? maze_parse(file.data, file.length, (enum table_order)(file.length % 2), &error)
            : NULL;
    REQUIRE(maze != NULL ? maze->floor_cells > 0 : error.text[0] != '\0');
    for (int x = 0; maze != NULL && x < maze->id.width; x++) {
        REQUIRE(maze_wall_at(maze, x, 0) && maze_wall_at(maze, x, maze->id.height - 1));
    }
    free(maze);
    free(file.data);
    return 0;
}
