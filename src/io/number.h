/* Numbers as text, the same in every locale. */
#pragma once

#include "base/context.h"

/* Reads a whole cell as a finite number with the given decimal mark, '.' or ','. The other mark,
 * a space or an apostrophe may stand between groups of three digits. */
bool number_parse(const char *text, char decimal, double *out);

/* Whether a cell is empty, or one of the usual words for a missing value. */
bool number_is_missing(const char *text);

enum { NUMBER_TEXT = 32 };

/* The shortest text of 15, 16 or 17 digits that reads back as the same finite number. */
void number_format(double x, char out[NUMBER_TEXT]);
