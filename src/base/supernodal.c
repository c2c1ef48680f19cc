/* CHOLMOD's supernodal Cholesky factorization P A P' = L L', as a form of sparse matrix.
 *
 * A supernode is a run of columns of L that share their rows, stored as one dense block. CHOLMOD
 * lays the blocks out and fills them, but in memory of our arena, so a factor needs no destructor.
 */
#include "base/sparse.h"

#include "base/blas.h"
#include "base/ordering.h"
#include "base/sort.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <omp.h>
#include <string.h>

enum { SMALL_BLOCK = 256 }; /* numbers, below which BLAS costs more to call than it saves */

typedef struct Supernodal {
    cholmod_factor factor;
    cholmod_sparse lower; /* the lower triangle of P A P' */
    Index *position;      /* the column of each node */
    Index *block_of;      /* the supernode of each column */
    Index nlinks;
    Index *entry;   /* of each link, in `lower` */
    size_t *stored; /* and among the numbers of the factor */
} Supernodal;

typedef struct Block {
    Index first, width; /* its columns */
    Index height;
    const int *rows; /* ascending, beginning with its own columns */
    size_t offset;   /* of its numbers, which are stored by columns */
} Block;

static Block block_at(const Supernodal *s, Index k)
{
    const int *first = s->factor.super, *row_start = s->factor.pi, *offset = s->factor.px;
    return (Block){first[k], first[k + 1] - first[k], row_start[k + 1] - row_start[k],
                   (const int *)s->factor.s + row_start[k], offset[k]};
}

/* Where L[row][column] is stored. */
static size_t locate(const Supernodal *s, Index row, Index column)
{
    Block b = block_at(s, s->block_of[column]);
    Index low = 0, high = b.height - 1;
    while (low < high) {
        Index middle = (low + high) / 2;
        if (b.rows[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return b.offset + (size_t)(column - b.first) * b.height + low;
}

static int *copy_indices(Arena *arena, const void *indices, size_t n)
{
    int *copy = NEW(arena, int, n);
    return copy ? memcpy(copy, indices, n * sizeof *copy) : NULL;
}

/* A copy of a symbolic factor, with room for the numbers. */
static cholmod_factor copy_factor(Arena *arena, const cholmod_factor *symbolic)
{
    cholmod_factor copy = *symbolic;
    copy.Perm = copy_indices(arena, copy.Perm, copy.n);
    copy.ColCount = copy_indices(arena, copy.ColCount, copy.n);
    copy.super = copy_indices(arena, copy.super, copy.nsuper + 1);
    copy.pi = copy_indices(arena, copy.pi, copy.nsuper + 1);
    copy.px = copy_indices(arena, copy.px, copy.nsuper + 1);
    copy.s = copy_indices(arena, copy.s, copy.ssize);
    copy.x = NEW(arena, double, copy.xsize);
    copy.xtype = CHOLMOD_REAL;
    return copy;
}

static Status lay_out_factor(Context *cx, Arena *arena, const SparseMatrix *a, Supernodal *s)
{
    cholmod_common common;
    ordering_start(&common, CHOLMOD_SUPERNODAL);
    cholmod_factor *symbolic = ordering_analyse(a->n, a->links, a->nlinks, &common);
    const bool analysed = symbolic != NULL, too_large = common.status == CHOLMOD_TOO_LARGE;
    if (analysed)
        s->factor = copy_factor(arena, symbolic);
    cholmod_free_factor(&symbolic, &common);
    cholmod_finish(&common);
    if (!analysed && too_large)
        return FAIL(cx, STATUS_LIMIT, "the sparse factor is too large; use a coarser grid");
    const cholmod_factor *f = &s->factor;
    if (!(f->Perm && f->ColCount && f->super && f->pi && f->px && f->s && f->x))
        return FAIL(cx, STATUS_NO_MEMORY, "not enough memory");
    return arena_check(cx, arena);
}

/* Each column has its diagonal first, and then one entry for each row that a link reaches. */
static Status lay_out_matrix(Context *cx, Arena *arena, const SparseMatrix *a, Supernodal *s)
{
    SCOPED_ARENA(scratch);
    const size_t most = (size_t)a->n + a->nlinks;
    Index *column = NEW(&scratch, Index, a->nlinks), *by_column = NEW(&scratch, Index, a->nlinks);
    Index *first = NEW(&scratch, Index, a->n + 1), *seen = NEW_ZEROED(&scratch, Index, a->n);
    int *start = NEW(arena, int, a->n + 1), *rows = NEW(arena, int, most);
    s->lower = (cholmod_sparse){.nrow = a->n,
                                .ncol = a->n,
                                .nzmax = most,
                                .p = start,
                                .i = rows,
                                .x = NEW(arena, double, most),
                                .stype = -1,
                                .itype = CHOLMOD_INT,
                                .xtype = CHOLMOD_REAL,
                                .dtype = CHOLMOD_DOUBLE,
                                .packed = true};
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    for (Index k = 0; k < a->nlinks; k++)
        column[k] = MIN(s->position[a->links[k].from], s->position[a->links[k].to]);
    sort_groups(column, a->nlinks, a->n, first, by_column);

    Index count = 0;
    for (Index j = 0; j < a->n; j++) {
        start[j] = count;
        rows[count++] = j;
        for (Index at = first[j]; at < first[j + 1]; at++) {
            Index k = by_column[at];
            Index row = MAX(s->position[a->links[k].from], s->position[a->links[k].to]);
            if (seen[row] <= start[j]) {
                seen[row] = count;
                rows[count++] = row;
            }
            s->entry[k] = seen[row];
            s->stored[k] = locate(s, row, j);
        }
    }
    start[a->n] = count;
    return STATUS_OK;
}

static Status analyse(Context *cx, Arena *arena, const SparseMatrix *a, void **factor)
{
    TRY(blas_reserve(cx));
    Supernodal *s = *factor = NEW(arena, Supernodal, 1);
    TRY(arena_check(cx, arena));
    *s = (Supernodal){.position = NEW(arena, Index, a->n),
                      .block_of = NEW(arena, Index, a->n),
                      .nlinks = a->nlinks,
                      .entry = NEW(arena, Index, a->nlinks),
                      .stored = NEW(arena, size_t, a->nlinks)};
    TRY(lay_out_factor(cx, arena, a, s));
    for (Index j = 0; j < a->n; j++)
        s->position[((int *)s->factor.Perm)[j]] = j;
    for (Index k = 0; k < (Index)s->factor.nsuper; k++) {
        Block b = block_at(s, k);
        for (Index j = b.first; j < b.first + b.width; j++)
            s->block_of[j] = k;
    }
    return lay_out_matrix(cx, arena, a, s);
}

/* CHOLMOD's factorization by rows, copied into the blocks. Where those are small, as along streets,
 * it is many times quicker than the supernodal one. */
static void factorize_by_rows(Supernodal *s, cholmod_common *common)
{
    const size_t n = s->factor.n;
    common->final_ll = true;
    cholmod_sparse *upper = cholmod_transpose(&s->lower, 1, common);
    cholmod_factor *rows = cholmod_allocate_factor(n, common);
    if (upper && rows) {
        memcpy(rows->ColCount, s->factor.ColCount, n * sizeof(int));
        rows->is_ll = true;
        cholmod_rowfac(upper, NULL, (double[2]){0}, 0, n, rows, common);
    }
    for (Index j = 0; upper && rows && common->status == CHOLMOD_OK && j < (Index)n; j++) {
        const Block b = block_at(s, s->block_of[j]);
        const size_t own = j - b.first;
        memcpy((double *)s->factor.x + b.offset + own * b.height + own,
               (double *)rows->x + ((int *)rows->p)[j], (b.height - own) * sizeof(double));
    }
    cholmod_free_factor(&rows, common);
    cholmod_free_sparse(&upper, common);
}

/* Without OpenMP's threads, which end the process if they cannot start, and hang after a fork. */
static void factorize_by_blocks(Supernodal *s, cholmod_common *common)
{
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
    cholmod_super_numeric(&s->lower, NULL, (double[2]){0}, &s->factor, common);
    omp_set_max_active_levels(levels);
}

static Status factorize(Context *cx, void *factor, const SparseMatrix *a)
{
    Supernodal *s = factor;
    const int *start = s->lower.p;
    double *entries = s->lower.x;
    vector_fill(entries, start[a->n], 0);
    for (Index v = 0; v < a->n; v++)
        entries[start[s->position[v]]] = a->by_node[v];
    for (Index k = 0; k < a->nlinks; k++)
        entries[s->entry[k]] += a->by_link[k];

    cholmod_common common;
    ordering_start(&common, CHOLMOD_SUPERNODAL);
    if (s->factor.xsize < SMALL_BLOCK * s->factor.nsuper)
        factorize_by_rows(s, &common);
    else
        factorize_by_blocks(s, &common);
    int status = common.status;
    cholmod_finish(&common);
    if (status == CHOLMOD_NOT_POSDEF)
        return FAIL(cx, STATUS_INDEFINITE, "the sparse matrix is numerically singular");
    if (status < CHOLMOD_OK)
        return FAIL(cx, STATUS_NO_MEMORY, "not enough memory");
    return context_poll(cx);
}

static double log_determinant(const void *factor)
{
    const Supernodal *s = factor;
    long double sum = 0;
    for (Index k = 0; k < (Index)s->factor.nsuper; k++) {
        Block b = block_at(s, k);
        const double *numbers = (const double *)s->factor.x + b.offset;
        for (size_t j = 0; j < (size_t)b.width; j++)
            sum += 2 * log(numbers[j * b.height + j]);
    }
    return (double)sum;
}

/* x := L^-1 x, by column */
static void sweep_forward(const Supernodal *s, double *x)
{
    for (Index k = 0; k < (Index)s->factor.nsuper; k++) {
        Block b = block_at(s, k);
        const double *column = (const double *)s->factor.x + b.offset;
        for (Index j = 0; j < b.width; j++, column += b.height) {
            double own = x[b.first + j] /= column[j];
            for (Index i = j + 1; i < b.height; i++)
                x[b.rows[i]] -= column[i] * own;
        }
    }
}

/* x := L'^-1 x, by column; and the result by node in `out` */
static void sweep_back(const Supernodal *s, double *x, double *out)
{
    for (Index k = (Index)s->factor.nsuper - 1; k >= 0; k--) {
        Block b = block_at(s, k);
        for (Index j = b.width - 1; j >= 0; j--) {
            const double *column = (const double *)s->factor.x + b.offset + (size_t)j * b.height;
            double sum = x[b.first + j];
            for (Index i = j + 1; i < b.height; i++)
                sum -= column[i] * x[b.rows[i]];
            x[b.first + j] = sum / column[j];
        }
    }
    for (size_t v = 0; v < s->factor.n; v++)
        out[v] = x[s->position[v]];
}

static void solve(const void *factor, double *x, double *spare)
{
    const Supernodal *s = factor;
    for (size_t v = 0; v < s->factor.n; v++)
        spare[s->position[v]] = x[v];
    sweep_forward(s, spare);
    sweep_back(s, spare, x);
}

static void colour(const void *factor, double *normals, double *draw)
{
    sweep_back(factor, normals, draw);
}

/* Copies the inverse among n rows into a lower triangle. Each column of it holds the later rows. */
static void gather_inverse(const Supernodal *s, const double *inverse, const int *rows, Index n,
                           size_t stride, double *out)
{
    for (Index j = 0; j < n; j++) {
        Block b = block_at(s, s->block_of[rows[j]]);
        Index at = rows[j] - b.first;
        const double *column = inverse + b.offset + (size_t)at * b.height;
        for (Index i = j; i < n; i++) {
            while (b.rows[at] != rows[i])
                at++;
            out[j * stride + i] = column[at];
        }
    }
}

/* Takahashi's equations, a column at a time from the last. `among` is the inverse among the block's
 * rows, as a lower triangle. */
static void invert_small_block(const Supernodal *s, Block b, double *inverse, double *among)
{
    const size_t h = b.height;
    gather_inverse(s, inverse, b.rows + b.width, b.height - b.width, h, among + b.width * (h + 1));
    for (size_t j = b.width; j-- > 0;) {
        const double *column = (const double *)s->factor.x + b.offset + j * h;
        double *out = among + j * h, own = 1 / column[j];
        for (size_t i = j + 1; i < h; i++) {
            double sum = 0;
            for (size_t k = j + 1; k < h; k++)
                sum += among[MIN(i, k) * h + MAX(i, k)] * column[k];
            out[i] = -sum / column[j];
            own -= out[i] * column[i];
        }
        out[j] = own / column[j];
        memcpy(inverse + b.offset + j * h + j, out + j, (h - j) * sizeof *out);
    }
}

/* The same, a block at a time. With D the block's own rows of L, B those below, and
 * Z the inverse among the latter: below the diagonal it is -Z B D^-1, and on it
 * (D D')^-1 + (B D^-1)' Z B D^-1. `ratio` and `among` are workspaces. */
static void invert_block(const Supernodal *s, Block b, double *inverse, double *ratio,
                         double *among)
{
    const Index below = b.height - b.width;
    const size_t size = (size_t)b.height * b.width * sizeof *inverse;
    double *own = memcpy(inverse + b.offset, (const double *)s->factor.x + b.offset, size);
    memcpy(ratio, own, size);
    LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', b.width, own, b.height);
    if (below == 0)
        return;
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, below, b.width,
                1, ratio, b.height, ratio + b.width, b.height);
    gather_inverse(s, inverse, b.rows + b.width, below, below, among);
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, below, b.width, -1, among, below,
                ratio + b.width, b.height, 0, own + b.width, b.height);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, b.width, b.width, below, -1,
                ratio + b.width, b.height, own + b.width, b.height, 1, own, b.height);
}

static Status invert(Context *cx, const void *factor, double *diagonal, double *across)
{
    SCOPED_ARENA(scratch);
    const Supernodal *s = factor;
    size_t largest = 0, highest = 0;
    for (Index k = 0; k < (Index)s->factor.nsuper; k++) {
        const Block b = block_at(s, k);
        largest = MAX(largest, (size_t)b.height * b.width);
        highest = MAX(highest, (size_t)b.height);
    }
    double *inverse = NEW(&scratch, double, s->factor.xsize);
    double *ratio = NEW(&scratch, double, largest);
    double *among = NEW(&scratch, double, highest *highest);
    TRY(arena_check(cx, &scratch));
    for (Index k = (Index)s->factor.nsuper - 1; k >= 0; k--) {
        const Block b = block_at(s, k);
        if ((size_t)b.height * b.width < SMALL_BLOCK) {
            invert_small_block(s, b, inverse, among);
        } else {
            TRY(context_poll(cx));
            invert_block(s, b, inverse, ratio, among);
        }
    }
    for (size_t v = 0; v < s->factor.n; v++)
        diagonal[v] = inverse[locate(s, s->position[v], s->position[v])];
    for (Index k = 0; across && k < s->nlinks; k++)
        across[k] = inverse[s->stored[k]];
    return STATUS_OK;
}

static double link_trace(double at_from, double at_to, double across)
{
    return 2 * across;
}

/* The factor has the shape of a circuit's, with shares of either sign. */
static Status sum_of_cubes(Context *cx, const void *factor, const double *weight, double *sum)
{
    SCOPED_ARENA(scratch);
    const Supernodal *s = factor;
    Circuit c = {.n = (Index)s->factor.n,
                 .position = s->position,
                 .start = NEW_ZEROED(&scratch, size_t, s->factor.n + 1),
                 .row = NEW(&scratch, Index, s->factor.xsize),
                 .share = NEW(&scratch, double, s->factor.xsize),
                 .pivot = NEW(&scratch, double, s->factor.n)};
    TRY(arena_check(cx, &scratch));
    for (Index j = 0; j < c.n; j++) {
        const Block b = block_at(s, s->block_of[j]);
        const Index own = j - b.first;
        const double *column = (const double *)s->factor.x + b.offset + (size_t)own * b.height;
        size_t at = c.start[j];
        for (Index i = own + 1; i < b.height; i++, at++) {
            c.row[at] = b.rows[i];
            c.share[at] = -column[i] / column[own];
        }
        c.pivot[j] = column[own] * column[own];
        c.start[j + 1] = at;
    }
    return circuit_sum_of_cubes(cx, &c, weight, sum);
}

static void colour_transposed(const void *factor, const double *x, double *out)
{
    const Supernodal *s = factor;
    for (size_t v = 0; v < s->factor.n; v++)
        out[s->position[v]] = x[v];
    sweep_forward(s, out);
}

const SparseForm SPARSE_SUPERNODAL = {analyse,    factorize,    log_determinant,
                                      solve,      colour,       invert,
                                      link_trace, sum_of_cubes, colour_transposed};
