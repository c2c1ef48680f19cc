/* Files that appear whole or not at all. */
#pragma once

#include "base/arena.h"

/* Writes beside `path`, syncs, and renames. On any failure, a full disk included, whatever was at
 * `path` is untouched. A device or a pipe at `path` is written to directly. */
Status file_replace(Context *cx, const char *path, const void *bytes, size_t length);

/* Like mkdir -p. */
Status file_make_folder(Context *cx, const char *path);

/* Bytes that grow, for building a file in memory. Failure shows in the arena. */
typedef struct Buffer {
    Arena *arena;
    char *bytes;
    size_t length;
} Buffer;

void buffer_add(Buffer *buffer, const void *bytes, size_t length);
void buffer_add_text(Buffer *buffer, const char *text);
