/* Sites, each with its cell. Evenly spaced ones have the part of the network nearest to them. */
#pragma once

#include "network/network.h"

typedef struct GridSpec {
    double density; /* if positive: floor(density * length) sites inside each segment */
    double spacing; /* otherwise: the fewest sites that are at most this far apart */
    /* Sites are the middles of equal cells, and none is a vertex. No cell then spans two
     * segments, so a field can jump at a vertex. */
    bool centred;
    Index least; /* sites inside each segment, however short */
} GridSpec;

/* The vertices come first, unless the grid is centred; then the inner sites, segment by segment. */
typedef struct Grid {
    const Network *network;
    bool centred;
    Index *first; /* segment s holds the inner sites first[s] .. first[s + 1] */
    Places sites;
    double *cell;  /* lengths */
    double *begin; /* of each cell along its segment, if they are uneven; otherwise NULL */
} Grid;

/* The part of a site's cell that lies on one segment. */
typedef struct Stretch {
    Index site;
    double begin, end; /* as fractions of the segment */
} Stretch;

/* The number of sites that grid_build would make, even if that is past the limit. */
double grid_size(const Network *net, GridSpec spec);

Status grid_build(Context *cx, Arena *arena, const Network *net, GridSpec spec, Grid *out);

/* A centred grid of uneven cells, from where each begins. Those places are in order, and each
 * segment has one at 0. */
Status grid_of_cuts(Context *cx, Arena *arena, const Network *net, Places cuts, Grid *out);

static inline Index grid_stretches(const Grid *grid, Index segment)
{
    return grid->first[segment + 1] - grid->first[segment] + (grid->centred ? 0 : 2);
}

/* The k-th of a segment's stretches, in order along it. */
Stretch grid_stretch(const Grid *grid, Index segment, Index k);

/* The site whose cell holds the place. */
Index grid_site(const Grid *grid, Place place);

/* The integral over each cell of `onto` of the values, which are constant on the cells of `grid`.
 */
void grid_integrate(const Grid *grid, const double *values, const Grid *onto, double *integrals);

/* A place lies `fraction` of the way from one site to the next. */
typedef struct Between {
    Index before, after;
    double fraction;
} Between;

/* For a grid with vertices. */
Between grid_between(const Grid *grid, Place place);

/* A function that is known at the sites, at any place. On a grid with vertices it is linear between
 * them. On a centred one its logarithm is linear within a cell, with the gentler of the two nearest
 * slopes, so that smooth trends are followed to second order and jumps stay jumps. */
double grid_interpolate(const Grid *grid, const double *values, Place place);
