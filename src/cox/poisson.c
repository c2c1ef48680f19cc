#include "cox/poisson.h"

#include "base/bounds.h"

Status intensity_at_events(Context *cx, Arena *arena, const Intensity *rho, Places events,
                           const double **out)
{
    double *values = NEW(arena, double, events.n);
    TRY(arena_check(cx, arena));
    for (Index i = 0; i < events.n; i++) {
        values[i] = intensity_at(rho, events.at[i]);
        if (!(values[i] > 0))
            return FAIL(cx, STATUS_INVALID,
                        "the intensity is %g at an event, where it must be positive", values[i]);
    }
    *out = values;
    return STATUS_OK;
}

static Stretch stretch_of(const Grid *grid, Index segment, Index k)
{
    return grid ? grid_stretch(grid, segment, k) : (Stretch){0, 0, 1};
}

Status pieces_build(Context *cx, Arena *arena, const Network *net, const Intensity *rho,
                    const Grid *cells, Pieces *out)
{
    size_t most = 0;
    for (Index s = 0; s < net->nsegments; s++)
        most += (cells ? grid_stretches(cells, s) : 1) +
                (rho->grid && rho->grid != cells ? grid_stretches(rho->grid, s) - 1 : 0);
    *out = (Pieces){NEW(arena, Piece, most), 0};
    TRY(arena_check(cx, arena));

    for (Index s = 0; s < net->nsegments; s++) {
        Index i = 0, j = 0;
        for (double begin = 0; begin < 1;) {
            Stretch cell = stretch_of(cells, s, i), level = stretch_of(rho->grid, s, j);
            double end = MIN(cell.end, level.end), width = end - begin;
            double value = rho->grid ? rho->values[level.site] : rho->constant;
            out->at[out->n++] =
                (Piece){s, cell.site, begin, width, value * width * net->segments[s].length};
            i += cell.end == end;
            j += level.end == end;
            begin = end;
        }
    }
    return STATUS_OK;
}

/* Lays the pieces end to end, each as long as its mass, and walks along in exponential steps. */
Status poisson_draw(Context *cx, Arena *arena, Pieces pieces, const double *factor, Rng *rng,
                    Places *out)
{
    double total = 0;
    for (size_t k = 0; k < pieces.n; k++)
        total += pieces.at[k].mass * factor[pieces.at[k].site];
    if (!(total <= MAX_POINTS))
        return FAIL(cx, STATUS_LIMIT,
                    "a simulation would have about %.3g points, and the limit is %d; lower rho "
                    "(it is in points per unit of length) or sigma2",
                    total, MAX_POINTS);

    Place *points = arena_reserve(arena, NULL, (size_t)(0.55 * total) + 32, sizeof *points);
    Index n = 0;
    TRY(arena_check(cx, arena));
    double ahead = -log(rng_uniform(rng));
    for (size_t k = 0; k < pieces.n; k++) {
        const Piece *piece = &pieces.at[k];
        double mass = piece->mass * factor[piece->site];
        while (ahead < mass) {
            double tp = piece->begin + piece->width * (ahead / mass);
            TRY(APPEND(cx, arena, points, n, (Place){piece->segment, MIN(tp, 1)}));
            ahead -= log(rng_uniform(rng));
        }
        ahead -= mass;
    }
    *out = (Places){points, n};
    return STATUS_OK;
}
