/* The jobs that keys can have, and the names of keys. */
#include "ui/keymap.h"

#include <string.h>

const struct binding_spec binding_specs[BINDINGS] = {
    [BIND_FORWARD] = {"forward", "Step forward", 'w', "up"},
    [BIND_LEFT] = {"left", "Turn left", 'a', "left"},
    [BIND_BACK] = {"back", "Step back", 's', "down"},
    [BIND_RIGHT] = {"right", "Turn right", 'd', "right"},
    [BIND_ABOUT] = {"about", "Turn about", 'x', "B"},
    [BIND_FIRE] = {"fire", "Fire", ' ', "A, right trigger"},
    [BIND_PEEK_LEFT] = {"peek-left", "Peek left", 'z', "left shoulder"},
    [BIND_PEEK_RIGHT] = {"peek-right", "Peek right", 'c', "right shoulder"},
    [BIND_MUTE] = {"mute", "Mute", 'm', "Back"},
    [BIND_FOLLOW] = {"follow", "Watching: next player", '\t', "X"},
    [BIND_FOLLOW_ACTION] = {"follow-action", "Watching: the action", 'v', "Y"},
    [BIND_QUIT] = {"quit", "Quit", 'q', ""},
};

static int lower_case(int code)
{
    return code >= 'A' && code <= 'Z' ? code - 'A' + 'a' : code;
}

struct keymap keymap_usual(void)
{
    struct keymap keymap;
    for (int binding = 0; binding < BINDINGS; binding++) {
        keymap.codes[binding] = binding_specs[binding].usual_code;
    }
    return keymap;
}

bool keymap_can_bind(int code)
{
    return code == '\t' || (code >= ' ' && code < PRESS_BACKSPACE);
}

void keymap_bind(struct keymap *keymap, enum binding binding, int code)
{
    for (int other = 0; other < BINDINGS; other++) {
        keymap->codes[other] =
            keymap->codes[other] == code ? keymap->codes[binding] : keymap->codes[other];
    }
    keymap->codes[binding] = code;
}

int keymap_translate(const struct keymap *keymap, int code)
{
    int result = code;
    for (int binding = 0; binding < BINDINGS; binding++) {
        if (keymap->codes[binding] == code) {
            return binding_specs[binding].usual_code;
        }
        result = binding_specs[binding].usual_code == code ? PRESS_UNBOUND : result;
    }
    return result;
}

struct key_name keymap_name(const struct keymap *keymap, enum binding binding)
{
    int code = keymap->codes[binding];
    if (code == ' ' || code == '\t') {
        return code == ' ' ? (struct key_name){"SPACE"} : (struct key_name){"TAB"};
    }
    return (struct key_name){{(char)(code >= 'a' && code <= 'z' ? code - 'a' + 'A' : code)}};
}

int keymap_parse_name(const char *name)
{
    if (strcasecmp(name, "space") == 0) {
        return ' ';
    }
    if (strcasecmp(name, "tab") == 0) {
        return '\t';
    }
    return strlen(name) == 1 && keymap_can_bind(*name) ? lower_case(*name) : 0;
}
