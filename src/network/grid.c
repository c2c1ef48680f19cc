#include "network/grid.h"

#include "base/bounds.h"
#include "base/sort.h"

/* A length that is a whole number of steps stays so when the units change. */
static double inner_sites(GridSpec spec, double length)
{
    const double slack = 1 + 1e-12;
    double count = spec.density > 0 ? floor(spec.density * length * slack)
                                    : ceil(length / spec.spacing / slack) - (spec.centred ? 0 : 1);
    return fmax(count, MAX(spec.least, spec.centred ? 1 : 0));
}

double grid_size(const Network *net, GridSpec spec)
{
    double size = spec.centred ? 0 : net->nvertices;
    for (Index s = 0; s < net->nsegments; s++)
        size += inner_sites(spec, net->segments[s].length);
    return size;
}

Status grid_build(Context *cx, Arena *arena, const Network *net, GridSpec spec, Grid *out)
{
    double size = grid_size(net, spec);
    if (!(size <= MAX_SITES))
        return FAIL(cx, STATUS_LIMIT,
                    "the grid would have %.3g sites, and the limit is %d; use a wider spacing",
                    size, MAX_SITES);
    Place *sites = NEW(arena, Place, (size_t)size);
    *out = (Grid){.network = net,
                  .centred = spec.centred,
                  .first = NEW(arena, Index, net->nsegments + 1),
                  .sites = {sites, (Index)size},
                  .cell = NEW_ZEROED(arena, double, (size_t)size)};
    TRY(arena_check(cx, arena));

    Index n = 0;
    for (; !spec.centred && n < net->nvertices; n++)
        sites[n] = network_vertex_place(net, n);
    for (Index s = 0; s < net->nsegments; s++) {
        Link segment = net->segments[s];
        Index inner = (Index)inner_sites(spec, segment.length);
        double steps = spec.centred ? inner : inner + 1;
        out->first[s] = n;
        for (Index k = 0; k < inner; k++, n++) {
            sites[n] = (Place){s, (k + (spec.centred ? 0.5 : 1)) / steps};
            out->cell[n] = segment.length / steps;
        }
        if (!spec.centred) {
            out->cell[segment.from] += segment.length / steps / 2;
            out->cell[segment.to] += segment.length / steps / 2;
        }
    }
    out->first[net->nsegments] = n;
    return STATUS_OK;
}

Status grid_of_cuts(Context *cx, Arena *arena, const Network *net, Places cuts, Grid *out)
{
    Place *sites = NEW(arena, Place, cuts.n);
    *out = (Grid){.network = net,
                  .centred = true,
                  .first = NEW(arena, Index, net->nsegments + 1),
                  .sites = {sites, cuts.n},
                  .cell = NEW(arena, double, cuts.n),
                  .begin = NEW(arena, double, cuts.n)};
    TRY(arena_check(cx, arena));
    Index i = 0;
    for (Index s = 0; s < net->nsegments; s++) {
        out->first[s] = i;
        for (double at = 0; at < 1; i++) {
            bool goes_on = i + 1 < cuts.n && cuts.at[i + 1].segment == s;
            double end = goes_on ? cuts.at[i + 1].tp : 1;
            if (i == cuts.n || cuts.at[i].segment != s || cuts.at[i].tp != at || !(end > at))
                return FAIL(cx, STATUS_INVALID, "the cells of segment %d are out of order", s + 1);
            sites[i] = (Place){s, (at + end) / 2};
            out->cell[i] = (end - at) * net->segments[s].length;
            out->begin[i] = at;
            at = end;
        }
    }
    out->first[net->nsegments] = i;
    return i == cuts.n ? STATUS_OK : FAIL(cx, STATUS_INVALID, "there are cells to spare");
}

Stretch grid_stretch(const Grid *grid, Index segment, Index k)
{
    Index first = grid->first[segment], inner = grid->first[segment + 1] - first;
    if (grid->begin)
        return (Stretch){first + k, grid->begin[first + k],
                         k + 1 < inner ? grid->begin[first + k + 1] : 1};
    if (grid->centred)
        return (Stretch){first + k, (double)k / inner, (k + 1.0) / inner};
    Link ends = grid->network->segments[segment];
    double steps = inner + 1;
    if (k == 0)
        return (Stretch){ends.from, 0, 0.5 / steps};
    if (k == inner + 1)
        return (Stretch){ends.to, (k - 0.5) / steps, 1};
    return (Stretch){first + k - 1, (k - 0.5) / steps, (k + 0.5) / steps};
}

Index grid_site(const Grid *grid, Place place)
{
    Index count = grid_stretches(grid, place.segment);
    if (grid->begin) {
        Index first = grid->first[place.segment];
        return first + (Index)count_below(grid->begin + first + 1, count - 1, place.tp);
    }
    Index k = (Index)(grid->centred ? place.tp * count : place.tp * (count - 1) + 0.5);
    return grid_stretch(grid, place.segment, MIN(k, count - 1)).site;
}

void grid_integrate(const Grid *grid, const double *values, const Grid *onto, double *integrals)
{
    const Network *net = grid->network;
    vector_fill(integrals, onto->sites.n, 0);
    for (Index s = 0; s < net->nsegments; s++) {
        for (Index j = 0, k = 0; j < grid_stretches(grid, s) && k < grid_stretches(onto, s);) {
            Stretch own = grid_stretch(grid, s, j), other = grid_stretch(onto, s, k);
            double shared = MIN(own.end, other.end) - MAX(own.begin, other.begin);
            integrals[other.site] += values[own.site] * shared * net->segments[s].length;
            j += own.end <= other.end;
            k += other.end <= own.end;
        }
    }
}

Between grid_between(const Grid *grid, Place place)
{
    Index steps = grid_stretches(grid, place.segment) - 1;
    Index k = MIN((Index)(place.tp * steps), steps - 1);
    return (Between){grid_stretch(grid, place.segment, k).site,
                     grid_stretch(grid, place.segment, k + 1).site, place.tp * steps - k};
}

double grid_interpolate(const Grid *grid, const double *values, Place place)
{
    if (!grid->centred) {
        Between b = grid_between(grid, place);
        return (1 - b.fraction) * values[b.before] + b.fraction * values[b.after];
    }
    Index site = grid_site(grid, place), count = grid_stretches(grid, place.segment);
    if (count < 3 || grid->begin)
        return values[site];
    Index first = grid->first[place.segment];
    Index middle = MAX(first + 1, MIN(site, first + count - 2));
    double before = log(values[middle] / values[middle - 1]);
    double after = log(values[middle + 1] / values[middle]);
    if (!(before * after > 0 && isfinite(before * after)))
        return values[site];
    double slope = fabs(before) < fabs(after) ? before : after;
    return values[site] * exp(slope * (place.tp - grid->sites.at[site].tp) * count);
}
