/* Reads and writes the lines of the settings file. */
#include "ui/settings.h"

#include "base/text/quantity.h"
#include "base/text/text.h"
#include "base/units.h"

#include <string.h>

enum setting {
    SETTING_NAME,
    SETTING_VOLUME,
    SETTING_DISPLAY,
    SETTING_FIRST_KEY,
    SETTINGS = SETTING_FIRST_KEY + BINDINGS,
};

enum {
    WORD_SIZE = 80,
    USUAL_VOLUME = 70,
};

const char *const display_setting_names[DISPLAY_SETTINGS] = {"auto", "window", "fullscreen",
                                                             "terminal"};

struct settings settings_usual(void)
{
    return (struct settings){.volume = USUAL_VOLUME, .keymap = keymap_usual()};
}

static const char *name_of(int setting, char text[WORD_SIZE])
{
    static const char *const names[] = {"name", "volume", "display"};
    bool is_key = setting >= SETTING_FIRST_KEY;
    snprintf(text, WORD_SIZE, "%s%s", is_key ? "key." : "",
             is_key ? binding_specs[setting - SETTING_FIRST_KEY].name : names[setting]);
    return text;
}

static const char *value_of(const struct settings *settings, int setting, char text[WORD_SIZE])
{
    if (setting == SETTING_VOLUME) {
        snprintf(text, WORD_SIZE, "%u", settings->volume);
    } else if (setting >= SETTING_FIRST_KEY) {
        snprintf(text, WORD_SIZE, "%s",
                 keymap_name(&settings->keymap, setting - SETTING_FIRST_KEY).text);
    } else {
        snprintf(text, WORD_SIZE, "%s",
                 setting == SETTING_NAME ? settings->name
                                         : display_setting_names[settings->display]);
    }
    return text;
}

/* The bytes that a space, a tab or a no-break space takes at `at`; otherwise zero. */
static size_t blank_at(const char *at)
{
    return *at == ' ' || *at == '\t' ? 1 : strncmp(at, "\u00a0", 2) == 0 ? 2 : 0;
}

static const char *skip_blanks(const char *from, const char *to)
{
    while (from < to && blank_at(from) > 0) {
        from += blank_at(from);
    }
    return from;
}

static void copy_trimmed(char word[WORD_SIZE], const char *from, const char *to)
{
    from = skip_blanks(from, to);
    const char *end = from;
    for (const char *at = from; at < to; at += MAX(blank_at(at), 1)) {
        end = blank_at(at) == 0 ? at + 1 : end;
    }
    text_sanitize_legacy(word, WORD_SIZE, from, (size_t)(end - from));
}

/*
 * The first quote that a comment follows, with a blank beside its sign, or else the last; NULL if
 * `from` opens no quotes. Nothing is escaped, so in `"a" #b"` the unpaired quote at the end shows
 * that all is one value.
 */
static const char *closing_quote(const char *from, const char *to)
{
    if (to - from < 2 || (*from != '"' && *from != '\'')) {
        return NULL;
    }
    size_t quotes_left = 0;
    for (const char *at = from + 1; at < to; at++) {
        quotes_left += *at == *from;
    }
    for (const char *at = from + 1; at < to; at++) {
        if (*at == *from) {
            const char *next = skip_blanks(at + 1, to);
            bool is_comment =
                (*next == '#' || *next == ';') && (next > at + 1 || blank_at(next + 1) > 0);
            bool ends_unpaired = --quotes_left % 2 == 1 && *from == '"' && to[-1] == '"';
            if (quotes_left == 0 || (is_comment && !ends_unpaired)) {
                return at;
            }
        }
    }
    return NULL;
}

/*
 * A value may be in quotes. Outside them, a '#' after a blank starts a comment, unless it is itself
 * the value. Returns where the value ends.
 */
static const char *copy_value(char value[WORD_SIZE], const char *from, const char *to)
{
    const char *start = skip_blanks(from, to);
    const char *quote = closing_quote(start, to);
    if (quote != NULL) {
        copy_trimmed(value, start + 1, quote);
        return quote + 1;
    }
    const char *after = *start == '#' ? skip_blanks(start + 1, to) : start;
    bool is_only_comment = after > start + 1 && after < to && *after != '#';
    const char *end = is_only_comment ? from : start;
    while (!is_only_comment && end < to && !(blank_at(end) > 0 && *skip_blanks(end, to) == '#')) {
        end++;
    }
    copy_trimmed(value, from, end);
    return end;
}

static bool read_value(struct settings *settings, int setting, const char *value,
                       struct error *error)
{
    if (setting == SETTING_NAME) {
        if (strlen(value) >= NAME_SIZE) {
            return FAIL(error, "give a name of at most %d bytes", NAME_SIZE - 1);
        }
        text_copy(settings->name, NAME_SIZE, value);
    } else if (setting == SETTING_VOLUME) {
        uint64_t volume;
        if (!parse_count(value, 0, VOLUME_MAX, &volume, error)) {
            return false;
        }
        settings->volume = (uint32_t)volume;
    } else if (setting == SETTING_DISPLAY) {
        int display = 0;
        while (display < DISPLAY_SETTINGS &&
               strcasecmp(value, display_setting_names[display]) != 0) {
            display++;
        }
        if (display == DISPLAY_SETTINGS) {
            return FAIL(error, "give auto, window, fullscreen or terminal");
        }
        settings->display = display;
    } else if (keymap_parse_name(value) != 0) {
        keymap_bind(&settings->keymap, setting - SETTING_FIRST_KEY, keymap_parse_name(value));
    } else {
        return FAIL(error, "give one letter, digit or sign, or space or tab");
    }
    return true;
}

/* Returns the setting that it took, SETTINGS for a comment or a blank line, or -1. */
static int read_line(struct settings *settings, const char *line, struct error *error)
{
    char name[WORD_SIZE];
    char value[WORD_SIZE];
    const char *end = line + strcspn(line, "\n");
    const char *sign = line + strcspn(line, "=\n");
    copy_trimmed(name, line, sign);
    if (name[0] == '#' || (name[0] == '\0' && sign == end)) {
        return SETTINGS;
    }
    if (sign == end) {
        error_set(error, "'%s' has no '='; write it as in volume = 70", name);
        return -1;
    }
    copy_value(value, sign + 1, end);
    for (int setting = 0; setting < SETTINGS; setting++) {
        char known[WORD_SIZE];
        struct error cause;
        if (strcasecmp(name, name_of(setting, known)) == 0) {
            bool is_good = read_value(settings, setting, value, &cause) ||
                           FAIL(error, "%s '%s': %.200s", known, value, cause.text);
            return is_good ? setting : -1;
        }
    }
    error_set(error, "there is no setting called '%s'", name);
    return -1;
}

bool settings_read_line(struct settings *settings, const char *line, struct error *error)
{
    return read_line(settings, line, error) >= 0;
}

static bool differ(const struct settings *a, const struct settings *b, int setting)
{
    char texts[2][WORD_SIZE];
    return strcmp(value_of(a, setting, texts[0]), value_of(b, setting, texts[1])) != 0;
}

static bool reads_back(const char *value, const char *quote, const char *comment, int length)
{
    char text[4 * WORD_SIZE];
    char read[WORD_SIZE];
    int size = snprintf(text, sizeof text, "%s%s%s%.*s", quote, value, quote, length, comment);
    copy_value(read, text, text + MIN((size_t)size, sizeof text - 1));
    return strcmp(read, value) == 0;
}

/* The comment of `old_line`, which may be NULL, follows the value; failing that, it goes above. */
static void write_line(const struct settings *settings, int setting, const char *old_line,
                       FILE *stream)
{
    char texts[2][WORD_SIZE];
    const char *comment = old_line == NULL ? ""
                                           : copy_value(texts[0], strchr(old_line, '=') + 1,
                                                        strchrnul(old_line, '\n'));
    int length = (int)strcspn(comment, "\n");
    const char *value = value_of(settings, setting, texts[1]);
    const char *quote =
        strpbrk(value, "#\"'") != NULL || !reads_back(value, "", comment, length) ? "\"" : "";
    if (!reads_back(value, quote, comment, length)) {
        quote = "'";
    }
    if (!reads_back(value, quote, comment, length)) {
        if (length > 0) {
            fprintf(stream, "#%.*s\n", length, comment);
        }
        length = 0;
        quote = reads_back(value, "'", "", 0) ? "'" : "\"";
    }
    fprintf(stream, "%s = %s%s%s%.*s\n", name_of(setting, texts[0]), quote, value, quote, length,
            comment);
}

/* One key's line can move another key, so once any has changed, all unusual ones are written. */
void settings_rewrite(const char *text, const struct settings *before, const struct settings *after,
                      FILE *stream)
{
    struct settings usual = settings_usual();
    struct settings scratch = usual;
    bool keys_differ = memcmp(&before->keymap, &after->keymap, sizeof after->keymap) != 0;
    bool is_written[SETTINGS] = {0};
    for (const char *line = text; *line != '\0'; line = settings_next_line(line)) {
        int setting = read_line(&scratch, line, &(struct error){0});
        if (setting >= 0 && setting < SETTINGS &&
            (setting >= SETTING_FIRST_KEY ? keys_differ : differ(before, after, setting))) {
            write_line(after, setting, line, stream);
            is_written[setting] = true;
        } else {
            fprintf(stream, "%.*s\n", (int)strcspn(line, "\n"), line);
        }
    }
    for (int setting = 0; setting < SETTINGS; setting++) {
        bool is_news = setting >= SETTING_FIRST_KEY ? keys_differ && differ(&usual, after, setting)
                                                    : differ(before, after, setting);
        if (is_news && !is_written[setting]) {
            write_line(after, setting, NULL, stream);
        }
    }
}
