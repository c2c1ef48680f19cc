/* All the calls that only Linux, or only its C library, has. */
#pragma once

#include "base/context.h"

#include <signal.h>

/* A path that runs this very program, even if its file has since been replaced. */
extern const char LINUX_PROGRAM[];

/* The file that this code was loaded from: the program, liblincox or the Lua module. */
const char *linux_own_file(void);

/* False if the system has none to give. */
bool linux_random_bits(uint64_t *bits);

/* Has this process killed when its parent dies. */
bool linux_die_with_parent(void);

/* A hint. Faulting a large block in by small pages can take as long as the arithmetic on it. */
void linux_prefer_huge_pages(void *memory, size_t bytes);

/* Where OMP_PROC_BIND or OMP_PLACES is set, OpenMP ties the first thread to one core as it loads,
 * and threads and processes inherit that. This gives the calling thread all of OpenMP's places. */
void linux_use_all_cores(void);

/* Waits for input on a file, with only the signals in `mask` held meanwhile. */
bool linux_await_input(int file, long nanoseconds, const sigset_t *mask);
