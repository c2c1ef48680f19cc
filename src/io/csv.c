/* Finds the delimiter and the header, and cuts the text into cells. */
#include "io/csv.h"

#include "base/bounds.h"
#include "io/number.h"

#include <stdio.h>
#include <string.h>

enum { HEADER_WITHIN = 200 /* records */, MAX_COLUMNS = 16384 };

typedef struct Reader {
    Arena *arena;
    const Text *text;
    const char *at;
    Index line;
    char delimiter; /* a space stands for any run of blanks */
    char *store;    /* where the next cell is copied to */

    /* the last record */
    const char **cells;
    Index ncells, nfilled; /* in all, and up to the last that is not empty */
    Index first_line;
    bool first_quoted;
} Reader;

static size_t blank_at(const Reader *r, const char *s)
{
    if (*s == ' ' || (*s == '\t' && r->delimiter != '\t'))
        return 1;
    return *s == '\xC2' && s[1] == '\xA0' ? 2 : 0;
}

static void skip_blanks(Reader *r)
{
    for (size_t n; (n = blank_at(r, r->at)) > 0;)
        r->at += n;
}

static bool ends_cell(const Reader *r)
{
    char c = *r->at;
    return c == r->delimiter || c == '\n' || c == '\0' || (c == '\t' && r->delimiter == ' ');
}

static Status read_quoted(Context *cx, Reader *r)
{
    Index opened = r->line;
    for (r->at++; *r->at != '"' || r->at[1] == '"'; r->at += 1 + (*r->at == '"')) {
        if (*r->at == '\0')
            return FAIL(cx, STATUS_INVALID,
                        "%s, line %d: a quote is never closed; is the file cut short?",
                        r->text->name, opened);
        r->line += *r->at == '\n';
        *r->store++ = *r->at;
    }
    r->at++;
    if (r->delimiter != ' ')
        skip_blanks(r);
    if (!ends_cell(r))
        return FAIL(cx, STATUS_INVALID,
                    "%s, line %d: text follows a closing quote; double any quote inside a cell",
                    r->text->name, r->line);
    return STATUS_OK;
}

static Status read_cell(Context *cx, Reader *r)
{
    char *cell = r->store;
    if (*r->at == '"')
        TRY(read_quoted(cx, r));
    while (!ends_cell(r))
        *r->store++ = *r->at++;
    *r->store++ = '\0';

    char *end = r->store - 1;
    for (size_t n; (n = blank_at(r, cell)) > 0;)
        cell += n;
    while (end > cell && blank_at(r, end - 1) + (end - 1 > cell && blank_at(r, end - 2) == 2) > 0)
        end -= blank_at(r, end - 1) ? 1 : 2;
    *end = '\0';
    cell += *cell == '\'' && csv_is_formula(cell);
    if (r->ncells == MAX_COLUMNS)
        return FAIL(cx, STATUS_LIMIT, "%s, line %d: more than the limit of %d columns; split it",
                    r->text->name, r->first_line, MAX_COLUMNS);
    r->nfilled = *cell ? r->ncells + 1 : r->nfilled;
    return APPEND(cx, r->arena, r->cells, r->ncells, cell);
}

static Status read_record(Context *cx, Reader *r)
{
    const char *start = r->at;
    r->ncells = r->nfilled = 0;
    r->first_line = r->line;
    skip_blanks(r);
    r->first_quoted = *r->at == '"';
    for (;;) {
        TRY(read_cell(cx, r));
        if (r->delimiter == ' ')
            skip_blanks(r);
        if (*r->at == '\n' || *r->at == '\0')
            break;
        r->at += r->delimiter != ' ';
        skip_blanks(r);
    }
    if (r->at - start > MAX_LINE)
        return FAIL(cx, STATUS_LIMIT,
                    "%s, line %d: longer than the limit of %d bytes; is this a table? Store very "
                    "long geometries in a GeoPackage",
                    r->text->name, r->first_line, MAX_LINE);
    r->line += *r->at == '\n';
    r->at += *r->at == '\n';
    return STATUS_OK;
}

static bool is_number(const char *cell)
{
    double ignored;
    return number_parse(cell, '.', &ignored) || number_parse(cell, ',', &ignored);
}

static bool is_year(const char *cell)
{
    return strlen(cell) == 4 && (strncmp(cell, "19", 2) == 0 || strncmp(cell, "20", 2) == 0);
}

static bool has_key(const Reader *r, const char *wanted)
{
    for (Index i = 0; i < r->nfilled; i++) {
        char key[KEY_SIZE];
        column_key(r->cells[i], key);
        if (strcmp(key, wanted) == 0)
            return true;
    }
    return false;
}

/* Known names count most. Failing those, the first record with several cells is the header. A lone
 * letter, or names beside a number, may just as well be data. */
static int header_score(const Reader *r, CsvOptions options)
{
    int names = 0, letters = 0, numbers = 0;
    for (size_t k = 0; k < options.nknown; k++) {
        const bool found = has_key(r, options.known[k]);
        names += found;
        letters += found && strlen(options.known[k]) == 1;
    }
    for (Index i = 0; i < r->nfilled; i++)
        numbers += is_number(r->cells[i]) && !is_year(r->cells[i]);
    const int worth = numbers > 0 ? names > 1 : names == 1 && letters == 1 ? 0 : 4 * names;
    return worth + (r->nfilled > 1 && r->delimiter != ' ' ? 2 : r->nfilled > 0);
}

/* Leaves the reader just before the header. Each line is tried alone, since a title may hold
 * any quotes. */
static Status find_header(Context *cx, Reader *r, CsvOptions options)
{
    Reader best = *r, trial = *r;
    int best_score = 0;
    Status failure = STATUS_OK;
    for (const char *delimiter = ",;\t| "; *delimiter; delimiter++) {
        const char *at = r->at;
        for (Index line = 1; at && line <= HEADER_WITHIN; line++) {
            trial.at = at;
            trial.line = line;
            trial.store = r->store;
            trial.delimiter = *delimiter;
            Reader before = trial;
            Status status = read_record(cx, &trial);
            if (status == STATUS_NO_MEMORY)
                return status;
            failure = status != STATUS_OK ? status : failure;
            int score = status == STATUS_OK ? header_score(&trial, options) : 0;
            if (score > best_score) {
                best_score = score;
                best = before;
            }
            at = strchr(at, '\n');
            at = at ? at + 1 : NULL;
        }
    }
    if (best_score == 0)
        return failure != STATUS_OK ? failure
                                    : FAIL(cx, STATUS_INVALID, "%s is empty", r->text->name);
    *r = best;
    r->cells = trial.cells;
    return STATUS_OK;
}

typedef struct Cells {
    const char **names, **body; /* the body row after row */
    Index width, named;         /* cells in the header: all, and up to its last name */
    size_t nbody;
} Cells;

/* A last line that says Total, where the first has a number or with several cells left empty. */
static bool is_totals(const Reader *r, const Cells *cells)
{
    static const char *const LABELS[] = {"total", "totals", "grandtotal", "sum", "summe", "gesamt"};
    if (cells->nbody == 0 || r->at[strspn(r->at, ",;|\t \n")])
        return false;
    Index label = 0, filled = 0;
    while (!*r->cells[label])
        label++;
    for (Index i = label; i < r->nfilled; i++)
        filled += *r->cells[i] != '\0';
    char key[KEY_SIZE];
    column_key(r->cells[label], key);
    for (size_t k = 0; k < COUNT_OF(LABELS) && label < cells->width; k++)
        if (strcmp(key, LABELS[k]) == 0)
            return is_number(cells->body[label]) || cells->named - filled > 1;
    return false;
}

static Status read_body(Context *cx, Reader *r, Cells *cells, Table *out)
{
    Index skipped = NONE; /* 1 if rows start with a name that has no heading, as R writes them */
    while (*r->at) {
        TRY(context_poll(cx));
        TRY(read_record(cx, r));
        bool is_comment = !r->first_quoted && r->cells[0][0] == '#' && r->ncells < cells->named;
        if (r->nfilled == 0 || is_comment)
            continue;
        if (skipped == NONE)
            skipped = r->first_quoted && r->nfilled == cells->width + 1;
        out->ends_in_totals = is_totals(r, cells);
        if (out->ends_in_totals)
            r->ncells = 0;
        else if (r->ncells - skipped < cells->named || r->nfilled - skipped > cells->width)
            return FAIL(cx, STATUS_INVALID,
                        "%s, line %d: the header has %d cells, and this line %d; %s", r->text->name,
                        r->first_line, cells->named, r->ncells - skipped,
                        r->ncells - skipped > cells->named
                            ? "quote any cell that holds the delimiter, such as a decimal comma"
                        : *r->at ? "complete or remove the line"
                                 : "is the file cut short?");
        for (Index i = skipped; i < cells->width + skipped; i++)
            TRY(APPEND(cx, r->arena, cells->body, cells->nbody, i < r->ncells ? r->cells[i] : ""));
        TRY(APPEND(cx, r->arena, out->line, out->nrows, r->first_line));
    }
    return STATUS_OK;
}

/* Columns with no heading are dropped if they are empty, or are the row numbers of R or pandas. */
static Status gather_columns(Context *cx, Arena *arena, const Cells *cells, Table *out)
{
    for (Index j = 0; j < cells->width; j++) {
        Column column = {cells->names[j], .text = NEW(arena, const char *, out->nrows)};
        TRY(arena_check(cx, arena));
        bool worth_keeping = *column.name;
        for (size_t i = 0, at = j; at < cells->nbody; i++, at += cells->width) {
            const char *cell = cells->body[at];
            column.text[i] = *cell ? cell : NULL;
            worth_keeping = worth_keeping || cell[j == 0 ? strspn(cell, "0123456789") : 0];
        }
        if (!*column.name) {
            char name[32];
            column.name = arena_string(arena, name, snprintf(name, sizeof name, "column%d", j + 1));
        }
        if (worth_keeping)
            TRY(APPEND(cx, arena, out->columns, out->ncolumns, column));
    }
    return arena_check(cx, arena);
}

Status csv_parse(Context *cx, Arena *arena, const Text *text, CsvOptions options, Table *out)
{
    *out = (Table){0};
    Reader reader = {arena, text, text->bytes, .store = NEW(arena, char, text->length + 2)};
    TRY(arena_check(cx, arena));
    TRY(find_header(cx, &reader, options));
    TRY(read_record(cx, &reader));
    Cells cells = {reader.cells, .width = reader.ncells, .named = reader.nfilled};
    reader.cells = NULL;
    TRY(read_body(cx, &reader, &cells, out));
    TRY(gather_columns(cx, arena, &cells, out));
    return csv_find_numbers(cx, arena, out, reader.delimiter, options);
}
