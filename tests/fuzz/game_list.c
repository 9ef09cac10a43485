/* No announcement overfills the list of games, or puts a control code in it. */
#include "control/side_channel/game_list.h"

#include "fuzz/fuzz.h"

static void require_plain(const char *text, size_t capacity)
{
    REQUIRE(strnlen(text, capacity) < capacity);
    for (; *text != '\0'; text++) {
        REQUIRE((unsigned char)*text >= ' ' && *text != 0x7f);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct game_list list;
    list.count = 0;
    for (ip_address host = 1; host <= GAMES_MAX + 1 && list.count + 1 >= host / 2; host++) {
        game_list_on_packet(&list, &(struct packet){data, size, endpoint_of(host, 1)}, 1, false, 1);
    }
    game_list_tidy(&list, 0);
    REQUIRE(list.count <= GAMES_MAX);
    for (const struct found_game *game = list.games; game < list.games + list.count; game++) {
        require_plain(game->about.host_name, HOST_NAME_SIZE);
        for (uint32_t i = 0; i < game->about.listing.name_count; i++) {
            require_plain(game->about.listing.names[i], NAME_SIZE);
        }
        REQUIRE(!found_game_has_server(game) || endpoint_address(game->address) == game->host);
    }
    return 0;
}
