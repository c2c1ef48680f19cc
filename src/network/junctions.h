/* Junctions: the vertices with three or more arms, merged where they are close together. */
#pragma once

#include "network/chains.h"

typedef struct Junctions {
    Index n;
    Index *of_vertex; /* or NONE */
    Index *arms;      /* chains that leave each; at least 3 */
    Point *centre;
} Junctions;

/* Two merge if a chain of at most twice `reach` joins them, the closest first. Lest a dense web
 * become one junction, none grows to more than four times `reach` across. If `reach` is 0 there
 * are none. They are numbered in the order of the chains. */
Status junctions_find(Context *cx, Arena *arena, const Network *net, Chains chains, double reach,
                      Junctions *out);
