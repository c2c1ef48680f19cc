/* Disjoint sets of 0, ..., n - 1. Each set is known by its least member. */
#pragma once

#include "base/context.h"

static inline void union_start(Index *parent, Index n)
{
    for (Index i = 0; i < n; i++)
        parent[i] = i;
}

static inline Index union_find(Index *parent, Index i)
{
    while (parent[i] != i)
        i = parent[i] = parent[parent[i]];
    return i;
}

/* Joins two sets, and gives the one that results. */
static inline Index union_join(Index *parent, Index a, Index b)
{
    a = union_find(parent, a);
    b = union_find(parent, b);
    return parent[MAX(a, b)] = MIN(a, b);
}
