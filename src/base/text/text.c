/* UTF-8 validation and display width. */
#include "base/text/text.h"

#include <stdbool.h>
#include <string.h>
#include <wchar.h>

uint32_t text_decode(const char **text, const char *end)
{
    static const uint32_t shortest[] = {0, 0x80, 0x800, 0x10000};
    const uint8_t *at = (const uint8_t *)*text;
    *text += 1;
    if (at[0] < 0x80) {
        return at[0];
    }
    int extra = at[0] >= 0xf0 ? 3 : at[0] >= 0xe0 ? 2 : 1;
    if (at[0] < 0xc0 || at[0] > 0xf4 || end - *text < extra) {
        return '?';
    }
    uint32_t code = at[0] & (0x3fU >> extra);
    for (int i = 1; i <= extra; i++) {
        if ((at[i] & 0xc0) != 0x80) {
            return '?';
        }
        code = code << 6 | (at[i] & 0x3fU);
    }
    if (code < shortest[extra] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) {
        return '?';
    }
    *text += extra;
    return code;
}

static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code <= 0x9f) ||      /* C0, DEL and C1 */
           code == 0x061c || code == 0x200e || code == 0x200f || /* direction marks */
           (code >= 0x2028 && code <= 0x202e) || /* line breaks, direction overrides */
           (code >= 0x2066 && code <= 0x2069);   /* direction isolates */
}

void text_sanitize(char *out, size_t capacity, const char *text, size_t length)
{
    const char *end = text + strnlen(text, length);
    size_t used = 0;
    while (text < end) {
        const char *start = text;
        uint32_t code = text_decode(&text, end);
        bool replace = code == '?' || is_control(code);
        size_t size = replace ? 1 : (size_t)(text - start);
        if (used + size >= capacity) {
            break;
        }
        memcpy(out + used, replace ? "?" : start, size);
        used += size;
    }
    out[used] = '\0';
}

void text_copy(char *out, size_t capacity, const char *text)
{
    text_sanitize(out, capacity, text, strlen(text));
}

static bool is_utf8(const char *text, const char *end)
{
    while (text < end) {
        bool is_ascii = (uint8_t)*text < 0x80;
        if (text_decode(&text, end) == '?' && !is_ascii) {
            return false;
        }
    }
    return true;
}

void text_sanitize_legacy(char *out, size_t capacity, const char *text, size_t length)
{
    static const uint_least16_t from_0x80[] = u"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
    const char *end = text + strnlen(text, length);
    if (is_utf8(text, end)) {
        text_sanitize(out, capacity, text, length);
        return;
    }
    size_t used = 0;
    for (; text < end; text++) {
        uint32_t code = (uint8_t)*text;
        code = code >= 0x80 && code < 0xa0 ? from_0x80[code - 0x80] : is_control(code) ? '?' : code;
        int extra = (code >= 0x80) + (code >= 0x800);
        if (used + extra + 1 >= capacity) {
            break;
        }
        out[used++] = (char)((uint8_t[]){0, 0xc0, 0xe0}[extra] | code >> 6 * extra);
        while (extra-- > 0) {
            out[used++] = (char)(0x80 | (code >> 6 * extra & 0x3f));
        }
    }
    out[used] = '\0';
}

int text_glyph_width(uint32_t code)
{
    return wcwidth((wchar_t)code);
}

int text_width(const char *text)
{
    const char *end = text + strlen(text);
    int width = 0;
    while (text < end) {
        int glyph = text_glyph_width(text_decode(&text, end));
        width += glyph < 0 ? 1 : glyph;
    }
    return width;
}

const char *text_grouped(uint64_t number, char text[NUMBER_TEXT_SIZE])
{
    char *at = text + NUMBER_TEXT_SIZE;
    *--at = '\0';
    for (int digits = 0; digits == 0 || number > 0; digits++, number /= 10) {
        if (digits > 0 && digits % 3 == 0) {
            *--at = ',';
        }
        *--at = (char)('0' + number % 10);
    }
    return at;
}
