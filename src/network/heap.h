/* A binary heap of least keys first, in storage that the caller has made large enough. */
#pragma once

#include "base/sort.h"

typedef struct Heap {
    Keyed *items;
    size_t n;
} Heap;

static inline void heap_rise(Heap *heap, size_t hole, Keyed item)
{
    for (; hole > 0 && heap->items[(hole - 1) / 2].key > item.key; hole = (hole - 1) / 2)
        heap->items[hole] = heap->items[(hole - 1) / 2];
    heap->items[hole] = item;
}

static inline void heap_push(Heap *heap, Keyed item)
{
    heap_rise(heap, heap->n++, item);
}

/* The hole sinks to the bottom without an unpredictable branch, and the last item rises from
 * there, which is seldom far. */
static inline Keyed heap_pop(Heap *heap)
{
    Keyed *items = heap->items, least = items[0], last = items[--heap->n];
    size_t hole = 0;
    for (size_t child = 1; child < heap->n; child = 2 * hole + 1) {
        child += items[child + 1].key < items[child].key;
        items[hole] = items[child];
        hole = child;
    }
    heap_rise(heap, hole, last);
    return least;
}
