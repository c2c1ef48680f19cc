/* Dates as people write them, as days since 1970-01-01. Nothing depends on the machine's zone or
 * locale. */
#pragma once

#include "base/context.h"

enum { SECONDS_IN_A_DAY = 86400, DATE_TEXT = 40 };

typedef enum DateOrder { ORDER_DMY, ORDER_MDY, ORDER_YMD } DateOrder;

typedef struct Moment {
    double
        clock; /* the date and the time as they were written; NaN if the text says there is none */
    double offset;    /* of that clock from UTC, in days; 0 if no zone is given */
    bool needs_order; /* with another order it might be another date */
} Moment;

/* False unless the text is a date, perhaps with a time. The order counts only where the text leaves
 * it open. A year or a month alone stands for its first day. Years of two digits are from 1970 to
 * 2069. */
bool date_parse(const char *text, DateOrder order, Moment *out);

/* A time of day, whose `clock` is then a fraction of one. Any date before it is passed over. */
bool date_parse_time(const char *text, Moment *out);

/* 1 to 12 for the name of a month, or its beginning, in one of seven languages; otherwise 0. */
int date_month_named(const char *name);

/* NaN if there is no such day. */
double date_from_civil(double year, double month, double day);

typedef struct Civil {
    int year, month, day, second;
} Civil;

/* To the nearest second, for a clock between the years 1 and 9999. */
Civil date_to_civil(double clock);

/* In ISO 8601, with as many of the six fields as asked for. A zone is written if the offset is not
 * NaN. */
void date_format(double clock, double offset, int nfields, char out[DATE_TEXT]);
