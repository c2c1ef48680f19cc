#include "summary/triples.h"

#include "base/bounds.h"
#include "network/matrix.h"

typedef struct Triples {
    const Events *events;
    const double *pcf; /* between all events */
    const double *edges;
    size_t nr;
} Triples;

static Status add_triples(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Triples *t = data;
    const size_t n = t->events->places.n;
    const double *rho = t->events->rho;
    double *share = near->weight, *bin = near->distance;
    for (Index i = 0; i < near->n; i++) {
        Index v = near->target[i];
        share[i] =
            near->distance[i] > 0 ? near->weight[i] / (rho[v] * t->pcf[near->centre * n + v]) : 0;
        bin[i] = (double)count_below(t->edges, t->nr, near->distance[i]);
        for (Index j = 0; j < i && share[i] > 0; j++)
            if (share[j] > 0)
                sums[(size_t)MAX(bin[i], bin[j])] +=
                    2 * share[i] * share[j] / (rho[near->centre] * t->pcf[v * n + near->target[j]]);
    }
    return STATUS_OK;
}

Status triples_compute(Context *cx, const Metric *metric, const Model *model, const Events *events,
                       const double *r, size_t nr, double *z)
{
    const size_t n = events->places.n;
    if (n > MAX_DENSE)
        return FAIL(cx, STATUS_LIMIT,
                    "this needs the distances between all %zu events, and the limit is %d; clip "
                    "the network",
                    n, MAX_DENSE);
    SCOPED_ARENA(scratch);
    double *pcf = NEW(&scratch, double, n *n), *edges = NEW(&scratch, double, nr),
           *sums = NEW(&scratch, double, nr + 1);
    TRY(arena_check(cx, &scratch));
    TRY(matrix_fill(cx, metric, events->places, events->places, false, pcf));
    for (size_t i = 0; i < n; i++) {
        TRY(context_poll(cx));
        model_pcf(model, pcf + i * n, n);
    }
    metric_edges(metric, r, nr, edges);
    Sweep sweep = {.label = "triples",
                   .metric = metric,
                   .centres = events->places,
                   .targets = events->places,
                   .same = true,
                   .radius = r[nr - 1],
                   .visit = add_triples,
                   .data = &(Triples){events, pcf, edges, nr},
                   .nsums = nr + 1};
    TRY(sweep_run(cx, &sweep, sums));
    double total = 0;
    for (size_t k = 0; k < nr; k++) {
        total += sums[k];
        z[k] = r[k] > 0 ? total / (metric->network->length * r[k] * r[k]) : NAN;
    }
    return STATUS_OK;
}
