#include "estimate/bootstrap.h"

typedef struct Run {
    const Bootstrap *bootstrap;
    double length;
    double *rows;
    size_t width;
} Run;

static Status refit_trend(Context *cx, Arena *arena, const Bootstrap *b, Places points,
                          double *coefficients, Intensity *rho)
{
    const Design *design = &b->trend->design;
    const size_t n = design->n, p = design->nterms;
    double *totals = NEW_ZEROED(arena, double, p);
    LogLinear fit = {coefficients, NEW(arena, double, p *p), NEW(arena, double, n)};
    TRY(arena_check(cx, arena));
    for (Index i = 0; i < points.n; i++)
        for (size_t k = 0, site = grid_site(b->grid, points.at[i]); k < p; k++)
            totals[k] += design->terms[k * n + site];
    *rho = (Intensity){.grid = b->grid, .values = fit.intensity};
    if (points.n == 0)
        return STATUS_NO_CONVERGENCE;
    TRY(loglinear_fit(cx, b->trend, totals, &fit));
    for (size_t i = 0; i < n; i++) /* from a rate for each unit of exposure to one of length */
        fit.intensity[i] *= design->exposure[i] / b->grid->cell[i];
    return STATUS_OK;
}

static Status refit(Context *cx, const Bootstrap *b, Places points, double *row)
{
    SCOPED_ARENA(scratch);
    Intensity fitted;
    if (b->trend)
        TRY(refit_trend(cx, &scratch, b, points, row + REFIT_TREND, &fitted));
    row[REFIT_OUTCOME] = REFIT_DONE;
    if (!b->estimator)
        return STATUS_OK;

    Events events = {points, NULL};
    if (b->trend || b->rho)
        TRY(intensity_at_events(cx, &scratch, b->trend ? &fitted : b->rho, points, &events.rho));
    Fit fit;
    PairNotes notes;
    TRY(estimator_fit(cx, b->estimator, &events, &fit, &notes));
    row[REFIT_H] = fit.model.h;
    for (int k = 0; k < MAX_PARAMETERS; k++) {
        row[REFIT_PARAMETERS + k] = *model_parameter(&fit.model, k);
        if (fit.bound[k])
            row[REFIT_OUTCOME] = REFIT_AT_BOUND;
    }
    return fit.settled ? STATUS_OK : STATUS_NO_CONVERGENCE;
}

static Status fill_row(Context *cx, void *data, Index i, const Sample *sample)
{
    const Run *run = data;
    double *row = run->rows + i * run->width;
    vector_fill(row, run->width, NAN);
    row[REFIT_RHO] = sample->points.n / run->length;
    Status status = refit(cx, run->bootstrap, sample->points, row);
    if (status != STATUS_NO_CONVERGENCE)
        return status;
    row[REFIT_OUTCOME] = REFIT_FAILED;
    return STATUS_OK;
}

Status bootstrap_run(Context *cx, const Bootstrap *bootstrap, const Simulator *simulator,
                     uint64_t seed, Index nsim, double *rows)
{
    Run run = {bootstrap, simulator->network->length, rows,
               REFIT_TREND + (bootstrap->trend ? bootstrap->trend->design.nterms : 0)};
    return simulator_replicate(cx, &(Replication){simulator, seed, nsim, fill_row, &run});
}
