#include "io/forms.h"

#include "io/number.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { DEEPEST = 2000 }; /* so that readers may recurse */

typedef struct Parser {
    const Text *text;
    Arena *arena;
    Form *forms;
    Index n, line;
    Index open[DEEPEST], depth; /* the lists that are not yet closed */
} Parser;

static Status open_list(Context *cx, Parser *p, FormKind kind)
{
    if (p->depth == DEEPEST)
        return FAIL(cx, STATUS_LIMIT, "%s, line %d: brackets are nested more than %d deep",
                    p->text->name, p->line, DEEPEST);
    p->open[p->depth++] = p->n;
    return APPEND(cx, p->arena, p->forms, p->n, (Form){kind, 1, p->line});
}

static Status close_list(Context *cx, Parser *p, char bracket)
{
    const Index list = p->open[--p->depth];
    if (p->depth == 0 || p->forms[list].kind != (bracket == ')' ? FORM_LIST : FORM_ANGLED))
        return FAIL(cx, STATUS_INVALID, "%s, line %d: a \"%c\" closes nothing", p->text->name,
                    p->line, bracket);
    p->forms[list].size = p->n - list;
    return STATUS_OK;
}

static Status add_string(Context *cx, Parser *p, const char **at)
{
    const char *begin = *at + 1, *end = strchr(begin, '"');
    if (!end)
        return FAIL(cx, STATUS_INVALID, "%s, line %d: a quotation mark is not closed",
                    p->text->name, p->line);
    TRY(APPEND(cx, p->arena, p->forms, p->n,
               (Form){FORM_STRING, 1, p->line, (Index)(end - begin), begin}));
    for (; begin < end; begin++)
        p->line += *begin == '\n';
    *at = end;
    return STATUS_OK;
}

static Status add_atom(Context *cx, Parser *p, const char **at)
{
    Form form = {FORM_WORD, 1, p->line, (Index)strcspn(*at, " \t\n,;()<>|\""), *at};
    char word[64];
    if ((size_t)form.length < sizeof word) {
        snprintf(word, sizeof word, "%.*s", form.length, form.text);
        form.kind = number_parse(word, '.', &form.number) ? FORM_NUMBER : FORM_WORD;
    }
    *at += form.length - 1;
    return APPEND(cx, p->arena, p->forms, p->n, form);
}

/* Leaves `at` on the last character that it took. */
static Status take(Context *cx, Parser *p, const char **at)
{
    switch (**at) {
    case '\n':
        p->line++;
        return STATUS_OK;
    case ' ':
    case '\t':
    case ',':
        return STATUS_OK;
    case ';':
        *at = strchrnul(*at, '\n') - 1;
        return STATUS_OK;
    case '(':
        return open_list(cx, p, FORM_LIST);
    case '<':
        return open_list(cx, p, FORM_ANGLED);
    case ')':
    case '>':
        return close_list(cx, p, **at);
    case '|':
        return APPEND(cx, p->arena, p->forms, p->n, (Form){FORM_BAR, 1, p->line});
    case '"':
        return add_string(cx, p, at);
    default:
        return add_atom(cx, p, at);
    }
}

Status forms_parse(Context *cx, Arena *arena, const Text *text, const Form **out)
{
    Parser p = {text, arena, .line = 1};
    TRY(open_list(cx, &p, FORM_LIST));
    for (const char *at = text->bytes; *at; at++)
        TRY(take(cx, &p, &at));
    if (p.depth > 1)
        return FAIL(cx, STATUS_INVALID,
                    "%s, line %d: a bracket is not closed; is the file cut short?", text->name,
                    p.forms[p.open[p.depth - 1]].line);
    p.forms[0].size = p.n;
    *out = p.forms;
    return context_poll(cx);
}

bool form_is(const Form *form, const char *word)
{
    return form && (form->kind == FORM_WORD || form->kind == FORM_STRING) &&
           (size_t)form->length == strlen(word) && strncasecmp(form->text, word, form->length) == 0;
}
