/*
 * Draws a board in the terminal. Colour fills a square where there is colour. Its two characters
 * say the same without.
 */
#include "ui/terminal/painters.h"

#define BLOCK L"\u2588\u2588"

struct square {
    uint32_t fill;
    uint32_t ink;
    wchar_t fancy[3];
    char plain[3];
};

struct box board_place(const struct board *board, struct box room)
{
    int scale = MIN(room.width / (2 * board->width), room.height / board->height);
    return (struct box){room.x, room.y, 2 * scale * board->width, scale * board->height};
}

/* Without shades, a square is its plain characters in its own colour. */
static void draw_square(const struct cell_writer *writer, struct box box, int scale,
                        struct pose cell, struct square square)
{
    bool has_shades = cell_writer_has_shades(writer);
    bool is_block = square.fancy[0] == BLOCK[0];
    struct style style = {is_block ? square.fill : square.ink, has_shades ? square.fill : NO_COLOUR,
                          !is_block};
    for (int row = 0; row < scale; row++) {
        for (int column = 0; column < 2 * scale; column++) {
            int side = (column + scale + 1) % 2;
            bool is_marked =
                is_block || !has_shades || (row == scale / 2 && column - side == scale - 1);
            char plain = (char)(is_marked ? square.plain[side] : ' ');
            cell_writer_glyph(
                writer, box.x + 2 * scale * cell.x + column, box.y + scale * cell.y + row,
                is_marked && has_shades ? square.fancy[side] : (wchar_t)plain, plain, style);
        }
    }
}

/* Colours repeat in a crowd; numbers do not. */
static struct square numbered(uint8_t owner, bool has_shades)
{
    char tens = (char)(owner >= 10 ? '0' + owner / 10 % 10 : ' ');
    char units = (char)('0' + owner % 10);
    uint32_t fill = colour_for(owner);
    return (struct square){
        fill, has_shades ? colour_mix(fill, 0, 0.5F) : fill, {tens, units}, {tens, units}};
}

static struct square square_of(const struct scene *scene, struct pose cell, bool has_shades)
{
    uint8_t content = scene->snapshot->board.cells[cell.y][cell.x];
    bool is_light = (cell.x + cell.y) % 2 != 0;
    uint32_t floor = is_light ? 0x1c1c1c : 0x121212;
    bool is_own = scene->person != NULL && content == scene->person->piece;
    char letter = (char)('a' + (content - 1) % 26);
    switch (content) {
    case CELL_EMPTY:
        return scene->board_kind == BOARD_GRID ? (struct square){floor, 0x585858, L" \u00b7", " ."}
                                               : (struct square){floor, floor, L"  ", "  "};
    case CELL_WALL:
        return (struct square){colour_mix(0x585858, scene->flash_colour, scene->flash), 0, BLOCK,
                               "##"};
    case CELL_FOOD:
        return (struct square){floor, 0xff5f5f, L"\u25d6\u25d7", "()"};
    case CELL_PENDING:
        return (struct square){0x444444, 0xffd75f, L"??", "??"};
    default:
        if (scene->board_kind == BOARD_GRID && !is_own) {
            return numbered(content, has_shades);
        }
        return is_own
                   ? (struct square){colour_for(content), 0xffffff, L"\u2592\u2592", "@@"}
                   : (struct square){colour_for(content),
                                     has_shades ? ink_on(colour_for(content)) : colour_for(content),
                                     {(wchar_t)badge_letter(content), L' '},
                                     {letter, letter}};
    }
}

static struct square head_of(const struct player_view *player)
{
    static const struct square heads[DIRECTIONS] = {
        [NORTH] = {.fancy = L"\u00b7:", .plain = ">>"},
        [SOUTH] = {.fancy = L":\u00b7", .plain = "<<"},
        [EAST] = {.fancy = L"..", .plain = "vv"},
        [WEST] = {.fancy = L"''", .plain = "^^"},
    };
    struct square head = heads[player->pose.facing];
    head.fill = player->person ? 0xffffff : colour_mix(player_colour(player), 0xffffff, 0.35F);
    return head;
}

void board_draw(const struct cell_writer *writer, const struct scene *scene, struct box box)
{
    const struct snapshot *snapshot = scene->snapshot;
    int scale = box.height / snapshot->board.height;
    for (struct pose cell = {0}; cell.y < snapshot->board.height; cell.y++) {
        for (cell.x = 0; cell.x < snapshot->board.width; cell.x++) {
            draw_square(writer, box, scale, cell,
                        square_of(scene, cell, cell_writer_has_shades(writer)));
        }
    }
    if (scene_has_cursor(scene)) {
        uint32_t fill = square_of(scene, scene->cursor.at, true).fill;
        draw_square(writer, box, scale, scene->cursor.at,
                    grid_cursor_is_held(&scene->cursor, scene->now_ns)
                        ? (struct square){fill, 0xffffff, L"{}", "{}"}
                        : (struct square){fill, 0xffffff, L"[]", "[]"});
    }
    EACH_PLAYER(player, snapshot) {
        if (snapshot->board.kind == BOARD_SNAKE && player->cells > 0) {
            struct square head = head_of(player);
            head.ink = cell_writer_has_shades(writer) ? 0x000000 : head.fill;
            draw_square(writer, box, scale, player->pose, head);
        }
    }
}
