#include "base/progress.h"

#include <string.h>

/* In seconds. A bar appears only once its job has proved slow, and a forecast needs longer. */
static const double BEFORE_A_BAR = 0.4, BETWEEN_BARS = 0.1, BEFORE_A_FORECAST = 2, SLOW = 60;

static const struct {
    const char *label, *quicker;
} ADVICE[] = {
    {"simulating", "a smaller nsim, a smaller rmax, or metric = \"geodesic\""},
    {"surveying", "a smaller rmax, or metric = \"geodesic\""},
    {"pairs", "a smaller rmax, or metric = \"geodesic\""},
    {"permuting", "a smaller nsim, or a smaller r"},
    {"triples", "a smaller rmax"},
    {"nearest neighbours", "metric = \"geodesic\""},
    {"F", "a smaller rmax, or fewer sites in grid"},
    {"G", "a smaller rmax"},
    {"fitting", "a coarser grid or partition, or covariance = \"whittle_matern\""},
    {"refining", "a coarser grid, or covariance = \"whittle_matern\""},
    {"refitting", "a smaller nsim, or a fit on a coarser grid"},
    {"testing refits", "a smaller nsim, since the time goes with its square"},
    {"sampling", "fewer draws, or estimate.laplace"},
    {"leaving one out", "a smaller bandwidth"},
    {"study", "more jobs, or shards on several machines"},
};

static const char *quicker_than(const char *label)
{
    for (size_t k = 0; k < COUNT_OF(ADVICE); k++)
        if (strcmp(ADVICE[k].label, label) == 0)
            return ADVICE[k].quicker;
    return "a part of the network, from clip";
}

/* The job's slot; or else a free one, or that of the job that began last. */
static TimedJob *slot_of(Progress *p, const char *label)
{
    TimedJob *spare = &p->jobs[0];
    for (TimedJob *job = p->jobs; job < p->jobs + MOST_JOBS; job++) {
        if (strncmp(job->label, label, LABEL_SIZE - 1) == 0)
            return job;
        if (*spare->label && (!*job->label || job->start > spare->start))
            spare = job;
    }
    *spare->label = '\0';
    return spare;
}

static void clear_bar(Progress *p)
{
    if (p->is_bar_shown)
        fputs("\r\033[K", p->out);
    p->is_bar_shown = false;
}

static void draw_bar(Progress *p, const TimedJob *job, double now)
{
    static const char FULL[] = "##############################";
    const int width = sizeof FULL - 1;
    if (!p->draws_bars || now < job->start + BEFORE_A_BAR || now < p->next_redraw)
        return;
    fprintf(p->out, "\r%s [%-*.*s] %3.0f%%\033[K", job->label, width,
            (int)(job->last_fraction * width), FULL, 100 * job->last_fraction);
    p->is_bar_shown = true;
    p->next_redraw = now + BETWEEN_BARS;
}

/* Of jobs that run inside one another, only the first to prove slow is told of. */
static bool is_told(const Progress *p)
{
    bool told = false;
    for (const TimedJob *job = p->jobs; job < p->jobs + MOST_JOBS; job++)
        told |= *job->label && job->is_forecast;
    return told;
}

static void forecast(Progress *p, TimedJob *job, double now)
{
    const double spent = now - job->start, done = job->last_fraction - job->first_fraction;
    if (spent < BEFORE_A_FORECAST || done <= 0 || is_told(p))
        return;
    const double left = spent * (1 - job->last_fraction) / done, minutes = left / 60;
    if (left < SLOW)
        return;
    clear_bar(p);
    fprintf(p->out,
            "lincox: note: this will take about %.0f %s (%s); Ctrl-C stops it. Quicker: %s\n",
            minutes < 120 ? minutes : minutes / 60,
            minutes < 1.5   ? "minute"
            : minutes < 120 ? "minutes"
                            : "hours",
            job->label, quicker_than(job->label));
    job->is_forecast = true;
}

void progress_report(Progress *p, const char *label, double fraction, double now)
{
    TimedJob *job = slot_of(p, label);
    if (fraction >= 1) {
        if (*job->label && now >= job->start + BEFORE_A_BAR)
            clear_bar(p);
        *job->label = '\0';
        return;
    }
    if (!*job->label || fraction == 0 || fraction < job->last_fraction) {
        *job = (TimedJob){.start = now, .first_fraction = fraction};
        snprintf(job->label, sizeof job->label, "%s", label);
    }
    job->last_fraction = fraction;
    forecast(p, job, now);
    draw_bar(p, job, now);
}

void progress_abandon(Progress *p)
{
    clear_bar(p);
    memset(p->jobs, 0, sizeof p->jobs);
}
