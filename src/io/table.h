/* Named columns of numbers or text: what every reader gives and every writer takes. */
#pragma once

#include "base/arena.h"

typedef struct Column {
    const char *name;
    /* At least one of these. Codes such as 007 have both, and are kept as text. */
    double *numbers;       /* NaN where missing */
    const char **text;     /* NULL where missing */
    bool is_boolean;       /* the numbers are 1 for true and 0 for false */
    const char *problem;   /* why there are no numbers, with the line; may be NULL */
    const char **spelling; /* of numbers that are not kept as text, if that was asked for */
} Column;

typedef struct Table {
    Column *columns;
    Index ncolumns, nrows;
    Index *line;         /* where each row starts in its file; may be NULL */
    bool ends_in_totals; /* the last row added up the others, and has been emptied */
} Table;

enum { KEY_SIZE = 64 };

/* A name without its case, spaces, punctuation or bracketed unit: "Node ID (m)" gives "nodeid". */
void column_key(const char *name, char key[KEY_SIZE]);
