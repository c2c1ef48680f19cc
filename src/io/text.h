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

/* The same, undoing gzip or bzip2. */
Status file_read_unpacked(Context *cx, Arena *arena, const char *path, char **bytes,
                          size_t *length);

/* What some text has beyond ASCII. */
typedef struct Survey {
    size_t sequences, stray; /* that are valid UTF-8, and bytes that are in none */
    size_t high, in_runs;    /* bytes in all, and those that stand three or more together */
} Survey;

/* Adds some text to a survey. */
void text_survey(const char *bytes, size_t length, Survey *survey);

/* Text with as many sequences as stray bytes is UTF-8, if damaged. Western text has its accents one
 * or two at a time, and other scripts fail. */
Status text_guess(Context *cx, const char *name, const Survey *survey, bool *is_1252);

/* A byte-order mark decides, then `encoding` (an iconv name, or NULL), then the bytes: UTF-16 if
 * every other one is zero, and else as text_guess says. */
Status text_decode(Context *cx, Arena *arena, const char *name, const char *bytes, size_t length,
                   const char *encoding, Text *out);

Status text_read(Context *cx, Arena *arena, const char *path, const char *encoding, Text *out);
