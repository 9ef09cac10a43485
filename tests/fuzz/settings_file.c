/* Any settings file gives usable settings, and a rewrite of it gives the new ones. */
#include "base/text/file.h"
#include "fuzz/fuzz.h"
#include "ui/settings.h"

static struct settings read_all(const char *text, unsigned *bad_lines)
{
    struct settings settings = settings_usual();
    for (const char *line = text; *line != '\0'; line = settings_next_line(line)) {
        *bad_lines += !settings_read_line(&settings, line, &(struct error){0});
    }
    return settings;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct file_bytes file = {fuzz_text(data, size), size};
    if (file_normalize_text(&file, &(struct error){0})) {
        unsigned bad_lines[2] = {0};
        struct settings before = read_all(file.data, &bad_lines[0]);
        struct settings after = before;
        after.volume = (uint32_t)(size % VOLUME_MAX);
        keymap_bind(&after.keymap, (enum binding)(size % BINDINGS), 'a' + (int)(size % 26));
        char *text = NULL;
        size_t length;
        FILE *stream = open_memstream(&text, &length);
        REQUIRE(stream != NULL);
        settings_rewrite(file.data, &before, &after, stream);
        fclose(stream);
        struct settings again = read_all(text, &bad_lines[1]);
        REQUIRE(bad_lines[0] == bad_lines[1] && again.volume == after.volume);
        REQUIRE(memcmp(&again.keymap, &after.keymap, sizeof after.keymap) == 0);
        REQUIRE(strcmp(again.name, before.name) == 0 && again.display == before.display);
        free(text);
    }
    free(file.data);
    return 0;
}
