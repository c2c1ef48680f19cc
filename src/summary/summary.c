#include "summary/summary.h"

#include <string.h>

static bool wants(const SummaryPlan *plan, Summary summary)
{
    for (int i = 0; i < plan->nwanted; i++)
        if (plan->wanted[i] == summary)
            return true;
    return false;
}

static bool wants_spacing(const SummaryPlan *plan)
{
    return wants(plan, SUMMARY_F) || wants(plan, SUMMARY_G) || wants(plan, SUMMARY_J);
}

Status summary_prepare(Context *cx, Arena *arena, Network *net, SummaryPlan *plan)
{
    plan->pairs = (PairSpec){.metric = &plan->metric,
                             .weighting = plan->weighting,
                             .r = plan->r,
                             .nr = plan->nr,
                             .counts_coincident = plan->counts_coincident};
    if (wants(plan, SUMMARY_PCF))
        TRY(kernel_lattice(cx, plan->kernel, plan->r[plan->nr - 1], &plan->pairs.lattice));
    TRY(metric_expect_many(cx, arena, net, plan->nballs, pairs_radius(&plan->pairs),
                           &plan->metric));
    if (plan->global.centres.places.n > 0) {
        TRY(global_tabulate(cx, &plan->metric, &plan->global, pairs_radius(&plan->pairs),
                            &plan->mean_product));
        plan->pairs.global = &plan->mean_product;
    }
    if (!wants_spacing(plan))
        return STATUS_OK;
    SpacingSpec spec = {&plan->metric, plan->r,       plan->nr,
                        plan->sites,   plan->rho_min, plan->weighted};
    return spacing_prepare(cx, arena, spec, &plan->spacing);
}

Status summary_compute(Context *cx, const SummaryPlan *plan, const Events *events, const Events *to,
                       double *out, PairNotes *notes)
{
    SCOPED_ARENA(scratch);
    const size_t nr = plan->nr;
    double *curves = NEW(&scratch, double, NSUMMARIES *nr);
    double *mass = NEW(&scratch, double, plan->pairs.lattice.n);
    TRY(arena_check(cx, &scratch));
    double *f = curves + SUMMARY_F * nr, *g = curves + SUMMARY_G * nr, *j = curves + SUMMARY_J * nr;

    *notes = (PairNotes){0};
    if (wants(plan, SUMMARY_K) || wants(plan, SUMMARY_PCF))
        TRY(pairs_tally(cx, &plan->pairs, events, to, curves + SUMMARY_K * nr, mass, notes));
    if (wants(plan, SUMMARY_PCF))
        kernel_smooth(plan->kernel, plan->pairs.lattice, mass, plan->r, nr,
                      curves + SUMMARY_PCF * nr);
    if (wants_spacing(plan)) {
        TRY(spacing_compute(cx, &plan->spacing, events, f, g));
        for (size_t k = 0; k < nr; k++)
            j[k] = f[k] != 1 ? (1 - g[k]) / (1 - f[k]) : NAN;
    }
    for (int i = 0; i < plan->nwanted; i++)
        memcpy(out + i * nr, curves + plan->wanted[i] * nr, nr * sizeof *out);
    return STATUS_OK;
}
