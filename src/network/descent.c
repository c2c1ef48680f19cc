#include "network/descent.h"

#include <string.h>

Status descent_open(Context *cx, Arena *arena, const Network *net, Descent *out)
{
    *out = (Descent){.network = net,
                     .known = NEW(arena, Index, net->nvertices + 1),
                     .is_known = NEW_ZEROED(arena, bool, net->nvertices),
                     .potential = arena_alloc(arena, net->nvertices, sizeof *out->potential, false),
                     .on_path = NEW_ZEROED(arena, bool, net->nvertices),
                     .path = NEW(arena, Index, net->nvertices)};
    return arena_check(cx, arena);
}

/* Lists the columns above the places at the end of `path`, each before its parent, and returns
 * where they begin. The later end of a segment is above the earlier. */
static Index find_paths(Descent *d)
{
    const Circuit *c = &d->network->resistance->circuit;
    Index top = c->n;
    for (Index l = 0; l < d->nlanes; l++) {
        const Link segment = d->network->segments[d->from[l].segment];
        Index n = 0, j = MIN(c->position[segment.from], c->position[segment.to]);
        for (; j != NONE && !d->on_path[j]; j = circuit_parent(c, j)) {
            d->on_path[j] = true;
            d->path[n++] = j;
            memset(d->potential[j], 0, sizeof *d->potential);
        }
        top -= n;
        memmove(d->path + top, d->path, n * sizeof *d->path);
    }
    return top;
}

/* The forward solve, whose squared length is S(u, u) but for the bridge along u's segment. */
VECTORIZED static void climb(Descent *d, Index top)
{
    const Circuit *c = &d->network->resistance->circuit;
    double variance[LANES];
    for (Index l = 0; l < LANES; l++) /* an idle lane is near to nothing */
        variance[l] = INFINITY;
    for (Index l = 0; l < d->nlanes; l++) {
        const Link segment = d->network->segments[d->from[l].segment];
        const double tp = d->from[l].tp;
        d->potential[c->position[segment.from]][l] = 1 - tp;
        d->potential[c->position[segment.to]][l] = tp;
        variance[l] = segment.length * tp * (1 - tp);
    }
    for (Index k = top; k < c->n; k++) {
        const Index j = d->path[k];
        double current[LANES];
        memcpy(current, d->potential[j], sizeof current);
        for (size_t p = c->start[j]; p < c->start[j + 1]; p++) {
            double *target = d->potential[c->row[p]], share = c->share[p];
#pragma omp simd
            for (Index l = 0; l < LANES; l++)
                target[l] += share * current[l];
        }
#pragma omp simd
        for (Index l = 0; l < LANES; l++) {
            d->potential[j][l] = current[l] / c->pivot[j];
            variance[l] += current[l] * d->potential[j][l];
        }
    }
    memcpy(d->variance, variance, sizeof variance);
}

/* Whether S(u, u) - 2 p is at most `most` in some lane. */
static inline bool any_within(const double *variance, const double *potential, double most)
{
    double least = INFINITY;
#pragma omp simd reduction(min : least)
    for (Index l = 0; l < LANES; l++)
        least = MIN(least, variance[l] - 2 * potential[l]);
    return least <= most;
}

VECTORIZED static void descend(Descent *d, Index root, double radius)
{
    const Resistance *r = d->network->resistance;
    const Circuit *c = &r->circuit;
    d->nnear = 0;
    for (Index j = root; j >= r->subtrees[root].first; j--) {
        double sum[LANES] = {0}, greatest[LANES] = {0};
        if (d->on_path[j])
            memcpy(sum, d->potential[j], sizeof sum);
        for (size_t p = c->start[j + 1]; p-- > c->start[j];) {
            const double *source = d->potential[c->row[p]], share = c->share[p];
#pragma omp simd
            for (Index l = 0; l < LANES; l++) {
                sum[l] += share * source[l];
                greatest[l] = MAX(greatest[l], source[l]);
            }
        }
        const Subtree *tree = &r->subtrees[j];
        if (!d->on_path[j] && !any_within(d->variance, greatest, radius - tree->least_variance)) {
            j = tree->first;
            continue;
        }
        memcpy(d->potential[j], sum, sizeof sum);
        d->known[d->nnear] = tree->vertex;
        d->nnear += any_within(d->variance, sum, radius - tree->variance);
    }
}

/* No descent skips these: the subtree of a neighbour has the near vertex on its front. */
static void add_neighbours(Descent *d)
{
    const Graph *graph = &d->network->graph;
    for (Index i = 0; i < d->nnear; i++)
        d->is_known[d->known[i]] = true;
    d->nknown = d->nnear;
    for (Index i = 0; i < d->nnear; i++) {
        const Index v = d->known[i];
        for (Index a = graph->first[v]; a < graph->first[v + 1]; a++) {
            const Index neighbour = d->known[d->nknown] = graph->arcs[a].node;
            d->nknown += !d->is_known[neighbour];
            d->is_known[neighbour] = true;
        }
    }
    for (Index i = 0; i < d->nknown; i++)
        d->is_known[d->known[i]] = false;
}

void descent_run(Descent *d, Places from, double radius)
{
    const Network *net = d->network;
    const Index component = network_component(net, from.at[0].segment), n = net->nvertices;
    for (d->nlanes = 0; d->nlanes < MIN(from.n, LANES); d->nlanes++) {
        if (network_component(net, from.at[d->nlanes].segment) != component)
            break;
        d->from[d->nlanes] = from.at[d->nlanes];
    }
    d->radius = radius;
    const Index top = find_paths(d);
    climb(d, top);
    descend(d, d->path[n - 1], MIN(radius, 0x1p1000) + net->resistance->rounding);
    add_neighbours(d);
    for (Index k = top; k < n; k++)
        d->on_path[d->path[k]] = false;
}
