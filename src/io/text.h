/* Text files, whatever they were saved as, turned into UTF-8 with \n at the end of each line. */
#pragma once

#include "base/arena.h"

typedef struct Text {
    const char *name; /* for messages */
    char *bytes;      /* terminated, with no NUL inside */
    size_t length;
    bool guessed_1252; /* it was not UTF-8 and did not say what it was */
} Text;

/* Reads a whole file or pipe. */
Status file_read(Context *cx, Arena *arena, const char *path, char **bytes, size_t *length);

/* A byte-order mark decides, then `encoding` (an iconv name, or NULL), then the bytes: UTF-16 if
 * every other one is zero, UTF-8 if they are valid as that, and else Windows-1252. */
Status text_decode(Context *cx, Arena *arena, const char *name, const char *bytes, size_t length,
                   const char *encoding, Text *out);

Status text_read(Context *cx, Arena *arena, const char *path, const char *encoding, Text *out);
