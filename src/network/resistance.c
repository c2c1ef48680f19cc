#include "network/resistance.h"

#include "base/sort.h"

#include <float.h>
#include <string.h>

Status resistance_factor(Context *cx, Network *net)
{
    if (net->resistance)
        return STATUS_OK;
    SCOPED_ARENA(kept);
    SCOPED_ARENA(scratch);
    Resistance *r = NEW_ZEROED(&kept, Resistance, 1);
    double *conductance = NEW(&scratch, double, net->nsegments);
    TRY(arena_check(cx, &kept));
    TRY(arena_check(cx, &scratch));
    for (Index s = 0; s < net->nsegments; s++)
        conductance[s] = 1 / net->segments[s].length;
    TRY(circuit_analyse(cx, &kept, net->nvertices, net->segments, net->nsegments, &r->circuit));
    TRY(circuit_factor(cx, &r->circuit, conductance, NULL));
    arena_adopt(net->arena, &kept);
    net->resistance = r;
    return STATUS_OK;
}

/* S(u, .) is the potential of a unit current that enters at u, shared between its two vertices. */
VECTORIZED static void rows_by_solving(const Network *net, const Place *from, Index n,
                                       double (*potential)[LANES], double *rows)
{
    const Resistance *r = net->resistance;
    const Index *position = r->circuit.position;
    const size_t nvertices = net->nvertices;
    memset(potential, 0, nvertices * sizeof *potential);
    for (Index l = 0; l < n; l++) {
        Link segment = net->segments[from[l].segment];
        potential[position[segment.from]][l] = 1 - from[l].tp;
        potential[position[segment.to]][l] = from[l].tp;
    }
    circuit_solve_lanes(&r->circuit, potential);

    double variance[LANES];
    Index component[LANES];
    for (Index l = 0; l < n; l++) {
        Link segment = net->segments[from[l].segment];
        double tp = from[l].tp;
        variance[l] = (1 - tp) * potential[position[segment.from]][l] +
                      tp * potential[position[segment.to]][l] + segment.length * tp * (1 - tp);
        component[l] = network_component(net, from[l].segment);
    }
    for (size_t v = 0; v < nvertices; v++) {
        const double *own = potential[position[v]];
        for (Index l = 0; l < n; l++) {
            double d = variance[l] + r->variance[v] - 2 * own[l];
            rows[l * nvertices + v] =
                net->graph.component[v] == component[l] ? MAX(d, 0) : INFINITY;
        }
    }
}

VECTORIZED static void row_from_table(const Network *net, Place from, double *restrict row)
{
    const Resistance *r = net->resistance;
    const size_t n = net->nvertices;
    const double *a = r->table + net->segments[from.segment].from * n;
    const double *b = r->table + net->segments[from.segment].to * n;
    const double tp = from.tp, lift = r->bulge[from.segment] * tp * (1 - tp);
    for (size_t v = 0; v < n; v++)
        row[v] = a[v] < INFINITY ? (1 - tp) * a[v] + tp * b[v] + lift : INFINITY;
}

void resistance_rows(const Network *net, const Place *from, Index n, double (*work)[LANES],
                     double *rows)
{
    const Resistance *r = net->resistance;
    if (!r->table)
        rows_by_solving(net, from, n, work, rows);
    for (Index l = 0; l < n; l++) {
        double *row = rows + (size_t)l * net->nvertices;
        if (r->table)
            row_from_table(net, from[l], row);
        /* The two nearest vertices, free of cancellation: a place on a vertex is 0 from it. */
        Link segment = net->segments[from[l].segment];
        double bulge = r->bulge[from[l].segment];
        row[segment.from] = resistance_along(segment.length, bulge, from[l].tp);
        row[segment.to] = resistance_along(segment.length, bulge, 1 - from[l].tp);
    }
}

static void fill_table(const Network *net, double (*work)[LANES], double *table)
{
    for (Index v = 0; v < net->nvertices; v += LANES) {
        Place from[LANES];
        Index n = MIN(LANES, net->nvertices - v);
        for (Index l = 0; l < n; l++)
            from[l] = network_vertex_place(net, v + l);
        resistance_rows(net, from, n, work, table + (size_t)v * net->nvertices);
    }
}

/* Makes the subtrees and the tour. */
static Status survey_tree(Context *cx, Arena *arena, const Network *net, const double *variance)
{
    SCOPED_ARENA(scratch);
    Resistance *r = net->resistance;
    const Circuit *c = &r->circuit;
    Subtree *trees = r->subtrees = NEW(arena, Subtree, c->n);
    r->tour = NEW(arena, Index, net->nsegments);
    Index *earlier = NEW(&scratch, Index, net->nsegments), *first = NEW(&scratch, Index, c->n + 1);
    TRY(arena_check(cx, arena));
    TRY(arena_check(cx, &scratch));
    for (Index v = 0; v < c->n; v++)
        trees[c->position[v]] = (Subtree){c->position[v], v, variance[v], variance[v]};
    for (Index s = 0; s < net->nsegments; s++) {
        const Index a = net->segments[s].from, b = net->segments[s].to;
        Subtree *tree = &trees[earlier[s] = MIN(c->position[a], c->position[b])];
        tree->least_variance = MIN(tree->least_variance, MIN(variance[a], variance[b]));
    }
    for (Index j = 0; j < c->n; j++) {
        if (circuit_parent(c, j) == NONE)
            continue;
        Subtree *above = &trees[circuit_parent(c, j)];
        above->first = MIN(above->first, trees[j].first);
        above->least_variance = MIN(above->least_variance, trees[j].least_variance);
    }
    sort_groups(earlier, net->nsegments, c->n, first, r->tour);
    return STATUS_OK;
}

Status resistance_prepare(Context *cx, Network *net)
{
    TRY(resistance_factor(cx, net));
    Resistance *r = net->resistance;
    if (r->variance)
        return STATUS_OK;
    SCOPED_ARENA(kept);
    SCOPED_ARENA(scratch);
    size_t tabled = net->nvertices <= TABLE_VERTICES ? net->nvertices : 0;
    double *variance = NEW(&kept, double, net->nvertices);
    double *bulge = NEW(&kept, double, net->nsegments);
    double *table = NEW(&kept, double, tabled *tabled);
    double *across = NEW(&scratch, double, net->nsegments);
    void *work = NEW(&scratch, double, tabled *LANES);
    TRY(arena_check(cx, &kept));
    TRY(arena_check(cx, &scratch));
    TRY(circuit_invert(cx, &r->circuit, variance, across));
    TRY(survey_tree(cx, &kept, net, variance));

    for (Index s = 0; s < net->nsegments; s++) {
        Link segment = net->segments[s];
        double size = variance[segment.from] + variance[segment.to];
        double rounding = 64 * DBL_EPSILON * size;
        bulge[s] = segment.length - MAX(size - 2 * across[s], 0);
        if (bulge[s] < rounding) /* a bridge */
            bulge[s] = 0;
        r->rounding = MAX(r->rounding, rounding);
    }
    r->variance = variance;
    r->bulge = bulge;
    if (tabled) {
        fill_table(net, work, table);
        r->table = table;
    }
    arena_adopt(net->arena, &kept);
    return STATUS_OK;
}
