/* Gives a small file new contents, and changes nothing else about it. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/*
 * The file keeps its owner, mode, attributes and links, and on failure its contents too. A missing
 * file and its folders are made, private; what root makes belongs to the owner of the folder that
 * it is made in. `path` is absolute, and the error does not repeat it.
 */
bool file_rewrite(const char *path, const char *data, size_t length, struct error *error);
