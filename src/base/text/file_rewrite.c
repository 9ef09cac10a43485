/*
 * Rewrites a file. Renaming a copy over it is atomic, so that comes first. A file that no copy can
 * stand in for is written in place.
 */
#include "base/text/file_rewrite.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

/* `sudo -E` and `su` leave HOME as the user's. */
static void give_to_owner_of_folder(const char *path)
{
    char folder[PATH_MAX];
    struct stat status;
    snprintf(folder, sizeof folder, "%.*s/", (int)(strrchr(path, '/') - path), path);
    if (geteuid() == 0 && stat(folder, &status) == 0 && status.st_uid != 0 &&
        lchown(path, status.st_uid, status.st_gid) != 0) {
        errno = 0; /* some file systems have no owners */
    }
}

static bool make_folders(const char *path, struct error *error)
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s", path);
    for (char *slash = folder; (slash = strchr(slash + 1, '/')) != NULL; *slash = '/') {
        *slash = '\0';
        if (mkdir(folder, S_IRWXU) == 0) {
            give_to_owner_of_folder(folder);
        } else if (errno != EEXIST) {
            return FAIL(error, "cannot make its folder: %s", strerror(errno));
        }
    }
    return true;
}

/* These return zero, or an errno. */
static int write_whole(int descriptor, const char *data, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t written = write(descriptor, data + done, length - done);
        if (written < 0) {
            return errno;
        }
        done += (size_t)written;
    }
    return ftruncate(descriptor, (off_t)length) == 0 && fsync(descriptor) == 0 ? 0 : errno;
}

static int rename_copy_over(const char *path, const struct stat *old, const char *data,
                            size_t length)
{
    char copy[PATH_MAX + 8];
    snprintf(copy, sizeof copy, "%s.XXXXXX", path);
    int descriptor = mkostemp(copy, O_CLOEXEC);
    if (descriptor < 0) {
        return errno;
    }
    int failure = 0;
    if (old == NULL) {
        give_to_owner_of_folder(copy);
    } else if (fchown(descriptor, old->st_uid, old->st_gid) != 0 ||
               fchmod(descriptor, old->st_mode & ALLPERMS) != 0) {
        failure = errno;
    }
    failure = failure != 0 ? failure : write_whole(descriptor, data, length);
    close(descriptor);
    if (failure == 0 && rename(copy, path) != 0) {
        failure = errno;
    }
    if (failure != 0) {
        unlink(copy);
    }
    return failure;
}

/* It makes sure of the room first, so that no write stops half way. */
static int write_in_place(const char *path, const struct stat *old, const char *data, size_t length)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && length > limit.rlim_cur) {
        return EFBIG;
    }
    int descriptor = open(path, O_RDWR | O_CLOEXEC);
    if (descriptor < 0) {
        return errno;
    }
    int failure = length > 0 ? posix_fallocate(descriptor, 0, (off_t)length) : 0;
    if (failure == 0) {
        failure = write_whole(descriptor, data, length);
    } else if (ftruncate(descriptor, old->st_size) != 0) {
        failure = errno;
    }
    close(descriptor);
    return failure;
}

static int rewrite_existing(const char *path, const struct stat *old, const char *data,
                            size_t length)
{
    if (access(path, W_OK) != 0) {
        return errno;
    }
    if ((old->st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) == 0) {
        return EACCES; /* which root would not be told */
    }
    bool copy_would_differ = old->st_nlink > 1 || listxattr(path, NULL, 0) > 0;
    return !copy_would_differ && rename_copy_over(path, old, data, length) == 0
               ? 0
               : write_in_place(path, old, data, length);
}

bool file_rewrite(const char *path, const char *data, size_t length, struct error *error)
{
    char target[PATH_MAX];
    struct stat old;
    bool exists = realpath(path, target) != NULL && stat(target, &old) == 0;
    if (!exists && lstat(path, &old) == 0) {
        return FAIL(error, "it is a link that leads nowhere");
    }
    if (!exists && !make_folders(path, error)) {
        return false;
    }
    int failure = exists ? rewrite_existing(target, &old, data, length)
                         : rename_copy_over(path, NULL, data, length);
    return failure == 0 || FAIL(error, "%s", strerror(failure));
}
