/*
 * Parses counts, durations and percentages. strtod is not used, since it follows the locale and
 * takes "inf" and hex.
 */
#include "base/text/quantity.h"

#include "base/units.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t");
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* Reads a number and the spaces round it, and moves past them. */
static bool scan_number(const char **text, double *number)
{
    const char *at = skip_spaces(*text);
    double digits = 0;
    double scale = 1;
    bool any = false;
    for (bool fraction = false; is_digit(*at) || (*at == '.' && !fraction); at++) {
        if (*at == '.') {
            fraction = true;
        } else {
            digits = digits * 10 + (*at - '0');
            scale *= fraction ? 10 : 1;
            any = true;
        }
    }
    *number = digits / scale;
    *text = skip_spaces(at);
    return any && isfinite(*number);
}

bool parse_count(const char *text, uint64_t low, uint64_t high, uint64_t *count,
                 struct error *error)
{
    const char *at = skip_spaces(text);
    bool valid = is_digit(*at);
    for (*count = 0; valid && is_digit(*at); at++) {
        valid = !__builtin_mul_overflow(*count, 10, count) &&
                !__builtin_add_overflow(*count, *at - '0', count);
    }
    if (!valid || *skip_spaces(at) != '\0' || *count < low || *count > high) {
        return FAIL(error, "give a whole number from %" PRIu64 " to %" PRIu64, low, high);
    }
    return true;
}

bool parse_number(const char *text, double low, double high, double *number, struct error *error)
{
    if (!scan_number(&text, number) || *text != '\0' || *number < low || *number > high) {
        return FAIL(error, "give a number from %.10g to %.10g", low, high);
    }
    return true;
}

/* Zero for a word that is no unit. */
static uint64_t scan_unit(const char **text)
{
    static const struct {
        const char *spellings[5];
        uint64_t ns;
    } units[] = {
        {{"us", "usec", "\u00b5s"}, NS_PER_US},
        {{"ms", "msec", "millisecond", "milliseconds"}, NS_PER_MS},
        {{"s", "sec", "secs", "second", "seconds"}, NS_PER_S},
        {{"m", "min", "mins", "minute", "minutes"}, 60 * NS_PER_S},
        {{"h", "hr", "hour", "hours"}, 3600 * NS_PER_S},
    };
    const char *word = *text;
    size_t length = strcspn(word, "0123456789. \t");
    *text = skip_spaces(word + length);
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        for (size_t j = 0; j < COUNT_OF(units[i].spellings); j++) {
            const char *spelling = units[i].spellings[j];
            if (spelling != NULL && strlen(spelling) == length &&
                strncasecmp(spelling, word, length) == 0) {
                return units[i].ns;
            }
        }
    }
    return 0;
}

static bool is_bare_number(const char *text, double *number)
{
    return scan_number(&text, number) && *text == '\0';
}

static bool parse_time(const char *text, uint64_t bare_unit_ns, uint64_t high_ns, uint64_t *ns,
                       struct error *error)
{
    double number;
    double total_ns = 0;
    if (is_bare_number(text, &number)) {
        total_ns = number * (double)bare_unit_ns;
    } else {
        do {
            uint64_t unit_ns = scan_number(&text, &number) ? scan_unit(&text) : 0;
            if (unit_ns == 0) {
                return FAIL(error, "give a time such as 30s, 2m or 100ms");
            }
            total_ns += number * (double)unit_ns;
        } while (*text != '\0');
    }
    if (total_ns > (double)high_ns) {
        return FAIL(error, "give at most %.10gs", to_seconds(high_ns));
    }
    *ns = (uint64_t)llround(total_ns);
    return true;
}

bool parse_duration(const char *text, uint64_t high_ns, uint64_t *ns, struct error *error)
{
    return parse_time(text, NS_PER_S, high_ns, ns, error);
}

bool parse_delay(const char *text, uint64_t high_ns, uint64_t *ns, struct error *error)
{
    double number;
    if (is_bare_number(text, &number) && number > 0 && number <= to_seconds(high_ns)) {
        return FAIL(error, "add a unit, as in %gms or %gs", number, number);
    }
    return parse_time(text, NS_PER_MS, high_ns, ns, error);
}

bool parse_percent(const char *text, double *fraction, struct error *error)
{
    double number;
    if (is_bare_number(text, &number) && number > 0 && number <= 1) {
        return FAIL(error, "add a percent sign, as in %g%% or %g%%", number, number * 100);
    }
    if (!scan_number(&text, &number) || *skip_spaces(text + (*text == '%')) != '\0' ||
        number > 100) {
        return FAIL(error, "give a share from 0%% to 100%%");
    }
    *fraction = number / 100;
    return true;
}
