/* Bounded reading, and the one place that knows about text encodings. */
#include "base/text/file.h"

#include "base/units.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool too_large(size_t limit, struct error *error)
{
    return FAIL(error, "the file is over the limit of %zu KiB; is it the right one?", limit / 1024);
}

static bool read_stream(struct file_bytes *file, FILE *stream, size_t limit, struct error *error)
{
    for (size_t capacity = 4096;; capacity *= 4) {
        capacity = MIN(capacity, limit + 1);
        char *grown = realloc(file->data, capacity + 1);
        if (grown == NULL) {
            return FAIL(error, "out of memory");
        }
        file->data = grown;
        file->length += fread(grown + file->length, 1, capacity - file->length, stream);
        grown[file->length] = '\0';
        if (ferror(stream)) {
            return FAIL(error, "%s; name a readable file", strerror(errno));
        }
        if (file->length > limit) {
            return too_large(limit, error);
        }
        if (file->length < capacity) {
            return true;
        }
    }
}

bool file_read(struct file_bytes *file, const char *path, size_t limit, struct error *error)
{
    *file = (struct file_bytes){0};
    FILE *stream = fopen(path, "rbe");
    if (stream == NULL) {
        return FAIL(error, "%s; check the path", strerror(errno));
    }
    struct stat status;
    bool oversized = fstat(fileno(stream), &status) == 0 && (size_t)status.st_size > limit;
    bool ok = oversized ? too_large(limit, error) : read_stream(file, stream, limit, error);
    fclose(stream);
    if (!ok) {
        free(file->data);
        *file = (struct file_bytes){0};
    }
    return ok;
}

bool file_is_same(const char *path, const char *other_path)
{
    struct stat one;
    struct stat other;
    return path != NULL && other_path != NULL && stat(path, &one) == 0 &&
           stat(other_path, &other) == 0 && S_ISREG(one.st_mode) && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

/* By its byte-order mark or, failing that, by the NUL beside a first ASCII character. */
static const char *utf16_kind(const struct file_bytes *file)
{
    const unsigned char *start = (const unsigned char *)file->data;
    if (file->length < 2) {
        return NULL;
    }
    if ((start[0] == 0xff && start[1] == 0xfe) || (start[0] != 0 && start[1] == 0)) {
        return "UTF-16LE";
    }
    if ((start[0] == 0xfe && start[1] == 0xff) || (start[0] == 0 && start[1] != 0)) {
        return "UTF-16BE";
    }
    return NULL;
}

static bool convert(struct file_bytes *file, const char *encoding, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return FAIL(error, "this system cannot read %s; save the file as UTF-8", encoding);
    }
    size_t in_left = file->length;
    size_t out_left = file->length / 2 * 3;
    char *converted = malloc(out_left + 1);
    char *in = file->data;
    char *out = converted;
    bool ok = converted != NULL && iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    iconv_close(converter);
    if (!ok) {
        free(converted);
        return FAIL(error, "the file starts like %s but is not; save it as UTF-8", encoding);
    }
    free(file->data);
    *file = (struct file_bytes){.data = converted, .length = (size_t)(out - converted)};
    return true;
}

bool file_normalize_text(struct file_bytes *file, struct error *error)
{
    const char *encoding = utf16_kind(file);
    if (encoding != NULL && !convert(file, encoding, error)) {
        return false;
    }
    char *text = file->data;
    size_t kept = 0;
    size_t at = file->length >= 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    for (; at < file->length; at++) {
        if (text[at] != '\r') {
            text[kept++] = text[at];
        } else if (at + 1 == file->length || text[at + 1] != '\n') {
            text[kept++] = '\n';
        }
    }
    text[kept] = '\0';
    file->length = kept;
    return true;
}
