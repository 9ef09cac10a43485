/* Finds, reads and replaces the settings file. */
#include "cli/settings_file.h"

#include "base/text/file.h"
#include "cli/output/console.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

static void make_folders(char path[PATH_MAX])
{
    for (char *slash = path; (slash = strchr(slash + 1, '/')) != NULL; *slash = '/') {
        *slash = '\0';
        mkdir(path, S_IRWXU);
    }
}

/* It goes beside the file that a link leads to, so that the link stays a link. */
static bool replace(const struct settings_file *file, const char *text, struct error *error)
{
    char target[PATH_MAX];
    char temporary[PATH_MAX + 8];
    struct stat old;
    bool exists = realpath(file->path, target) != NULL && stat(target, &old) == 0;
    if (!exists && lstat(file->path, &old) == 0) {
        return FAIL(error, "it is a link that leads nowhere");
    }
    if (!exists) {
        memcpy(target, file->path, PATH_MAX);
        make_folders(target);
    }
    snprintf(temporary, sizeof temporary, "%s.XXXXXX", target);
    int descriptor = exists && access(target, W_OK) != 0 ? -1 : mkstemp(temporary);
    FILE *stream = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
    if (stream == NULL) {
        return FAIL(error, "%s", strerror(errno));
    }
    settings_rewrite(text, &file->saved, &file->settings, stream);
    bool is_whole = fflush(stream) == 0 && !ferror(stream) &&
                    (!exists || fchmod(descriptor, old.st_mode & ACCESSPERMS) == 0) &&
                    fsync(descriptor) == 0;
    if (fclose(stream) != 0 || !is_whole || rename(temporary, target) != 0) {
        error_set(error, "%s", strerror(errno));
        unlink(temporary);
        return false;
    }
    return true;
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
