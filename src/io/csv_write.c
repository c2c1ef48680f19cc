/* Writes a table as RFC 4180 has it, in UTF-8, with numbers that read back exactly. */
#include "io/csv.h"

#include "io/number.h"

#include <math.h>
#include <string.h>

void csv_add_text(Buffer *out, const char *text)
{
    bool quoted = text[strcspn(text, ",;\"\n\r\t")] || *text == '#';
    buffer_add_text(out, quoted ? "\"" : "");
    buffer_add_text(out, csv_is_formula(text) ? "'" : "");
    for (const char *quote; (quote = strchr(text, '"')); text = quote + 1) {
        buffer_add(out, text, quote + 1 - text);
        buffer_add_text(out, "\"");
    }
    buffer_add_text(out, text);
    buffer_add_text(out, quoted ? "\"" : "");
}

static void add_cell(Buffer *out, const Column *column, Index row)
{
    char number[NUMBER_TEXT];
    if (column->text) {
        csv_add_text(out, column->text[row] ? column->text[row] : "");
    } else if (column->is_boolean && !isnan(column->numbers[row])) {
        buffer_add_text(out, column->numbers[row] != 0 ? "true" : "false");
    } else if (isinf(column->numbers[row])) {
        buffer_add_text(out, column->numbers[row] > 0 ? "Inf" : "-Inf");
    } else if (!isnan(column->numbers[row])) {
        number_format(column->numbers[row], number);
        buffer_add_text(out, number);
    }
}

Status csv_format(Context *cx, const Table *table, Buffer *out)
{
    for (Index row = -1; row < table->nrows; row++) {
        TRY(context_poll(cx));
        const size_t start = out->length;
        for (Index j = 0; j < table->ncolumns; j++) {
            if (row < 0)
                csv_add_text(out, table->columns[j].name);
            else
                add_cell(out, &table->columns[j], row);
            if (table->ncolumns == 1 && out->length == start) /* readers skip a blank line */
                buffer_add_text(out, "\"\"");
            buffer_add_text(out, j + 1 < table->ncolumns ? "," : "\n");
        }
        TRY(arena_check(cx, out->arena));
    }
    return STATUS_OK;
}
