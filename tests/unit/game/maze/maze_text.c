/* Maze files, from their bytes. */
#include "game/maze/maze_text.h"

#include "base/text/file.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define DRAWING "#####\n#...#\n#.###\n#####\n"

static struct error error;

/* A file in memory that holds `bytes`, and is `size` long. */
static struct maze *load_sized(const char *bytes, size_t length, size_t size)
{
    int fd = memfd_create("maze", 0);
    cr_assert(write(fd, bytes, length) == (ssize_t)length && ftruncate(fd, (off_t)size) == 0);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    struct file_bytes file;
    bool ok =
        file_read(&file, path, MAZE_FILE_BYTES_MAX, &error) && file_normalize_text(&file, &error);
    struct maze *maze = ok ? maze_parse(file.data, file.length, TABLE_Y_ASCENDS, &error) : NULL;
    free(file.data);
    close(fd);
    return maze;
}

static void expect_bytes_read(const char *bytes, size_t length)
{
    static const uint8_t walls[] = {1, 1, 1, 1, 1, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1};
    struct maze *maze = load_sized(bytes, length, length);
    cr_assert_not_null(maze, "%s", error.text);
    cr_expect(maze->id.width == 5 && maze->id.height == 4 &&
              memcmp(maze->walls, walls, sizeof walls) == 0);
    free(maze);
}

static void expect_read(const char *text)
{
    expect_bytes_read(text, strlen(text));
}

static void expect_refusal(const char *text, const char *reason)
{
    struct maze *maze = load_sized(text, strlen(text), strlen(text));
    cr_expect(maze == NULL && strstr(error.text, reason) != NULL, "%s", error.text);
    free(maze);
}

Test(maze_text, reads_a_drawing_however_an_editor_saved_it)
{
    expect_read(DRAWING);
    expect_read("\xef\xbb\xbf" DRAWING);
    expect_read("#####\r\n#   #\r\n# ###\r\n#####\r\n");
    expect_read("#####\r#...#\r#.###\r#####");
    expect_read("#####  \n#...#\t\n#.### \n#####");
    expect_read("\n \n#####\n\n#...#\n#.###\n#####\n\n\n");
}

Test(maze_text, reads_utf16_in_either_order_with_or_without_a_mark)
{
    for (size_t big = 0; big < 2; big++) {
        char wide[2 * sizeof DRAWING] = {0};
        memcpy(wide, big ? "\xfe\xff" : "\xff\xfe", 3);
        for (size_t i = 0; i < strlen(DRAWING); i++) {
            wide[2 + 2 * i + big] = DRAWING[i];
        }
        expect_bytes_read(wide, sizeof wide);
        expect_bytes_read(wide + 2, sizeof wide - 2);
    }
}

Test(maze_text, reads_a_table_with_one_row_for_each_x)
{
    expect_read("1111\n1001\n1011\n1011\n1111\n");
    expect_read("#include <x.h>\n/* 1 { */ static int maze[5][4] = {\n"
                "  {1, 1, 1, 1}, // 0\n  {1, 0,\n 0, 1}, {1,0,1,1}, {1,0,1,1},\n {1,1,1,1}};\n");
}

Test(maze_text, refuses_ragged_rows_with_line_and_column)
{
    expect_refusal("####\n#.#\n####\n", "line 2, column 4: this row is shorter");
    expect_refusal("\r\n###\r\n#..#\r\n###\r\n", "line 3, column 4: this row is longer");
}

Test(maze_text, refuses_a_gap_in_the_outer_wall_with_line_and_column)
{
    expect_refusal("####\n#..#\n##.#\n", "line 3, column 3: the outer wall has a gap");
    expect_refusal("{{1,1,1},\n {1,0,0},\n {1,1,1}}", "line 2, column 7: the outer wall has a gap");
}

Test(maze_text, refuses_floor_that_is_cut_off_with_line_and_column)
{
    expect_refusal("#####\n#.#.#\n#####\n", "line 2, column 4: this floor is cut off");
}

Test(maze_text, refuses_what_is_no_maze)
{
    expect_refusal("###\n#x#\n###\n", "line 2, column 2: use only");
    expect_refusal("111\n121\n111\n", "line 2, column 2: a table holds only");
    expect_refusal("", "no maze");
    expect_refusal("##\n##\n", "no floor");
}

Test(maze_text, refuses_a_side_over_4096)
{
    char row[MAZE_SIDE_MAX + 2] = {0};
    memset(row, '#', MAZE_SIDE_MAX + 1);
    expect_refusal(row, "line 1, column 4097: the maze is larger");
}

Test(maze_text, refuses_an_oversized_or_endless_file)
{
    cr_assert_null(load_sized(DRAWING, strlen(DRAWING), MAZE_FILE_BYTES_MAX + 1));
    cr_assert_not_null(strstr(error.text, "over the limit"));
    struct file_bytes file;
    cr_assert_not(file_read(&file, "/dev/zero", 10240, &error));
    cr_assert_not_null(strstr(error.text, "over the limit of 10 KiB"));
}

Test(maze_text, counts_y_from_the_other_end_of_a_2012_table_but_not_of_a_drawing)
{
    static const char table[] = "{1,1,1,1},{1,0,0,1},{1,1,0,1},{1,1,0,1},{1,1,1,1}";
    struct maze *turned = maze_parse(table, strlen(table), TABLE_Y_DESCENDS, &error);
    struct maze *plain = maze_parse(table, strlen(table), TABLE_Y_ASCENDS, &error);
    struct maze *drawn = maze_parse(DRAWING, strlen(DRAWING), TABLE_Y_DESCENDS, &error);
    cr_assert(maze_id_equal(turned->id, drawn->id) && !maze_wall_at(drawn, 3, 1));
    cr_assert(maze_wall_at(plain, 3, 1) && !maze_wall_at(plain, 3, 2));
    free(turned);
    free(plain);
    free(drawn);
}
