/* Any words give options within their ranges, or an error; and any text can be made safe. */
#include "base/text/text.h"
#include "fuzz/fuzz.h"
#include "options/parser.h"

enum {
    WORDS_MAX = 8
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_text(data, size);
    char safe[NAME_SIZE];
    text_copy(safe, sizeof safe, text);
    for (const char *at = safe; *at != '\0'; at++) {
        REQUIRE((unsigned char)*at >= ' ' && *at != 0x7f);
    }

    char *words[WORDS_MAX + 1] = {0};
    char *rest = text;
    for (int i = 0; i < WORDS_MAX; i++) {
        words[i] = strsep(&rest, " ");
    }
    for (int command = 0; command < COMMANDS; command++) {
        struct options options;
        struct error error = {""};
        if (options_parse(&options, command, words, &error)) {
            REQUIRE(options.round_ns > 0 && options.tick_hz > 0 && options.drift <= 0.1);
            REQUIRE(options.faults.loss >= 0 && options.faults.loss <= 1);
            REQUIRE(options.robots < PLAYERS_MAX && options.nodes >= 1 && options.rate > 0);
        } else {
            REQUIRE(error.text[0] != '\0');
        }
    }
    free(text);
    return 0;
}
