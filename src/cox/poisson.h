/* Poisson processes whose intensity is constant on pieces of segments. */
#pragma once

#include "base/random.h"
#include "network/grid.h"

/* A constant, or a value for each cell of a grid. */
typedef struct Intensity {
    double constant;
    const Grid *grid; /* NULL if constant */
    const double *values;
} Intensity;

static inline double intensity_at(const Intensity *rho, Place place)
{
    return rho->grid ? rho->values[grid_site(rho->grid, place)] : rho->constant;
}

/* The intensity at each event, where it must be positive. */
Status intensity_at_events(Context *cx, Arena *arena, const Intensity *rho, Places events,
                           const double **out);

typedef struct Piece {
    Index segment;
    Index site;          /* whose factor applies here */
    double begin, width; /* as fractions of the segment */
    double mass;         /* the expected number of points, before that factor */
} Piece;

typedef struct Pieces {
    Piece *at;
    size_t n;
} Pieces;

/* Cuts the network wherever the intensity changes or a cell of `cells` ends. Without `cells`,
 * every piece has site 0. */
Status pieces_build(Context *cx, Arena *arena, const Network *net, const Intensity *rho,
                    const Grid *cells, Pieces *out);

/* Draws a Poisson process with each piece's mass multiplied by factor[site]. The points come in
 * order along the segments. */
Status poisson_draw(Context *cx, Arena *arena, Pieces pieces, const double *factor, Rng *rng,
                    Places *out);
