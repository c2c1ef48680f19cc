#include "estimate/loglinear.h"

#include "base/dense.h"
#include "network/sweep.h"

#include <cblas.h>
#include <string.h>

enum { MOST_STEPS = 100, LEAST_CENTRES = 512, CENTRES_PER_TERM = 64, TABLE = 1024 };

/* Leaves the intensity at the sites, and returns the log likelihood. */
static double likelihood(const Basis *basis, const double *totals, const double *beta,
                         double *intensity)
{
    const Design *design = &basis->design;
    basis_combine(basis, beta, intensity);
    vector_exp(intensity, design->n);
    return vector_dot(totals, beta, design->nterms) -
           vector_dot(intensity, design->exposure, design->n);
}

/* Leaves the inverse of the information, and Newton's step; returns the gain that it promises. */
static double newton_step(const Basis *basis, const double *totals, const LogLinear *fit,
                          double *work, double *step)
{
    const size_t n = basis->design.n, p = basis->design.nterms;
    double score[MAX_TERMS], *inverse = fit->covariance;
    for (size_t j = 0; j < p; j++) {
        for (size_t i = 0; i < n; i++)
            work[i] = basis->vectors[j * n + i] * fit->intensity[i] * basis->design.exposure[i];
        for (size_t k = 0; k <= j; k++)
            inverse[j * p + k] = vector_dot(work, basis->vectors + k * n, n);
        score[j] = totals[j] - inverse[j * p] / basis->vectors[0];
    }
    if (!dense_invert_small(inverse, (int)p))
        return NAN;
    for (size_t j = 0; j < p; j++)
        step[j] = vector_dot(inverse + j * p, score, p);
    return vector_dot(step, score, p) / 2;
}

Status loglinear_fit(Context *cx, const Basis *basis, const double *totals, LogLinear *out)
{
    SCOPED_ARENA(scratch);
    const int p = basis->design.nterms;
    double *work = NEW(&scratch, double, basis->design.n), *beta = out->coefficients;
    TRY(arena_check(cx, &scratch));
    double own_totals[MAX_TERMS], step[MAX_TERMS];
    memcpy(own_totals, totals, p * sizeof *totals);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, p, basis->factor, p,
                own_totals, 1);
    vector_fill(beta, p, 0);
    beta[0] = log(totals[0] / vector_sum(basis->design.exposure, basis->design.n));
    out->loglik = likelihood(basis, own_totals, beta, out->intensity);

    for (int steps = 0;; steps++) {
        TRY(context_poll(cx));
        double gain = newton_step(basis, own_totals, out, work, step), before = out->loglik;
        if (isnan(gain) || steps == MOST_STEPS)
            return FAIL(
                cx, STATUS_NO_CONVERGENCE,
                "the likelihood has no maximum: the events are too few for these terms, or all lie "
                "at an extreme of one; use fewer terms");
        double size = 1;
        for (int halvings = 0; halvings < 40; halvings++) {
            vector_add_scaled(beta, halvings == 0 ? size : -size, step, p);
            out->loglik = likelihood(basis, own_totals, beta, out->intensity);
            if (out->loglik >= before - 1e-12 * fabs(before))
                break;
            size /= 2;
        }
        if (gain < 1e-9)
            break;
    }
    basis_to_terms(basis, p, beta);
    basis_covariance_to_terms(basis, out->covariance);
    return STATUS_OK;
}

typedef struct Excess {
    Design design;
    const double *mass;  /* of each cell */
    const double *share; /* the mass that each centre stands for */
    const Index *site;   /* of each centre */
    double radius;
    double table[TABLE + 1]; /* g - 1, at even steps of the root of the distance */
} Excess;

static Status add_excess(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Excess *e = data;
    const size_t n = e->design.n, p = e->design.nterms;
    double *weight = near->weight;
    for (Index i = 0; i < near->n; i++) {
        double position = MIN(sqrt(near->distance[i] / e->radius), 1) * (TABLE - 1);
        const double *at = e->table + (Index)position;
        weight[i] =
            e->mass[near->target[i]] * (at[0] + (position - floor(position)) * (at[1] - at[0]));
    }
    for (size_t k = 0; k < p; k++) {
        double inner = 0;
        for (Index i = 0; i < near->n; i++)
            inner += weight[i] * e->design.terms[k * n + near->target[i]];
        for (size_t j = 0; j < p; j++)
            sums[j * p + k] +=
                inner * e->share[near->centre] * e->design.terms[j * n + e->site[near->centre]];
    }
    return STATUS_OK;
}

/* z' C z, for the terms z at a site. Over the intensity's mass it adds up to the number of terms.
 */
static double leverage(Design design, const double *covariance, size_t site)
{
    double sum = 0;
    for (size_t j = 0, p = design.nterms; j < p; j++)
        for (size_t k = 0; k < p; k++)
            sum += design.terms[j * design.n + site] * covariance[j * p + k] *
                   design.terms[k * design.n + site];
    return sum;
}

/* The outer integral is a weighted sum over centres at even steps of mass times leverage, so that a
 * rare level has as many as any other. They fall anywhere in their cells, so that a peak of g
 * narrower than a cell counts right on average. */
Status loglinear_excess(Context *cx, const Grid *grid, Design design, const LogLinear *fit,
                        const Metric *metric, const Model *model, double radius, double *excess)
{
    SCOPED_ARENA(scratch);
    const size_t p = design.nterms;
    const Index ncentres = MAX(LEAST_CENTRES, CENTRES_PER_TERM * (Index)p);
    double *mass = NEW(&scratch, double, grid->sites.n);
    double *say = NEW(&scratch, double, grid->sites.n), *share = NEW(&scratch, double, ncentres);
    Place *centres = NEW(&scratch, Place, ncentres);
    Index *site = NEW(&scratch, Index, ncentres);
    TRY(arena_check(cx, &scratch));
    for (Index i = 0; i < grid->sites.n; i++) {
        mass[i] = fit->intensity[i] * grid->cell[i];
        say[i] = mass[i] * leverage(design, fit->covariance, i);
    }
    double step = vector_sum(say, grid->sites.n) / ncentres, ahead = step / 2;
    for (Index k = 0, i = 0; k < ncentres; k++) {
        while (ahead >= say[i] && i < grid->sites.n - 1)
            ahead -= say[i++];
        centres[k] = grid->sites.at[site[k] = i];
        centres[k].tp += (MIN(ahead / say[i], 1) - 0.5) / grid_stretches(grid, centres[k].segment);
        share[k] = step * mass[i] / say[i];
        ahead += step;
    }

    Excess e = {design, mass, share, site, radius};
    for (int k = 0; k <= TABLE; k++)
        e.table[k] = radius * pow(k / (TABLE - 1.0), 2);
    model_pcf(model, e.table, TABLE + 1);
    for (int k = 0; k <= TABLE; k++)
        e.table[k] -= 1;
    Sweep sweep = {.label = "standard errors",
                   .metric = metric,
                   .centres = {centres, ncentres},
                   .targets = grid->sites,
                   .radius = radius,
                   .weighting = WEIGHTS_NONE,
                   .visit = add_excess,
                   .data = &e,
                   .nsums = p * p};
    return sweep_run(cx, &sweep, excess);
}
