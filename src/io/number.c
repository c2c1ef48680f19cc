#include "io/number.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST = 80 };

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* A host program may have chosen a locale with a decimal comma. */
static locale_t plain_locale(void)
{
    return newlocale(LC_ALL_MASK, "C", (locale_t)0); /* static in glibc, so never freed */
}

static size_t separator_length(const char *s, char decimal)
{
    static const char *const SEPARATORS[] = {".", ",", " ", "'", "\u00A0", "\u202F", "\u2019"};
    for (size_t i = 0; *s && *s != decimal && i < COUNT_OF(SEPARATORS); i++)
        if (strncmp(s, SEPARATORS[i], strlen(SEPARATORS[i])) == 0)
            return strlen(SEPARATORS[i]);
    return 0;
}

static size_t copy_digits(const char **from, char **to)
{
    size_t n = 0;
    for (; is_digit(**from); n++)
        *(*to)++ = *(*from)++;
    return n;
}

bool number_parse(const char *text, char decimal, double *out)
{
    char plain[LONGEST + 1], *to = plain;
    const char *s = text;
    if (strnlen(s, LONGEST) == LONGEST)
        return false;
    if (strncmp(s, "\u2212", 3) == 0) { /* the typographer's minus */
        *to++ = '-';
        s += 3;
    } else if (*s == '-' || *s == '+') {
        *to++ = *s++;
    }
    bool may_group = *s != '0';
    size_t digits = copy_digits(&s, &to);
    for (size_t skip; (skip = separator_length(s, decimal)) > 0;) {
        s += skip;
        if (!may_group || digits == 0 || digits > 3 || copy_digits(&s, &to) != 3)
            return false;
    }
    if (*s == decimal) {
        *to++ = '.';
        s++;
        digits += copy_digits(&s, &to);
    }
    if (digits > 0 && (*s == 'e' || *s == 'E')) {
        *to++ = *s++;
        if (*s == '-' || *s == '+')
            *to++ = *s++;
        digits = copy_digits(&s, &to);
    }
    if (digits == 0 || *s != '\0')
        return false;
    *to = '\0';
    *out = strtod_l(plain, NULL, plain_locale());
    return isfinite(*out);
}

bool number_is_missing(const char *text)
{
    static const char *const WORDS[] = {"", "NA", "N/A", "#N/A", "NaN", "NULL", "None", "\\N", "-"};
    for (size_t i = 0; !is_digit(*text) && i < COUNT_OF(WORDS); i++)
        if (strcasecmp(text, WORDS[i]) == 0)
            return true;
    return false;
}

void number_format(double x, char out[NUMBER_TEXT])
{
    locale_t before = uselocale(plain_locale());
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(out, NUMBER_TEXT, "%.*g", digits, x);
        if (strtod(out, NULL) == x)
            break;
    }
    uselocale(before);
}
