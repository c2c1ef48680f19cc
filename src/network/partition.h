/* A network cut into parts. A junction is all that lies within a reach of its vertices, and the
 * rest of each chain is cut into equal stretches. Nothing depends on how the network is numbered.
 */
#pragma once

#include "network/grid.h"

typedef struct PartitionSpec {
    double length; /* that stretches are to be near; INFINITY to leave sections whole */
    double reach;  /* 0 for no junctions */
    /* NULL, or for each segment its section, from 0, or NONE. No stretch spans two sections. */
    const Index *section;
    Index nsections;
} PartitionSpec;

/* A place that stands for a part: the middle of a stretch, or one on each arm of a junction. */
typedef struct Probe {
    Index part;
    Place place;
} Probe;

/* The parts as the first nodes of a graph with the network's distances. The other nodes are dead
 * ends and the like. */
typedef struct PartGraph {
    Index nparts, nnodes, nlinks;
    Link *links;
    Point *centre; /* of each node */
} PartGraph;

/* The junctions come first. */
typedef struct Partition {
    PartGraph graph;
    Index *arms; /* of each part; 0 for a stretch */
    /* A piece is what a part has of a segment. They are in order, as the cells of a grid are. */
    Places piece_starts;
    Index *piece_part;
    Probe *probes;
    Index nprobes;
} Partition;

Status partition_build(Context *cx, Arena *arena, const Network *net, PartitionSpec spec,
                       Partition *out);

/* The part of each place, given a grid of the pieces. Where parts meet, it is the first of them. */
void partition_locate(const Grid *pieces, const Index *piece_part, Places places, Index *part);
