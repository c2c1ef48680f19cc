#include "io/date.h"

#include "io/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { LONGEST_WORD = 16, MOST_DIGITS = 14 };

/* In English, French, German, Spanish, Italian, Portuguese and Dutch. */
static const char *const MONTHS[] = {
    " january janvier januar jänner enero gennaio janeiro januari",
    " february février fevrier februar febrero febbraio fevereiro februari",
    " march mars märz maerz mrz marzo março maart mrt",
    " april avril abril aprile",
    " may mai mayo maggio maio mei",
    " june juin juni junio giugno junho",
    " july juillet juli julio luglio julho",
    " august août aout agosto augustus",
    " september septembre septiembre settembre setembro",
    " october octobre oktober octubre ottobre outubro",
    " november novembre noviembre novembro",
    " december décembre decembre dezember diciembre dicembre dezembro",
};

static const char IDLE_WORDS[] = " t at of de del um uhr st nd rd th er 年 月 日 mon monday tue "
                                 "tues tuesday wed wednesday thu thur "
                                 "thurs thursday fri friday sat saturday sun sunday ";
static const char NO_DATE[] = " unknown unk nat none null 0000-00-00 ";

/* Those whose short names mean one thing. */
static const struct {
    const char *name;
    int hours;
} ZONES[] = {{"z", 0},    {"utc", 0},  {"gmt", 0},  {"cet", 1},  {"cest", 2}, {"est", -5},
             {"edt", -4}, {"cdt", -5}, {"mst", -7}, {"mdt", -6}, {"pst", -8}, {"pdt", -7}};

typedef struct Number {
    long long value;
    int digits;
} Number;

/* What has been read of a text. */
typedef struct Spelling {
    const char *at;
    Number numbers[3]; /* of the date, as they come */
    int nnumbers, named_month;
    bool has_time, has_zone;
    int hour, minute, zone_minutes;
    double second;
} Spelling;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_letter(char c)
{
    return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c & 0x80);
}

static char lowered(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c | 0x20 : c);
}

/* Whether a word of the list, each of which follows a blank, begins with `word`, or if `whole` is
 * it. */
static bool lists(const char *list, const char *word, bool whole)
{
    const size_t n = strlen(word);
    for (const char *at = list; n > 0 && (at = strstr(at + 1, word));)
        if (at[-1] == ' ' && (!whole || at[n] == ' '))
            return true;
    return false;
}

int date_month_named(const char *name)
{
    char word[LONGEST_WORD] = "";
    size_t n = 0;
    for (; name[n] && name[n] != '.' && n < LONGEST_WORD - 1; n++)
        word[n] = lowered(name[n]);
    int found = 0;
    for (int m = 0; n >= 3 && m < 12; m++)
        if (lists(MONTHS[m], word, false))
            found = found == 0 ? m + 1 : -1; /* as "jui" is */
    return MAX(found, 0);
}

static Number read_number(Spelling *s)
{
    Number n = {0};
    for (; is_digit(*s->at); s->at++)
        if (++n.digits <= MOST_DIGITS)
            n.value = 10 * n.value + (*s->at - '0');
    return n;
}

/* Passes over one of the marks, if a digit follows it. */
static bool goes_on_after(Spelling *s, const char *marks)
{
    const bool does = *s->at && strchr(marks, *s->at) && is_digit(s->at[1]);
    s->at += does;
    return does;
}

/* From its first number on: 10:30:15.5, 10h30, 10.30, 1030 or 103015. */
static bool read_time(Spelling *s, Number first)
{
    if (s->has_time || first.digits == 5 || first.digits > 6)
        return false;
    s->has_time = true;
    bool has_second = first.digits == 6;
    if (has_second) {
        s->second = (double)(first.value % 100);
        first.value /= 100;
    }
    s->hour = (int)(first.digits > 2 ? first.value / 100 : first.value);
    s->minute = (int)(first.digits > 2 ? first.value % 100 : 0);
    if (first.digits <= 2 && goes_on_after(s, ":.hH")) {
        const Number minute = read_number(s);
        if (minute.digits != 2)
            return false;
        s->minute = (int)minute.value;
        has_second = goes_on_after(s, ":.");
        s->second = has_second ? (double)read_number(s).value : 0;
    }
    if (has_second && goes_on_after(s, ".,")) {
        const Number fraction = read_number(s);
        s->second += (double)fraction.value / pow(10, MIN(fraction.digits, MOST_DIGITS));
    }
    return true;
}

/* +02, +0200 or +02:00 */
static bool read_offset(Spelling *s)
{
    const int sign = *s->at++ == '-' ? -1 : 1;
    const Number first = read_number(s);
    long long hours = first.digits > 2 ? first.value / 100 : first.value;
    long long minutes = first.digits > 2 ? first.value % 100 : 0;
    if (goes_on_after(s, ":"))
        minutes = read_number(s).value;
    if (first.digits > 4 || hours > 14 || minutes > 59)
        return false;
    s->has_zone = true;
    s->zone_minutes = sign * (int)(60 * hours + minutes);
    return true;
}

/* Whether AM or PM comes next, with or without dots. */
static bool sees_half_day(const char *at)
{
    at += strspn(at, " ");
    const char *m = *at && at[1] == '.' ? at + 2 : at + 1;
    return (lowered(*at) == 'a' || lowered(*at) == 'p') && lowered(*m) == 'm' && !is_letter(m[1]);
}

static bool read_half_day(Spelling *s)
{
    const bool is_pm = lowered(*s->at) == 'p';
    s->at += s->at[1] == '.' ? 3 : 2;
    if (!s->has_time || (s->hour > 12 && !is_pm))
        return false;
    s->hour = s->hour > 12 ? s->hour : s->hour % 12 + (is_pm ? 12 : 0);
    return true;
}

static bool read_word(Spelling *s)
{
    char word[LONGEST_WORD] = "";
    for (size_t n = 0; is_letter(*s->at); n++) {
        if (n == LONGEST_WORD - 1)
            return false;
        word[n] = lowered(*s->at++);
    }
    for (size_t k = 0; k < COUNT_OF(ZONES); k++) {
        if (strcmp(word, ZONES[k].name) == 0) {
            s->zone_minutes = s->has_zone ? s->zone_minutes : 60 * ZONES[k].hours;
            return s->has_zone = true;
        }
    }
    if (lists(IDLE_WORDS, word, true))
        return true;
    return !s->named_month && (s->named_month = date_month_named(word));
}

static bool has_whole_date(const Spelling *s)
{
    return s->nnumbers + (s->named_month > 0) >= 3;
}

/* 202001, 20200102, 202001021030 or 20200102103015 */
static bool split_compact(Spelling *s, Number n)
{
    if (n.digits > 8) {
        const long long scale = n.digits == 12 ? 10000 : 1000000;
        if (!read_time(s, (Number){n.value % scale, n.digits - 8}))
            return false;
        n = (Number){n.value / scale, 8};
    }
    s->nnumbers = n.digits == 8 ? 3 : 2;
    for (int k = s->nnumbers - 1; k > 0; k--, n.value /= 100)
        s->numbers[k] = (Number){n.value % 100, 2};
    s->numbers[0] = (Number){n.value, 4};
    return true;
}

static bool place_number(Spelling *s, bool is_time_alone)
{
    const Number n = read_number(s);
    const bool is_last = !*s->at || (*s->at == '.' && strlen(s->at) == 3) || lowered(*s->at) == 'h';
    if (*s->at == ':' || sees_half_day(s->at) || has_whole_date(s) ||
        (is_time_alone && s->nnumbers == 0 && is_last))
        return read_time(s, n);
    if (s->nnumbers == 0 && !s->named_month &&
        (n.digits == 6 || n.digits == 8 || n.digits == 12 || n.digits == 14))
        return split_compact(s, n);
    s->numbers[s->nnumbers++] = n;
    return n.digits <= 2 || n.digits == 4;
}

static bool scan(Spelling *s, bool is_time_alone)
{
    static const char NARROW_BLANK[] = "\u202F", HARD_BLANK[] = "\u00A0";
    bool is_sound = true;
    while (is_sound && *s->at) {
        if (strncmp(s->at, NARROW_BLANK, 3) == 0 || strncmp(s->at, HARD_BLANK, 2) == 0)
            s->at += *s->at == *NARROW_BLANK ? 3 : 2;
        else if (is_digit(*s->at))
            is_sound = place_number(s, is_time_alone);
        else if (s->has_time && (*s->at == '+' || *s->at == '-') && is_digit(s->at[1]))
            is_sound = read_offset(s);
        else if (is_letter(*s->at))
            is_sound = sees_half_day(s->at) ? read_half_day(s) : read_word(s);
        else
            is_sound = strchr(" \t-/.,'_", *s->at++);
    }
    const bool is_midnight = s->hour == 24 && s->minute == 0 && s->second == 0;
    return is_sound && (s->hour < 24 || is_midnight) && s->minute < 60 && s->second < 61;
}

static double year_of(Number n)
{
    if (n.digits == 1)
        return NAN;
    return (double)n.value + (n.digits == 4 ? 0 : n.value < 70 ? 2000 : 1900);
}

/* Where the year, the month and the day stand among three numbers. */
static const int POSITIONS[][3] = {
    [ORDER_DMY] = {2, 1, 0}, [ORDER_MDY] = {2, 0, 1}, [ORDER_YMD] = {0, 1, 2}};

static double day_of(const Spelling *s, DateOrder order, bool *needs_order)
{
    const Number *n = s->numbers;
    if (s->nnumbers == 0 || s->nnumbers + (s->named_month > 0) > 3)
        return NAN;
    const bool begins_with_year = n[0].digits == 4, ends_with_year = n[s->nnumbers - 1].digits == 4;
    if (s->nnumbers == 1)
        return begins_with_year ? date_from_civil(year_of(n[0]), MAX(s->named_month, 1), 1) : NAN;
    if (s->nnumbers == 2) {
        const bool is_year_first = begins_with_year || (!ends_with_year && order == ORDER_YMD);
        const double year = year_of(n[!is_year_first]), other = (double)n[is_year_first].value;
        if (s->named_month)
            return date_from_civil(year, s->named_month, other);
        return begins_with_year || ends_with_year ? date_from_civil(year, other, 1) : NAN;
    }
    *needs_order = !begins_with_year;
    const int *at = POSITIONS[begins_with_year ? ORDER_YMD : order];
    return date_from_civil(year_of(n[at[0]]), (double)n[at[1]].value, (double)n[at[2]].value);
}

static bool says_none(const char *text)
{
    char word[LONGEST_WORD] = "";
    for (size_t n = 0; text[n] && text[n] != ' ' && n < LONGEST_WORD - 1; n++)
        word[n] = lowered(text[n]);
    return number_is_missing(text) || lists(NO_DATE, word, true);
}

static Moment time_of(const Spelling *s)
{
    return (Moment){(3600.0 * s->hour + 60.0 * s->minute + s->second) / SECONDS_IN_A_DAY,
                    60.0 * s->zone_minutes / SECONDS_IN_A_DAY};
}

bool date_parse(const char *text, DateOrder order, Moment *out)
{
    Spelling s = {text};
    *out = (Moment){NAN};
    if (says_none(text))
        return true;
    if (!scan(&s, false))
        return false;
    *out = time_of(&s);
    out->clock += day_of(&s, order, &out->needs_order);
    return !isnan(out->clock);
}

bool date_parse_time(const char *text, Moment *out)
{
    Spelling s = {text};
    *out = (Moment){NAN};
    if (says_none(text))
        return true;
    if (!scan(&s, true) || !s.has_time)
        return false;
    *out = time_of(&s);
    return true;
}

double date_from_civil(double year, double month, double day)
{
    if (!(year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= 31))
        return NAN;
    struct tm date = {.tm_year = (int)year - 1900, .tm_mon = (int)month - 1, .tm_mday = (int)day};
    const time_t seconds = timegm(&date);
    const bool exists =
        date.tm_year + 1900 == year && date.tm_mon + 1 == month && date.tm_mday == day;
    return exists ? (double)seconds / SECONDS_IN_A_DAY : NAN;
}

Civil date_to_civil(double clock)
{
    struct tm date = {0};
    gmtime_r(&(time_t){llround(clock * SECONDS_IN_A_DAY)}, &date);
    return (Civil){date.tm_year + 1900, date.tm_mon + 1, date.tm_mday,
                   3600 * date.tm_hour + 60 * date.tm_min + date.tm_sec};
}

void date_format(double clock, double offset, int nfields, char out[DATE_TEXT])
{
    const Civil c = date_to_civil(clock);
    snprintf(out, DATE_TEXT, "%04d-%02d-%02dT%02d:%02d:%02d", c.year % 10000, c.month % 100,
             c.day % 100, c.second / 3600 % 100, c.second / 60 % 60, c.second % 60);
    const size_t length = 1 + 3 * (size_t)nfields;
    out[length] = '\0';
    if (!isnan(offset)) {
        const int minutes = (int)lround(fabs(offset) * 24 * 60);
        snprintf(out + length, DATE_TEXT - length, "%c%02d:%02d", offset < 0 ? '-' : '+',
                 minutes / 60 % 100, minutes % 60);
    }
}
