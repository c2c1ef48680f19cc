/* Any bytes are a table or a message, and a table can be written. */
#include "io/csv.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const char *bytes, size_t length)
{
    SCOPED_ARENA(arena);
    Context cx = {.threads = 1};
    Text text;
    Table table;
    CsvOptions options = {(const char *[]){"x", "y"}, 2, "\0\0.,"[length % 4]};
    if (text_decode(&cx, &arena, "input", bytes, length, NULL, &text) != STATUS_OK ||
        csv_parse(&cx, &arena, &text, options, &table) != STATUS_OK) {
        assert(*cx.message);
        return 0;
    }
    for (Index j = 0; j < table.ncolumns; j++)
        assert(table.columns[j].numbers || (table.columns[j].text && table.columns[j].problem));
    assert(csv_format(&cx, &table, &(Buffer){&arena}) == STATUS_OK);
    return 0;
}
