#include "envelope/curves.h"

Status curves_of_sample(Context *cx, const CurveSpec *spec, const Sample *sample, double *row,
                        PairNotes *notes)
{
    SCOPED_ARENA(scratch);
    Events events = {sample->points}, others = {sample->others};
    if (spec->rho) {
        TRY(intensity_at_events(cx, &scratch, spec->rho, events.places, &events.rho));
        TRY(intensity_at_events(cx, &scratch, spec->rho, others.places, &others.rho));
    }
    const Events *to = spec->cross ? &others : spec->fixed;
    return summary_compute(cx, spec->plan, &events, to, row, notes);
}

typedef struct Table {
    const CurveSpec *spec;
    double *rows;
} Table;

static Status fill_row(Context *cx, void *data, Index i, const Sample *sample)
{
    const Table *table = data;
    size_t length = table->spec->plan->nwanted * table->spec->plan->nr;
    PairNotes notes;
    return curves_of_sample(cx, table->spec, sample, table->rows + i * length, &notes);
}

Status curves_simulate(Context *cx, const CurveSpec *spec, const Simulator *simulator,
                       uint64_t seed, Index nsim, double *rows)
{
    Table table = {spec, rows};
    return simulator_replicate(cx, &(Replication){simulator, seed, nsim, fill_row, &table});
}
