/* Decides which columns are numbers, and with which decimal mark. 1,234 could be either of two
 * numbers; it is read only if the rest of the file, or its delimiter, says which. */
#include "io/csv.h"

#include "io/number.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { POINT, COMMA };
static const char MARKS[] = ".,";

typedef struct Reading {
    Index misfit[2]; /* the first row that is no number with that mark, or NONE */
    Index marked[2]; /* the first row that holds that mark, or NONE */
    bool is_code;    /* has leading zeros, more digits than a double holds, or an E among them */
} Reading;

/* No program writes a number as 2019140E10, with several digits and no sign around the E. */
static bool is_lettered_code(const char *cell, size_t digits)
{
    return digits > 1 && (cell[digits] == 'E' || cell[digits] == 'e') && cell[digits + 1] &&
           !cell[digits + 1 + strspn(cell + digits + 1, "0123456789")];
}

static Reading examine(const Column *column, Index nrows)
{
    Reading reading = {{NONE, NONE}, {NONE, NONE}, false};
    for (Index i = 0; i < nrows; i++) {
        const char *cell = column->text[i];
        if (!cell || number_is_missing(cell))
            continue;
        size_t digits = strspn(cell, "0123456789");
        if (!cell[digits] && digits <= 15 && *cell != '0')
            continue;
        reading.is_code |= (!cell[digits] && digits > 1) || is_lettered_code(cell, digits);
        for (int m = POINT; m <= COMMA; m++) {
            double ignored;
            if (reading.misfit[m] == NONE && !number_parse(cell, MARKS[m], &ignored))
                reading.misfit[m] = i;
            if (reading.marked[m] == NONE && strchr(cell, MARKS[m]))
                reading.marked[m] = i;
        }
    }
    return reading;
}

/* The mark with which to read a column, or NONE with the row at fault. `shown` says which marks
 * the file's other columns leave no doubt about. */
static int choose_mark(const Reading *r, const bool shown[2], char delimiter, char decimal,
                       Index *fault)
{
    *fault = MAX(r->misfit[POINT], r->misfit[COMMA]);
    if (decimal) {
        *fault = r->misfit[decimal == ','];
        return *fault == NONE ? decimal == ',' : NONE;
    }
    if (*fault != NONE)
        return r->misfit[POINT] == NONE ? POINT : r->misfit[COMMA] == NONE ? COMMA : NONE;
    if (shown[POINT] != shown[COMMA])
        return shown[COMMA];
    int usual = delimiter == ';' ? COMMA : POINT;
    *fault = r->marked[!usual];
    return *fault == NONE ? usual : NONE;
}

/* Makes a column of nothing but true and false boolean. */
static Status find_booleans(Context *cx, Arena *arena, Column *column, Index nrows)
{
    for (Index i = 0; i < nrows; i++) {
        const char *cell = column->text[i];
        if (cell && !number_is_missing(cell) && strcasecmp(cell, "true") != 0 &&
            strcasecmp(cell, "false") != 0)
            return STATUS_OK;
    }
    double *numbers = NEW(arena, double, nrows);
    TRY(arena_check(cx, arena));
    for (Index i = 0; i < nrows; i++) {
        const char *cell = column->text[i];
        numbers[i] =
            !cell || number_is_missing(cell) ? NAN : (double)(strcasecmp(cell, "true") == 0);
    }
    *column = (Column){column->name, numbers, .is_boolean = true};
    return STATUS_OK;
}

Status csv_find_numbers(Context *cx, Arena *arena, Table *table, char delimiter, CsvOptions options)
{
    Reading *readings = NEW(arena, Reading, table->ncolumns);
    TRY(arena_check(cx, arena));
    bool shown[2] = {false, false};
    for (Index j = 0; j < table->ncolumns; j++) {
        Reading r = readings[j] = examine(&table->columns[j], table->nrows);
        for (int m = POINT; m <= COMMA; m++)
            shown[m] |= r.misfit[m] == NONE && r.misfit[!m] != NONE;
    }

    for (Index j = 0; j < table->ncolumns; j++) {
        TRY(context_poll(cx));
        Column *column = &table->columns[j];
        Index fault;
        int mark = choose_mark(&readings[j], shown, delimiter, options.decimal, &fault);
        if (mark == NONE) {
            bool ambiguous = readings[j].misfit[POINT] == NONE && readings[j].misfit[COMMA] == NONE;
            char problem[256];
            snprintf(problem, sizeof problem, "line %d: \"%.40s\" in column %.60s %s",
                     table->line[fault], column->text[fault], column->name,
                     ambiguous ? "could have a decimal or a thousands mark; set decimal = \".\" or "
                                 "\",\""
                               : "is not a number");
            column->problem = arena_string(arena, problem, strlen(problem));
            TRY(find_booleans(cx, arena, column, table->nrows));
            continue;
        }
        column->numbers = NEW(arena, double, table->nrows);
        TRY(arena_check(cx, arena));
        for (Index i = 0; i < table->nrows; i++)
            if (!column->text[i] ||
                !number_parse(column->text[i], MARKS[mark], column->numbers + i))
                column->numbers[i] = NAN;
        if (!readings[j].is_code) {
            column->spelling = options.keeps_spelling ? column->text : NULL;
            column->text = NULL;
        }
    }
    return arena_check(cx, arena);
}
