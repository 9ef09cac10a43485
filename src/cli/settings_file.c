/* Finds, reads and replaces the settings file. */
#include "cli/settings_file.h"

#include "base/text/file.h"
#include "base/text/file_rewrite.h"
#include "cli/output/console.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum {
    FILE_BYTES_MAX = 64 * 1024,
    PROBLEMS_SHOWN = 10,
};

/* The XDG specification has a relative path ignored. */
static void find_path(char path[PATH_MAX])
{
    const char *folder = getenv("XDG_CONFIG_HOME");
    bool is_named = folder != NULL && *folder == '/';
    folder = is_named ? folder : getenv("HOME");
    if (folder == NULL || *folder != '/' ||
        snprintf(path, PATH_MAX, "%s%s/mazewar/settings.conf", folder,
                 is_named ? "" : "/.config") >= PATH_MAX) {
        *path = '\0';
    }
}

/* A missing file leaves `data` NULL. The caller frees it either way. */
static bool read_text(struct file_bytes *text, const char *path, struct error *error)
{
    struct stat status;
    *text = (struct file_bytes){0};
    if (stat(path, &status) != 0) {
        return errno == ENOENT || errno == ENOTDIR || FAIL(error, "%s", strerror(errno));
    }
    return (S_ISREG(status.st_mode) || FAIL(error, "it is not a plain file")) &&
           file_read(text, path, FILE_BYTES_MAX, error) && file_normalize_text(text, error) &&
           (strlen(text->data) == text->length || FAIL(error, "it is not text"));
}

static void complain(struct settings_file *file, const struct error *problem)
{
    console_say("%s", problem->text);
    file->problem = file->problem.text[0] != '\0' ? file->problem : *problem;
}

void settings_file_read(struct settings_file *file)
{
    struct file_bytes text;
    struct error cause;
    struct error problem;
    *file = (struct settings_file){.settings = settings_usual()};
    find_path(file->path);
    if (!read_text(&text, file->path, &cause)) {
        error_set(&problem, "%.200s is not used: %.150s", file->path, cause.text);
        complain(file, &problem);
    } else if (text.data != NULL) {
        unsigned number = 1;
        unsigned bad = 0;
        for (const char *line = text.data; *line != '\0';
             line = settings_next_line(line), number++) {
            if (!settings_read_line(&file->settings, line, &cause) && bad++ < PROBLEMS_SHOWN) {
                error_set(&problem, "%.200s, line %u, is skipped: %.150s", file->path, number,
                          cause.text);
                complain(file, &problem);
            }
        }
        if (bad > PROBLEMS_SHOWN) {
            console_say("%u more lines are skipped", bad - PROBLEMS_SHOWN);
        }
    }
    free(text.data);
    file->saved = file->settings;
}

static bool replace(const struct settings_file *file, const char *text, struct error *error)
{
    struct file_bytes changed = {0};
    FILE *stream = open_memstream(&changed.data, &changed.length);
    if (stream == NULL) {
        return FAIL(error, "out of memory");
    }
    settings_rewrite(text, &file->saved, &file->settings, stream);
    bool is_whole = !ferror(stream);
    bool is_saved = ((fclose(stream) == 0 && is_whole) || FAIL(error, "out of memory")) &&
                    file_rewrite(file->path, changed.data, changed.length, error);
    free(changed.data);
    return is_saved;
}

/* It reads the file again, so what was written there meanwhile stays. */
bool settings_file_save(struct settings_file *file, struct error *error)
{
    if (file->path[0] == '\0') {
        return FAIL(error, "the settings are not saved: set HOME or XDG_CONFIG_HOME");
    }
    struct file_bytes text;
    struct error cause;
    bool is_saved = read_text(&text, file->path, &cause) &&
                    replace(file, text.data != NULL ? text.data : "", &cause);
    free(text.data);
    file->saved = is_saved ? file->settings : file->saved;
    return is_saved ||
           FAIL(error, "the settings are not saved in %.200s: %.150s", file->path, cause.text);
}
