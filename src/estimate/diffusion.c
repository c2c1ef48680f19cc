#include "estimate/diffusion.h"

#include "base/parallel.h"

#include <string.h>

enum { VALUES_IN_A_BATCH = 1 << 16 }; /* on average; fewer are not worth a thread */

#define PASS static inline __attribute__((always_inline)) void

static inline Index inner_sites(const Grid *grid, Index segment)
{
    return grid->first[segment + 1] - grid->first[segment];
}

Status diffusion_open(Context *cx, Arena *arena, const Grid *grid, double time, Diffusion *out)
{
    SCOPED_ARENA(scratch);
    const Network *net = grid->network;
    double *conductance = NEW(&scratch, double, net->nsegments);
    double *leak = NEW(&scratch, double, net->nvertices);
    *out = (Diffusion){grid, NEW(arena, Conduit, net->nsegments)};
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    memcpy(leak, grid->cell, net->nvertices * sizeof *leak);
    for (Index s = 0; s < net->nsegments; s++) {
        const Link segment = net->segments[s];
        const double steps = inner_sites(grid, s) + 1, cell = segment.length / steps;
        conductance[s] = time / cell;
        if (steps == 1)
            continue;
        const double half = cell * cell / time / 2; /* decay + 1 / decay = 2 + 2 half */
        const double decay = 1 / (1 + half + sqrt(half * (2 + half))), across = pow(decay, steps);
        const double peak = 1 / (conductance[s] * (1 / decay - decay));
        const double held = cell * (decay - across) / ((1 - decay) * (1 + across));
        out->conduits[s] = (Conduit){decay, across, peak};
        conductance[s] = across / (peak * (1 - across * across));
        leak[segment.from] += held;
        leak[segment.to] += held;
    }
    TRY(circuit_analyse(cx, arena, net->nvertices, net->segments, net->nsegments, &out->circuit));
    return circuit_factor(cx, &out->circuit, conductance, leak);
}

Status masses_open(Context *cx, Arena *arena, const Grid *grid, size_t lanes, Masses *out)
{
    *out = (Masses){lanes, NEW(arena, double, lanes * grid->sites.n),
                    NEW(arena, double, 2 * lanes * grid->network->nsegments),
                    NEW(arena, double, lanes * grid->network->nvertices)};
    return arena_check(cx, arena);
}

/* The passes are written once for any number of lanes, and inlined where that is a constant. */

PASS decay_to_ends(const Diffusion *d, Masses *m, Index s, size_t lanes)
{
    const Index n = inner_sites(d->grid, s);
    const double *mass = m->at + d->grid->first[s] * lanes, decay = d->conduits[s].decay;
    double back[LANES] = {0}, on[LANES] = {0};
    for (Index k = 0; k < n; k++) {
#pragma omp simd
        for (size_t l = 0; l < lanes; l++) {
            back[l] = decay * (back[l] + mass[(n - 1 - k) * lanes + l]);
            on[l] = decay * (on[l] + mass[k * lanes + l]);
        }
    }
    memcpy(m->at_ends + 2 * lanes * s, back, lanes * sizeof *back);
    memcpy(m->at_ends + (2 * s + 1) * lanes, on, lanes * sizeof *on);
}

/* The density is the sum of a wave that runs forwards and one that runs back. The first starts with
 * what makes both ends right; the second need not be formed, as density[k] = decay density[k + 1] +
 * (1 - decay^2) forwards[k]. */
PASS fill_in(const Diffusion *d, Masses *m, Index s, size_t lanes)
{
    const Index n = inner_sites(d->grid, s);
    const Link segment = d->grid->network->segments[s];
    const Conduit c = d->conduits[s];
    const double *at_from = m->vertices + d->circuit.position[segment.from] * lanes;
    const double *at_to = m->vertices + d->circuit.position[segment.to] * lanes;
    const double *back = m->at_ends + 2 * lanes * s, *on = back + lanes;
    const double cell = segment.length / (n + 1), kept = 1 - c.decay * c.decay;
    double *mass = m->at + d->grid->first[s] * lanes, wave[LANES], density[LANES];
    for (size_t l = 0; l < lanes; l++) {
        wave[l] = (at_from[l] - c.peak * back[l] - c.across * (at_to[l] - c.peak * on[l])) /
                  (1 - c.across * c.across);
        density[l] = at_to[l];
    }
    for (Index k = 0; k < n; k++) {
#pragma omp simd
        for (size_t l = 0; l < lanes; l++)
            mass[k * lanes + l] = wave[l] = c.decay * wave[l] + c.peak * mass[k * lanes + l];
    }
    for (Index k = n - 1; k >= 0; k--) {
#pragma omp simd
        for (size_t l = 0; l < lanes; l++) {
            density[l] = c.decay * density[l] + kept * mass[k * lanes + l];
            mass[k * lanes + l] = cell * density[l];
        }
    }
}

typedef struct Pass {
    const Diffusion *diffusion;
    Masses *masses;
    size_t batch; /* segments */
    bool is_solved;
} Pass;

VECTORIZED static void pass_over(const Pass *pass, Index first, Index end)
{
    const Diffusion *d = pass->diffusion;
    const bool is_single = pass->masses->lanes == 1;
    for (Index s = first; s < end; s++) {
        if (inner_sites(d->grid, s) == 0)
            continue;
        if (pass->is_solved && is_single)
            fill_in(d, pass->masses, s, 1);
        else if (pass->is_solved)
            fill_in(d, pass->masses, s, LANES);
        else if (is_single)
            decay_to_ends(d, pass->masses, s, 1);
        else
            decay_to_ends(d, pass->masses, s, LANES);
    }
}

static Status run_batch(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Pass *pass = shared;
    const size_t nsegments = pass->diffusion->grid->network->nsegments;
    pass_over(pass, (Index)(batch * pass->batch), (Index)MIN((batch + 1) * pass->batch, nsegments));
    return STATUS_OK;
}

/* Each vertex gets its own mass, and its share of that inside its segments. */
static void solve_vertices(const Diffusion *d, Masses *m)
{
    const Network *net = d->grid->network;
    const Index *position = d->circuit.position;
    const size_t lanes = m->lanes;
    for (Index v = 0; v < net->nvertices; v++)
        for (size_t l = 0; l < lanes; l++)
            m->vertices[position[v] * lanes + l] = m->at[v * lanes + l];
    for (Index s = 0; s < net->nsegments; s++) {
        if (inner_sites(d->grid, s) == 0)
            continue;
        const double across = d->conduits[s].across, scale = 1 / (1 - across * across);
        const double *back = m->at_ends + 2 * lanes * s, *on = back + lanes;
        double *from = m->vertices + position[net->segments[s].from] * lanes;
        double *to = m->vertices + position[net->segments[s].to] * lanes;
        for (size_t l = 0; l < lanes; l++) {
            from[l] += scale * (back[l] - across * on[l]);
            to[l] += scale * (on[l] - across * back[l]);
        }
    }
    if (lanes == 1)
        circuit_solve_ordered(&d->circuit, m->vertices);
    else
        circuit_solve_lanes(&d->circuit, (double(*)[LANES])m->vertices);
    for (Index v = 0; v < net->nvertices; v++)
        for (size_t l = 0; l < lanes; l++)
            m->at[v * lanes + l] = d->grid->cell[v] * m->vertices[position[v] * lanes + l];
}

Status diffusion_step(Context *cx, const Diffusion *d, Masses *masses)
{
    const size_t nsegments = d->grid->network->nsegments;
    const size_t wanted = batches_of(d->grid->sites.n * masses->lanes, VALUES_IN_A_BATCH);
    Pass pass = {d, masses, batches_of(nsegments, wanted)};
    const Job job = {.count = batches_of(nsegments, pass.batch), .shared = &pass, .run = run_batch};
    TRY(parallel_run(cx, &job));
    solve_vertices(d, masses);
    pass.is_solved = true;
    return parallel_run(cx, &job);
}
