/* A network cut at a set of sites. Its nodes are the vertices, then the distinct places inside
 * segments, in order. Sites that coincide share a node, and a grid with vertices has node i at
 * site i. */
#pragma once

#include "network/network.h"

typedef struct Mesh {
    const Network *network;
    Index nnodes, nlinks;
    Index *node;  /* of each site */
    Index *first; /* segment s holds the nodes first[s] .. first[s + 1] */
    Link *links;  /* segment by segment, each from its `from` end */
} Mesh;

Status mesh_build(Context *cx, Arena *arena, const Network *net, Places sites, Mesh *out);

/* The first of a segment's links; it has one more of them than it has inner nodes. */
static inline Index mesh_first_link(const Mesh *mesh, Index segment)
{
    return mesh->first[segment] - mesh->network->nvertices + segment;
}
