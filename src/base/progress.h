/* What a person sees of long jobs: a bar, and early word of one that will take over a minute. */
#pragma once

#include "base/context.h"

#include <stdio.h>

enum { MOST_JOBS = 8, LABEL_SIZE = 32 };

typedef struct TimedJob {
    char label[LABEL_SIZE]; /* empty if the slot is free */
    double start, first_fraction, last_fraction;
    bool is_forecast;
} TimedJob;

typedef struct Progress {
    FILE *out;
    bool draws_bars;

    TimedJob jobs[MOST_JOBS]; /* one may run inside another */
    double next_redraw;
    bool is_bar_shown;
} Progress;

/* As Context's `progress`, at a time in seconds. A fraction of 0 starts a job afresh. */
void progress_report(Progress *progress, const char *label, double fraction, double now);

/* Ends all jobs. */
void progress_abandon(Progress *progress);
