/* Text as nested lists in brackets, the syntax of Neurolucida's files. A comment runs from a
 * semicolon to the end of its line, and commas count as blanks. */
#pragma once

#include "io/text.h"

typedef enum FormKind {
    FORM_LIST,   /* ( ... ) */
    FORM_ANGLED, /* < ... > */
    FORM_BAR,    /* | */
    FORM_NUMBER,
    FORM_WORD,
    FORM_STRING, /* "..." */
} FormKind;

/* Forms stand in one array in the order of the text, so a list's members follow it. */
typedef struct Form {
    FormKind kind;
    Index size; /* itself and all that it holds */
    Index line;
    Index length; /* of the text of a word or a string */
    const char *text;
    double number;
} Form;

/* Gives the list of all that the text holds. */
Status forms_parse(Context *cx, Arena *arena, const Text *text, const Form **out);

/* The member of a list after `member`, or its first after NULL; NULL at the end. */
static inline const Form *form_next(const Form *list, const Form *member)
{
    const Form *next = member ? member + member->size : list + 1;
    return next < list + list->size ? next : NULL;
}

/* Whether it is that word or string, in any case. The form may be NULL. */
bool form_is(const Form *form, const char *word);
