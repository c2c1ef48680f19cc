#include "base/ledger.h"

#include "base/vector.h"

#include <math.h>
#include <string.h>

enum { BLOCK = 2 * LANES, CELLS_FOR_AN_ENTRY = 2, SURE_STEPS = 3, FEW = 16, AT_ONCE = 256 };

#define RESERVE(l, field, count) \
    ((l)->field = arena_reserve((l)->arena, (l)->field, count, sizeof *(l)->field))

Status ledger_reserve(Context *cx, Ledger *l, Index nentries, Index nturns)
{
    const size_t n = (size_t)nentries + BLOCK;
    RESERVE(l, entries, n);
    RESERVE(l, first, CELLS_FOR_AN_ENTRY * n);
    RESERVE(l, keys, n);
    RESERVE(l, before_block, n / BLOCK + 1);
    RESERVE(l, in_block, n + BLOCK);
    RESERVE(l, changes, 2 * n);
    RESERVE(l, first_change, (size_t)nturns + 1);
    RESERVE(l, cell, n);
    RESERVE(l, order, n);
    RESERVE(l, sorted, 2 * n);
    l->n = 0;
    return arena_check(cx, l->arena);
}

static inline Index cell_of(const Ledger *l, double key)
{
    const double position = (key - l->origin) * l->cells_per_unit;
    return (Index)MAX(0, MIN(position, l->ncells - 1));
}

static void lay_out_cells(Ledger *l)
{
    double least = l->n > 0 ? l->entries[0].key : 0, greatest = least;
    for (Index i = 0; i < l->n; i++) {
        least = MIN(least, l->entries[i].key);
        greatest = MAX(greatest, l->entries[i].key);
    }
    l->ncells = CELLS_FOR_AN_ENTRY * l->n + 1;
    l->origin = least;
    l->cells_per_unit = greatest > least ? l->ncells / (greatest - least) : 0;
    for (Index i = 0; i < l->n; i++)
        l->cell[i] = cell_of(l, l->entries[i].key);
    sort_groups(l->cell, l->n, l->ncells, l->first, l->order);
}

/* The cells leave little to do, but where one is crowded. */
static void sort_within_cells(Ledger *l)
{
    for (Index i = 0; i < l->n; i++)
        l->sorted[i] = (Keyed){l->entries[l->order[i]].key, l->order[i]};
    for (Index i = 0; i + FEW < l->n; i++) {
        const Index cell = l->cell[l->order[i]];
        if (l->cell[l->order[i + FEW]] == cell) {
            sort_keyed(l->sorted + i, l->sorted + l->n, l->first[cell + 1] - i);
            i = l->first[cell + 1] - 1;
        }
    }
    sort_nearly_sorted(l->sorted, l->n);
}

static inline void plan_change(Ledger *l, Index *nchanges, Index turn, Index rank, double mass)
{
    l->changes[*nchanges] = (LedgerChange){rank, l->first_change[turn], mass};
    l->first_change[turn] = (*nchanges)++;
}

void ledger_close(Ledger *l, Index nturns)
{
    lay_out_cells(l);
    sort_within_cells(l);
    memset(l->first_change, NONE, ((size_t)nturns + 1) * sizeof *l->first_change);
    Index nchanges = 0;
    double sum = 0;
    l->in_block[0] = 0;
    for (Index i = 0; i < l->n; i++) {
        const LedgerEntry entry = l->entries[l->sorted[i].index];
        l->keys[i] = entry.key;
        sum = ((i + 1) % BLOCK == 0 ? 0 : sum) + (entry.from == 0 ? entry.mass : 0);
        l->in_block[i + 1] = sum;
        if (entry.from > 0)
            plan_change(l, &nchanges, entry.from, i + 1, entry.mass);
        if (entry.until < nturns)
            plan_change(l, &nchanges, entry.until, i + 1, -entry.mass);
    }
    vector_fill(l->keys + l->n, SURE_STEPS + 1, INFINITY);
    vector_fill(l->in_block + l->n + 1, BLOCK, sum);
    l->turn = -1;
}

VECTORIZED static void apply_changes(Ledger *l)
{
    for (Index k = l->first_change[l->turn]; k != NONE; k = l->changes[k].next) {
        const LedgerChange change = l->changes[k];
        const Index own = change.rank % BLOCK;
        double *block = l->in_block + (change.rank - own);
#pragma omp simd
        for (Index j = 0; j < BLOCK; j++)
            block[j] += j >= own ? change.mass : 0;
    }
}

void ledger_next_turn(Ledger *l)
{
    if (l->first_change[++l->turn] == NONE && l->turn > 0)
        return;
    apply_changes(l);
    double sum = 0;
    for (Index b = 0; b <= l->n / BLOCK; b++) {
        l->before_block[b] = sum;
        sum += l->in_block[b * BLOCK + BLOCK - 1];
    }
}

VECTORIZED static void find_cells(const Ledger *l, const double *limits, Index n, double shift,
                                  Index *cells)
{
    const Ledger copy = *l; /* which the stores cannot change */
#pragma omp simd
    for (Index i = 0; i < n; i++)
        cells[i] = cell_of(&copy, limits[i] - shift);
}

void ledger_add_totals(const Ledger *l, const double *limits, Index n, double shift, double *totals)
{
    const Index *first = l->first;
    const double *all_keys = l->keys, *before_block = l->before_block, *in_block = l->in_block;
    Index cells[AT_ONCE];
    for (Index done = 0; done < n; done += AT_ONCE) {
        const Index count = MIN(AT_ONCE, n - done);
        find_cells(l, limits + done, count, shift, cells);
        for (Index i = 0; i < count; i++) {
            const double limit = limits[done + i] - shift;
            size_t rank = first[cells[i]];
            const double *keys = all_keys + rank;
            for (int k = 0; k < SURE_STEPS; k++)
                rank += keys[k] <= limit;
            if (keys[SURE_STEPS] <= limit)
                rank += count_up_to(all_keys + rank, first[cells[i] + 1] - rank, limit);
            totals[done + i] += before_block[rank / BLOCK] + in_block[rank];
        }
    }
}
