#include "envelope/curves.h"

static Status with_intensity(Context *cx, Arena *arena, const Intensity *rho, Places places,
                             Events *out)
{
    *out = (Events){places, NULL};
    if (!rho)
        return STATUS_OK;
    double *values = NEW(arena, double, places.n);
    TRY(arena_check(cx, arena));
    for (Index i = 0; i < places.n; i++) {
        values[i] = intensity_at(rho, places.at[i]);
        if (!(values[i] > 0))
            return FAIL(cx, STATUS_INVALID,
                        "the intensity is %g at an event, where it must be positive", values[i]);
    }
    out->rho = values;
    return STATUS_OK;
}

Status curves_of_sample(Context *cx, const CurveSpec *spec, const Sample *sample, double *row,
                        PairNotes *notes)
{
    SCOPED_ARENA(scratch);
    Events events, others;
    TRY(with_intensity(cx, &scratch, spec->rho, sample->points, &events));
    TRY(with_intensity(cx, &scratch, spec->rho, sample->others, &others));
    return summary_compute(cx, spec->plan, &events, spec->cross ? &others : NULL, row, notes);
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
