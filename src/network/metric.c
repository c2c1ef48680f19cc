#include "network/metric.h"

#include "network/search.h"

#include <string.h>

/* Listing what is within reach of a segment costs about as much as this many balls. */
enum { BALLS_FOR_A_LIST = 4 };
enum { MOST_BYTES_OF_LISTS = 1 << 29 };

Status metric_open(Context *cx, Network *net, MetricKind kind, Metric *out)
{
    TRY(skeleton_prepare(cx, net));
    Network *skeleton = &net->skeleton->network;
    *out = (Metric){net, NULL, skeleton->rounding, net->skeleton};
    if (kind == METRIC_RESISTANCE && !net->is_forest) {
        TRY(resistance_prepare(cx, net));
        TRY(resistance_prepare(cx, skeleton));
        out->resistance = net->resistance;
        out->rounding += MAX(net->resistance->rounding, skeleton->resistance->rounding);
    }
    return STATUS_OK;
}

static Status tabulate_paths(Context *cx, Network *net)
{
    if (net->geodesic_table)
        return STATUS_OK;
    SCOPED_ARENA(kept);
    SCOPED_ARENA(scratch);
    const size_t n = net->nvertices;
    double *table = NEW(&kept, double, n *n);
    PathSearch search;
    TRY(arena_check(cx, &kept));
    TRY(path_search_open(cx, &scratch, net, &search));
    for (Index v = 0; v < net->nvertices; v++) {
        path_search_run(&search, network_vertex_place(net, v), INFINITY);
        memcpy(table + v * n, search.distance, n * sizeof *table);
    }
    arena_adopt(net->arena, &kept);
    net->geodesic_table = table;
    return STATUS_OK;
}

Status metric_expect_many(Context *cx, Arena *arena, Network *net, double nballs, double radius,
                          Metric *metric)
{
    Network *skeleton = &net->skeleton->network;
    if (nballs < (double)BALLS_FOR_A_LIST * skeleton->nsegments)
        return STATUS_OK;
    if (metric->resistance)
        return reach_build(cx, arena, skeleton, radius + 2 * metric_slack(metric, radius),
                           (Index)(MOST_BYTES_OF_LISTS / sizeof(Nearby) / skeleton->nsegments),
                           &metric->shortcuts.reach);
    if (skeleton->nvertices <= TABLE_VERTICES) {
        TRY(tabulate_paths(cx, skeleton));
        metric->shortcuts.table = skeleton->geodesic_table;
    }
    return STATUS_OK;
}

Metric metric_contracted(const Metric *metric)
{
    if (!metric->skeleton)
        return *metric;
    const Network *net = &metric->skeleton->network;
    return (Metric){net, metric->resistance ? net->resistance : NULL, metric->rounding, NULL,
                    metric->shortcuts};
}

Metric metric_as_drawn(const Metric *metric)
{
    return (Metric){metric->network, metric->resistance, metric->rounding};
}

Status metric_contract_places(Context *cx, Arena *arena, const Metric *metric, Places drawn,
                              Places *out)
{
    *out = drawn;
    return metric->skeleton ? skeleton_places(cx, arena, metric->skeleton, drawn, out) : STATUS_OK;
}
