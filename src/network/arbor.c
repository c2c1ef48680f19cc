#include "network/arbor.h"

typedef struct Walk {
    const ArborSpec *spec;
    Graph graph;
    Index *visited, nvisited; /* the vertices by `first` */
    Index *nchildren;
    Arbor *arbor;
} Walk;

static void choose_roots(const Walk *w, Index *roots)
{
    for (Index k = 0; k < w->graph.ncomponents; k++)
        roots[k] = NONE;
    for (Index v = 0; v < w->spec->drawing.nvertices; v++) {
        Index *root = &roots[w->graph.component[v]];
        if (*root == NONE || w->spec->merit[v] > w->spec->merit[*root])
            *root = v;
    }
}

static void visit_component(Walk *w, Index root, Index *stack)
{
    Arbor *a = w->arbor;
    Index n = 0;
    stack[n++] = a->root[root] = root;
    while (n > 0) {
        const Index v = stack[--n];
        a->first[v] = a->last[v] = w->nvisited;
        w->visited[w->nvisited++] = v;
        for (Index k = w->graph.first[v]; k < w->graph.first[v + 1]; k++) {
            const Index next = w->graph.arcs[k].node;
            if (a->root[next] == NONE) {
                a->root[next] = root;
                a->parent[next] = v;
                w->nchildren[v]++;
                stack[n++] = next;
            } else if (next != v && next != a->parent[v] && a->parent[next] != v) {
                a->has_loop = true;
            }
        }
    }
}

static void measure_outwards(const Walk *w)
{
    const Arbor *a = w->arbor;
    const Point *at = w->spec->drawing.vertices;
    const double *is_body = w->spec->is_body;
    double ntips = 0;
    for (Index k = 0; k < w->nvisited; k++) {
        const Index v = w->visited[k], up = a->parent[v];
        a->height[v] = w->nchildren[v] == 0 ? ++ntips : 0;
        a->distance[v] = a->order[v] = 0;
        if (up == NONE)
            continue;
        a->distance[v] = a->distance[up] + point_distance(at[up], at[v]);
        if (a->order[up] > 0)
            a->order[v] = a->order[up] + (w->nchildren[up] > 1);
        else
            a->order[v] = is_body && is_body[v] && is_body[up] ? 0 : 1;
    }
}

/* `ngreatest` counts the children that have a vertex's greatest Strahler order so far. */
static void measure_inwards(const Walk *w, Index *ngreatest)
{
    const Arbor *a = w->arbor;
    for (Index v = 0; v < w->nvisited; v++)
        a->strahler[v] = 1;
    for (Index k = w->nvisited - 1; k >= 0; k--) {
        const Index v = w->visited[k], up = a->parent[v];
        a->strahler[v] += ngreatest[v] > 1;
        if (up == NONE)
            continue;
        a->last[up] = MAX(a->last[up], a->last[v]);
        a->height[up] += a->height[v] / w->nchildren[up];
        if (a->strahler[v] > a->strahler[up]) {
            a->strahler[up] = a->strahler[v];
            ngreatest[up] = 0;
        }
        ngreatest[up] += a->strahler[v] == a->strahler[up];
    }
}

Status arbor_walk(Context *cx, const ArborSpec *spec, Arbor *out)
{
    SCOPED_ARENA(scratch);
    const Drawing *d = &spec->drawing;
    Walk w = {spec, .visited = NEW(&scratch, Index, d->nvertices),
              .nchildren = NEW_ZEROED(&scratch, Index, d->nvertices), .arbor = out};
    Index *roots = NEW(&scratch, Index, d->nvertices), *stack = NEW(&scratch, Index, d->nvertices);
    Index *ngreatest = NEW_ZEROED(&scratch, Index, d->nvertices);
    TRY(graph_build(cx, &scratch, d->nvertices, d->segments, d->nsegments, &w.graph));
    for (Index v = 0; v < d->nvertices; v++)
        out->root[v] = out->parent[v] = NONE;
    out->has_loop = false;
    choose_roots(&w, roots);
    for (Index k = 0; k < w.graph.ncomponents; k++)
        visit_component(&w, roots[k], stack);
    measure_outwards(&w);
    measure_inwards(&w, ngreatest);
    return context_poll(cx);
}
