#include "estimate/heat.h"

#include "base/parallel.h"
#include "base/random.h"
#include "base/sort.h"
#include "network/mesh.h"

#include <string.h>

/* Bandwidths beyond which one event's kernel is under 1e-8 of its peak. */
enum { KERNEL_ENDS = 7 };

/* A step solves (cells + time * Laplacian) new = cells * old. All is kept by column. */
typedef struct Heat {
    const HeatSpec *spec;
    Circuit circuit;
    double *cell;
} Heat;

static Status heat_open(Context *cx, Arena *arena, const HeatSpec *spec, Heat *out)
{
    SCOPED_ARENA(scratch);
    const Grid *grid = spec->grid;
    Mesh mesh;
    TRY(mesh_build(cx, &scratch, grid->network, grid->sites, &mesh));
    double *conductance = NEW(&scratch, double, mesh.nlinks);
    *out = (Heat){spec, .cell = NEW(arena, double, mesh.nnodes)};
    TRY(arena_check(cx, &scratch));
    double time = spec->bandwidth * spec->bandwidth / 2 / spec->steps;
    for (Index k = 0; k < mesh.nlinks; k++)
        conductance[k] = time / mesh.links[k].length;
    TRY(circuit_analyse(cx, arena, mesh.nnodes, mesh.links, mesh.nlinks, &out->circuit));
    for (Index v = 0; v < mesh.nnodes; v++)
        out->cell[out->circuit.position[v]] = grid->cell[v];
    return circuit_factor(cx, &out->circuit, conductance, grid->cell);
}

/* An event is shared between the two sites around it, and read back from them likewise. */
static void deposit(const Heat *heat, Index event, double *x, size_t lanes, size_t lane)
{
    Between b = grid_between(heat->spec->grid, heat->spec->events.at[event]);
    double weight = heat->spec->weights ? heat->spec->weights[event] : 1;
    x[heat->circuit.position[b.before] * lanes + lane] += weight * (1 - b.fraction);
    x[heat->circuit.position[b.after] * lanes + lane] += weight * b.fraction;
}

static double read_at(const Heat *heat, Index event, const double *x, size_t lane)
{
    Between b = grid_between(heat->spec->grid, heat->spec->events.at[event]);
    return (1 - b.fraction) * x[(size_t)heat->circuit.position[b.before] * LANES + lane] +
           b.fraction * x[(size_t)heat->circuit.position[b.after] * LANES + lane];
}

/* Turns masses into the densities that they spread to. `lanes` is 1 or LANES. */
static Status diffuse(Context *cx, const Heat *heat, double *x, size_t lanes)
{
    for (int step = 0; step < heat->spec->steps; step++) {
        TRY(context_poll(cx));
        for (Index j = 0; step > 0 && j < heat->circuit.n; j++)
            for (size_t l = 0; l < lanes; l++)
                x[j * lanes + l] *= heat->cell[j];
        if (lanes == 1)
            circuit_solve_ordered(&heat->circuit, x);
        else
            circuit_solve_lanes(&heat->circuit, (double(*)[LANES])x);
        context_report(cx, "smoothing", (step + 1.0) / heat->spec->steps);
    }
    return STATUS_OK;
}

Status heat_density(Context *cx, const HeatSpec *spec, double *density)
{
    SCOPED_ARENA(scratch);
    Heat heat;
    double *x = NEW_ZEROED(&scratch, double, spec->grid->sites.n);
    TRY(heat_open(cx, &scratch, spec, &heat));
    for (Index i = 0; i < spec->events.n; i++)
        deposit(&heat, i, x, 1, 0);
    TRY(diffuse(cx, &heat, x, 1));
    for (Index v = 0; v < spec->grid->sites.n; v++)
        density[v] = x[heat.circuit.position[v]];
    return STATUS_OK;
}

Status heat_held_out(Context *cx, const HeatSpec *spec, double *held_out)
{
    SCOPED_ARENA(scratch);
    Heat heat;
    Mesh events;
    TRY(mesh_build(cx, &scratch, spec->grid->network, spec->events, &events));
    Index *shuffled = NEW(&scratch, Index, events.nnodes);
    Index *fold = NEW(&scratch, Index, spec->events.n);
    double *x = NEW_ZEROED(&scratch, double, (size_t)spec->grid->sites.n *LANES);
    TRY(heat_open(cx, &scratch, spec, &heat));
    Rng rng;
    rng_open(&rng, (Stream){0}); /* the same folds for every bandwidth, and in every run */
    rng_permutation(&rng, shuffled, events.nnodes);
    for (Index i = 0; i < spec->events.n; i++) {
        fold[i] = shuffled[events.node[i]]++ % LANES;
        deposit(&heat, i, x, LANES, fold[i]);
    }
    TRY(diffuse(cx, &heat, x, LANES));
    for (Index i = 0; i < spec->events.n; i++) {
        held_out[i] = 0;
        for (Index l = 0; l < LANES; l++)
            if (l != fold[i])
                held_out[i] += read_at(&heat, i, x, l) * LANES / (LANES - 1);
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
    *workspace = NEW(arena, double, (size_t)((Groups *)shared)->heat.circuit.n *LANES);
    return arena_check(cx, arena);
}

static Status run_groups(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Groups *g = shared;
    double *x = workspace;
    memset(x, 0, (size_t)g->heat.circuit.n * LANES * sizeof *x);
    for (Index i = 0; i < g->heat.spec->events.n; i++)
        if ((size_t)g->group[i] / LANES == batch)
            deposit(&g->heat, i, x, LANES, g->group[i] % LANES);
    TRY(diffuse(cx, &g->heat, x, LANES));
    for (Index i = 0; i < g->heat.spec->events.n; i++)
        if ((size_t)g->group[i] / LANES == batch)
            g->own[i] = read_at(&g->heat, i, x, g->group[i] % LANES);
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
