#include "base/arena.h"

#include "base/linux.h"

#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 };

/* Stands directly before the memory that the caller sees. Each allocation is its own malloc
 * block, so that sanitizers still see overruns. */
typedef struct ArenaBlock {
    struct ArenaBlock *next;
    void *allocation;
    size_t bytes;
} ArenaBlock;

void *arena_alloc(Arena *arena, size_t count, size_t size, bool zeroed)
{
    const size_t overhead = sizeof(ArenaBlock) + ALIGNMENT;
    size_t bytes = 0;
    char *allocation = NULL;
    if (!__builtin_mul_overflow(count, size, &bytes) && bytes < SIZE_MAX / 2)
        allocation = zeroed ? calloc(1, bytes + overhead) : malloc(bytes + overhead);
    if (!allocation) {
        arena->failed = true;
        return NULL;
    }
    char *memory = allocation + overhead - (uintptr_t)(allocation + overhead) % ALIGNMENT;
    ArenaBlock *block = (ArenaBlock *)memory - 1;
    *block = (ArenaBlock){arena->blocks, allocation, bytes};
    arena->blocks = block;
    arena->bytes += bytes;
    linux_prefer_huge_pages(memory, bytes);
    return memory;
}

char *arena_string(Arena *arena, const char *text, size_t length)
{
    char *copy = NEW(arena, char, length + 1);
    if (copy) {
        memcpy(copy, text, length);
        copy[length] = '\0';
    }
    return copy;
}

static void discard(Arena *arena, ArenaBlock *block)
{
    ArenaBlock **link = &arena->blocks;
    while (*link != block)
        link = &(*link)->next;
    *link = block->next;
    arena->bytes -= block->bytes;
    free(block->allocation);
}

void *arena_reserve(Arena *arena, void *items, size_t needed, size_t size)
{
    ArenaBlock *old = items ? (ArenaBlock *)items - 1 : NULL;
    if (old && needed * size <= old->bytes)
        return items;
    void *grown = arena_alloc(arena, 2 * needed, size, false);
    if (!grown)
        return items;
    if (old) {
        memcpy(grown, items, old->bytes);
        discard(arena, old);
    }
    return grown;
}

void arena_adopt(Arena *to, Arena *from)
{
    ArenaBlock **end = &from->blocks;
    while (*end)
        end = &(*end)->next;
    *end = to->blocks;
    to->blocks = from->blocks;
    to->bytes += from->bytes;
    *from = (Arena){0};
}

void arena_release(Arena *arena)
{
    while (arena->blocks)
        discard(arena, arena->blocks);
    arena->failed = false;
}
