/* Files that appear whole or not at all. */
#pragma once

#include "base/arena.h"

/* Writes beside `path`, syncs, and renames. On any failure, a full disk included, whatever was at
 * `path` is untouched. Symbolic links are followed. A device or a pipe is written to directly; and
 * so, once the copy beside it has shown that there is room, is a file that has other hard links, or
 * whose owner a new one could not have. */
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
