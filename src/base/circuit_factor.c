/* The numeric half of a circuit: elimination and selected inversion. */
#include "base/circuit.h"

#include <math.h>
#include <string.h>

enum { POLL_EVERY = 256, AT_ONCE = 256 };

/* Left-looking elimination. A finished column waits in the list of the next row that it reaches. */
typedef struct Elimination {
    Circuit *circuit;
    double *column; /* conductances from the current node, by row */
    double *leak;   /* by column */
    Index *waiting; /* the head of each row's list */
    Index *next;
    size_t *cursor; /* each waiting column's entry in that row */
} Elimination;

static void wait_at(Elimination *e, Index k, size_t entry)
{
    const Circuit *c = e->circuit;
    if (entry < c->start[k + 1]) {
        e->cursor[k] = entry;
        e->next[k] = e->waiting[c->row[entry]];
        e->waiting[c->row[entry]] = k;
    }
}

/* Adds to node j the mesh that replaced the star of each eliminated neighbour. */
static void gather_meshes(Elimination *e, Index j)
{
    const Circuit *c = e->circuit;
    for (Index k = e->waiting[j], next; k != NONE; k = next) {
        next = e->next[k];
        size_t at = e->cursor[k];
        double conductance = c->share[at] * c->pivot[k];
        e->leak[j] += c->share[at] * e->leak[k];
        for (size_t p = at + 1; p < c->start[k + 1]; p++)
            e->column[c->row[p]] += conductance * c->share[p];
        wait_at(e, k, at + 1);
    }
}

Status circuit_factor(Context *cx, Circuit *c, const double *conductance, const double *leak)
{
    SCOPED_ARENA(scratch);
    Elimination e = {c,
                     NEW_ZEROED(&scratch, double, c->n),
                     NEW_ZEROED(&scratch, double, c->n),
                     NEW(&scratch, Index, c->n),
                     NEW(&scratch, Index, c->n),
                     NEW(&scratch, size_t, c->n)};
    TRY(arena_check(cx, &scratch));
    memset(c->share, 0, c->start[c->n] * sizeof *c->share);
    for (Index k = 0; k < c->nlinks; k++)
        c->share[c->entry[k]] += conductance[k];
    for (Index v = 0; v < c->n; v++) {
        e.waiting[v] = NONE;
        e.leak[c->position[v]] = leak ? leak[v] : 0;
    }

    for (Index j = 0; j < c->n; j++) {
        if (j % POLL_EVERY == 0)
            TRY(context_poll(cx));
        gather_meshes(&e, j);
        size_t first = c->start[j], end = c->start[j + 1];
        double pivot = e.leak[j];
        for (size_t p = first; p < end; p++) {
            c->share[p] += e.column[c->row[p]];
            e.column[c->row[p]] = 0;
            pivot += c->share[p];
        }
        if (!leak && first == end)
            pivot = INFINITY;
        else if (!(pivot > 0 && isfinite(pivot)))
            return FAIL(cx, STATUS_INDEFINITE, "the sparse matrix is numerically singular");
        c->pivot[j] = pivot;
        for (size_t p = first; p < end; p++)
            c->share[p] /= pivot;
        wait_at(&e, j, first);
    }
    return STATUS_OK;
}

/* Column j of the inverse from the later ones: Z[i][j] = sum over k of Z[i][k] S[k][j]. */
static void invert_column(const Circuit *c, Index j, double *inverse, double *diagonal)
{
    size_t first = c->start[j], end = c->start[j + 1];
    diagonal[j] = 1 / c->pivot[j];
    for (size_t p = first; p < end; p++) {
        Index k = c->row[p];
        double sum = diagonal[k] * c->share[p];
        size_t at = c->start[k]; /* the later rows of column j are among those of column k */
        for (size_t q = p + 1; q < end; q++, at++) {
            while (c->row[at] != c->row[q])
                at++;
            inverse[q] += inverse[at] * c->share[p];
            sum += inverse[at] * c->share[q];
        }
        inverse[p] += sum;
        diagonal[j] += inverse[p] * c->share[p];
    }
}

Status circuit_invert_entries(Context *cx, const Circuit *c, double *inverse, double *diagonal)
{
    for (Index j = c->n - 1; j >= 0; j--) {
        if (j % POLL_EVERY == 0)
            TRY(context_poll(cx));
        invert_column(c, j, inverse, diagonal);
    }
    return STATUS_OK;
}

Status circuit_invert(Context *cx, const Circuit *c, double *diagonal, double *across)
{
    SCOPED_ARENA(scratch);
    double *inverse = NEW_ZEROED(&scratch, double, c->start[c->n]);
    double *by_column = NEW(&scratch, double, c->n);
    TRY(arena_check(cx, &scratch));
    TRY(circuit_invert_entries(cx, c, inverse, by_column));
    for (Index v = 0; v < c->n; v++)
        diagonal[v] = by_column[c->position[v]];
    for (Index k = 0; across && k < c->nlinks; k++)
        across[k] = inverse[c->entry[k]];
    return STATUS_OK;
}

double circuit_log_determinant(const Circuit *c)
{
    long double sum = 0;
    for (Index first = 0; first < c->n; first += AT_ONCE) {
        double logs[AT_ONCE];
        const size_t n = MIN(AT_ONCE, c->n - first);
        memcpy(logs, c->pivot + first, n * sizeof *logs);
        vector_log(logs, n);
        sum += vector_sum(logs, n);
    }
    return (double)sum;
}
