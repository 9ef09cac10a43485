/*
 * Seals and checks the datagrams of a private game. libsodium makes the tag. A counter stops a
 * recent copy, and the clock stops an old one.
 */
#include "net/seal.h"

#include "base/big_endian.h"
#include "base/text/file.h"
#include "base/text/text.h"
#include "base/units.h"

#include <sodium.h>
#include <string.h>

enum {
    SEALER_AT = 0,
    COUNTER_AT = 8,
    CLOCK_AT = 16,
    TAG_AT = 24,
    TAG_BYTES = 16,
    MARK_AT = 40
};
enum {
    KEY_FILE_MAX = 65536,
    WINDOW_WORDS = 256
};

/* Which of one sealer's last 16,384 counters have been seen. */
struct replay_window {
    uint64_t sealer;
    uint64_t newest_ms;
    uint64_t newest_word;
    uint64_t seen[WINDOW_WORDS];
};

static bool is_text(const struct file_bytes *file)
{
    for (const char *at = file->data, *end = at + file->length; at < end;) {
        bool was_question_mark = *at == '?';
        uint32_t code = text_decode(&at, end);
        if ((code == '?' && !was_question_mark) || (code < ' ' && code != '\n' && code != '\t')) {
            return false;
        }
    }
    return true;
}

static void forget(struct file_bytes *file)
{
    if (file->data != NULL) {
        sodium_memzero(file->data, file->length);
        free(file->data);
    }
}

/* A pass phrase is the same key however an editor saved it. Any other file counts byte for byte. */
static bool derive(struct seal_key *key, const struct file_bytes *raw, uint16_t port,
                   struct error *error)
{
    struct file_bytes text = {malloc(raw->length + 1), raw->length};
    if (text.data == NULL) {
        return FAIL(error, "out of memory");
    }
    memcpy(text.data, raw->data, raw->length + 1);
    struct file_bytes secret = *raw;
    key->is_beyond_ascii = false;
    if (file_normalize_text(&text, error) && is_text(&text)) {
        size_t leading = strspn(text.data, " \t\n");
        secret = (struct file_bytes){text.data + leading, text.length - leading};
        while (secret.length > 0 && strchr(" \t\n", secret.data[secret.length - 1]) != NULL) {
            secret.length--;
        }
        for (size_t i = 0; i < secret.length; i++) {
            key->is_beyond_ascii |= (uint8_t)secret.data[i] >= 0x80;
        }
    }
    uint8_t purpose[crypto_generichash_KEYBYTES_MIN] = "mazewar seal 1";
    store_u16(purpose + 14, port);
    crypto_generichash(key->bytes, sizeof key->bytes, (const uint8_t *)secret.data, secret.length,
                       purpose, sizeof purpose);
    forget(&text);
    return secret.length >= SEAL_KEY_FILE_MIN ||
           FAIL(error, "a key needs at least %d bytes", SEAL_KEY_FILE_MIN);
}

bool seal_key_read(struct seal_key *key, const char *path, uint16_t port, struct error *error)
{
    if (sodium_init() < 0) {
        return FAIL(error, "libsodium could not start");
    }
    struct file_bytes file = {0};
    bool derived = file_read(&file, path, KEY_FILE_MAX, error) && derive(key, &file, port, error);
    forget(&file);
    if (!derived) {
        error_prefix(error, path);
        error_append(error, "; make a key with `head -c 32 /dev/urandom | base64 > game.key`");
    }
    return derived;
}

static void make_tag(const struct seal_key *key, const uint8_t *bytes, size_t length,
                     uint8_t tag[TAG_BYTES])
{
    crypto_generichash(tag, TAG_BYTES, bytes, length, key->bytes, sizeof key->bytes);
}

void sealer_seal(struct sealer *sealer, uint8_t *datagram, size_t length, uint64_t wall_ms)
{
    uint8_t *seal = datagram + length;
    store_u64(seal + SEALER_AT, sealer->id);
    store_u64(seal + COUNTER_AT, sealer->counter++);
    store_u64(seal + CLOCK_AT, wall_ms);
    make_tag(&sealer->key, datagram, length + TAG_AT, seal + TAG_AT);
    store_u32(seal + MARK_AT, SEAL_MARK);
}

void seal_checker_init(struct seal_checker *checker, struct region *region,
                       const struct seal_key *key, uint64_t wall_ms)
{
    *checker =
        (struct seal_checker){.key = *key,
                              .started_ms = wall_ms,
                              .windows = REGION_ARRAY(region, struct replay_window, SEALERS_MAX)};
    id_map_init(&checker->slots, region, SEALERS_MAX, 0);
}

/* A window may be reused once the clock alone would reject everything in it. */
static struct replay_window *find_window(struct seal_checker *checker, uint64_t sealer,
                                         uint64_t wall_ms)
{
    uint32_t slot = id_map_get(&checker->slots, sealer);
    if (slot != NO_SLOT) {
        return &checker->windows[slot];
    }
    if (checker->window_count < SEALERS_MAX) {
        slot = checker->window_count++;
    } else {
        for (slot = 0; elapsed(checker->windows[slot].newest_ms, wall_ms) <= SEAL_FRESH_MS;) {
            if (++slot == SEALERS_MAX) {
                return NULL;
            }
        }
        id_map_remove(&checker->slots, checker->windows[slot].sealer);
    }
    checker->windows[slot] = (struct replay_window){.sealer = sealer};
    id_map_put(&checker->slots, sealer, slot);
    return &checker->windows[slot];
}

static bool is_first_sighting(struct replay_window *window, uint64_t counter)
{
    uint64_t word = counter / 64;
    for (uint64_t i = MIN(saturating_sub(word, window->newest_word), WINDOW_WORDS); i > 0; i--) {
        window->seen[(window->newest_word + i) % WINDOW_WORDS] = 0;
    }
    window->newest_word = MAX(window->newest_word, word);
    uint64_t *seen = &window->seen[word % WINDOW_WORDS];
    uint64_t bit = UINT64_C(1) << counter % 64;
    if (window->newest_word - word >= WINDOW_WORDS || (*seen & bit)) {
        return false;
    }
    *seen |= bit;
    return true;
}

static bool has_good_tag(const struct seal_checker *checker, const uint8_t *datagram, size_t length)
{
    const uint8_t *claimed = datagram + length - SEAL_BYTES + TAG_AT;
    struct seal_memo *memo = checker->memo;
    struct good_datagram *known = memo != NULL && length <= sizeof known->bytes
                                      ? &memo->recent[load_u16(claimed) % COUNT_OF(memo->recent)]
                                      : NULL;
    if (known != NULL && known->length == length && memcmp(known->bytes, datagram, length) == 0) {
        return true;
    }
    uint8_t tag[TAG_BYTES];
    make_tag(&checker->key, datagram, (size_t)(claimed - datagram), tag);
    bool is_good = crypto_verify_16(tag, claimed) == 0;
    if (is_good && known != NULL) {
        known->length = (uint8_t)length;
        memcpy(known->bytes, datagram, length);
    }
    return is_good;
}

enum seal_verdict seal_check(struct seal_checker *checker, const uint8_t *datagram, size_t length,
                             uint64_t wall_ms)
{
    if (!seal_is_present(datagram, length)) {
        return SEAL_ABSENT;
    }
    const uint8_t *seal = datagram + length - SEAL_BYTES;
    if (!has_good_tag(checker, datagram, length)) {
        return SEAL_WRONG_KEY;
    }
    /* We have no record of what was sent before we started, so none of that can be trusted. */
    uint64_t sealed_ms = load_u64(seal + CLOCK_AT);
    checker->started_ms = MIN(checker->started_ms, wall_ms); /* our own clock may be set back */
    if (sealed_ms < checker->started_ms ||
        MAX(elapsed(sealed_ms, wall_ms), elapsed(wall_ms, sealed_ms)) > SEAL_FRESH_MS) {
        return SEAL_OUT_OF_TIME;
    }
    struct replay_window *window = find_window(checker, load_u64(seal + SEALER_AT), wall_ms);
    if (window == NULL || !is_first_sighting(window, load_u64(seal + COUNTER_AT))) {
        return SEAL_REPLAYED;
    }
    window->newest_ms = MAX(window->newest_ms, sealed_ms);
    return SEAL_GOOD;
}
