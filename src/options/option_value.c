/* One reader for each kind of value. None opens a file or a socket, or looks a name up. */
#include "options/options.h"

#include "base/text/quantity.h"
#include "protocol/registry.h"

#include <string.h>
#include <strings.h>

static bool parse_u32(const char *text, uint32_t low, uint32_t high, uint32_t *value,
                      struct error *error)
{
    uint64_t count;
    bool valid = parse_count(text, low, high, &count, error);
    *value = (uint32_t)count;
    return valid;
}

/* Finds the place of `text` in a list such as "block|spin|batch". */
static bool parse_choice(const char *text, const char *words, uint32_t *place, struct error *error)
{
    const char *word = words;
    for (*place = 0; *word != '\0'; ++*place) {
        size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncasecmp(text, word, length) == 0) {
            return true;
        }
        word += length + (word[length] == '|');
    }
    return FAIL(error, "give one of %s", words);
}

static bool parse_time(const char *text, bool is_delay, struct option_range range, uint64_t *ns,
                       struct error *error)
{
    if (!(is_delay ? parse_delay : parse_duration)(text, (uint64_t)range.high, ns, error)) {
        return false;
    }
    double low = range.low / (double)(is_delay ? NS_PER_MS : NS_PER_S);
    return (double)*ns >= range.low ||
           (range.low == 1 ? FAIL(error, "give a time above zero")
                           : FAIL(error, "give at least %g%s", low, is_delay ? "ms" : "s"));
}

/* The other commands have nothing to say until they end by themselves. */
static bool take_forever(struct options *options, struct error *error)
{
    options->duration_ns = DURATION_FOREVER;
    return options->command == COMMAND_PLAY || options->command == COMMAND_WATCH ||
           options->command == COMMAND_SWARM || options->command == COMMAND_SERVE ||
           FAIL(error,
                "only play, watch, swarm and serve can run forever; give a time such as 30s");
}

static bool parse_protocol(const char *text, const struct protocol **protocol, struct error *error)
{
    *protocol = protocol_find(text);
    error_set(error, "give one of %s", protocols[0]->name);
    for (size_t i = 1; protocols[i] != NULL; i++) {
        error_append(error, "|%s", protocols[i]->name);
    }
    return *protocol != NULL;
}

/* Cuts a copy of `text` at any of `separators`. False unless that gives `least` to 3 parts. */
static bool split(const char *text, const char *separators, char copy[64], const char *parts[3],
                  int least)
{
    char *rest = copy;
    int count = 0;
    if (snprintf(copy, 64, "%s", text) >= 64) {
        return false;
    }
    while (count < 3 && rest != NULL) {
        parts[count++] = strsep(&rest, separators);
    }
    return count >= least && rest == NULL;
}

static bool parse_skills(const char *text, struct skill_list *list, struct error *error)
{
    char copy[64];
    const char *parts[3] = {0};
    list->count = 0;
    if (!split(text, ",", copy, parts, 1)) {
        return FAIL(error, "give one of " SKILL_WORDS ", or up to three with commas");
    }
    for (; list->count < COUNT_OF(parts) && parts[list->count] != NULL; list->count++) {
        uint32_t place;
        if (!parse_choice(parts[list->count], SKILL_WORDS, &place, error)) {
            return false;
        }
        list->skills[list->count] = (uint8_t)(SKILL_EASY + place);
    }
    return true;
}

/* Anything that does not look like WxH or WxH:SEED is the name of a file, and is read later. */
static bool parse_maze(const char *text, struct maze_id *size, struct error *error)
{
    char copy[64];
    const char *parts[3] = {0};
    *size = (struct maze_id){0};
    if (text[strspn(text, "0123456789xX:")] != '\0' || strpbrk(text, "xX") == NULL ||
        !split(text, "xX:", copy, parts, 2)) {
        return true;
    }
    uint32_t width;
    uint32_t height;
    if (!parse_u32(parts[0], MAZE_GENERATED_SIDE_MIN, MAZE_SIDE_MAX, &width, error) ||
        !parse_u32(parts[1], MAZE_GENERATED_SIDE_MIN, MAZE_SIDE_MAX, &height, error)) {
        return FAIL(error, "give a width and a height from %d to %d, as in 64x32",
                    MAZE_GENERATED_SIDE_MIN, MAZE_SIDE_MAX);
    }
    *size = (struct maze_id){.width = (uint16_t)width, .height = (uint16_t)height};
    if (parts[2] != NULL && !parse_u32(parts[2], 1, UINT32_MAX, &size->seed, error)) {
        error_append(error, " as the seed, as in 64x32:7");
        return false;
    }
    return true;
}

static bool parse_pose(const char *text, struct pose *pose, struct error *error)
{
    char copy[64];
    const char *parts[3];
    uint32_t x;
    uint32_t y;
    if (!split(text, ",", copy, parts, 3) || !parse_u32(parts[0], 0, UINT16_MAX, &x, error) ||
        !parse_u32(parts[1], 0, UINT16_MAX, &y, error) ||
        !direction_parse(parts[2] + strspn(parts[2], " "), &pose->facing)) {
        return FAIL(error, "give a cell and north, south, east or west, as in 1,1,north");
    }
    pose->x = (uint16_t)x;
    pose->y = (uint16_t)y;
    return true;
}

/* An IPv6 address has colons of its own, so it is in brackets if a port follows. */
static bool parse_server(const char *text, struct options *options, struct error *error)
{
    bool has_brackets = text[0] == '[';
    const char *host = text + has_brackets;
    bool is_bare_ipv6 = strchr(text, ':') != strrchr(text, ':');
    size_t length = strcspn(host, has_brackets ? "]" : is_bare_ipv6 ? "" : ":");
    const char *rest = host + length + (has_brackets && host[length] == ']');
    options->server_port = 0;
    snprintf(options->server_host, sizeof options->server_host, "%.*s", (int)length, host);
    return (length > 0 && length < sizeof options->server_host &&
            (!has_brackets || host[length] == ']') &&
            (*rest == '\0' ||
             (*rest == ':' && parse_u32(rest + 1, 1, UINT16_MAX, &options->server_port, error)))) ||
           FAIL(error, "give a host's name or address, and perhaps a port, as in 192.168.1.7:5246 "
                       "or [fe80::7]:5246");
}

/* Names are looked up later. What has only digits and signs is a count, unless it is an address. */
static bool parse_hosts(const char *text, struct options *options, struct error *error)
{
    const char *first = text + strspn(text, HOST_SEPARATORS);
    options->names_hosts =
        text[strspn(text, "0123456789+-._ ,")] != '\0' || strchr(text, '.') != strrchr(text, '.');
    if (!options->names_hosts) {
        return parse_u32(text, 1, HOSTS_MAX, &options->hosts, error) ||
               (error_append(error, ", or their names with commas between"), false);
    }
    for (options->hosts = 0; *first != '\0'; options->hosts++) {
        first += strcspn(first, HOST_SEPARATORS);
        first += strspn(first, HOST_SEPARATORS);
    }
    return (options->hosts > 0 && options->hosts <= HOSTS_MAX) ||
           FAIL(error, "name from 1 to %d hosts", HOSTS_MAX);
}

bool option_read(struct options *options, const struct option_spec *spec, const char *text,
                 struct error *error)
{
    void *field = (char *)options + spec->place;
    bool has_own_range =
        (spec->except.commands & 1U << options->command) && spec->except.range.high > 0;
    struct option_range range = has_own_range ? spec->except.range : spec->range;
    switch (spec->kind) {
    case VALUE_TEXT:
        return range.high == 0 || strlen(text) <= (size_t)range.high ||
               FAIL(error, "give at most %g bytes", range.high);
    case VALUE_COUNT:
        return parse_u32(text, (uint32_t)range.low, (uint32_t)range.high, field, error);
    case VALUE_SEED:
        return parse_count(text, 0, INT64_MAX, field, error);
    case VALUE_NUMBER:
        return parse_number(text, range.low, range.high, field, error);
    case VALUE_SHARE:
        return parse_percent(text, field, error) &&
               (*(double *)field <= range.high ||
                FAIL(error, "give at most %g%%", 100 * range.high));
    case VALUE_DURATION:
    case VALUE_DELAY:
        if (field == &options->duration_ns && strcasecmp(text, "forever") == 0) {
            return take_forever(options, error);
        }
        return parse_time(text, spec->kind == VALUE_DELAY, range, field, error);
    case VALUE_CHOICE:
        return parse_choice(text, spec->words, field, error);
    case VALUE_PROTOCOL:
        return parse_protocol(text, field, error);
    case VALUE_SKILLS:
        return parse_skills(text, field, error);
    case VALUE_MAZE:
        return parse_maze(text, field, error);
    case VALUE_POSE:
        return parse_pose(text, field, error);
    case VALUE_SERVER:
        return parse_server(text, options, error);
    case VALUE_HOSTS:
        return parse_hosts(text, options, error);
    case VALUE_ADDRESS:
        return address_parse(text, field) ||
               FAIL(error, "give an IPv4 or IPv6 address, such as 239.255.24.4 or ff15::1234;"
                           " the port goes in --port");
    case VALUE_CPUS:
        return affinity_parse(text, field, error);
    }
    return false;
}

void option_store_preset(struct options *options, const struct option_spec *spec)
{
    void *field = (char *)options + spec->place;
    if (spec->kind == VALUE_COUNT || spec->kind == VALUE_CHOICE) {
        *(uint32_t *)field = (uint32_t)spec->preset;
    } else if (spec->kind == VALUE_DURATION || spec->kind == VALUE_DELAY) {
        *(uint64_t *)field = (uint64_t)spec->preset;
    } else if (spec->kind == VALUE_NUMBER || spec->kind == VALUE_SHARE) {
        *(double *)field = spec->preset;
    }
}
