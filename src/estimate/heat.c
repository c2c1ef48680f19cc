#include "estimate/heat.h"

#include "base/parallel.h"
#include "base/random.h"
#include "base/sort.h"
#include "network/mesh.h"

#include <gsl/gsl_poly.h>

/* Bandwidths beyond which one event's kernel is under 1e-8 of its peak. */
enum { KERNEL_ENDS = 7 };

enum { FEW_SITES = 100000, DEGREE = 16 };
static const double LONG_STEP = 1.0 / 12; /* of the time; the best for that degree */

/* A step multiplies each mode of the Laplacian by some u in (0, 1]. This is the polynomial in the
 * long step's u that agrees with all the short steps at Chebyshev's points. Those include u = 1,
 * the total. */
static void approximate(int steps, double *coefficient)
{
    double u[DEGREE + 1], value[DEGREE + 1], differences[DEGREE + 1], work[DEGREE + 1];
    for (int k = 0; k <= DEGREE; k++) {
        u[k] = (1 - cos(M_PI * k / DEGREE)) / 2;
        value[k] = k == 0 ? 0 : pow(1 + (1 / u[k] - 1) / LONG_STEP / steps, -steps);
    }
    gsl_poly_dd_init(differences, u, value, DEGREE + 1);
    gsl_poly_dd_taylor(coefficient, 0, differences, u, DEGREE + 1, work);
}

Status heat_open(Context *cx, Arena *arena, const HeatSpec *spec, Heat *out)
{
    const double time = spec->bandwidth * spec->bandwidth / 2;
    *out = (Heat){spec, .degree = spec->steps,
                  .coefficient = NEW_ZEROED(arena, double, spec->steps + 1)};
    TRY(arena_check(cx, arena));
    if (spec->steps <= DEGREE || spec->grid->sites.n <= FEW_SITES) {
        out->coefficient[spec->steps] = 1;
        return diffusion_open(cx, arena, spec->grid, time / spec->steps, &out->step);
    }
    out->degree = DEGREE;
    approximate(spec->steps, out->coefficient);
    return diffusion_open(cx, arena, spec->grid, time * LONG_STEP, &out->step);
}

static double weight_of(const HeatSpec *spec, Index event)
{
    return spec->weights ? spec->weights[event] : 1;
}

/* An event is shared between the two sites around it, and read back from them likewise. */
static void deposit(const Heat *heat, Index event, double times, Masses *masses, size_t lane)
{
    const Between b = grid_between(heat->spec->grid, heat->spec->events.at[event]);
    const double mass = times * weight_of(heat->spec, event);
    masses->at[b.before * masses->lanes + lane] += mass * (1 - b.fraction);
    masses->at[b.after * masses->lanes + lane] += mass * b.fraction;
}

static double density_at(const Heat *heat, Index event, const Masses *masses, size_t lane)
{
    const Grid *grid = heat->spec->grid;
    const Between b = grid_between(grid, heat->spec->events.at[event]);
    return (1 - b.fraction) * masses->at[b.before * masses->lanes + lane] / grid->cell[b.before] +
           b.fraction * masses->at[b.after * masses->lanes + lane] / grid->cell[b.after];
}

/* Which lanes an event goes to: all, times its factors; or else group[i] - first, if there is such
 * a lane; or with neither, lane 0. */
typedef struct Lanes {
    const double *factors;
    const Index *group;
    Index first;
} Lanes;

static void deposit_all(const Heat *heat, Lanes lanes, double times, Masses *masses)
{
    for (Index i = 0; i < heat->spec->events.n; i++) {
        const Index lane = lanes.group ? lanes.group[i] - lanes.first : 0;
        if (lanes.factors) {
            for (size_t l = 0; l < masses->lanes; l++)
                if (lanes.factors[i * masses->lanes + l] != 0)
                    deposit(heat, i, times * lanes.factors[i * masses->lanes + l], masses, l);
        } else if (lane >= 0 && lane < LANES) {
            deposit(heat, i, times, masses, lane);
        }
    }
}

/* This is Horner's rule. */
static Status spread(Context *cx, const Heat *heat, Lanes lanes, Masses *masses)
{
    vector_fill(masses->at, heat->spec->grid->sites.n * masses->lanes, 0);
    for (int k = heat->degree; k > 0; k--) {
        if (heat->coefficient[k] != 0)
            deposit_all(heat, lanes, heat->coefficient[k], masses);
        TRY(diffusion_step(cx, &heat->step, masses));
        context_report(cx, "smoothing", 1 - (k - 1.0) / heat->degree);
    }
    return STATUS_OK;
}

Status heat_spread(Context *cx, const Heat *heat, const double *factors, Masses *masses)
{
    return spread(cx, heat, (Lanes){factors}, masses);
}

/* Far from all events the approximation ripples around 0. The ripples are turned up, and each
 * component is scaled back to the weight of its events. */
static Status to_density(Context *cx, const HeatSpec *spec, const double *mass, double *density)
{
    SCOPED_ARENA(scratch);
    const Grid *grid = spec->grid;
    const Network *net = grid->network;
    double *wanted = NEW_ZEROED(&scratch, double, net->graph.ncomponents);
    long double *found = NEW_ZEROED(&scratch, long double, net->graph.ncomponents);
    TRY(arena_check(cx, &scratch));
    for (Index i = 0; i < spec->events.n; i++)
        wanted[network_component(net, spec->events.at[i].segment)] += weight_of(spec, i);
    for (Index v = 0; v < grid->sites.n; v++)
        found[network_component(net, grid->sites.at[v].segment)] += fabs(mass[v]);
    for (Index k = 0; k < net->graph.ncomponents; k++)
        wanted[k] = found[k] > 0 ? wanted[k] / (double)found[k] : 0;
    for (Index v = 0; v < grid->sites.n; v++)
        density[v] = wanted[network_component(net, grid->sites.at[v].segment)] * fabs(mass[v]) /
                     grid->cell[v];
    return STATUS_OK;
}

Status heat_density(Context *cx, const HeatSpec *spec, double *density)
{
    SCOPED_ARENA(scratch);
    Heat heat;
    Masses masses;
    TRY(heat_open(cx, &scratch, spec, &heat));
    TRY(masses_open(cx, &scratch, spec->grid, 1, &masses));
    TRY(spread(cx, &heat, (Lanes){0}, &masses));
    return to_density(cx, spec, masses.at, density);
}

Status heat_held_out(Context *cx, const HeatSpec *spec, double *held_out)
{
    SCOPED_ARENA(scratch);
    Heat heat;
    Masses masses;
    Mesh events;
    TRY(mesh_build(cx, &scratch, spec->grid->network, spec->events, &events));
    Index *shuffled = NEW(&scratch, Index, events.nnodes);
    Index *fold = NEW(&scratch, Index, spec->events.n);
    TRY(masses_open(cx, &scratch, spec->grid, LANES, &masses));
    TRY(heat_open(cx, &scratch, spec, &heat));
    Rng rng;
    rng_open(&rng, (Stream){0}); /* the same folds for every bandwidth, and in every run */
    rng_permutation(&rng, shuffled, events.nnodes);
    for (Index i = 0; i < spec->events.n; i++)
        fold[i] = shuffled[events.node[i]]++ % LANES;
    TRY(spread(cx, &heat, (Lanes){.group = fold}, &masses));
    for (Index i = 0; i < spec->events.n; i++) {
        held_out[i] = 0;
        for (Index l = 0; l < LANES; l++)
            if (l != fold[i])
                held_out[i] += density_at(&heat, i, &masses, l) * LANES / (LANES - 1);
    }
    return STATUS_OK;
}

/* Events whose kernels cannot meet share a lane. Space is cut into cubes of the kernel's reach, in
 * eight classes of which no two cubes touch; a group takes one event from each cube of a class. */
static Status group_events(Context *cx, const HeatSpec *spec, Index *group, Index *ngroups)
{
    SCOPED_ARENA(scratch);
    const Network *net = spec->grid->network;
    const Index n = spec->events.n;
    Keyed *cubes = NEW(&scratch, Keyed, 2 * (size_t)n);
    TRY(arena_check(cx, &scratch));
    double side = KERNEL_ENDS * spec->bandwidth;
    for (Index i = 0; i < n; i++)
        side = MAX(side, 0x1p-15 * point_distance(network_locate(net, spec->events.at[i]),
                                                  *net->vertices));
    for (Index i = 0; i < n; i++) {
        Point p = point_minus(network_locate(net, spec->events.at[i]), *net->vertices);
        int64_t a = (int64_t)(p.x / side + 0x1p16), b = (int64_t)(p.y / side + 0x1p16),
                c = (int64_t)(p.z / side + 0x1p16);
        group[i] = (Index)((a & 1) << 2 | (b & 1) << 1 | (c & 1));
        cubes[i] =
            (Keyed){(double)((int64_t)group[i] << 48 | a / 2 << 32 | b / 2 << 16 | c / 2), i};
    }
    sort_keyed(cubes, cubes + n, n);
    *ngroups = 0;
    for (Index k = 0, class = NONE, first = 0, next = 0; k < n; k++) {
        Index *own = &group[cubes[k].index];
        first = *own != class ? *ngroups : first;
        next = k == 0 || cubes[k].key != cubes[k - 1].key ? first : next;
        class = *own;
        *own = next++;
        *ngroups = MAX(*ngroups, next);
    }
    return STATUS_OK;
}

typedef struct Groups {
    Heat heat;
    Index *group;
    double *own;
} Groups;

static Status open_lanes(Context *cx, void *shared, Arena *arena, void **workspace)
{
    *workspace = NEW(arena, Masses, 1);
    TRY(arena_check(cx, arena));
    return masses_open(cx, arena, ((Groups *)shared)->heat.spec->grid, LANES, *workspace);
}

static Status run_groups(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Groups *g = shared;
    TRY(spread(cx, &g->heat, (Lanes){NULL, g->group, (Index)batch * LANES}, workspace));
    for (Index i = 0; i < g->heat.spec->events.n; i++)
        if ((size_t)g->group[i] / LANES == batch)
            g->own[i] = density_at(&g->heat, i, workspace, g->group[i] % LANES);
    return STATUS_OK;
}

Status heat_own(Context *cx, const HeatSpec *spec, double *own)
{
    SCOPED_ARENA(scratch);
    Groups groups = {.group = NEW(&scratch, Index, spec->events.n), .own = own};
    Index ngroups;
    TRY(heat_open(cx, &scratch, spec, &groups.heat));
    TRY(group_events(cx, spec, groups.group, &ngroups));
    return parallel_run(cx, &(Job){"leaving one out", batches_of(ngroups, LANES), &groups,
                                   open_lanes, run_groups, NULL});
}
