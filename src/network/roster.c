#include "network/roster.h"

#include "base/sort.h"

Status roster_build(Context *cx, Arena *arena, Index nsegments, Places places, Roster *out)
{
    SCOPED_ARENA(scratch);
    *out = (Roster){NEW(arena, Index, nsegments + 1), NEW(arena, Index, places.n),
                    NEW(arena, double, places.n)};
    Index *segment = NEW(&scratch, Index, places.n);
    Keyed *along = NEW(&scratch, Keyed, 2 * (size_t)places.n);
    TRY(arena_check(cx, arena));
    TRY(arena_check(cx, &scratch));
    for (Index i = 0; i < places.n; i++)
        segment[i] = places.at[i].segment;
    sort_groups(segment, places.n, nsegments, out->first, out->index);

    for (Index first = 0, n; first < places.n; first += n) {
        n = out->first[segment[out->index[first]] + 1] - first;
        for (Index k = 0; k < n; k++)
            along[k] = (Keyed){places.at[out->index[first + k]].tp, out->index[first + k]};
        if (n > 1)
            sort_keyed(along, along + n, n);
        for (Index k = 0; k < n; k++) {
            out->index[first + k] = along[k].index;
            out->tp[first + k] = along[k].key;
        }
    }
    return STATUS_OK;
}

Index roster_find(const Roster *roster, Place place)
{
    Index first = roster->first[place.segment], n = roster->first[place.segment + 1] - first;
    return first + (Index)count_below(roster->tp + first, n, place.tp);
}
