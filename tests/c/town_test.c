/* The quick ways of large networks, against plain ones, on a town with every awkward shape. */
#include "check.h"

#include "estimate/heat.h"
#include "network/matrix.h"
#include "network/mesh.h"
#include "network/nearest.h"
#include "network/sweep.h"

#include <stdlib.h>

enum { SIDE = 40, ROOM = 8 * SIDE * SIDE, EVENTS = 400 };
static const double RADII[] = {0, 0.4, 1.3, 2.2, 50};

typedef struct Town {
    Context cx;
    Arena arena;
    Rng rng;
    Drawing drawing;
    Network net;
    Places events;
} Town;

static Index add_vertex(Town *t, double x, double y)
{
    t->drawing.vertices[t->drawing.nvertices] = (Point){x, y, 0};
    return t->drawing.nvertices++;
}

static void add_segment(Town *t, Index a, Index b)
{
    t->drawing.segments[t->drawing.nsegments++] = (Link){a, b};
}

/* A vertex near another, and joined to it. Some are very near, and some are far. */
static Index add_step(Town *t, Index from)
{
    const Point p = t->drawing.vertices[from];
    const double size = pow(10, 0.5 - 3 * pow(rng_uniform(&t->rng), 3));
    const Index v = add_vertex(t, p.x + size * (rng_uniform(&t->rng) - 0.5),
                               p.y + size * (rng_uniform(&t->rng) - 0.5));
    add_segment(t, v, from);
    return v;
}

static void add_street(Town *t, Index a, Index b)
{
    const double dice = rng_uniform(&t->rng);
    if (dice < 0.5)
        add_segment(t, a, b);
    if (dice > 0.45 && dice < 0.8) /* winding, and at times beside a straight one */
        add_segment(t, add_step(t, add_step(t, a)), b);
    else if (dice >= 0.8 && dice < 0.85) /* a loop */
        add_segment(t, add_step(t, add_step(t, a)), a);
}

static int build_town(void **state)
{
    Town *t = *state = calloc(1, sizeof(Town));
    t->cx.threads = 2;
    rng_open(&t->rng, (Stream){.seed = 1});
    t->drawing = (Drawing){NEW(&t->arena, Point, ROOM), NEW(&t->arena, Link, ROOM)};
    for (Index row = 0; row < SIDE; row++)
        for (Index column = 0; column < SIDE; column++)
            add_vertex(t, column, row);
    for (Index k = 0; k < SIDE * SIDE; k++) {
        if (k % SIDE > 0 && k % SIDE != 5) /* which cuts the town in two */
            add_street(t, k - 1, k);
        if (k >= SIDE)
            add_street(t, k - SIDE, k);
        const Index stem = add_step(t, k);
        for (int twig = 0; k % 7 == 0 && twig < 2; twig++)
            add_step(t, stem);
    }
    const Index ring = add_vertex(t, -5, -5);
    add_segment(t, add_step(t, add_step(t, ring)), ring);
    assert_ok(network_build(&t->cx, &t->arena, t->drawing, &t->net));

    Place *events = NEW(&t->arena, Place, EVENTS);
    for (Index i = 0; i < EVENTS;
         i++) { /* crowded at the ends of the list, and so on the ring too */
        const double u = (1 - cos(M_PI * rng_uniform(&t->rng))) / 2;
        events[i] = (Place){(Index)(u * t->net.nsegments), rng_uniform(&t->rng)};
        if (i % 5 == 1)
            events[i].tp = i % 2;
        if (i % 9 == 8)
            events[i] = (Place){events[i - 1].segment, i % 2 ? events[i - 1].tp : 0.99};
    }
    t->events = (Places){events, EVENTS};
    return 0;
}

static int clear_town(void **state)
{
    arena_release(&((Town *)*state)->arena);
    free(*state);
    return 0;
}

typedef struct Pairs {
    double distance[EVENTS][EVENTS], weight[EVENTS][EVENTS];
} Pairs;

static Status keep_pairs(Context *cx, void *data, const Neighbours *near, double *sums)
{
    Pairs *pairs = data;
    vector_fill(pairs->distance[near->centre], EVENTS, INFINITY);
    for (Index i = 0; i < near->n; i++) {
        pairs->distance[near->centre][near->target[i]] = near->distance[i];
        pairs->weight[near->centre][near->target[i]] = near->weight[i];
    }
    *sums += near->n;
    return STATUS_OK;
}

/* Returns how many there are. */
static double sweep_pairs(Town *t, const Metric *metric, double radius, Pairs *pairs)
{
    double count;
    assert_ok(sweep_run(&t->cx,
                        &(Sweep){NULL, metric, t->events, t->events, true, radius, WEIGHTS_EXACT,
                                 keep_pairs, pairs, 1},
                        &count));
    return count;
}

/* The distances are checked against whole solves and searches, and the weights against those of the
 * network as it is drawn. */
static void check_metric(Town *t, const Metric *metric, double radius, const double *matrix)
{
    SCOPED_ARENA(scratch);
    Pairs *quick = NEW(&scratch, Pairs, 1), *plain = NEW(&scratch, Pairs, 1);
    const Metric drawn = metric_as_drawn(metric);
    double count = sweep_pairs(t, metric, radius, quick), nearest[EVENTS];
    assert_true(count > 0 && count == sweep_pairs(t, &drawn, radius, plain));
    assert_ok(nearest_distances(&t->cx, metric, (NearestQuery){t->events, t->events, true, radius},
                                nearest));
    for (Index i = 0; i < EVENTS; i++) {
        double least = INFINITY;
        for (Index j = 0; j < EVENTS; j++) {
            const double d = i == j ? INFINITY : matrix[i * EVENTS + j];
            least = MIN(least, d);
            if (d > radius + metric_slack(metric, radius))
                continue;
            assert_close(quick->distance[i][j], d, 1e-10);
            if (quick->distance[i][j] > 0)
                assert_close(quick->weight[i][j], plain->weight[i][j], 1e-7);
            count--;
        }
        if (least <= radius)
            assert_close(nearest[i], least, 1e-10);
        else
            assert_true(nearest[i] > radius);
    }
    assert_true(count == 0);
}

static void check_kind(Town *t, MetricKind kind)
{
    SCOPED_ARENA(scratch);
    Metric metric;
    double *matrix = NEW(&scratch, double, (size_t)EVENTS *EVENTS);
    assert_ok(metric_open(&t->cx, &t->net, kind, &metric));
    assert_ok(matrix_fill(&t->cx, &metric, t->events, t->events, false, matrix));
    const Network *skeleton = &metric.skeleton->network;
    assert_in_range(skeleton->nvertices, TABLE_VERTICES + 1, t->net.nvertices - SIDE * SIDE);
    for (size_t k = 0; k < COUNT_OF(RADII); k++) {
        metric.shortcuts.reach = NULL;
        check_metric(t, &metric, RADII[k], matrix);
        for (Index most = 4; kind == METRIC_RESISTANCE && RADII[k] < 2 && most < 1000;
             most *= 100) {
            assert_ok(reach_build(&t->cx, &scratch, skeleton, RADII[k] + 1e-9, most,
                                  &metric.shortcuts.reach));
            check_metric(t, &metric, RADII[k], matrix);
        }
    }
}

static void resistance_balls_hold_what_whole_solves_find(void **state)
{
    check_kind(*state, METRIC_RESISTANCE);
}

static void geodesic_balls_hold_what_whole_searches_find(void **state)
{
    check_kind(*state, METRIC_GEODESIC);
}

/* Every step, by a circuit of all the sites. */
static double *plain_density(Town *t, Arena *arena, const HeatSpec *spec)
{
    const Grid *grid = spec->grid;
    Mesh mesh;
    Circuit circuit;
    assert_ok(mesh_build(&t->cx, arena, &t->net, grid->sites, &mesh));
    double *x = NEW_ZEROED(arena, double, mesh.nnodes), *spare = NEW(arena, double, mesh.nnodes);
    double *conductance = NEW(arena, double, mesh.nlinks);
    for (Index k = 0; k < mesh.nlinks; k++)
        conductance[k] = pow(spec->bandwidth, 2) / 2 / spec->steps / mesh.links[k].length;
    assert_ok(circuit_analyse(&t->cx, arena, mesh.nnodes, mesh.links, mesh.nlinks, &circuit));
    assert_ok(circuit_factor(&t->cx, &circuit, conductance, grid->cell));
    for (Index i = 0; i < spec->events.n; i++) {
        const Between b = grid_between(grid, spec->events.at[i]);
        x[b.before] += 1 - b.fraction;
        x[b.after] += b.fraction;
    }
    for (int step = 0; step < spec->steps; step++) {
        for (Index v = 0; step > 0 && v < mesh.nnodes; v++)
            x[v] *= grid->cell[v];
        circuit_solve(&circuit, x, spare);
    }
    return x;
}

/* Returns the greatest error, as a share of the peak; or if `everywhere`, of the density there. */
static double density_error(Town *t, double bandwidth, bool everywhere)
{
    SCOPED_ARENA(scratch);
    Grid grid;
    assert_ok(grid_build(&t->cx, &scratch, &t->net, (GridSpec){.spacing = bandwidth / 10}, &grid));
    const HeatSpec spec = {&grid, bandwidth, 128, t->events};
    const double *plain = plain_density(t, &scratch, &spec);
    double *density = NEW(&scratch, double, grid.sites.n), peak = 0, error = 0;
    assert_ok(heat_density(&t->cx, &spec, density));
    assert_close(vector_dot(density, grid.cell, grid.sites.n), EVENTS, 1e-9);
    for (Index v = 0; v < grid.sites.n; v++)
        peak = MAX(peak, plain[v]);
    for (Index v = 0; v < grid.sites.n; v++) {
        assert_true(density[v] > 0 || (density[v] == 0 && plain[v] == 0));
        error = MAX(error, fabs(density[v] - plain[v]) / (everywhere ? plain[v] + 1e-200 : peak));
    }
    return error;
}

static void a_small_grid_takes_every_step_and_so_keeps_its_tails(void **state)
{
    assert_close(density_error(*state, 1.5, true), 0, 1e-10);
}

static void a_large_grid_has_the_density_to_a_millionth_of_its_peak(void **state)
{
    const double error = density_error(*state, 0.4, false);
    assert_true(error > 1e-10 && error < 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(resistance_balls_hold_what_whole_solves_find),
        cmocka_unit_test(geodesic_balls_hold_what_whole_searches_find),
        cmocka_unit_test(a_small_grid_takes_every_step_and_so_keeps_its_tails),
        cmocka_unit_test(a_large_grid_has_the_density_to_a_millionth_of_its_peak),
    };
    return cmocka_run_group_tests(tests, build_town, clear_town);
}
