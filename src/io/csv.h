/* Delimited text as people save it. */
#pragma once

#include "io/file.h"
#include "io/table.h"
#include "io/text.h"

typedef struct CsvOptions {
    /* Keys (see column_key) of columns that the caller knows. The delimiter and the header are
     * those that show the most of them, which is how titles above the header are passed over. */
    const char *const *known;
    size_t nknown;
    char decimal;        /* '.' or ',', or 0 to tell from the file */
    bool keeps_spelling; /* for columns that may be labels, among which 1.10 is not 1.1 */
} CsvOptions;

Status csv_parse(Context *cx, Arena *arena, const Text *text, CsvOptions options, Table *out);

Status csv_format(Context *cx, const Table *table, Buffer *out);

/* Adds one cell, quoted if need be. */
void csv_add_text(Buffer *out, const char *text);

/* Gives numbers to each column of text that holds nothing else, and a `problem` to the others. */
Status csv_find_numbers(Context *cx, Arena *arena, Table *table, char delimiter,
                        CsvOptions options);

/* Whether a spreadsheet would run this text as a formula, after any leading apostrophes. Such text
 * is written with one more apostrophe, and read with one less. */
static inline bool csv_is_formula(const char *text)
{
    while (*text == '\'')
        text++;
    return *text == '=' || *text == '+' || *text == '-' || *text == '@' || *text == '\t' ||
           *text == '\r';
}
