/* The sum of w_i w_j c_ij^3 over all pairs of nodes, where c is the inverse of a factored matrix.
 *
 * For Y with the covariance c, that is the squared norm of the cubic form T(Y) = sum of w_i Y_i^3.
 * Elimination writes each Y_j as s'Y over its front F, plus independent noise of variance d. With
 * that put in, T = T' + 3 e A + 3 e^2 b + e^3 t for forms T', A and b over F alone, and
 *
 *     |T|^2 = |T'|^2 + 3 d trace(A C A C) + 3 d^2 b' C b + d^3 t^2,
 *
 * where C, the covariance over F, is part of the selected inverse. T' goes on to the parent.
 *
 * That costs the cube of each front's size. So the few greatest fronts of a large graph are left
 * out, and with them the pairs that they separate. */
#include "base/circuit.h"

#include <string.h>

enum { MOST_FRONT = 64, POLL_EVERY = 1024 };
static const double FREE_WORK = 3e6, WORK_FOR_A_NODE = 30; /* in cubes of sizes */

/* A form that waits for the column that holds all its variables: the front of `column`. */
typedef struct Pending {
    Index column;
    size_t offset;
} Pending;

typedef struct Cubes {
    const Circuit *circuit;
    const double *inverse, *diagonal;
    Pending *pending;
    size_t npending;
    double *stack; /* their numbers */
    size_t used;
    double *form, *other; /* room for one each */
    double covariance[MOST_FRONT * MOST_FRONT];
    long double sum;
} Cubes;

static int front_size(const Circuit *c, Index j)
{
    return (int)(c->start[j + 1] - c->start[j]);
}

/* Most fronts have two nodes, for which a call would cost more than the sum. */
static inline double short_dot(const double *x, const double *y, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += x[i] * y[i];
    return sum;
}

/* The greatest front that the work allows. */
static int affordable_front(const Circuit *c)
{
    double work[MOST_FRONT + 1] = {0}, left = FREE_WORK + WORK_FOR_A_NODE * c->n;
    for (Index j = 0; j < c->n; j++) {
        int f = front_size(c, j);
        if (f <= MOST_FRONT)
            work[f] += (double)f * f * f;
    }
    int most = 8; /* enough for any tree, whatever it costs */
    while (most < MOST_FRONT && (left -= work[most + 1]) >= 0)
        most++;
    return most;
}

static void gather_covariance(Cubes *q, Index j)
{
    const Circuit *c = q->circuit;
    const Index *rows = c->row + c->start[j];
    const int f = front_size(c, j);
    for (int a = 0; a < f; a++) {
        q->covariance[a * f + a] = q->diagonal[rows[a]];
        size_t at = c->start[rows[a]];
        for (int b = a + 1; b < f; b++) {
            while (c->row[at] != rows[b])
                at++;
            q->covariance[a * f + b] = q->covariance[b * f + a] = q->inverse[at];
        }
    }
}

/* Where each variable of column k's front stands among j and its front; false if one is missing. */
static bool find_places(const Circuit *c, Index k, Index j, int *place)
{
    const Index *own = c->row + c->start[k], *rows = c->row + c->start[j];
    for (int a = 0, at = 0; a < front_size(c, k); a++) {
        while (own[a] != j && at < front_size(c, j) && rows[at] < own[a])
            at++;
        if (own[a] != j && (at == front_size(c, j) || rows[at] != own[a]))
            return false;
        place[a] = own[a] == j ? 0 : at + 1;
    }
    return true;
}

/* Adds up in `form` column j's own weight and all that waits for it. */
static void assemble(Cubes *q, Index j, double weight)
{
    const size_t n = front_size(q->circuit, j) + 1;
    int place[MOST_FRONT] = {0};
    memset(q->form, 0, n * n * n * sizeof *q->form);
    q->form[0] = weight;
    while (q->npending > 0 &&
           find_places(q->circuit, q->pending[q->npending - 1].column, j, place)) {
        const Pending child = q->pending[--q->npending];
        const int f = front_size(q->circuit, child.column);
        const double *entry = q->stack + (q->used = child.offset);
        for (int a = 0; a < f; a++)
            for (int b = 0; b < f; b++)
                for (int k = 0; k < f; k++)
                    q->form[(place[a] * n + place[b]) * n + place[k]] += *entry++;
    }
}

/* Writes T', and returns the terms that the noise has a part in. */
static double substitute(Cubes *q, Index j, double *rest)
{
    const Circuit *c = q->circuit;
    const size_t f = front_size(c, j), n = f + 1;
    const double *s = c->share + c->start[j], *form = q->form, *cov = q->covariance;
    const double t = form[0], d = 1 / c->pivot[j];
    double b[MOST_FRONT], *matrix = q->other, *product = q->other + f * f, linear = 0, square = 0;
    for (size_t x = 0; x < f; x++)
        b[x] = form[x + 1] + t * s[x];
    for (size_t x = 0; x < f; x++) {
        for (size_t y = 0; y < f; y++) {
            const double with_j = form[(x + 1) * n + y + 1];
            const double *without = form + ((x + 1) * n + y + 1) * n + 1;
            const double *of_x = form + (x + 1) * n + 1, *of_y = form + (y + 1) * n + 1;
            matrix[x * f + y] = with_j + form[x + 1] * s[y] + s[x] * b[y];
            linear += b[x] * cov[x * f + y] * b[y];
            for (size_t z = 0; z < f; z++)
                *rest++ = without[z] + s[x] * of_y[z] + s[y] * of_x[z] + s[x] * s[y] * form[z + 1] +
                          matrix[x * f + y] * s[z];
        }
    }
    for (size_t x = 0; x < f; x++)
        for (size_t y = 0; y < f; y++)
            product[x * f + y] = short_dot(matrix + x * f, cov + y * f, f);
    for (size_t x = 0; x < f; x++)
        for (size_t y = 0; y < f; y++)
            square += product[x * f + y] * product[y * f + x];
    return 3 * d * square + 3 * d * d * linear + d * d * d * t * t;
}

/* The squared norm of a form over the front whose covariance was gathered. */
static double squared_norm(Cubes *q, const double *form, size_t f)
{
    const double *from = form;
    /* Each pass takes the last index through C, and puts it first. */
    for (int pass = 0; pass < 3; pass++) {
        double *to = pass == 1 ? q->other : q->form;
        for (size_t z = 0; z < f; z++)
            for (size_t xy = 0; xy < f * f; xy++)
                to[z * f * f + xy] = short_dot(from + xy * f, q->covariance + z * f, f);
        from = to;
    }
    return vector_dot(from, form, f * f * f);
}

static Status eliminate(Context *cx, Arena *arena, Cubes *q, Index j, double weight, int most)
{
    const Circuit *c = q->circuit;
    const size_t f = front_size(c, j);
    assemble(q, j, weight);
    q->stack = arena_reserve(arena, q->stack, q->used + f * f * f + 1, sizeof *q->stack);
    TRY(arena_check(cx, arena));
    gather_covariance(q, j);
    q->sum += substitute(q, j, q->stack + q->used);
    if (f > 0 && front_size(c, c->row[c->start[j]]) > most) {
        q->sum += squared_norm(q, q->stack + q->used, f);
    } else if (f > 0) {
        q->pending[q->npending++] = (Pending){j, q->used};
        q->used += f * f * f;
    }
    return STATUS_OK;
}

Status circuit_sum_of_cubes(Context *cx, const Circuit *c, const double *weight, double *sum)
{
    SCOPED_ARENA(scratch);
    const int most = affordable_front(c);
    const size_t room = (size_t)(most + 1) * (most + 1) * (most + 1);
    double *inverse = NEW_ZEROED(&scratch, double, c->start[c->n]);
    double *diagonal = NEW(&scratch, double, c->n), *by_column = NEW(&scratch, double, c->n);
    Cubes q = {c,
               inverse,
               diagonal,
               NEW(&scratch, Pending, c->n),
               .form = NEW(&scratch, double, room),
               .other = NEW(&scratch, double, room)};
    TRY(arena_check(cx, &scratch));
    TRY(circuit_invert_entries(cx, c, inverse, diagonal));
    for (Index v = 0; v < c->n; v++)
        by_column[c->position[v]] = weight[v];
    for (Index j = 0; j < c->n; j++) {
        if (j % POLL_EVERY == 0)
            TRY(context_poll(cx));
        if (front_size(c, j) <= most)
            TRY(eliminate(cx, &scratch, &q, j, by_column[j], most));
        else
            q.sum += by_column[j] * by_column[j] * diagonal[j] * diagonal[j] * diagonal[j];
    }
    *sum = (double)q.sum;
    return STATUS_OK;
}
