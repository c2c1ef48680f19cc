/* All memory of the core comes from arenas, and is released an arena at a time. A constructor
 * takes the arena that is to own the result, so nothing has a destructor and nothing is half freed.
 *
 * A failed allocation returns NULL and is remembered: allocate a group, then check once.
 * An arena belongs to one thread at a time. */
#pragma once

#include "base/context.h"

typedef struct Arena {
    struct ArenaBlock *blocks;
    size_t bytes;
    bool failed;
} Arena;

/* An arena that is released when its scope is left, by any path. */
#define SCOPED_ARENA(name) __attribute__((cleanup(arena_release))) Arena name = {0}

#define NEW(arena, Type, count) ((Type *)arena_alloc(arena, count, sizeof(Type), false))
#define NEW_ZEROED(arena, Type, count) ((Type *)arena_alloc(arena, count, sizeof(Type), true))

/* Room for `count` items, aligned to a cache line. */
void *arena_alloc(Arena *arena, size_t count, size_t size, bool zeroed);

/* A terminated copy of `length` bytes. */
char *arena_string(Arena *arena, const char *text, size_t length);

/* Returns `items` with room for at least `needed`, moved if it had to grow. On failure it returns
 * the items as they were. `items` is NULL or comes from this function. */
void *arena_reserve(Arena *arena, void *items, size_t needed, size_t size);

/* Appends to a growing array, and yields a Status. */
#define APPEND(cx, arena, items, count, ...)                                      \
    ((items) = arena_reserve(arena, items, (size_t)(count) + 1, sizeof *(items)), \
     (arena)->failed ? arena_check(cx, arena) : ((items)[(count)++] = (__VA_ARGS__), STATUS_OK))

/* Hands everything in `from` over to `to`. */
void arena_adopt(Arena *to, Arena *from);

void arena_release(Arena *arena);

static inline Status arena_check(Context *cx, const Arena *arena)
{
    return arena->failed ? FAIL(cx, STATUS_NO_MEMORY, "not enough memory") : STATUS_OK;
}
