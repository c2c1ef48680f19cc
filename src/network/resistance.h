/* The resistance metric of Anderes, Moller and Rasmussen, as the variogram of a Brownian field:
 * d(u, v) = S(u, u) + S(v, v) - 2 S(u, v), where S is the inverse of the grounded Laplacian.
 *
 * Seen from a place on another segment, the distance along a segment (a, b) is the concave
 *     d(tp) = (1 - tp) d(a) + tp d(b) + bulge tp (1 - tp),  bulge = length - d(a, b),
 * so the distances to the vertices tell all. Those cost one sparse solve. */
#pragma once

#include "network/network.h"

/* Up to this many vertices, reading two rows of a table (8 MB at most) beats a solve or a search.
 */
enum { TABLE_VERTICES = 1024 };

/* A column of the factor and all that lies below it in the elimination tree; see descent.h. */
typedef struct Subtree {
    Index first;           /* of its columns */
    Index vertex;          /* at its root */
    double variance;       /* there */
    double least_variance; /* at any end of its segments */
} Subtree;

typedef struct Resistance {
    Circuit circuit;
    /* The rest is NULL until distances are asked for. */
    double *variance;  /* S(v, v) */
    double *bulge;     /* by segment */
    Subtree *subtrees; /* by column */
    Index *tour;       /* the segments, by the column of their earlier end */
    double *table;     /* distances between all vertices, on small networks only */
    double rounding;   /* the error of a distance */
} Resistance;

/* Makes net->resistance with its circuit factored, which is all that simulation needs. */
Status resistance_factor(Context *cx, Network *net);

/* Makes all of net->resistance. */
Status resistance_prepare(Context *cx, Network *net);

/* Writes the distances from each of n <= LANES places to every vertex, a row after a row.
 * `work` has one entry for each vertex, and may be NULL if there is a table. */
void resistance_rows(const Network *net, const Place *from, Index n, double (*work)[LANES],
                     double *rows);

/* The distance between two places that are a fraction `apart` of one segment apart. */
static inline double resistance_along(double length, double bulge, double apart)
{
    return apart * (length - bulge * apart);
}

/* The distance to a place on a segment, from elsewhere, given those to its ends. */
static inline double resistance_between(double a, double b, double bulge, double tp)
{
    return (1 - tp) * a + tp * b + bulge * tp * (1 - tp);
}
