/* The symbolic half of a circuit: an elimination order, and the entries it fills in. */
#include "base/circuit.h"

#include "base/ordering.h"
#include "base/sort.h"

/* Asks CHOLMOD for the order and the length of each column. */
static Status order_nodes(Context *cx, Circuit *c, const Link *links)
{
    cholmod_common common;
    ordering_start(&common, CHOLMOD_SIMPLICIAL);
    cholmod_factor *factor = ordering_analyse(c->n, links, c->nlinks, &common);
    bool ordered = factor != NULL;
    c->start[0] = 0;
    for (Index j = 0; ordered && j < c->n; j++) {
        c->position[((int *)factor->Perm)[j]] = j;
        c->start[j + 1] = c->start[j] + ((int *)factor->ColCount)[j] - 1;
    }
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
    return ordered ? STATUS_OK : FAIL(cx, STATUS_NO_MEMORY, "not enough memory");
}

/* Row i has an entry in every column on the way up the elimination tree from its earlier
 * neighbours. A column's parent in that tree is its first row. */
static Status lay_out_rows(Context *cx, Circuit *c, const Link *links)
{
    SCOPED_ARENA(scratch);
    Index *later = NEW(&scratch, Index, c->nlinks), *by_row = NEW(&scratch, Index, c->nlinks);
    Index *first = NEW(&scratch, Index, c->n + 1);
    Index *filled = NEW_ZEROED(&scratch, Index, c->n);
    TRY(arena_check(cx, &scratch));
    for (Index k = 0; k < c->nlinks; k++)
        later[k] = MAX(c->position[links[k].from], c->position[links[k].to]);
    sort_groups(later, c->nlinks, c->n, first, by_row);

    for (Index i = 0; i < c->n; i++) {
        for (Index at = first[i]; at < first[i + 1]; at++) {
            Index k = by_row[at];
            Index earlier = MIN(c->position[links[k].from], c->position[links[k].to]);
            for (Index j = earlier; j != i; j = c->row[c->start[j]]) {
                Index *rows = c->row + c->start[j];
                if (filled[j] > 0 && rows[filled[j] - 1] == i)
                    break;
                rows[filled[j]++] = i;
            }
            c->entry[k] = c->start[earlier] + filled[earlier] - 1;
        }
    }
    return STATUS_OK;
}

Status circuit_analyse(Context *cx, Arena *arena, Index n, const Link *links, Index nlinks,
                       Circuit *out)
{
    *out = (Circuit){.n = n,
                     .nlinks = nlinks,
                     .position = NEW(arena, Index, n),
                     .start = NEW(arena, size_t, n + 1),
                     .pivot = NEW(arena, double, n),
                     .entry = NEW(arena, size_t, nlinks)};
    TRY(arena_check(cx, arena));
    TRY(order_nodes(cx, out, links));
    out->row = NEW(arena, Index, out->start[n]);
    out->share = NEW(arena, double, out->start[n]);
    TRY(arena_check(cx, arena));
    return lay_out_rows(cx, out, links);
}
