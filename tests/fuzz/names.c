/* No Names message overruns the name book, or puts anything but text in it. */
#include "base/text/text.h"
#include "control/names/name_exchange.h"
#include "fuzz/fuzz.h"
#include "protocol/vap1/vap1.h"

#include <string.h>

enum {
    SPEAKERS = NAMING_SPEAKERS_MAX + 2
};

static struct side_channel channel;
static struct name_exchange names;
static struct name_book book;

static bool is_text(const char *name)
{
    char clean[NAME_SIZE];
    text_copy(clean, sizeof clean, name);
    return strcmp(clean, name) == 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct region region = {0};
    struct side_config config = {
        .protocol = &vap1_protocol, .game = endpoint_of(1, 1), .hosts_max = SPEAKERS};
    side_channel_init(&channel, &region, &config, &(struct host){0}, NS_PER_S);
    REQUIRE(!region.failed);
    names = (struct name_exchange){.channel = &channel, .wire_lacks_names = size % 2 == 0};
    struct side_datagram datagram = side_channel_datagram(&channel);
    datagram.has_report = datagram.status.serves = true;
    datagram.bodies[SIDE_NAMES] = (struct side_body){data, size};
    for (datagram.speaker = 1; datagram.speaker <= SPEAKERS; datagram.speaker++) {
        uint64_t now_ns = datagram.speaker * 100 * NS_PER_MS;
        side_channel_on_datagram(&channel, &datagram, datagram.speaker, now_ns);
        name_exchange_on_datagram(&names, &datagram, datagram.speaker, now_ns);
        name_exchange_say(&names, &(struct names_message){0}, (enum naming_stage)(size % 3),
                          now_ns);
    }
    name_exchange_write_book(&names, &book);
    REQUIRE(book.count <= NAME_BOOK_PLAYERS_MAX && book.lobby.name_count <= LISTED_NAMES_MAX);
    REQUIRE(is_text(book.lobby.unready) && is_text(book.lobby.starter) &&
            is_text(book.lobby.names[0]));
    for (const struct named_player *each = book.players; each < book.players + book.count; each++) {
        REQUIRE(is_text(each->name) && (each->id == 0 || name_book_find(&book, each->id) == each));
    }
    region_release(&region);
    return 0;
}
