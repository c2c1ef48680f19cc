/* Connected sets of parts. Each function writes for every part the set that it is in, known by its
 * first part, or NONE. Two parts are joined by a link, or by a node that is no part. */
#pragma once

#include "network/partition.h"

/* Takes parts in order of their probability of being hot. It stops where the expected share of
 * those that are not would pass `fdr`, or that of the sets with no hot part at all. */
Status clusters_of_hot_parts(Context *cx, const PartGraph *graph, const double *probability,
                             double fdr, Index *set);

typedef struct CorridorSpec {
    const double *value, *length; /* of each part */
    double budget;                /* of length */
    double least_length;          /* of a run, unless its street is shorter */
} CorridorSpec;

/* A street goes on as straight as it can through junctions. Of all runs of parts along a street, it
 * again and again takes the one that adds most value for the length that it adds. */
Status clusters_of_corridors(Context *cx, const PartGraph *graph, CorridorSpec spec, Index *set);

/* The same for the parts that are chosen. */
Status clusters_of(Context *cx, const PartGraph *graph, const bool *chosen, Index *set);
