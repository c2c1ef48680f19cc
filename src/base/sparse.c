/* Sparse matrices, and circuits as a form of them. */
#include "base/sparse.h"

Status sparse_new(Context *cx, Arena *arena, const SparseForm *form, Index n, const Link *links,
                  Index nlinks, SparseMatrix *out)
{
    *out =
        (SparseMatrix){form, n, nlinks, links, NEW(arena, double, nlinks), NEW(arena, double, n)};
    return arena_check(cx, arena);
}

static Status analyse(Context *cx, Arena *arena, const SparseMatrix *a, void **factor)
{
    *factor = NEW(arena, Circuit, 1);
    TRY(arena_check(cx, arena));
    return circuit_analyse(cx, arena, a->n, a->links, a->nlinks, *factor);
}

static Status factorize(Context *cx, void *factor, const SparseMatrix *a)
{
    return circuit_factor(cx, factor, a->by_link, a->by_node);
}

static double log_determinant(const void *factor)
{
    return circuit_log_determinant(factor);
}

static void solve(const void *factor, double *x, double *spare)
{
    circuit_solve(factor, x, spare);
}

static void colour(const void *factor, double *normals, double *draw)
{
    const Circuit *circuit = factor;
    circuit_colour(circuit, normals);
    for (Index v = 0; v < circuit->n; v++)
        draw[v] = normals[circuit->position[v]];
}

static Status invert(Context *cx, const void *factor, double *diagonal, double *across)
{
    return circuit_invert(cx, factor, diagonal, across);
}

static double link_trace(double at_from, double at_to, double across)
{
    return at_from + at_to - 2 * across;
}

static Status sum_of_cubes(Context *cx, const void *factor, const double *weight, double *sum)
{
    return circuit_sum_of_cubes(cx, factor, weight, sum);
}

static void colour_transposed(const void *factor, const double *x, double *out)
{
    const Circuit *circuit = factor;
    for (Index v = 0; v < circuit->n; v++)
        out[circuit->position[v]] = x[v];
    circuit_colour_transposed(circuit, out);
}

const SparseForm SPARSE_CIRCUIT = {analyse,    factorize,    log_determinant,
                                   solve,      colour,       invert,
                                   link_trace, sum_of_cubes, colour_transposed};
